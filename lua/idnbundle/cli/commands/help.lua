--- Commands that describe the command line, each from its parser: `help`, `manual` and `completion`.
local failure = require "idnbundle.base.failure"
local manual_page = require "idnbundle.cli.manual_page"
local outline = require "idnbundle.cli.outline"
local output = require "idnbundle.cli.output"

---@type idnbundle.Command[]
local commands = {}

---@param args table
---@param text string
local function print_text(args, text)
  output.result(args, { text = text }, function()
    output.write(text)
  end)
end

---@param parent idnbundle.Outline
---@param word string
---@return idnbundle.Outline
local function find_subcommand(parent, word)
  for _, subcommand in ipairs(parent.subcommands) do
    if subcommand.name:match("%S+$") == word then
      return subcommand
    end
  end
  local unknown = (parent.name .. " " .. word):gsub("^ ", "")
  failure.raise("misuse", ("unknown command '%s'; `idnbundle help` lists them"):format(unknown))
end

commands[#commands + 1] = {
  name = "help",
  summary = "List the commands, or show one command's options.",
  example = "idnbundle help table lint",
  define = function(command)
    -- `args.command` is the command that is being run.
    command:argument("command", "With none, all are listed."):target("topic"):args("?")
    command:argument("subcommand", "Of a command that has them, such as table."):args("?")
    outline.mark_as_help(command)
  end,
  run = function(args)
    local described = outline.of(args.parser)
    for _, word in ipairs({ args.topic, args.subcommand }) do
      described = find_subcommand(described, word)
    end
    print_text(args, described.help .. "\n")
  end,
}

commands[#commands + 1] = {
  name = "manual",
  summary = "Print the manual page, for man to show.",
  example = "idnbundle manual | man -l -",
  run = function(args)
    print_text(args, manual_page(outline.of(args.parser)))
  end,
}

commands[#commands + 1] = {
  name = "completion",
  summary = "Print a script that completes commands and options in a shell.",
  example = "source <(idnbundle completion bash)",
  define = function(command)
    command:argument("shell", "The shell that will run it."):choices({ "bash", "zsh", "fish" })
  end,
  run = function(args)
    local generate = args.parser[("get_%s_complete"):format(args.shell)]
    print_text(args, generate(args.parser))
  end,
}

return commands
