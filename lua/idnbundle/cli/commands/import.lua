--- The `import` command.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local line = output.line

---@type idnbundle.Command[]
local commands = {}

---@param report idnbundle.ImportReport
local function print_report(report, file)
  for _, problem in ipairs(report.problems) do
    line("%s:%d: %s: %s", file, problem.line, problem.label, problem.message)
  end
  for _, kept in ipairs(report.kept_back or {}) do
    line(
      "%s:%d: %s is withheld, as %s",
      file,
      kept.line,
      output.whole_name(kept.label, kept.origin),
      kept.because
    )
  end
  for _, collision in ipairs(report.collisions) do
    local relation = "shares variants with"
    if collision.was then
      relation = ("was %s in the package of"):format(collision.was)
    end
    local holder = "another"
    if collision.same_holder then
      holder = "same"
    end
    line(
      "%s:%d: %s %s %s (%s holder)",
      file,
      collision.line,
      collision.label,
      relation,
      output.whole_name(collision.package, collision.origin),
      holder
    )
  end
end

---@param differences idnbundle.DnsDifference[]
local function print_differences(differences)
  for _, difference in ipairs(differences) do
    line("%s\t%s", difference.change, difference.name)
    for _, record in ipairs(difference.removed) do
      line("  - %s", record)
    end
    for _, record in ipairs(difference.added) do
      line("  + %s", record)
    end
  end
  line("%d delegations differ", #differences)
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
    command:flag("--keep-invalid", "Keep names that today's rules refuse, such as an emoji.")
    command
      :option("--compare", "Import only if our zone file would match this one of the old system.")
      :argname("<file>")
    command:flag("--force", "With --compare, import even if there are differences.")
    shared_options.layout_options(command)
    command
      :option("--date-order", "How to read a date such as 01/02/2024.")
      :choices({ "dmy", "mdy" })
    command:option("--holder", "The holder of rows that name none.")
    shared_options.language_option(command)
    shared_options.data_option(command)
  end,
  run = function(args)
    local zone = zones.open_family(args)
    local options = arguments.merge(shared_options.layout(args), {
      whole_names = not args.origin and #arguments.sorted_keys(zones.origins(args)) > 1,
      dry_run = args.dry_run,
      force = args.force,
      skip_bad_rows = args.skip_bad_rows,
      keep_invalid = args.keep_invalid,
      date_order = args.date_order,
      holder = args.holder,
      data = shared_options.data(args),
      languages = shared_options.list(args.language),
      progress = output.progress("importing"),
    })
    if args.compare == "-" and args.file == "-" then
      failure.raise("misuse", "only one of the two files can be standard input")
    end
    local report, message, detail = input.with_file(args.file, function(file)
      if not args.compare then
        return zone:import(file, options)
      end
      return input.with_file(args.compare, function(old)
        return zone:import(file, arguments.merge(options, { compare = old }))
      end)
    end)
    if not report and detail.report and not args.json then
      input.print_warnings(args.file, detail.report.warnings)
      print_report({ problems = detail.report.problems, collisions = {} }, args.file)
      if detail.report.differences then
        print_differences(detail.report.differences)
      end
    end
    output.result(args, input.check_file(args.file, true, report, message, detail), function()
      if report.ignored_columns[1] then
        output.note("these columns are not read: %s", table.concat(report.ignored_columns, ", "))
      end
      input.print_warnings(args.file, report.warnings)
      output.warn_once(report.server_warnings or {})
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
      local verb = "imported"
      if args.dry_run then
        verb = "would import"
      end
      line(
        "%s %d, already there %d, collisions %d, bad rows %d",
        verb,
        report.imported,
        report.unchanged,
        #report.collisions,
        #report.problems
      )
      if report.differences then
        print_differences(report.differences)
      end
    end)
    return not report.problems[1] and not (report.differences or {})[1]
  end,
}

return commands
