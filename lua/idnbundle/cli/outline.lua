--- What an argparse parser knows about its commands, as plain tables for `help` and the manual page.
--- argparse has no public way to ask, so this is the one file that reads its fields.
local outline = {}

---@class idnbundle.Outline
---@field name string With its parents' names, as in "table lint".
---@field summary string
---@field usage string On one line, from "idnbundle" on.
---@field help string As `--help` prints it.
---@field epilog? string
---@field parameters { label: string, description: string }[] The arguments, and then the options.
---@field subcommands idnbundle.Outline[]

---@param element table An argument or an option.
---@return { label: string, description: string }
local function describe_parameter(element)
  local label = table.concat(element:_get_label_lines(), " "):gsub(" +", " "):gsub("^ ", "")
  return { label = label, description = element:_get_description() }
end

---@param command table An argparse parser or command.
---@return idnbundle.Outline
function outline.of(command)
  local parameters, subcommands = {}, {}
  for _, elements in ipairs({ command._arguments, command._options }) do
    for _, element in ipairs(elements) do
      parameters[#parameters + 1] = describe_parameter(element)
    end
  end
  for _, subcommand in ipairs(command._commands) do
    if not subcommand._hidden then
      subcommands[#subcommands + 1] = outline.of(subcommand)
    end
  end
  return {
    name = command:_get_fullname(true),
    summary = command._description,
    usage = command:get_usage():gsub("^Usage: ", ""):gsub("%s+", " "),
    help = command:get_help(),
    epilog = command._epilog,
    parameters = parameters,
    subcommands = subcommands,
  }
end

--- Hides a command that only holds subcommands, if they are all hidden.
---@param command table
function outline.hide_if_empty(command)
  local has_any = false
  for _, subcommand in ipairs(command._commands) do
    has_any = has_any or not subcommand._hidden
  end
  command:hidden(not has_any)
end

--- Has argparse's completions offer the names of commands after this one.
---@param command table
function outline.mark_as_help(command)
  command._is_help_command = true
end

return outline
