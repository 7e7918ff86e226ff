--- The commands for a registry that keeps its names in a database of its own: `decide` and `index-keys`.
local core = require "idnbundle.core"
local csv = require "idnbundle.text.csv"
local decide_json = require "idnbundle.catalog.decide_json"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local json = require "idnbundle.text.json"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"

local check = failure.check

---@param command table
local function catalog_option(command)
  command
    :option("--catalog", "A folder with each TLD's tables and rules.")
    :argname("<folder>")
    :count(1)
end

--- The process may run for days, so every file is read at its start.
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

--- A name that is not valid has no key. It is reported, and the others are still written.
---@param args table
---@return boolean
local function index_keys(args)
  local book = check(check(idn.catalog(args.catalog, { lazy = true })):rulebook(args.origin))
  if args.digest then
    output.result(args, { digest = book.digest }, function()
      output.line("%s", book.digest)
    end)
    return true
  end
  local all_have_keys, heading = true, csv.line({ "name", "key" })
  input.each_name(args.file, args, nil, function(text, at)
    local key, message = book:key(text)
    if not key then
      all_have_keys = false
      output.note("line %d: %s has no key: %s", at, fields.quote(text), message)
    elseif args.json then
      output.list_item({ name = text, key = key, digest = book.digest })
    else
      output.write(heading .. csv.line({ text }):sub(1, -3) .. "," .. key_cell(key) .. "\r\n")
      heading = ""
    end
  end)
  if not args.json then
    output.write(heading)
  end
  output.end_list(args)
  return all_have_keys
end

---@type idnbundle.Command[]
return {
  {
    name = "decide",
    summary = "Say who may have a name, given your own rows: a JSON request a line, an answer a line.",
    example = [[echo '{"name":"süß.shop","holder":"h1","rows":[]}' | idnbundle decide --catalog my-tlds]],
    define = function(command)
      catalog_option(command)
      command:option("--origin", "The TLD of names that have none.")
    end,
    run = decide,
  },
  {
    name = "index-keys",
    summary = "Write each name of a list with its index key, as CSV, to fill your own database.",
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
}
