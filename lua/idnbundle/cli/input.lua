--- Options that several commands share, and turning them into tables, zones, policies and lists.
--- Everything here raises its failures.
local Source = require "idnbundle.registry.source"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local name = require "idnbundle.label.name"
local names = require "idnbundle.text.names"
local output = require "idnbundle.cli.output"
local registry = require "idnbundle.registry"

local input = {}

local SHOWN_WARNINGS = 3

-- Where `args.zones` has the handle that `input.family` gives.
local FAMILY = {}

--- An argparse converter.
---@param text string
---@return integer?, string?
function input.whole_number(text)
  return #text <= 15 and tonumber(text:match("^%d+$") or "") or nil,
    ("'%s' is not a whole number"):format(text)
end

---@param command table
function input.idna_options(command)
  command
    :option("--protocol", "The IDNA version (default: idna2008).")
    :choices({ "idna2008", "idna2003" })
  command:flag("--exact", "Refuse input that mapping would change.")
  command:flag("--no-std3", "Allow ASCII other than letters, digits and hyphens.")
  command:flag("--allow-unassigned", "IDNA2003: allow code points that Unicode 3.2 lacks.")
end

---@param args table
---@return idnbundle.IdnaOptions
function input.idna(args)
  return {
    protocol = args.protocol,
    exact = args.exact,
    std3 = not args.no_std3,
    allow_unassigned = args.allow_unassigned,
  }
end

---@param command table
function input.load_options(command)
  command:flag("--strict", "Accept only the RFC's grammar.")
  command:flag("--closure", "Make the mappings symmetric and transitive.")
  command
    :option("--format", "The table's format, instead of detecting it.")
    :choices({ "rfc3743", "rfc4290", "list", "rfc7940" })
  command
    :option("--table-encoding", "The table's encoding, if it is neither UTF-8 nor marked.")
    :argname("<encoding>")
  command
    :option(
      "--columns",
      "What each column of a text table holds, such as number,codepoint,character,variants."
    )
    :argname("<layout>")
end

---@param command table
---@param count "+"|"*"
function input.table_options(command, count)
  command
    :option("-t --table", "A table's path, or a shipped name such as zh-hant. Repeat for more.")
    :count(count)
  input.load_options(command)
end

--- Prints the first warnings unless `quiet`.
---@param path string
---@param args table
---@param quiet? boolean
---@return idnbundle.Table
function input.table(path, args, quiet)
  local loaded = failure.check(idn.load(path, {
    strict = args.strict,
    closure = args.closure,
    format = args.format,
    encoding = args.table_encoding,
    columns = args.columns,
  }))
  local shown = 0
  for _, note in ipairs(quiet and {} or loaded.facts.notes) do
    -- These two do not bear on what any row means; `table info` shows them.
    if note.is_warning and note.kind ~= "date" and note.kind ~= "no_ascii" then
      shown = shown + 1
      if shown <= SHOWN_WARNINGS then
        output.note("%s:%d: warning: %s", path, note.line, note.message)
      end
    end
  end
  if shown > SHOWN_WARNINGS then
    output.note("%s: %d more warnings; see `idnbundle table info`", path, shown - SHOWN_WARNINGS)
  end
  return loaded
end

---@param paths string[]
---@param args table
---@param quiet? boolean
---@return idnbundle.Table[]
function input.tables(paths, args, quiet)
  local list = {}
  for index, path in ipairs(paths) do
    list[index] = input.table(path, args, quiet)
  end
  return list
end

---@param command table
---@param optional? boolean
function input.zone_options(command, optional)
  command
    :option("--db", "The zone's database: a file, or postgresql://...")
    :argname("<dsn>")
    :count(optional and "?" or 1)
  command:option(
    "--origin",
    "The zone's origin, if the database has several and no whole name says which."
  )
  command:option("--actor", "Who is acting, for the history (default: $USER).")
  command
    :option("--deadline", "The longest wait for the database (default: 120, or 10 for serve).")
    :argname("<seconds>")
    :convert(input.whole_number)
end

---@param args table
---@return string?
function input.actor(args)
  local user = os.getenv("USER") or os.getenv("LOGNAME")
  return args.actor or user ~= "" and user or nil
end

--- The origins of the database's zones, as keys.
---@param args table
---@return table<string, true>
function input.origins(args)
  if not args.known_origins then
    args.known_origins = {}
    for _, origin in ipairs(failure.check(idn.list_zones(args.db, { deadline = args.deadline }))) do
      args.known_origins[origin] = true
    end
  end
  return args.known_origins
end

--- The zone with this origin; by default, that of --origin, or the only one. Zones are closed when the
--- command ends.
---@param args table
---@param origin? string
---@return idnbundle.Zone
function input.zone(args, origin)
  origin = origin or args.origin
  if not args.zones[origin or ""] then
    args.zones[origin or ""] = failure.check(
      idn.open_zone(args.db, origin, { actor = input.actor(args), deadline = args.deadline })
    )
  end
  return args.zones[origin or ""]
end

--- For a command about a whole family, which any of its zones can answer.
---@param args table
---@param keep_file? boolean See `idn.open_zone`.
---@return idnbundle.Zone
function input.family(args, keep_file)
  local options = {
    actor = input.actor(args),
    deadline = args.deadline,
    any_of_family = true,
    keep_file = keep_file,
  }
  args.zones[FAMILY] = args.zones[FAMILY]
    or failure.check(idn.open_zone(args.db, args.origin, options))
  return args.zones[FAMILY]
end

