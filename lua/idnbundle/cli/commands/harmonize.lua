--- The `table harmonize` command.
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local output_file = require "idnbundle.cli.output_file"
local shared_options = require "idnbundle.cli.shared_options"

--- Without --all, the findings shown for one pair of tables. Two Han tables can have thousands.
local SHOWN_OF_PAIR = 10

---@param harmony idnbundle.Harmony
---@param args table
local function print_findings(harmony, args)
  local counts, table_pairs = {}, {}
  for _, finding in ipairs(harmony.findings) do
    local left, right = args.table[finding.tables[1]], args.table[finding.tables[2]]
    local pair = ("%s and %s"):format(left, right)
    if left == right then
      pair = left
    end
    if not counts[pair] then
      counts[pair] = 0
      table_pairs[#table_pairs + 1] = pair
    end
    counts[pair] = counts[pair] + 1
    if args.all or counts[pair] <= SHOWN_OF_PAIR then
      output.line("%s", finding.message)
    end
  end
  for _, pair in ipairs(table_pairs) do
    if not args.all and counts[pair] > SHOWN_OF_PAIR then
      output.line(
        "%d more for names under %s; --all lists them",
        counts[pair] - SHOWN_OF_PAIR,
        pair
      )
    end
  end
  output.line("%d findings in %d variant sets", #harmony.findings, harmony.sets)
end

---@type idnbundle.Command[]
return {
  {
    name = "table harmonize",
    summary = "Find where a zone's tables could part two names, and write a guard against it.",
    example = "idnbundle table harmonize zh-hans ja -o guard.xml",
    define = function(command)
      command:argument("table"):args("+")
      command:option("--guard", "A guard that the zone has. Repeat for more."):count("*")
      command:option("-o --output", "The file to write the guard to.")
      command:flag("--all", "List every finding, however many two tables have.")
      shared_options.load_options(command)
    end,
    run = function(args)
      if args.output == "-" then
        failure.raise("misuse", "the findings go to standard output, so -o needs a file")
      end
      local list, guards = input.tables(args.table, args), input.tables(args.guard, {})
      local harmony = failure.check(idn.harmonize(list, { guards = guards }))
      if args.output then
        output_file.write(args.output, function(write)
          write(harmony.guard)
        end)
      end
      local result = { findings = harmony.findings, sets = harmony.sets, file = args.output }
      output.result(args, result, function()
        print_findings(harmony, args)
      end)
      return not harmony.findings[1]
    end,
  },
}
