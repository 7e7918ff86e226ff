--- The commands that keep a catalog: `catalog sync`, `check` and `diff`.
local arguments = require "idnbundle.base.arguments"
local catalogs = require "idnbundle.catalog"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"

local check, line = failure.check, output.line

-- Between lines of progress that go to a log.
local QUIET_SECONDS = 10

---@param changes idnbundle.CatalogChange[]
local function print_changes(changes)
  for _, change in ipairs(changes) do
    local what = change.tag or change.part
    if change.from and change.to and change.from ~= change.to then
      what = ("%s\t%s -> %s"):format(what, change.from, change.to)
    elseif change.from or change.to then
      what = ("%s\t%s"):format(what, change.from or change.to)
    end
    output.write(("%s\t%s\t%s\n"):format(change.change, change.origin, what))
  end
end

---@param problems { message: string, warning?: boolean }[]
---@return integer count Of those that are more than warnings.
local function count_problems(problems)
  local count = 0
  for _, problem in ipairs(problems) do
    if not problem.warning then
      count = count + 1
    end
  end
  return count
end

---@param problems { message: string, warning?: boolean }[]
local function print_problems(problems)
  for _, problem in ipairs(problems) do
    if problem.warning then
      line("warning: %s", problem.message)
    else
      line("problem: %s", problem.message)
    end
  end
end

--- A first sync takes long, so it shows its progress even where there is no terminal.
---@return fun(done: integer, total: integer, wait?: number)
local function new_progress()
  local next_time = 0
  return function(done, total, wait)
    local now = core.monotonic_time()
    if wait then
      output.note("the server is not ready; trying again in %.0f s", wait)
    elseif total > 0 and (now >= next_time or done == total) then
      next_time = now + QUIET_SECONDS
      output.note("fetching tables: %d of %d", done, total)
    end
  end
end

---@param report idnbundle.SyncReport
local function print_sync(report)
  print_changes(report.changes)
  print_problems(report.problems)
  local listed = report.listed
  line("The index has %d rows, %d TLDs and %d files.", listed.rows, listed.origins, listed.files)
  line(
    "fetched: %d, changes: %d, problems: %d",
    report.fetched,
    #report.changes,
    count_problems(report.problems)
  )
end

---@type idnbundle.Command[]
return {
  {
    name = "catalog sync",
    summary = "Fetch IANA's index and the tables that are new, and print what has changed.",
    example = "idnbundle catalog sync my-tlds --only shop --only com",
    define = function(command)
      command:argument("folder", "It is made if it is missing.")
      command
        :option("--only", "A TLD to bring up to date, leaving the others alone. Repeat for more.")
        :argname("<tld>")
        :count("*")
      command:option("--from", "The index page (default: IANA's)."):argname("<url>")
      command
        :option("--deadline", "The longest that one request may take (default: 60).")
        :argname("<seconds>")
        :convert(shared_options.whole_number)
      command:flag("--force", "Believe an index that drops most of the catalog's tables.")
    end,
    run = function(args)
      local report = check(idn.sync_catalog(args.folder, {
        only = shared_options.list(args.only),
        from = args.from,
        deadline = args.deadline,
        force = args.force,
        progress = new_progress(),
      }))
      output.result(args, report, print_sync)
      return count_problems(report.problems) == 0
    end,
  },
  {
    name = "catalog check",
    summary = "Load every table, policy and list of a catalog, and list what is wrong or passed over.",
    example = "idnbundle catalog check my-tlds && nginx -s reload",
    define = function(command)
      command:argument("folder")
    end,
    run = function(args)
      local catalog = check(check(idn.catalog(args.folder, { cache = false })):load())
      local report = {
        origins = #check(catalog:list()),
        problems = arguments.joined(check(catalog:problems()), catalogs.try_policies(catalog)),
        leftovers = check(catalog:leftovers()),
      }
      local count = count_problems(report.problems)
      output.result(args, report, function()
        print_problems(report.problems)
        for _, path in ipairs(report.leftovers) do
          line("passed over: %s", path)
        end
        line("TLDs: %d, problems: %d", report.origins, count)
      end)
      return count == 0
    end,
  },
  {
    name = "catalog diff",
    summary = "List the TLDs, tables and rules that came, went or changed between two catalogs.",
    example = "idnbundle catalog diff my-tlds staged-tlds",
    define = function(command)
      command:argument("old")
      command:argument("new")
    end,
    run = function(args)
      local old, new = check(idn.catalog(args.old)), check(idn.catalog(args.new))
      local changes = check(old:diff(new))
      output.warn_once(check(old:problems()))
      output.warn_once(check(new:problems()))
      output.result(args, changes, print_changes)
      return not changes[1]
    end,
  },
}
