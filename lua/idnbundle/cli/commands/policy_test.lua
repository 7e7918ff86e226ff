--- The `policy test` command.
local cases = require "idnbundle.rulebook.cases"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local memoize = require "idnbundle.base.memoize"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"

local check = failure.check

--- Under tables, each TLD that the cases name has the same rules.
---@param args table
---@return fun(origin: string): idnbundle.PublicRulebook
local function rulebooks_by_origin(args)
  if args.catalog and not (args.policy or args.table[1]) then
    local catalog = check(idn.catalog(args.catalog, { lazy = true }))
    return function(origin)
      return check(catalog:rulebook(origin))
    end
  elseif args.catalog or not args.table[1] then
    failure.raise("misuse", "give --catalog, or else --policy and --table")
  end
  local tables = input.tables(args.table, args)
  local policy = args.policy
    and check(idn.policy(shared_options.policy(args.policy) --[[@as idnbundle.PolicySpec]]))
  return memoize(function(origin)
    return (check(idn.rulebook({ origin = origin, tables = tables, policy = policy })))
  end)
end

---@param report { cases: integer, failed: idnbundle.FailedCase[] }
local function print_report(report)
  for _, case in ipairs(report.failed) do
    output.line(
      "line %d: %s %s: expected %s, but got %s",
      case.line,
      case.action,
      case.name,
      case.expected,
      case.happened
    )
  end
  output.line("%d passed, %d failed", report.cases - #report.failed, #report.failed)
end

---@param args table
---@return boolean
local function test(args)
  local rulebook_of = rulebooks_by_origin(args)
  local list = input.check_file(
    args.cases,
    false,
    input.with_file(args.cases, function(file)
      return failure.call_public(
        cases.read,
        files.read_stream(file, args.cases, core.limits.table_bytes),
        args.encoding
      )
    end)
  )
  local failed = cases.play(list, function(text)
    local label, origin = core.first_label(text)
    if not origin or origin == "" then
      origin = args.origin or args.table[1] and "example"
    end
    if not origin then
      failure.raise("no_origin", "give a whole name, or --origin")
    end
    return rulebook_of(origin --[[@as string]]), label
  end)
  output.result(args, { cases = #list, failed = failed }, print_report)
  return not failed[1]
end

---@type idnbundle.Command[]
return {
  {
    name = "policy test",
    summary = "Play a CSV file of requests through a policy, and list those that go otherwise than expected.",
    example = "idnbundle policy test cases.csv --policy ./mine.lua --table de",
    define = function(command)
      command:argument("cases", "CSV with the columns action, name, holder and expect.")
      shared_options.catalog_option(command)
      command:option("--policy", shared_options.POLICY_HELP)
      shared_options.table_options(command, "*")
      command:option("--encoding", "The encoding of the cases, such as windows-1252.")
      command:option("--origin", "The TLD of names that have none.")
    end,
    run = test,
  },
}
