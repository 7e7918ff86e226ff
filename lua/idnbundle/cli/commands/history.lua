--- The commands that say what has happened: `history` and `changes`.
local failure = require "idnbundle.base.failure"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

---@param events idnbundle.Event[]
local function print_history(events)
  for _, event in ipairs(events) do
    local format = "%s\t%s\t%s\t%s"
    if event.api_key then
      format = format .. "\tkey %s"
    end
    line(format, event.at, event.actor or "-", event.action, event.detail, event.api_key)
  end
end

---@param page { changes: idnbundle.FeedChange[], next: string }
local function print_changes(page)
  for _, change in ipairs(page.changes) do
    local labels = {}
    for _, label in ipairs(change.published) do
      labels[#labels + 1] = "+" .. label
    end
    for _, label in ipairs(change.unpublished) do
      labels[#labels + 1] = "-" .. label
    end
    local who = change.actor or change.by or "-"
    line(
      "%s\t%s\t%s\t%s\t%s",
      change.at,
      who,
      change.action,
      change.package,
      table.concat(labels, " ")
    )
  end
  line("next: %s", page.next)
end

---@type idnbundle.Command[]
return {
  {
    name = "history",
    summary = "Show who changed a package, or the zone itself, and when.",
    define = function(command)
      command:argument("label"):args("?")
      shared_options.zone_options(command)
    end,
    run = function(args)
      local zone, label
      if args.label then
        zone, label = zones.locate(args, args.label)
      else
        zone = zones.open(args)
      end
      local events = check(zone:history(label))
      output.result(args, events, print_history)
      return events[1] ~= nil
    end,
  },
  {
    name = "changes",
    summary = "List a zone's changes in order, with the labels that entered and left its zone file.",
    example = 'idnbundle changes --db zone.db --after "$CURSOR" --json',
    define = function(command)
      command
        :option("--after", "The cursor that the last run printed, or latest (default: the start).")
        :argname("<cursor>")
      command
        :option("--limit", "Changes to list (default: 100; at most 10,000).")
        :convert(shared_options.whole_number)
      command:option("--registrar", "Only what this registrar may see.")
      shared_options.zone_options(command)
    end,
    run = function(args)
      local options = { after = args.after, limit = args.limit, registrar = args.registrar }
      local changes, cursor = check(zones.open(args):changes(options))
      output.result(args, { changes = changes, next = cursor }, print_changes)
    end,
  },
}
