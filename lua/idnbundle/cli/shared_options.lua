--- The options that several commands have. Some functions add them to an argparse command, and the
--- others give their values from the parsed `args`, raising a failure for one that is misused.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local language_tag = require "idnbundle.text.language_tag"

local shared_options = { FORMATS = { "rfc3743", "rfc4290", "list", "rfc7940" } }

local HAS_ZONES = package.searchpath("idnbundle.sqlite", package.cpath) ~= nil

--- An argparse converter.
---@param text string
---@return integer?, string?
function shared_options.whole_number(text)
  if #text <= 15 and text:find("^%d+$") then
    return tonumber(text)
  end
  return nil, ("'%s' is not a whole number"):format(text)
end

---@param command table
function shared_options.idna_options(command)
  command
    :option("--protocol", "The IDNA version (default: idna2008).")
    :choices({ "idna2008", "idna2003" })
  command:flag("--exact", "Refuse input that mapping would change.")
  command:flag("--no-std3", "Allow ASCII other than letters, digits and hyphens.")
  command:flag("--allow-unassigned", "IDNA2003: allow code points that Unicode 3.2 lacks.")
end

---@param args table
---@return idnbundle.IdnaOptions? options Nil if none is given.
function shared_options.idna(args)
  local options = {
    protocol = args.protocol,
    exact = args.exact,
    allow_unassigned = args.allow_unassigned,
    lookup = args.lookup,
  }
  if args.no_std3 then
    options.std3 = false
  end
  return next(options) and options
end

---@param command table
function shared_options.load_options(command)
  command:flag("--strict", "Accept only the RFC's grammar.")
  command:flag("--closure", "Make the mappings symmetric and transitive.")
  command
    :option("--format", "The table's format, instead of detecting it.")
    :choices(shared_options.FORMATS)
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
function shared_options.table_options(command, count)
  command
    :option("-t --table", "A table's path, or a shipped name such as zh-hant. Repeat for more.")
    :count(count)
  shared_options.load_options(command)
end

local ORIGIN_HELP =
  "The zone's origin. It may be left out if the zone is the database's only one, or a whole name says which."

---@param command table
---@param optional? boolean Whether the command can do without a zone.
---@param origin_help? string
function shared_options.zone_options(command, optional, origin_help)
  local db =
    command:option("--db", "The zone's database: a file, or postgresql://..."):argname("<dsn>")
  if not optional then
    db:count(1)
    -- An install without zones does not list the command. Run all the same, it says what to install.
    command:hidden(not HAS_ZONES)
  end
  command:option("--origin", origin_help or ORIGIN_HELP)
  command:option("--actor", "Who is acting, for the history (default: $USER).")
  command
    :option("--deadline", "The longest wait for the database (default: 120, or 10 for serve).")
    :argname("<seconds>")
    :convert(shared_options.whole_number)
end

---@param args table
---@return string?
function shared_options.actor(args)
  local user = os.getenv("USER") or os.getenv("LOGNAME")
  if user == "" then
    user = nil
  end
  return args.actor or user
end

---@param command table
---@return table option
function shared_options.catalog_option(command)
  return command
    :option("--catalog", "A folder with each TLD's tables and rules.")
    :argname("<folder>")
end

---@param command table
function shared_options.data_option(command)
  command
    :option("--data", "A value for the policy's request.data. Repeat for more.")
    :argname("<name=value>")
    :count("*")
end

--- From NAME=VALUE pairs.
---@param args table
---@return table<string, string>
function shared_options.data(args)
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
function shared_options.list(values)
  local items = {}
  for item in table.concat(values, ","):gmatch("[^,]+") do
    items[#items + 1] = item
  end
  if not items[1] then
    return nil
  end
  return items
end

---@param command table
function shared_options.language_option(command)
  command:option("-l --language", "A language of the zone. Repeat for more."):count("*")
end

---@param command table
function shared_options.prefer_option(command)
  command
    :option("--prefer", "The customer's languages, the most wanted first, such as zh-TW,en.")
    :argname("<tags>")
    :count("*")
end

---@param args table
---@return string[]
function shared_options.prefer(args)
  return language_tag.read_list(table.concat(args.prefer, ","))
end

--- From HOST=ADDRESS pairs.
---@param pairs_given string[]
---@return table<string, string[]>
function shared_options.glue(pairs_given)
  local glue = {}
  for _, pair in ipairs(pairs_given) do
    local host, address = pair:match("^([^=]*)=?(.*)$")
    glue[host] = glue[host] or {}
    table.insert(glue[host], address)
  end
  return glue
end

shared_options.POLICY_HELP = "Presets, separated by commas, or the path of a script."

---@param text string?
---@return idnbundle.PolicySpec?
function shared_options.policy(text)
  if not text then
    return nil
  elseif text:find("[./]") and text:find(",") and not core.absolute_path(text) then
    failure.raise("misuse", 'give presets or one script; a script can name one as: preset "NAME"')
  elseif text:find("[./]") then
    return { file = text }
  elseif core.file_facts(text) == "file" then
    local message =
      "%s is ambiguous: write ./%s for the script here, or move that away to use a preset"
    failure.raise("misuse", message:format(text, text))
  end
  return shared_options.list({ text }) or text
end

---@param command table
function shared_options.output_option(command)
  command:option("-o --output", "The file to write, instead of standard output.")
end

--- For a command that reads a list of names.
---@param command table
function shared_options.layout_options(command)
  command:option("--encoding", "The file's encoding, such as GBK, Big5, Shift_JIS or EUC-KR.")
  command:option("--column", "The column of names: its heading, its number, or all.")
  command:mutex(
    command:flag("--header", "The file starts with a header row."),
    command:flag("--no-header", "It has none.")
  )
end

---@param args table
---@return idnbundle.ReadOptions
function shared_options.layout(args)
  local options = { encoding = args.encoding, column = args.column, header = args.header }
  if args.no_header then
    options.header = false
  end
  return options
end

--- For a command that takes one name or a list of them.
---@param command table
---@param argument string
function shared_options.one_or_list(command, argument)
  command:argument(argument, "Without one, a list is read from --file or standard input."):args("?")
  command:option("-f --file", "A list, a CSV file, a zone file or an escrow deposit.")
  shared_options.layout_options(command)
end

--- Whether such a command was given a list.
---@param args table
---@param one string?
---@return boolean
function shared_options.is_list(args, one)
  if one and args.file then
    failure.raise("misuse", "give one name or --file, not both")
  end
  return not one or one == "-"
end

---@param command table
function shared_options.level_option(command)
  command:option("--level", "How alike (default: loose)."):choices({ "unicode", "loose" })
end

return shared_options
