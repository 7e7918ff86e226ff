--- The `table` commands.
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local output_file = require "idnbundle.cli.output_file"
local shared_options = require "idnbundle.cli.shared_options"
local tables = require "idnbundle.table"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

local FORMATS = shared_options.FORMATS
local SHOWN_DISAGREEMENTS = 20

---@type idnbundle.Command[]
local commands = {}

commands[#commands + 1] = {
  name = "table list",
  summary = "List the shipped tables.",
  run = function(args)
    output.result(args, tables.SHIPPED, function()
      for _, name in ipairs(tables.SHIPPED) do
        line("%s", name)
      end
    end)
  end,
}

commands[#commands + 1] = {
  name = "table info",
  summary = "Show how a table was read.",
  define = function(command)
    command:argument("table")
    shared_options.load_options(command)
  end,
  run = function(args)
    output.result(args, input.table(args.table, args, true):info(), function(info)
      for field in ("format entries mappings language version date digest"):gmatch("%a+") do
        line("%-9s %s", field, tostring(info[field] or "-"))
      end
      if info.languages then
        line("%-9s %s", "languages", table.concat(info.languages, " "))
      end
      if info.columns then
        line("%-9s %s (from the %s)", "columns", info.columns, info.columns_from)
      end
      for _, warning in ipairs(info.warnings) do
        line("%s:%d: warning: %s", args.table, warning.line, warning.message)
      end
    end)
  end,
}

commands[#commands + 1] = {
  name = "table lint",
  summary = "Find what is doubtful in tables, and where several disagree.",
  define = function(command)
    command:argument("table"):args("+")
    shared_options.load_options(command)
  end,
  run = function(args)
    local findings = idn.lint(input.tables(args.table, args, true))
    output.result(args, { findings = findings }, function()
      local disagreements = 0
      for _, finding in ipairs(findings) do
        if finding.kind == "disagreement" then
          disagreements = disagreements + 1
        end
        if finding.kind ~= "disagreement" or disagreements <= SHOWN_DISAGREEMENTS then
          local file = args.table[finding.table]
          line("%s:%d: %s: %s", file, finding.line, finding.kind, finding.message)
        end
      end
      if disagreements > SHOWN_DISAGREEMENTS then
        local hidden = disagreements - SHOWN_DISAGREEMENTS
        line(
          "%d more disagreements; `table harmonize` finds those that matter, and --json has all",
          hidden
        )
      end
      line("%d findings", #findings)
    end)
    return not findings[1]
  end,
}

---@param changes { removed: string[], added: string[] }
---@param indent string
---@param show? fun(item: string): string
local function print_changes(changes, indent, show)
  show = show or tostring
  for _, item in ipairs(changes.removed) do
    line("%s- %s", indent, show(item))
  end
  for _, item in ipairs(changes.added) do
    line("%s+ %s", indent, show(item))
  end
end

---@param labels idnbundle.LabelsDiff
local function print_labels(labels)
  if labels.accepts then
    line("it accepts %s labels", (labels.accepts:gsub("same", "the same")))
  else
    line("which labels it accepts is not decided: %s", labels.undecided)
  end
  for _, way in ipairs({ "gained", "lost" }) do
    if labels[way] then
      line("  %s, for example: %s", way, labels[way])
    end
  end
end

commands[#commands + 1] = {
  name = "table diff",
  summary = "Compare two versions of a table.",
  define = function(command)
    command:argument("old")
    command:argument("new")
    shared_options.load_options(command)
  end,
  run = function(args)
    local diff = idn.diff(input.table(args.old, args), input.table(args.new, args))
    output.result(args, diff, function()
      print_changes(diff, "", entries.show)
      for _, change in ipairs(diff.changed) do
        line("~ %s", entries.show(change.text))
        print_changes(change, "    ")
      end
      print_changes(diff.rules, "")
      if not diff.same then
        print_labels(diff.labels)
      end
    end)
    return diff.same
  end,
}

---@param args table
---@param text string
local function write_table(args, text)
  output_file.write_result(args, function(write)
    write(text)
    return { format = args.to, file = args.output }
  end)
end

commands[#commands + 1] = {
  name = "table convert",
  summary = "Write a table in another format, or say what would be lost.",
  example = "idnbundle table convert zh-hant --to rfc7940 -o zh-hant.xml",
  define = function(command)
    command:argument("table")
    command:option("--to", "The format to write."):choices(FORMATS):count(1)
    shared_options.output_option(command)
    shared_options.load_options(command)
  end,
  run = function(args)
    write_table(args, check(idn.convert(input.table(args.table, args), args.to)))
  end,
}

commands[#commands + 1] = {
  name = "table merge",
  summary = "Write the union or the intersection of tables.",
  define = function(command)
    command:argument("table"):args("2+")
    command:option("--mode", "How to merge.", "union"):choices({ "union", "intersection" })
    command:option("--to", "The format to write.", "rfc3743"):choices(FORMATS)
    command:option("--language", "The language to state in the new table.")
    shared_options.output_option(command)
    shared_options.load_options(command)
  end,
  run = function(args)
    write_table(
      args,
      check(
        idn.merge(
          input.tables(args.table, args),
          { mode = args.mode, format = args.to, language = args.language }
        )
      )
    )
  end,
}

---@param impact idnbundle.Impact
local function print_impact(impact)
  for _, refused in ipairs(impact.refused) do
    line("not allowed: %s: %s", refused.label, refused.reason)
  end
  for _, change in ipairs(impact.changed) do
    for _, side in ipairs({ "gains", "loses", "changes_status" }) do
      local labels = change[side]
      if labels then
        local count = output.number(labels.count, labels.exact)
        line(
          "%s: %s: %s, such as %s",
          (side:gsub("_", " ")),
          change.label,
          count,
          labels.example or "?"
        )
      end
    end
  end
  for _, pair in ipairs(impact.related) do
    local origins = pair.origins or {}
    local first = output.whole_name(pair.labels[1], origins[1])
    local second = output.whole_name(pair.labels[2], origins[2])
    line("variants: %s (%s) and %s (%s)", first, pair.holders[1], second, pair.holders[2])
  end
  output.blocked_active(impact.blocked_active)
  output.conflicts(impact.conflicts)
  line(
    "%d packages: %d not allowed, %d pairs made variants, %d would gain or lose variants, %d new conflicts",
    impact.packages,
    #impact.refused,
    #impact.related,
    #impact.changed,
    #impact.conflicts
  )
end

commands[#commands + 1] = {
  name = "table impact",
  summary = "Show what adding a table would mean for a zone's names.",
  example = "idnbundle table impact zh-hant new.txt --db zone.db",
  define = function(command)
    command:argument("language")
    command:argument("table")
    shared_options.load_options(command)
    command:flag("--guard", "As a guard, under which nobody registers.")
    shared_options.zone_options(command)
  end,
  run = function(args)
    local options = { guard = args.guard, progress = output.progress("packages") }
    local impact =
      check(zones.open(args):impact(args.language, input.table(args.table, args), options))
    output.result(args, impact, print_impact)
    return not (
      impact.refused[1]
      or impact.related[1]
      or impact.changed[1]
      or impact.blocked_active
    )
  end,
}

return commands
