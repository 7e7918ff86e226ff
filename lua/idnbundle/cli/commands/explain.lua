--- The `explain` command.
local arguments = require "idnbundle.base.arguments"
local bundles = require "idnbundle.label.bundle"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

local function print_explanation(explanation, about_variant)
  line("%s: %s", explanation.language or explanation.file or "table", explanation.status)
  for _, step in ipairs(about_variant and (explanation.steps or {}) or explanation.choices) do
    local role = entries.role(step)
    local change = step.text == step.source and "stays" or "becomes " .. entries.show(step.text)
    line(
      "  %d  %s %s%s  (line %d)",
      step.position,
      entries.show(step.source),
      change,
      role == "" and "" or ": " .. role,
      step.line
    )
  end
  local action = explanation.action
  if explanation.reason then
    line("  %s", explanation.reason)
  elseif action then
    local rule = action.match and (' match="%s"'):format(action.match)
      or action.not_match and (' not-match="%s"'):format(action.not_match)
    line(
      "  decided by: %s%s%s%s%s",
      action.disposition,
      rule or "",
      action.trigger and " " .. action.trigger or "",
      action.line and (" (line %d)"):format(action.line) or " (by default)",
      action.comment and ": " .. action.comment or ""
    )
  end
end

commands[#commands + 1] = {
  name = "explain",
  summary = "Show the mappings and the action behind a label or one of its variants.",
  example = "idnbundle explain 臺灣 台湾 --table zh-hans",
  define = function(command)
    command:argument("label")
    command:argument("variant"):args("?")
    shared_options.table_options(command, "+")
    shared_options.idna_options(command)
  end,
  run = function(args)
    local result = check(
      idn.explain(
        args.label,
        input.tables(args.table, args),
        arguments.merge(shared_options.idna(args), { variant = args.variant })
      )
    )
    local held, refused = false, false
    for _, explanation in ipairs(result.tables) do
      refused = refused or explanation.status == "refused"
      for _, status in ipairs(bundles.STATUSES) do
        held = held or explanation.status == status
      end
    end
    output.result(args, result, function()
      for _, explanation in ipairs(result.tables) do
        print_explanation(explanation, args.variant)
      end
    end)
    return held and not refused
  end,
}

return commands
