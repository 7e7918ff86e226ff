--- Commands on a zone as a whole.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local output_file = require "idnbundle.cli.output_file"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

local function show_info(args)
  output.result(args, check(zones.open(args):info()), function(info)
    line("origin: %s\npackages: %d\npolicy: %s", info.origin, info.packages, info.policy.name)
    if info.family[2] then
      line("family: %s", table.concat(info.family, " "))
    end
    if info.transfer_consent then
      line("a transfer needs the gaining registrar's consent")
    end
    if info.withheld > 0 then
      line("withheld names: %d", info.withheld)
    end
    line(
      "default languages: %s",
      info.default_languages[1] and table.concat(info.default_languages, " ") or "none"
    )
    for _, used in ipairs(info.tables) do
      line(
        "%s: %s revision %d%s, %s",
        used.guard and "guard" or "table",
        used.language,
        used.revision,
        used.current and "" or " (superseded)",
        used.digest
      )
    end
  end)
end

commands[#commands + 1] = {
  name = "create",
  summary = "Create a zone.",
  example = "idnbundle create --db zone.db --origin example --policy same-holder",
  define = function(command)
    shared_options.zone_options(command)
    command:option("--policy", shared_options.POLICY_HELP)
    command
      :option(
        "--variant-of",
        "A zone of the database whose family this one joins, with its policy."
      )
      :argname("<origin>")
  end,
  run = function(args)
    local origin = args.origin or failure.raise("misuse", "give the zone's --origin")
    if args.db == ":memory:" then
      failure.raise("misuse", "a zone in memory would be gone when this command ends")
    end
    local zone = check(idn.create_zone(args.db, {
      origin = origin,
      policy = shared_options.policy(args.policy),
      variant_of = args.variant_of,
      actor = shared_options.actor(args),
      deadline = args.deadline,
    }))
    zone:close()
    output.result(args, { origin = zone.origin }, function()
      line("created the zone %s", zone.origin)
    end)
  end,
}

commands[#commands + 1] = {
  name = "info",
  summary = "Show a zone's tables and policy.",
  define = shared_options.zone_options,
  run = show_info,
}

commands[#commands + 1] = {
  name = "add-table",
  summary = "Add a language to a zone, or a new version of its table.",
  example = "idnbundle add-table zh-hant tw.txt --db zone.db",
  define = function(command)
    command:argument("language")
    command:argument("table", "A path or a shipped name (default: the language)."):args("?")
    command:flag(
      "--guard",
      "Only relate names by it, in the whole family; nobody registers under it."
    )
    shared_options.load_options(command)
    shared_options.zone_options(command)
  end,
  run = function(args)
    local added = input.table(args.table or args.language, args)
    output.result(
      args,
      check(
        zones.open(args):add_table(
          args.language,
          added,
          { guard = args.guard, progress = output.progress("re-keying") }
        )
      ),
      function(result)
        line("%s is at revision %d", result.language, result.revision)
      end
    )
  end,
}

commands[#commands + 1] = {
  name = "add-tables",
  summary = "Add all the tables of a folder to a zone, in one step.",
  example = "idnbundle add-tables rulesets --guard common --db zone.db",
  define = function(command)
    command:argument("folder", "Its files are named TAG.EXT, or as in a catalog.")
    command
      :option("--guard", "The tag of one that is a guard. Repeat for more.")
      :argname("<tag>")
      :count("*")
    shared_options.zone_options(command)
  end,
  run = function(args)
    local options =
      { guards = shared_options.list(args.guard), progress = output.progress("re-keying") }
    output.result(
      args,
      check(zones.open(args):add_tables(args.folder, options)),
      function(revisions)
        for _, revision in ipairs(revisions) do
          line("%s is at revision %d", revision.language, revision.revision)
        end
      end
    )
  end,
}

commands[#commands + 1] = {
  name = "default-languages",
  summary = "Set the languages of requests that name none.",
  define = function(command)
    command:argument("language", "With none, the zone has no default."):args("*")
    shared_options.zone_options(command)
  end,
  run = function(args)
    check(zones.open(args):set_default_languages(shared_options.list(args.language) or {}))
    show_info(args)
  end,
}

commands[#commands + 1] = {
  name = "transfer-consent",
  summary = "Say whether a registrar needs another's consent to transfer a package to it.",
  example = "idnbundle transfer-consent on --db zone.db",
  define = function(command)
    command:argument("setting"):choices({ "on", "off" })
    shared_options.zone_options(command)
  end,
  run = function(args)
    check(zones.open(args):set_transfer_consent(args.setting == "on"))
    show_info(args)
  end,
}

