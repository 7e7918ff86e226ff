--- Commands that write a zone out as text: `zonefile` and `export`.
local failure = require "idnbundle.base.failure"
local output = require "idnbundle.cli.output"
local output_file = require "idnbundle.cli.output_file"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check = failure.check

---@type idnbundle.Command[]
local commands = {}

commands[#commands + 1] = {
  name = "zonefile",
  summary = "Write the zone in master file format.",
  example = "idnbundle zonefile --db zone.db --ns a.nic.example.net -o example.zone",
  define = function(command)
    shared_options.zone_options(command)
    shared_options.output_option(command)
    command
      :option("--ns", "A name server of the zone itself, which it remembers. Repeat for more.")
      :count("*")
    command
      :option("--glue", "An address of such a server inside the zone.")
      :argname("<host=address>")
      :count("*")
    command:option("--hostmaster", "The SOA record's mail address.")
    command
      :option("--serial", "The SOA serial (default: the time, or the last one plus 1).")
      :convert(shared_options.whole_number)
    command:option("--ttl", "The TTL (default: 3600)."):convert(shared_options.whole_number)
    command:flag("--dname", "Alias variants to the requested label with DNAME.")
  end,
  run = function(args)
    local totals = output_file.write_result(args, function(write)
      return check(zones.open(args):write_master_file(write, {
        ns = shared_options.list(args.ns),
        glue = shared_options.glue(args.glue),
        hostmaster = args.hostmaster,
        serial = args.serial,
        ttl = args.ttl,
        dname = args.dname,
      }))
    end)
    if totals.unrecorded_serial then
      output.note("warning: the database is read-only or busy, so this serial is not recorded")
    end
    if totals.over_servers then
      output.note(
        "warning: a name server of the zone lies under the package %s",
        totals.over_servers
      )
    end
    if totals.held then
      output.note("%d packages are on hold, and so have no records", totals.held)
    end
    if totals.undelegated > 0 then
      output.note("%d packages have no name servers, and so no records", totals.undelegated)
    end
  end,
}

commands[#commands + 1] = {
  name = "export",
  summary = "Write the packages as CSV.",
  define = function(command)
    shared_options.zone_options(command)
    shared_options.output_option(command)
    command:flag("--family", "Those of all the family's zones.")
  end,
  run = function(args)
    local zone
    if args.family then
      zone = zones.open_family(args)
    else
      zone = zones.open(args)
    end
    local totals = output_file.write_result(args, function(write)
      return check(
        zone:export(write, { family = args.family, progress = output.progress("exporting") })
      )
    end)
    for _, name in ipairs(totals.cut_short or {}) do
      output.note(
        "warning: %s keeps more variants than a row can list; a backup has them all",
        name
      )
    end
    return not totals.cut_short
  end,
}

return commands
