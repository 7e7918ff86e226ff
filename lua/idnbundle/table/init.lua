--- Loading language tables. A file's bytes become text (source.lua), which the core compiles; the
--- result is a Table (language_table.lua). reader/ finds the columns of text tables, and tools/ has
--- lint, harmonize, diff, convert and merge.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local gather_facts = require "idnbundle.table.facts"
local language_tables = require "idnbundle.table.language_table"
local source = require "idnbundle.table.source"

local tables = { is = language_tables.is }

---@alias idnbundle.Format "rfc3743"|"rfc4290"|"list"|"rfc7940"

---@class idnbundle.LoadOptions
---@field pooled_as? string Only for sharing.lua.
---@field adds_ascii? boolean Likewise; see src/table/ascii.h.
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

--- Compiles what `source.to_text` gave. Raises a failure.
---@param text string
---@param format string
---@param reading? idnbundle.Reading
---@param options? idnbundle.LoadOptions
---@param file? string
---@param bytes? string That the text came from.
---@return idnbundle.Table
function tables.from_text(text, format, reading, options, file, bytes)
  options = arguments.merge(options or {})
  local compiled = failure.check(core.compile(text, format, options, options.pooled_as))
  local facts = gather_facts(compiled, text, reading)
  return language_tables.new({
    compiled = compiled,
    options = options,
    language = options.language or facts.language,
    file = file,
    read_source = function()
      return bytes
    end,
    read_facts = function()
      return facts
    end,
  })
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
  return tables.from_text(text, format, reading, options, file, bytes)
end

--- Raises a failure, whose message starts with the file and line.
---@param bytes string
---@param options idnbundle.LoadOptions
---@param file? string
---@return idnbundle.Table
function tables.from_bytes(bytes, options, file)
  local result, caught = failure.catch(compile, bytes, options, file)
  if result then
    return result
  end
  caught.file = file
  caught.message = encoding.scrub(caught.message) -- it may quote a cell
  if caught.code == "encoding" then
    caught.code, caught.reason = "table_syntax", "bad_table_encoding"
  end
  if file and caught.line then
    caught = failure.at(caught, ("%s:%d"):format(file, caught.line))
  elseif caught.line then
    caught = failure.at(caught, "line " .. caught.line)
  elseif file then
    caught = failure.at(caught, file)
  end
  failure.throw(caught)
end

--- A table whose source has been compiled already. It reads that again if it is asked for its facts.
---@param parts { compiled: userdata, options: idnbundle.LoadOptions, read_source: (fun(): string), file?: string, line_shift?: integer }
---@return idnbundle.Table
function tables.from_compiled(parts)
  parts.language = parts.options.language
  function parts.read_facts()
    return tables.from_bytes(parts.read_source(), parts.options, parts.file).facts
  end
  return language_tables.new(parts)
end

--- A table that all the Lua states of a process have in common, so that nginx's threads need not each
--- compile and keep their own. src/binding/pool.h is the other half. Raises a failure.
---@param name string Stands for the table's bytes, and for the options that affect their reading.
---@param options idnbundle.LoadOptions With a language.
---@param read_bytes fun(): string Is called only if no state holds the table now.
---@return idnbundle.Table
function tables.from_pool(name, options, read_bytes)
  local compiled = failure.check(core.find_pooled(name))
  if not compiled then
    local bytes = read_bytes()
    local text, format = source.to_text(bytes, options)
    compiled = failure.check(core.compile(text, format, options, name, bytes))
  end
  return tables.from_compiled({
    compiled = compiled,
    options = options,
    read_source = function()
      return compiled:source()
    end,
  })
end

---@param text string The contents of a table file.
---@param options? idnbundle.LoadOptions
---@return idnbundle.Table?, string?, idnbundle.Detail?
function tables.parse(text, options)
  arguments.expect(text, "string", "a table's text")
  return failure.call_public(tables.from_bytes, text, arguments.options(options, LOAD_OPTIONS))
end

---@param shipped string
---@return string
function tables.shipped_path(shipped)
  return ("%s/%s.txt"):format(files.TABLE_DIRECTORY, shipped)
end

---@param path string A path, or the name of a shipped table.
---@param options? idnbundle.LoadOptions
---@return idnbundle.Table?, string?, idnbundle.Detail?
function tables.load(path, options)
  arguments.expect(path, "string", "a table's path or name")
  options = arguments.options(options, LOAD_OPTIONS)
  if arguments.has(tables.SHIPPED, path:lower()) then
    local shipped = tables.shipped_path(path:lower())
    if core.file_facts(path) == "file" then
      local message = "%s is ambiguous: write ./%s for the file here, or %s for the shipped table"
      return failure.results(
        failure.new("bad_table_name", message:format(path, path, shipped), { file = path })
      )
    end
    path = shipped
  end
  local bytes, unread = failure.catch(files.read, path, core.limits.table_bytes)
  if unread then
    if not path:find("[./]") then
      local shipped = table.concat(tables.SHIPPED, ", ")
      unread.message = unread.message .. "; the shipped tables are " .. shipped
    end
    return failure.results(unread)
  end
  return failure.call_public(tables.from_bytes, bytes, options, path)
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
