--- The commands for a zone's named lists: `withhold`, and `policy list` for those that only a policy reads.
local failure = require "idnbundle.base.failure"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

---@param command table
local function define_source(command)
  command:mutex(
    command:option("-f --file", "A list of labels, or a CSV file; - for standard input."),
    command:flag("--clear", "Empty the list.")
  )
  shared_options.layout_options(command)
  shared_options.zone_options(command)
end

--- An empty file is more often a failed download than a wish to free every name.
---@param args table
---@param wording string Of the totals.
---@param replace fun(zone: idnbundle.Zone, entries: table): idnbundle.ListTotals?, string?, idnbundle.Detail?
local function replace_list(args, wording, replace)
  local zone, entries, lines = zones.open(args), {}, {}
  if args.file then
    entries, lines = input.labels(args.file, args, zone.origin, true)
    if not entries[1] then
      failure.raise("empty_list", args.file .. " has no names; to empty the list, use --clear")
    end
  end
  local totals, message, detail = replace(zone, entries)
  if detail and detail.index then
    local at = lines[detail.index]
    input.refuse_line(args.file, at, message .. "; the list was not changed")
  end
  output.result(args, check(totals, message, detail), function(counts)
    line(wording .. ": %d added, %d removed", counts.names, counts.added, counts.removed)
  end)
end

---@param args table
local function show_withheld(args)
  local zone, labels = zones.open(args), {}
  for label in check(zone:withheld({ list = args.list })):labels() do
    labels[#labels + 1] = label
  end
  output.result(args, labels, function()
    for _, label in ipairs(labels) do
      line("%s", label)
    end
  end)
  for _, list in ipairs(check(zone:info()).lists) do
    if list.withheld and list.name ~= (args.list or "withheld") then
      output.note("%d more are on the list %s", list.names, list.name)
    end
  end
end

---@type idnbundle.Command[]
return {
  {
    name = "withhold",
    summary = "Replace or show a list of names that nobody may register.",
    example = "idnbundle withhold --list reserved --file reserved.csv --db zone.db",
    define = function(command)
      command:option("--list", "Which list (default: withheld)."):argname("<name>")
      define_source(command)
    end,
    run = function(args)
      if not (args.file or args.clear) then
        return show_withheld(args)
      end
      return replace_list(args, "%d names are withheld", function(zone, entries)
        return zone:set_withheld(entries, { list = args.list })
      end)
    end,
  },
  {
    name = "policy list",
    summary = "Replace or show a list of names that the policy reads as request.lists.NAME.",
    example = "idnbundle policy list claims --file claims.csv --db zone.db",
    define = function(command)
      command:argument("name")
      define_source(command)
    end,
    run = function(args)
      if args.file or args.clear then
        return replace_list(args, "%d names are listed", function(zone, entries)
          return zone:set_list(args.name, entries)
        end)
      end
      output.result(args, check(zones.open(args):list_entries(args.name)), function(entries)
        for _, entry in ipairs(entries) do
          line("%s", entry.label)
        end
      end)
    end,
  },
}
