--- The `withhold` command.
local failure = require "idnbundle.base.failure"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

---@param args table
local function show_withheld(args)
  local labels = {}
  for label in check(zones.open(args):withheld()):labels() do
    labels[#labels + 1] = label
  end
  output.result(args, labels, function()
    for _, label in ipairs(labels) do
      line("%s", label)
    end
  end)
end

--- An empty file is more often a failed download than a wish to free every name.
---@param args table
---@return { names: integer, added: integer, removed: integer }
local function load_withheld(args)
  local zone = zones.open(args)
  local labels, lines = input.labels(args.file, args, zone.origin)
  if not labels[1] then
    failure.raise("empty_list", args.file .. " has no names; to withhold none, use --clear")
  end
  local totals, message, detail = zone:set_withheld(labels)
  if detail and detail.index then
    detail = { code = "invalid", reason = "bad_row", line = lines[detail.index] }
    message = ("line %d: %s; the list was not changed"):format(detail.line, message)
  end
  return input.check_file(args.file, totals, message, detail)
end

commands[#commands + 1] = {
  name = "withhold",
  summary = "Replace or show the list of names that nobody may register.",
  example = "idnbundle withhold --file reserved.csv --db zone.db",
  define = function(command)
    command:mutex(
      command:option("-f --file", "A list of labels, or a CSV file; - for standard input."),
      command:flag("--clear", "Empty the list.")
    )
    shared_options.encoding_option(command)
    shared_options.zone_options(command)
  end,
  run = function(args)
    local totals
    if args.file then
      totals = load_withheld(args)
    elseif args.clear then
      totals = check(zones.open(args):set_withheld({}))
    else
      return show_withheld(args)
    end
    output.result(args, totals, function()
      line(
        "%d names are withheld: %d added, %d removed",
        totals.names,
        totals.added,
        totals.removed
      )
    end)
  end,
}

return commands
