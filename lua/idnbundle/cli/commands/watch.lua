--- The `watch` command.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local csv = require "idnbundle.text.csv"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local name = require "idnbundle.label.name"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"

local SHOWN_UNREAD = 10

local LOOKUP = { lookup = true }

---@param args table
---@return idnbundle.Watchlist
local function read_brands(args)
  local names, lines = input.labels(args.brands, { encoding = args.encoding }, args.origin)
  if not names[1] then
    failure.raise("empty_list", args.brands .. " has no names")
  end
  local brands, message, detail
  if args.catalog then
    local catalog = failure.check(idn.catalog(args.catalog))
    output.warn_once(failure.check(catalog:problems()))
    brands, message, detail = catalog:watchlist(names, { level = args.level })
  else
    local tables = input.tables(args.table, args)
    brands, message, detail =
      idn.watchlist(names, { level = args.level, tables = tables, origins = { args.origin } })
  end
  if detail and detail.index then
    input.refuse_line(args.brands, lines[detail.index], message)
  end
  return (failure.check(brands, message, detail))
end

--- A label is written in Unicode only if it is valid, so that none can steer a terminal.
---@param text string Of a host or a URL.
---@return string ascii
---@return string unicode
local function safe_forms(text)
  local ascii, unicode = name.split(name.spell_existing(core.typed_host(text))), {}
  for index, label in ipairs(ascii) do
    unicode[index] = name.to_unicode(label, LOOKUP) or label
  end
  return table.concat(ascii, "."), table.concat(unicode, ".")
end

---@param args table
---@param text string
---@param line integer
---@param hits idnbundle.Hit[]
local function write_row(args, text, line, hits)
  local row = { line = line, looks_like = {}, kind = hits[1].kind }
  row.ascii, row.unicode = safe_forms(text)
  for index, hit in ipairs(hits) do
    row.looks_like[index] = hit.name
    if not args.json then
      row.looks_like[index] = select(2, safe_forms(hit.name))
    end
  end
  if args.json then
    return output.list_item(row)
  end
  local brands = table.concat(row.looks_like, " ")
  output.write(csv.line({ tostring(line), row.ascii, row.unicode, brands, row.kind }))
end

---@param args table
---@return boolean is_clean
local function watch(args)
  if args.brands == "-" and args.file == "-" then
    failure.raise("misuse", "only one of the two files can be standard input")
  elseif args.catalog and args.table[1] then
    failure.raise("misuse", "give one of --table and --catalog")
  end
  local brands, names, found, unread = read_brands(args), 0, 0, 0
  if not args.json then
    output.write(csv.line({ "line", "ascii", "unicode", "looks_like", "kind" }))
  end
  input.each_name(
    args.file,
    arguments.merge(args, { of_hosts = true }),
    args.origin,
    function(text, line)
      local hits, message, detail = brands:hits(text)
      names = names + 1
      if hits and hits[1] then
        found = found + 1
        write_row(args, text, line, hits)
      elseif detail and detail.reason == "bad_field" then
        unread = unread + 1
        if unread <= SHOWN_UNREAD then
          output.note("line %d: %s is not a name, and was not compared", line, fields.quote(text))
        end
      else
        failure.check(hits, message, detail)
      end
    end
  )
  if names == 0 then
    failure.raise("empty_list", "the file to search has no names")
  end
  output.end_list(args)
  if unread > 0 then
    output.note("%d rows could not be read", unread)
  end
  return found + unread == 0
end

---@type idnbundle.Command[]
return {
  {
    name = "watch",
    summary = "Find the names and URLs of a file that imitate some brands, and write them as CSV.",
    example = "idnbundle watch brands.txt --file example.zone",
    define = function(command)
      command:argument("brands", "A list of names.")
      command:option("-f --file", "A list, a CSV file, a zone file or an escrow deposit.", "-")
      command:option("--origin", "To take off the names, and for a zone file that gives none.")
      shared_options.table_options(command, "*")
      command:option("--catalog", "Find the variants by all its tables, too."):argname("<folder>")
      shared_options.level_option(command)
      shared_options.layout_options(command)
    end,
    run = watch,
  },
}