--- The zone that a whole name is in, and its label there. A label alone is in the default zone.
---@param args table
---@param text string
---@return idnbundle.Zone
---@return string label
function input.place(args, text)
  local labels = name.split(text)
  if not labels[2] then
    local zone = input.zone(args)
    return zone, names.strip_origin(text, zone.origin)
  end
  local rest = table.concat(labels, ".", 2)
  local origin = name.to_ascii(rest)
  if not input.origins(args)[origin] then
    local known = table.concat(arguments.sorted_keys(input.origins(args)), " or ")
    failure.raise("not_under_origin", ("%s is not directly under %s"):format(text, known))
  elseif args.origin and input.zone(args).origin ~= origin then
    failure.raise("not_under_origin", ("%s is not directly under %s"):format(text, args.origin))
  end
  return input.zone(args, origin), labels[1]
end

---@param command table
function input.data_option(command)
  command
    :option("--data", "A value for the policy's request.data. Repeat for more.")
    :argname("<name=value>")
    :count("*")
end

--- From NAME=VALUE pairs.
---@param args table
---@return table<string, string>
function input.data(args)
  local data = {}
  for _, pair in ipairs(args.data) do
    local key, value = pair:match("^([^=]+)=(.*)$")
    if not key then
      failure.raise("misuse", ("--data needs NAME=VALUE, and '%s' is not"):format(pair))
    end
    data[key] = value
  end
  return data
end

--- Repeated options and comma lists alike.
---@param values string[]
---@return string[]?
function input.list(values)
  local items = {}
  for item in table.concat(values, ","):gmatch("[^,]+") do
    items[#items + 1] = item
  end
  return items[1] and items or nil
end

---@param command table
function input.language_option(command)
  command:option("-l --language", "A language of the zone. Repeat for more."):count("*")
end

--- From HOST=ADDRESS pairs.
---@param pairs_given string[]
---@return table<string, string[]>
function input.glue(pairs_given)
  local glue = {}
  for _, pair in ipairs(pairs_given) do
    local host, address = pair:match("^([^=]*)=?(.*)$")
    glue[host] = glue[host] or {}
    table.insert(glue[host], address)
  end
  return glue
end

input.POLICY_HELP = "Presets, separated by commas, or the path of a script."

---@param text string?
---@return idnbundle.PolicySpec?
function input.policy(text)
  return text and (text:find("[./]") and { file = text } or input.list({ text }) or text)
end

---@param command table
function input.output_option(command)
  command:option("-o --output", "The file to write, instead of standard output.")
end

---@param command table
function input.encoding_option(command)
  command:option("--encoding", "The file's encoding, such as GBK, Big5, Shift_JIS or EUC-KR.")
end

--- Puts the file's name into a failure that is about its contents.
---@param path string
function input.check_file(path, result, message, detail)
  if result == nil and not detail.file and detail.code ~= "store" then
    detail.file = path == "-" and "standard input" or path
    message = detail.file .. ": " .. message
  end
  return failure.check(result, message, detail)
end

--- Gives `use` an open file, or standard input for "-".
---@param path string
---@param use fun(file: file*): any, any, idnbundle.Detail? Returns its failures.
---@return any, any, idnbundle.Detail?
function input.with_file(path, use)
  if path == "-" then
    return use(io.stdin)
  end
  local file, reason = io.open(path, "rb")
  if file then
    -- A directory opens, and fails only when it is read.
    reason = select(2, file:read(0))
  end
  if reason then
    local message = ("cannot read %s: %s"):format(path, reason:match(".*: (.*)$") or reason)
    failure.raise("no_file", message, { file = path })
  end
  local result, second, detail = use(file)
  file:close()
  return result, second, detail
end

---@param path string
---@param warnings idnbundle.Warning[]?
function input.print_warnings(path, warnings)
  local shown_path = path == "-" and "standard input" or path
  for _, warning in ipairs(warnings or {}) do
    output.note("%s:%d: warning: %s", shown_path, warning.line, warning.message)
  end
end

local REGISTRY_FILES = {
  zone_file = "read as a zone file: %d names, %d DNAME aliases",
  deposit = "read as an escrow deposit: %d names, %d NNDN objects",
}

---@param totals idnbundle.RegistryTotals
---@return string
function input.describe_totals(totals)
  return REGISTRY_FILES[totals.kind]:format(totals.names, totals.variants)
end

--- The names of a list, a CSV file, a zone file or an escrow deposit.
---@param path string
---@param args table
---@param origin string?
---@return string[] labels
---@return integer[] lines
function input.labels(path, args, origin)
  local read = failure.returning(function(file)
    local source = Source.open(file, args.encoding, path == "-" and "standard input" or path)
    if source.kind then
      -- Among a database's zones, only the whole name says which one is meant.
      return registry.labels(source, origin, args.db ~= nil)
    end
    return names.read(source:whole(), { encoding = args.encoding, origin = origin })
  end)
  local labels, lines = input.check_file(path, input.with_file(path, read))
  if lines.header then
    output.note("line %d is read as a header", lines.header)
  end
  input.print_warnings(path, lines.warnings)
  if lines.totals then
    local left_out = lines.totals.variants > 0 and " (left out, as they are not registrations)"
      or ""
    output.note("%s%s", input.describe_totals(lines.totals), left_out)
  end
  return labels, lines
end

--- For a command that takes one name or a list of them.
---@param command table
---@param argument string
function input.one_or_list(command, argument)
  command:argument(argument, "Without one, a list is read from --file or standard input."):args("?")
  command:option("-f --file", "A list, a CSV file, a zone file or an escrow deposit.")
  input.encoding_option(command)
end

--- Whether such a command was given a list.
---@param args table
---@param one string?
---@return boolean
function input.is_list(args, one)
  if one and args.file then
    failure.raise("misuse", "give one name or --file, not both")
  end
  return not one or one == "-"
end

return input
