--- Loading language tables. A file's bytes become text (source.lua), which the core compiles; the
--- result is a Table (language_table.lua). tools/ has
--- lint, harmonize, diff, convert and merge.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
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
}

---@param bytes string
---@param options idnbundle.LoadOptions
---@param file? string
---@return idnbundle.Table
local function compile(bytes, options, file)
  if #bytes > core.limits.table_bytes then
    failure.raise_limit(core.limits.table_bytes, "bytes in a table")
  end
  local text, kind = source.to_text(bytes, options)
  local compiled = failure.check(core.compile(text, kind, options, options.pooled_as))
  local facts = gather_facts(compiled)
  return language_tables.new({
    compiled = compiled,
    options = arguments.merge(options),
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

--- Raises a failure to read a table again, with the file and line at the start of its message.
---@param caught idnbundle.Failure
---@param file? string
function tables.throw_at(caught, file)
  caught.file = file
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

--- Raises a failure.
---@param bytes string
---@param options idnbundle.LoadOptions
---@param file? string
---@return idnbundle.Table
function tables.from_bytes(bytes, options, file)
  local result, caught = failure.catch(compile, bytes, options, file)
  if not result then
    tables.throw_at(caught, file)
  end
  return result
end

--- A table as a zone keeps it, so that no later reader can change what it says. A ruleset, whose meaning RFC 7940 fixes,
--- is its text. Raises a failure.
---@param language_table idnbundle.Table
---@return string
function tables.as_understood(language_table)
  if language_table.facts.format == "rfc7940" then
    return (source.to_text(language_table.source, language_table.options))
  elseif language_table.line_shift then -- its compiled form may have the head of another file
    language_table = tables.from_bytes(language_table.source, language_table.options)
  end
  return (failure.check(language_table.compiled:encode()))
end

--- A table that all the Lua states of a process have in common, so that nginx's threads need not each
--- compile and keep their own. src/binding/pool.h is the other half. Raises a failure.
---@param name string Stands for the table as it was understood, and for its options.
---@param options idnbundle.LoadOptions
---@param read fun(): string, string Gives what `as_understood` did, and the source. Is called only if no state holds the table now.
---@return idnbundle.Table
function tables.from_pool(name, options, read)
  local compiled = failure.check(core.find_pooled(name))
  if not compiled then
    local understood, bytes = read()
    local kind = "stored"
    if understood:find("^%s*<") then
      kind = "xml"
    end
    compiled = failure.check(core.compile(understood, kind, options, name, bytes))
  end
  return language_tables.new({
    compiled = compiled,
    options = options,
    language = options.language,
    read_source = function()
      return compiled:source()
    end,
    read_facts = function()
      return gather_facts(compiled)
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