--- With --json, the text goes in the result unless there is a file for it.
---@param produce fun(write: fun(text: string)): table
---@return table
local function write_text(args, produce)
  local pieces = {}
  local totals = (args.output or not args.json) and output_file.write(args.output, produce)
    or produce(function(text)
      pieces[#pieces + 1] = text
    end)
  totals.text = pieces[1] and table.concat(pieces)
  output.result(args, totals, function() end)
  return totals
end

commands[#commands + 1] = {
  name = "zonefile",
  summary = "Write the zone in master file format.",
  example = "idnbundle zonefile --db zone.db --ns a.nic.example.net -o example.zone",
  define = function(command)
    shared_options.zone_options(command)
    shared_options.output_option(command)
    command
      :option("--ns", "A name server of the zone itself (default: localhost). Repeat for more.")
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
    local totals = write_text(args, function(write)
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
    local zone = args.family and zones.open_family(args) or zones.open(args)
    write_text(args, function(write)
      return check(
        zone:export(write, { family = args.family, progress = output.progress("exporting") })
      )
    end)
  end,
}

---@param report idnbundle.ImportReport
local function print_report(report, file)
  for _, problem in ipairs(report.problems) do
    line("%s:%d: %s: %s", file, problem.line, problem.label, problem.message)
  end
  for _, collision in ipairs(report.collisions) do
    local relation = collision.was and ("was %s in the package of"):format(collision.was)
      or "shares variants with"
    line(
      "%s:%d: %s %s %s (%s holder)",
      file,
      collision.line,
      collision.label,
      relation,
      output.whole_name(collision.package, collision.origin),
      collision.same_holder and "same" or "another"
    )
  end
end

commands[#commands + 1] = {
  name = "import",
  summary = "Import existing registrations from CSV, a zone file or an escrow deposit.",
  example = "idnbundle import names.csv --db zone.db --dry-run",
  define = function(command)
    command:argument(
      "file",
      "CSV needs a header row, and a zone file --holder; - for standard input."
    )
    shared_options.zone_options(command)
    command:flag("--dry-run", "Report what would happen, and change nothing.")
    command:flag("--skip-bad-rows", "Import the good rows even if some are bad.")
    shared_options.encoding_option(command)
    command
      :option("--date-order", "How to read a date such as 01/02/2024.")
      :choices({ "dmy", "mdy" })
    command:option("--holder", "The holder of rows that name none.")
    shared_options.language_option(command)
    shared_options.data_option(command)
  end,
  run = function(args)
    local zone = zones.open_family(args)
    local options = {
      whole_names = not args.origin and #arguments.sorted_keys(zones.origins(args)) > 1,
      dry_run = args.dry_run,
      skip_bad_rows = args.skip_bad_rows,
      encoding = args.encoding,
      date_order = args.date_order,
      holder = args.holder,
      data = shared_options.data(args),
      languages = shared_options.list(args.language),
      progress = output.progress("importing"),
    }
    local report, message, detail = input.with_file(args.file, function(file)
      return zone:import(file, options)
    end)
    if not report and detail.report and not args.json then
      input.print_warnings(args.file, detail.report.warnings)
      print_report({ problems = detail.report.problems, collisions = {} }, args.file)
    end
    output.result(args, input.check_file(args.file, report, message, detail), function()
      if report.ignored_columns[1] then
        output.note("these columns are not read: %s", table.concat(report.ignored_columns, ", "))
      end
      input.print_warnings(args.file, report.warnings)
      if report.source then
        output.note("%s", input.describe_totals(report.source))
      end
      print_report(report, args.file)
      if report.source and report.source.variants > 0 then
        line(
          "variants in packages %d, withheld %d",
          report.variants.in_packages,
          report.variants.withheld
        )
      end
      line(
        "%s %d, already there %d, collisions %d, bad rows %d",
        args.dry_run and "would import" or "imported",
        report.imported,
        report.unchanged,
        #report.collisions,
        #report.problems
      )
    end)
    return not report.problems[1]
  end,
}

commands[#commands + 1] = {
  name = "verify",
  summary = "Prove that no label is in two packages, and that keys and sets are sound.",
  define = shared_options.zone_options,
  run = function(args)
    local result, message, detail =
      zones.open_family(args, true):verify({ progress = output.progress("verifying") })
    for _, problem in ipairs(not args.json and detail and detail.problems or {}) do
      line("%s", problem)
    end
    output.result(args, check(result, message, detail), function()
      for _, warning in ipairs(result.warnings or {}) do
        output.note("warning: %s", warning)
      end
      line("sound: %d packages, %d keys", result.packages, result.keys)
    end)
  end,
}

local function print_copied(result)
  line("copied %d packages", result.packages)
end

for _, name in ipairs({ "backup", "dump" }) do
  commands[#commands + 1] = {
    name = name,
    summary = name == "dump" and "The same as backup."
      or "Copy a live zone with its family, from either store, to a new SQLite file.",
    define = function(command)
      command:argument("file")
      shared_options.zone_options(command)
    end,
    run = function(args)
      output.result(
        args,
        check(zones.open_family(args):backup(args.file, { progress = output.progress("copying") })),
        print_copied
      )
    end,
  }
end

commands[#commands + 1] = {
  name = "restore",
  summary = "Copy the zones of a backup into a database, in either store.",
  define = function(command)
    command:argument("file")
    shared_options.zone_options(command)
  end,
  run = function(args)
    output.result(
      args,
      check(
        idn.restore_zone(
          args.file,
          args.db,
          { origin = args.origin, deadline = args.deadline, progress = output.progress("copying") }
        )
      ),
      print_copied
    )
  end,
}

return commands
