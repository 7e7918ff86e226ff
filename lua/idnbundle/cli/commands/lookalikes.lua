--- The `lookalikes` and `watch` commands.
local csv = require "idnbundle.text.csv"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local name = require "idnbundle.label.name"
local output = require "idnbundle.cli.output"
local result_json = require "idnbundle.text.result_json"
local shared_options = require "idnbundle.cli.shared_options"
local typed = require "idnbundle.search.typed"

local check, line = failure.check, output.line

local SHOWN_LABELS = 10

---@param command table
local function level_option(command)
  command:option("--level", "How alike (default: loose)."):choices({ "unicode", "loose" })
end

---@param args table
---@param ulabel string
---@param labels idnbundle.Set
---@return table
local function page_of(args, ulabel, labels)
  local paging = { limit = args.limit or SHOWN_LABELS, after = args.after }
  if not args.after then
    paging.near = ulabel
  end
  return result_json.page(labels, paging)
end

---@param title string
---@param labels idnbundle.Set
---@param ulabel string
---@param args table
local function print_set(title, labels, ulabel, args)
  line("%s: %s", title, output.count(labels))
  local shown
  if args.after then
    shown = check(labels:page({ limit = args.limit or SHOWN_LABELS, after = args.after }))
  else
    shown = check(labels:nearest(ulabel, args.limit or SHOWN_LABELS))
  end
  for _, label in ipairs(shown) do
    line("  %s  %s", label, (select(2, name.prepare_existing(label))))
  end
end

---@param args table
local function under_tables(args)
  local ulabel = check(idn.prepare((typed.read(args.name))))
  local labels =
    check(idn.lookalikes(ulabel, input.tables(args.table, args), { level = args.level }))
  output.result(args, { label = ulabel, lookalikes = page_of(args, ulabel, labels) }, function()
    print_set("look-alikes", labels, ulabel, args)
  end)
end

---@param args table
---@param catalog idnbundle.Catalog
---@return string[]
local function origins_to_ask(args, catalog)
  local answer = check(catalog:search(args.name))
  local origins = shared_options.list(args.origins) or { answer.origin or answer.refusal.ending }
  if origins[1] then
    return origins
  end
  return catalog:list()
end

---@param args table
local function in_catalog(args)
  local catalog = check(idn.catalog(args.catalog))
  for _, origin in ipairs(origins_to_ask(args, catalog)) do -- each as a request of its own
    local found =
      check(catalog:lookalikes(args.name, { level = args.level, origins = { origin } }))[1]
    if args.json then
      found.open, found.protected =
        page_of(args, found.label, found.open), page_of(args, found.label, found.protected)
      output.list_item(found)
    else
      local whole_name = output.whole_name(found.label, found.origin)
      if found.refusal then
        output.note(
          "%s cannot be registered, and so protects none: %s",
          whole_name,
          found.refusal.message
        )
      end
      if found.is_unsure then
        output.note("%s has too many look-alikes to judge; the rest count as open", whole_name)
      end
      print_set(whole_name .. ", open", found.open, found.label, args)
      line("%s, protected: %s", whole_name, output.count(found.protected))
    end
  end
  output.end_list(args)
end

---@param args table
---@return idnbundle.Watchlist
local function read_brands(args)
  local names, lines = input.labels(args.brands, { encoding = args.encoding })
  if not names[1] then
    failure.raise("empty_list", args.brands .. " has no names")
  end
  local brands, message, detail = idn.watchlist(names, { level = args.level })
  if detail then
    local at = lines[detail.index]
    input.refuse_line(args.brands, at, message)
  end
  return brands --[[@as idnbundle.Watchlist]]
end

--- Names are written in ASCII, and in Unicode only if they are valid, so that none can steer a terminal.
---@param text string
---@return string ascii
---@return string unicode
local function safe_forms(text)
  local ascii = name.to_ascii(text)
  if not ascii then
    ascii = idn.display(text)
  end
  return ascii, name.to_unicode(ascii) or ascii
end

---@param args table
---@return boolean has_none
local function watch(args)
  if args.brands == "-" and args.file == "-" then
    failure.raise("misuse", "only one of the two files can be standard input")
  end
  local brands, count = read_brands(args), 0
  local unread = 0
  if not args.json then
    output.write(csv.line({ "line", "ascii", "unicode", "looks_like" }))
  end
  input.each_name(args.file, args, args.origin, function(text, at)
    if not name.spell_existing(text):find("^[%w_*.-]+$") then
      unread = unread + 1
      if unread <= SHOWN_LABELS then
        output.note("line %d: %s is not a name, and was not compared", at, fields.quote(text))
      end
      return
    end
    local matched = brands:match(text)
    if not matched[1] then
      return
    end
    count = count + 1
    local ascii, unicode = safe_forms(text)
    if args.json then
      return output.list_item({ line = at, ascii = ascii, unicode = unicode, looks_like = matched })
    end
    for index, brand in ipairs(matched) do
      matched[index] = select(2, safe_forms(brand))
    end
    output.write(csv.line({ tostring(at), ascii, unicode, table.concat(matched, " ") }))
  end)
  output.end_list(args)
  if unread > 0 then
    output.note("%d rows could not be read", unread)
  end
  return count + unread == 0
end

---@type idnbundle.Command[]
return {
  {
    name = "lookalikes",
    summary = "Show the look-alikes of a name that tables accept, or that a stranger could register.",
    example = "idnbundle lookalikes paypal --catalog my-tlds",
    define = function(command)
      command:argument("name")
      shared_options.table_options(command, "*")
      command:option("--catalog", "A folder of many registries' rules."):argname("<folder>")
      command
        :option("--origins", "The catalog's TLDs to ask about (default: the name's, or all).")
        :count("*")
      level_option(command)
      command
        :option("--limit", "Labels to show, nearest first (default: 10).")
        :convert(shared_options.whole_number)
      command:option("--after", "Show them in order instead, after this one."):argname("<label>")
    end,
    run = function(args)
      if (args.table[1] == nil) == (args.catalog == nil) then
        failure.raise("misuse", "give one of --table and --catalog")
      elseif args.catalog then
        return in_catalog(args)
      end
      return under_tables(args)
    end,
  },
  {
    name = "watch",
    summary = "Find the names of a file that look like some brands, and write them as CSV.",
    example = "idnbundle watch brands.txt --file example.zone",
    define = function(command)
      command:argument("brands", "A list of names.")
      command:option("-f --file", "A list, a CSV file, a zone file or an escrow deposit.", "-")
      command:option("--origin", "To take off the names, and for a zone file that gives none.")
      level_option(command)
      shared_options.layout_options(command)
    end,
    run = watch,
  },
}
