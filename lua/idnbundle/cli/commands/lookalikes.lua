--- The `lookalikes` command.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local name = require "idnbundle.label.name"
local output = require "idnbundle.cli.output"
local result_json = require "idnbundle.text.result_json"
local shared_options = require "idnbundle.cli.shared_options"
local typed = require "idnbundle.search.typed"

local check, line = failure.check, output.line

local SHOWN_LABELS = 10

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
    local options = { level = args.level, origins = { origin }, as_registry = args.as_registry }
    local found = check(catalog:lookalikes(args.name, options))[1]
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
      if not found.refusal then
        line("%s, protected: %s", whole_name, output.count(found.protected))
      end
    end
  end
  output.end_list(args)
end

--- With code points, as the two may well look the same.
---@param difference idnbundle.LabelDifference
---@return string
local function describe(difference)
  local numbers = {}
  for index, codepoint in ipairs(core.codepoints(difference.to)) do
    numbers[index] = ("U+%04X"):format(codepoint)
  end
  local new = ("%s (%s)"):format(difference.to, table.concat(numbers, " "))
  if difference.from == "" then
    return ("%s added at %d"):format(new, difference.position)
  elseif difference.to == "" then
    return ("%s dropped at %d"):format(difference.from, difference.position)
  end
  return ("%s for %s at %d"):format(new, difference.from, difference.position)
end

---@param top idnbundle.TopLookalikes
local function print_top(top)
  for _, row in ipairs(top.names) do
    local differences = {}
    for index, difference in ipairs(row.differences) do
      differences[index] = describe(difference)
    end
    local whole_name = output.whole_name(row.label, row.origin)
    line("%s\t%s\t%s\t%s", whole_name, row.name, row.kind, table.concat(differences, ", "))
  end
end

---@param args table
local function top_in_catalog(args)
  local catalog = check(idn.catalog(args.catalog))
  local top = check(catalog:top_lookalikes(args.name, args.top, {
    level = args.level,
    origins = origins_to_ask(args, catalog),
    as_registry = args.as_registry,
  }))
  output.result(args, top, print_top)
  if top.is_unsure then
    output.note("the list was cut short, and may lack names; ask for fewer names or TLDs")
  end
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
      shared_options.level_option(command)
      command
        :option("--limit", "Labels to show, nearest first (default: 10).")
        :convert(shared_options.whole_number)
      command
        :option("--top", "List so many of the most deceptive open names, across all the TLDs.")
        :convert(shared_options.whole_number)
      command:flag("--as-registry", "The rules under _all are the registry's, and so protect too.")
      command:option("--after", "Show them in order instead, after this one."):argname("<label>")
    end,
    run = function(args)
      if (args.table[1] == nil) == (args.catalog == nil) then
        failure.raise("misuse", "give one of --table and --catalog")
      elseif (args.top or args.as_registry) and not args.catalog then
        failure.raise("misuse", "--top and --as-registry need --catalog")
      elseif args.top then
        return top_in_catalog(args)
      elseif args.catalog then
        return in_catalog(args)
      end
      return under_tables(args)
    end,
  },
}
