--- The `check` command.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local name = require "idnbundle.label.name"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"
local zones = require "idnbundle.cli.zones"

local check = failure.check

---@type idnbundle.Command[]
local commands = {}

--- Checks one label against IDNA and the tables, and then the zone. Raises a refusal.
---@param args table Has `idna`, the options of IDNA.
---@param tables idnbundle.Table[]
---@param label string
---@return table
local function check_label(args, tables, label)
  local zone
  if args.db then
    zone, label = zones.locate(args, label)
  end
  local ulabel, alabel, detail = idn.prepare(label, args.idna)
  if not ulabel and zone and not args.exact and zone:check(label) then -- an import has kept it
    ulabel, alabel = name.prepare_existing(label)
  end
  check(ulabel, alabel, detail)
  for index = 1, #tables do
    check(tables[index]:check(ulabel, args.idna))
  end
  if not zone then
    return { label = ulabel, alabel = alabel, ok = true }
  end
  local result = check(zone:check(ulabel, {
    languages = shared_options.list(args.language),
    holder = args.holder,
    registrar = args.registrar,
    data = shared_options.data(args),
  }))
  result.label, result.alabel, result.ok = ulabel, alabel, result.status == "available"
  return result
end

---@param result table
local function print_check(result)
  local status = result.status or "ok"
  if result.package then
    local package = output.whole_name(result.package, result.origin)
    output.fields(status, result.label, result.alabel, "in the package of " .. package)
  else
    output.fields(status, result.label, result.alabel)
  end
  output.notes(result.notes)
end

---@param args table
---@param tables idnbundle.Table[]
---@return boolean all_ok
local function check_list(args, tables)
  local origin, all_ok = args.origin, true
  if args.db and (origin or #arguments.sorted_keys(zones.origins(args)) == 1) then
    origin = zones.open(args).origin
  end
  input.each_name(args.file or "-", args, origin, function(label, at)
    local result, caught = failure.catch(check_label, args, tables, label)
    -- A fault ends the run. A refusal or a limit concerns this label alone.
    if caught and not failure.is_verdict(caught) and caught.code ~= "limit" then
      failure.throw(caught)
    elseif caught then
      result = { error = caught, ok = false }
    end
    all_ok = all_ok and result.ok
    if args.json then
      result.input, result.line = label, at
      output.list_item(result)
    elseif caught then
      output.fields("refused", label, ("line %d: %s"):format(at, caught.message))
    else
      print_check(result)
    end
  end)
  output.end_list(args)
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
    args.idna = shared_options.idna(args)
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
