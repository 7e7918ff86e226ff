--- The `collisions` command.
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"

local check, line = failure.check, output.line

local NOT_COMPARED =
  "this compares bundles only; audit also looks at holders, guards, active labels and variant TLDs"

---@type idnbundle.Command[]
local commands = {}

commands[#commands + 1] = {
  name = "collisions",
  summary = "Find the names in a list that are variants of each other.",
  example = "idnbundle collisions names.txt --table zh-hant --origin example",
  define = function(command)
    command
      :argument("file", "A list of labels, or a CSV file; - for standard input.", "-")
      :args("?")
    shared_options.table_options(command, "+")
    shared_options.layout_options(command)
    command:option("--origin", "Take this origin off whole names.")
  end,
  run = function(args)
    local labels, lines = input.labels(args.file or "-", args, args.origin)
    local result = check(
      idn.collisions(
        labels,
        input.tables(args.table, args),
        { progress = output.progress("reading") }
      )
    )
    for _, group in ipairs(result.groups) do
      group.lines = {}
      for position, index in ipairs(group.indexes) do
        group.lines[position] = lines[index]
      end
      group.indexes = nil
    end
    for _, invalid in ipairs(result.invalid) do
      invalid.line, invalid.index = lines[invalid.index], nil
    end
    for position, index in ipairs(result.outside or {}) do
      result.outside[position] = { label = labels[index], line = lines[index] }
    end
    result.not_compared = NOT_COMPARED
    output.result(args, result, function()
      output.note("%s", NOT_COMPARED)
      for _, group in ipairs(result.groups) do
        line("%s\tlines %s", table.concat(group.labels, " "), table.concat(group.lines, ", "))
      end
      for _, invalid in ipairs(result.invalid) do
        output.note("line %d was not compared: %s", invalid.line, invalid.message)
      end
      for _, outside in ipairs(result.outside or {}) do
        output.note(
          "line %d: no table allows %s, so its variants are not known",
          outside.line,
          outside.label
        )
      end
      local outside = ""
      if result.outside then
        outside = (", %d outside the tables"):format(#result.outside)
      end
      line(
        "%d names, %d groups that collide, %d invalid%s",
        #labels,
        #result.groups,
        #result.invalid,
        outside
      )
    end)
    return not result.groups[1] and not result.invalid[1] and not result.outside
  end,
}

return commands
