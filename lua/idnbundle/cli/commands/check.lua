--- The `check` command.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local name = require "idnbundle.label.name"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check, line = failure.check, output.line

---@type idnbundle.Command[]
local commands = {}

--- Checks one label against the tables, and then the zone.
---@return table
local function check_label(args, tables, label)
  local zone
  if args.db then
    zone, label = zones.locate(args, label)
  end
  local ulabel, alabel, detail = idn.prepare(label, shared_options.idna(args))
  if not ulabel and zone and not args.exact and zone:check(label) then -- an import has kept it
    ulabel, alabel = name.prepare_existing(label)
  end
  check(ulabel, alabel, detail)
  for _, language_table in ipairs(tables) do
    check(language_table:check(ulabel, shared_options.idna(args)))
  end
  local result = {}
  if zone then
    result = check(zone:check(ulabel, {
      languages = shared_options.list(args.language),
      holder = args.holder,
      registrar = args.registrar,
      data = shared_options.data(args),
    }))
  end
  result.label, result.alabel = ulabel, alabel
  result.ok = result.status == nil or result.status == "available"
  return result
end

local function print_check(result)
  if result.error then
    return line("refused\t%s\tline %d: %s", result.input, result.line, result.error.message)
  end
  local status = result.status or "ok"
  if result.package then
    local package = output.whole_name(result.package, result.origin)
    line("%s\t%s\t%s\tin the package of %s", status, result.label, result.alabel, package)
  else
    line("%s\t%s\t%s", status, result.label, result.alabel)
  end
  output.notes(result.notes)
end

local function check_list(args, tables)
  local origin = args.origin
  if args.db and (origin or #arguments.sorted_keys(zones.origins(args)) == 1) then
    origin = zones.open(args).origin
  end
  local labels, lines = input.labels(args.file or "-", args, origin)
  local all_ok, progress = true, output.progress("checking")
  local items = output.json_list(args)
  for index, label in ipairs(labels) do
    local result, caught = failure.catch(check_label, args, tables, label)
    if not result then
      -- A fault ends the run. A refusal or a limit concerns this label alone.
      if not failure.is_verdict(caught) and caught.code ~= "limit" then
        failure.throw(caught)
      end
      result = { error = caught, ok = false }
    end
    result.input, result.line = label, lines[index]
    if not result.ok then
      all_ok = false
    end
    if args.json then
      items.add(result)
    else
      print_check(result)
    end
    if progress then
      progress(index, #labels)
    end
  end
  items.close()
  return all_ok
end

commands[#commands + 1] = {
  name = "check",
  summary = "Check labels against IDNA, tables or a zone.",
  example = "idnbundle check --file names.csv --table de",
  define = function(command)
    shared_options.one_or_list(command, "label")
    shared_options.table_options(command, "*")
    shared_options.zone_options(command, true)
    shared_options.language_option(command)
    command:option(
      "--holder",
      "With --db, also ask the policy whether this holder could register it."
    )
    command:option("--registrar", "With --holder, through which registrar.")
    shared_options.data_option(command)
    shared_options.idna_options(command)
  end,
  run = function(args)
    if (args.language[1] or args.holder) and not args.db then
      failure.raise("misuse", "--language and --holder need --db")
    end
    if args.db and args.protocol == "idna2003" then
      failure.raise("misuse", "a zone uses IDNA2008")
    end
    local tables = input.tables(args.table, args)
    if shared_options.is_list(args, args.label) then
      return check_list(args, tables)
    end
    local result = check_label(args, tables, args.label)
    output.result(args, result, print_check)
    return result.ok
  end,
}

return commands
