--- Loading language tables. A file's bytes become text (source.lua), which the core compiles; the
--- result is a Table (language_table.lua). reader/ finds the columns of text tables, and tools/ has
--- lint, harmonize, diff, convert and merge.
local Table = require "idnbundle.table.language_table"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local gather_facts = require "idnbundle.table.facts"
local source = require "idnbundle.table.source"

local tables = {}

---@alias idnbundle.Format "rfc3743"|"rfc4290"|"list"|"rfc7940"

---@class idnbundle.LoadOptions
---@field pooled_as? string Only for sharing.lua.
---@field format? idnbundle.Format Detected if not given.
---@field language? string Overrides the table's header.
---@field strict? boolean Accept only the RFC's grammar.
---@field closure? boolean Make the mappings symmetric and transitive.
---@field encoding? string Of a file with no byte-order mark that is not UTF-8.
---@field columns? string What each column of a text table holds, such as "codepoint,name,variants".
---@field reading? integer 1 reads a text table as zones of schema 1 did. The latest if not given.

tables.FORMATS = { rfc3743 = true, rfc4290 = true, list = true, rfc7940 = true }

tables.SHIPPED = {
  "ar",
  "de",
  "he",
  "ja",
  "ko",
  "sv",
  "zh-hans",
  "zh-hant",
  "rfc3743-ja",
  "rfc3743-ko",
  "rfc3743-zh-cn",
  "rfc3743-zh-tw",
}

local LOAD_OPTIONS = {
  format = tables.FORMATS,
  language = "string",
  strict = "boolean",
  closure = "boolean",
  encoding = "string",
  columns = "string",
  reading = "number",
}

--- How messages name a table.
---@param language? string
---@param file? string
---@return string
local function title_of(language, file)
  if language then
    return ("the %s table"):format(language)
  elseif file then
    return ("the %s table"):format(file:match("[^/]*$"))
  end
  return "the table"
end

--- Compiles what `source.to_text` gave. The table has no `source` yet. Raises a failure.
---@param text string
---@param format string
---@param reading? idnbundle.Reading
---@param options? idnbundle.LoadOptions
---@param file? string
---@return idnbundle.Table
function tables.from_text(text, format, reading, options, file)
  options = arguments.merge(options or {})
  local compiled =
    failure.check(core.compile(text, format, options.strict, options.closure, options.pooled_as))
  local facts = gather_facts(compiled, text, reading)
  local language = options.language or facts.language
  return setmetatable({
    compiled = compiled,
    entry_count = facts.entries or 0,
    options = options,
    language = language,
    title = title_of(language, file),
    file = file,
    facts = facts,
  }, Table)
end

---@param bytes string
---@param options idnbundle.LoadOptions
---@param file? string
---@return idnbundle.Table
local function compile(bytes, options, file)
  if #bytes > core.limits.table_bytes then
    failure.raise_limit(core.limits.table_bytes, "bytes in a table")
  end
  local text, format, reading = source.to_text(bytes, options)
  local result = tables.from_text(text, format, reading, options, file)
  result.source = bytes
  return result
end

--- As `compile`, but returns a failure, whose message starts with the file and line.
---@param bytes string
---@param options idnbundle.LoadOptions
---@param file? string
---@return idnbundle.Table?, string?, idnbundle.Detail?
local function parse(bytes, options, file)
  local result, message, detail = failure.catch(compile, bytes, options, file)
  if result then
    return result
  end
  detail.file = file
  message = encoding.scrub(message) -- it may quote a cell
  if detail.code == "encoding" then
    detail.code, detail.reason = "table_syntax", "bad_table_encoding"
  end
  if file and detail.line then
    message = ("%s:%d: %s"):format(file, detail.line, message)
  elseif detail.line then
    message = ("line %d: %s"):format(detail.line, message)
  elseif file then
    message = ("%s: %s"):format(file, message)
  end
  return nil, message, detail
end

---@param text string The contents of a table file.
---@param options? idnbundle.LoadOptions
---@return idnbundle.Table?, string?, idnbundle.Detail?
function tables.parse(text, options)
  arguments.expect(text, "string", "a table's text")
  return parse(text, arguments.options(options, LOAD_OPTIONS))
end

--- As `parse`, with messages that name the file.
---@param bytes string
---@param path string
---@param options idnbundle.LoadOptions
---@return idnbundle.Table?, string?, idnbundle.Detail?
function tables.parse_file(bytes, path, options)
  return parse(bytes, options, path)
end

--- A shipped name wins over a file of that name, which can be given as "./name".
---@param path string A path, or the name of a shipped table.
---@param options? idnbundle.LoadOptions
---@return idnbundle.Table?, string?, idnbundle.Detail?
function tables.load(path, options)
  arguments.expect(path, "string", "a table's path or name")
  options = arguments.options(options, LOAD_OPTIONS)
  for _, shipped in ipairs(tables.SHIPPED) do
    if path:lower() == shipped then
      path = ("%s/%s.txt"):format(files.TABLE_DIRECTORY, shipped)
    end
  end
  local bytes, message, detail = files.read(path, core.limits.table_bytes)
  if not bytes then
    if not path:find("[./]") then
      message = message .. "; the shipped tables are " .. table.concat(tables.SHIPPED, ", ")
    end
    return nil, message, detail
  end
  return parse(bytes, options, path)
end

--- The same table under another language's tag. Nothing is compiled again.
---@param language_table idnbundle.Table
---@param tag string
---@return idnbundle.Table
function tables.tagged(language_table, tag)
  if language_table.language == tag then
    return language_table
  end
  local own = {
    language = tag,
    title = title_of(tag),
    options = arguments.merge(language_table.options, { language = tag }),
    compiled = language_table.compiled,
    view = false, -- see policy/view.lua
  }
  return setmetatable(own, { __index = language_table, is_language_table = true })
end

---@param value any
---@return boolean
function tables.is(value)
  local metatable = getmetatable(value)
  return type(metatable) == "table" and metatable.is_language_table == true
end

--- Raises unless the value is a loaded table.
---@param value any
---@return idnbundle.Table
function tables.expect(value)
  if not tables.is(value) then
    local message = "expected a table from idnbundle.load or idnbundle.parse (got %s)"
    failure.misuse(message:format(type(value)))
  end
  return value
end

--- Raises unless the value is a table, or a list of at least one.
---@param value any
---@return idnbundle.Table[]
function tables.expect_list(value)
  if tables.is(value) then
    return { value }
  elseif type(value) ~= "table" or #value == 0 then
    failure.misuse("expected a list of at least one table")
  end
  for index = 1, #value do
    tables.expect(value[index])
  end
  return value
end

return tables
