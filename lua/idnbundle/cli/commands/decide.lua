--- The commands for a registry that keeps its names in a database of its own: `decide`, `index-keys` and `audit`.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local csv = require "idnbundle.text.csv"
local decide_json = require "idnbundle.catalog.decide_json"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local json = require "idnbundle.text.json"
local name = require "idnbundle.label.name"
local names = require "idnbundle.text.names"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"

local check = failure.check

---@param command table
local function catalog_option(command)
  shared_options.catalog_option(command):count(1)
end

--- Every file is read at the start, so that its problems show at once.
---@param args table
local function decide(args)
  local catalog = check(check(idn.catalog(args.catalog)):load())
  for _, problem in ipairs(check(catalog:problems())) do
    output.note("warning: %s", problem.message)
  end
  for request in core.read_line, decide_json.MAX_BYTES + 1 do
    local answer, caught = failure.catch(decide_json.answer, catalog, request, args.origin)
    output.write((answer or json.encode({ error = caught })) .. "\n")
    output.flush()
  end
end

--- A key goes into a database exactly as it is, so it gets no apostrophe for a spreadsheet's sake. Being
--- made of a label's characters, it needs none. An empty one is quoted, or PostgreSQL would read a null.
---@param key string
---@return string
local function key_cell(key)
  if key == "" then
    return '""'
  end
  return key
end

---@param columns table<string, integer>
---@return boolean
local function names_other_labels(columns)
  return (columns.active or columns.primary) ~= nil
end

--- A name's own key, and then any others that its row has.
---@param book idnbundle.PublicRulebook
---@param text string
---@param cells string[]?
---@param columns table<string, integer>?
---@return string[]?
---@return string? message
local function keys_of(book, text, cells, columns)
  local key, message = book:key(text)
  if not (key and cells and columns and names_other_labels(columns)) then
    return key and { key }, message
  end
  local active = (cells[columns.active] or ""):gsub("^%(none%)$", "")
  local all, problem =
    book:keys({ label = text, active = active, member_of = cells[columns.primary] })
  local keys = { key }
  for _, other in ipairs(all or {}) do
    if other ~= key then
      keys[#keys + 1] = other
    end
  end
  return all and keys, problem
end

--- A name that cannot be in the DNS has no key. It is reported, and the others are still written.
---@param args table
---@return boolean
local function index_keys(args)
  local book = check(check(idn.catalog(args.catalog, { lazy = true })):rulebook(args.origin))
  if args.digest then
    output.result(args, { origin = book.origin, digest = book.digest }, function()
      output.line("%s", book.digest)
    end)
    return true
  end
  local all_have_keys, heading = true, csv.line({ "name", "key" })
  input.each_name(args.file, args, nil, function(text, at, cells, file)
    local keys, message = keys_of(book, text, cells, file and file.columns)
    if not keys then
      all_have_keys = false
      output.note("line %d: %s has no key: %s", at, fields.quote(text), message)
    elseif args.json then
      local key = keys[1]
      table.sort(keys)
      local label = name.prepare_existing(names.strip_origin(text, book.origin))
      output.list_item({ name = text, label = label, key = key, keys = keys, digest = book.digest })
    else
      for index = 1, #keys do
        output.write(
          heading .. csv.line({ text }):sub(1, -3) .. "," .. key_cell(keys[index]) .. "\r\n"
        )
        heading = ""
      end
    end
  end, names_other_labels)
  if not args.json then
    output.write(heading)
  end
  output.end_list(args)
  return all_have_keys
end

---@param report idnbundle.Audit
local function print_audit(report)
  output.write(csv.line({ "kind", "line", "name", "other", "message" }))
  for _, finding in ipairs(report.findings) do
    output.write(csv.line({
      finding.kind,
      tostring(finding.line),
      finding.name,
      finding.other or "",
      finding.message,
    }))
  end
  output.flush()
  for _, kind in ipairs(arguments.sorted_keys(report.summary)) do
    output.note("%s: %d", kind, report.summary[kind])
  end
  output.note("names: %d, findings: %d", report.names, #report.findings)
end

---@param args table
---@return boolean
local function audit(args)
  local catalog, options =
    check(idn.catalog(args.catalog, { lazy = true })), shared_options.layout(args)
  ---@cast options table
  options.against = args.against and check(idn.catalog(args.against, { lazy = true }))
  options.origin, options.date_order = args.origin, args.date_order
  options.progress = output.progress("names read")
  local report = input.check_file(
    args.file,
    true,
    input.with_file(args.file, function(file)
      return catalog:audit(file, options)
    end)
  )
  input.print_warnings(args.file, report.warnings)
  output.result(args, report, print_audit)
  return not report.findings[1]
end

---@type idnbundle.Command[]
return {
  {
    name = "decide",
    summary = "Decide a registration or a change, given your own rows: a JSON request a line, an answer a line.",
    example = [[echo '{"name":"süß.shop","holder":"h1","rows":[]}' | idnbundle decide --catalog my-tlds]],
    define = function(command)
      catalog_option(command)
      command:option("--origin", "The TLD of names that have none.")
    end,
    run = decide,
  },
  {
    name = "index-keys",
    summary = "Write each name of a list with its index keys, as CSV, to fill your own database.",
    example = "idnbundle index-keys names.txt --catalog my-tlds --origin shop",
    define = function(command)
      command:argument("list", "The same as --file."):args("?")
      command:option(
        "-f --file",
        "A list, a CSV file, a zone file or an escrow deposit (default: standard input)."
      )
      shared_options.layout_options(command)
      catalog_option(command)
      command:option("--origin", "The TLD whose keys these are."):count(1)
      command:flag("--digest", "Print only the digest, which changes when the keys do.")
    end,
    run = function(args)
      shared_options.is_list(args, args.list)
      args.file = args.file or args.list or "-"
      return index_keys(args)
    end,
  },
  {
    name = "audit",
    summary = "Find the names of an export that are invalid, withheld or in a conflict, as CSV.",
    example = "idnbundle audit domains.csv --catalog my-tlds",
    define = function(command)
      command:argument(
        "file",
        "CSV with the columns that import knows, or a list; - for standard input."
      )
      catalog_option(command)
      command
        :option("--against", "Also find what this other catalog would change.")
        :argname("<folder>")
      command:option("--origin", "The TLD of names that have none.")
      command:option("--date-order", "For dates such as 01/02/2024."):choices({ "dmy", "mdy" })
      shared_options.layout_options(command)
    end,
    run = audit,
  },
}
