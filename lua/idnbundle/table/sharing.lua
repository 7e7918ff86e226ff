--- Lets files that differ only in their headers share one compiled table. A file's *body* is its
--- entries and rules, and its *head* is all that comes before them. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local source = require "idnbundle.table.source"
local tables = require "idnbundle.table"

local sharing = {}

-- A body that starts further into a text table is not looked for.
local MAX_TEXT_HEAD = 64 * 1024

local FIRST_ROWS =
  { '[\r\n\f]()[ \t"]*[Uu]%+%x%x%x%x', '[\r\n\f]()[ \t"]*%x%x%x%x%x?[ \t]*[;(|#\r\n]' }

--- What one file is made of.
---@class idnbundle.FileParts
---@field body string The body's digest.
---@field head_lines integer

--- A body, compiled.
---@class idnbundle.CompiledBody
---@field compiled userdata
---@field entries integer
---@field has_mappings boolean
---@field head_lines integer Of the file that it was compiled from.
---@field pooled_as string Under this name the other Lua states of the process find it; see src/binding/pool.h.

--- Where the body seems to start, and the least body that can follow the head.
---@param text string
---@param format string
---@return integer?, string?
local function find_body(text, format)
  if format == "rfc7940" then
    return text:find("<data", 1, true), '<data><char cp="0061"/></data></lgr>'
  end
  local start = "\n" .. text:sub(1, MAX_TEXT_HEAD)
  local first = nil
  for _, pattern in ipairs(FIRST_ROWS) do
    local at = start:match(pattern)
    if at and (not first or at - 1 < first) then
      first = at - 1
    end
  end
  if not first then
    return nil
  end
  return first, text:match("^[^\r\n\f]*", first) .. "\n"
end

--- Whether a table that was read from a head and a body of one row has found entries in the head.
---@param head idnbundle.Table
---@param head_lines integer
---@return boolean
local function has_rows(head, head_lines)
  for entry in head:entries() do
    if entry.line <= head_lines then
      return true
    end
  end
  return false
end

--- The body's digest. A header row is gone from the text by now, so what it decided is counted with
--- the body, as are the warnings about cells that were left out.
---@param body string
---@param head_lines integer
---@param reading idnbundle.Reading?
---@param options idnbundle.LoadOptions
---@return string
local function digest_body(body, head_lines, reading, options)
  if options.closure then
    body = core.sha256(body) .. " closed"
  end
  if not reading then
    return core.sha256(body)
  end
  local parts = { core.sha256(body), reading.version, reading.columns or "", reading.columns_from }
  for _, warning in ipairs(reading.warnings) do
    if warning.line > head_lines then
      table.insert(parts, ("%d %s"):format(warning.line - head_lines, warning.message))
    end
  end
  return core.sha256(table.concat(parts, "\n"))
end

--- The head is set apart only if it reads cleanly on its own, and has no rows.
---@param bytes string
---@param options? idnbundle.LoadOptions Only `closure` and `columns`.
---@return idnbundle.FileParts
function sharing.split(bytes, options)
  options = options or {}
  local text, format, reading = source.to_text(bytes, options)
  local start, least_body = find_body(text, format)
  if start then
    local head_lines = encoding.line_at(text, start) - 1
    local head =
      failure.catch(tables.from_text, text:sub(1, start - 1) .. least_body, format, reading)
    if head and not has_rows(head, head_lines) then
      local body = digest_body(text:sub(start), head_lines, reading, options)
      return { body = body, head_lines = head_lines }
    end
  end
  return { body = digest_body(text, 0, reading, options), head_lines = 0 }
end

---@param path string
---@return string
function sharing.read(path)
  local kind = core.file_facts(path)
  if kind and kind ~= "file" then -- reading a pipe could wait for ever
    failure.raise(
      "no_file",
      ("cannot read %s: it is not a plain file"):format(path),
      { file = path }
    )
  end
  return files.read(path, core.limits.table_bytes)
end

--- Reads a file again, which must still have the body that it had.
---@param path string
---@param body string
---@param options idnbundle.LoadOptions
---@return { bytes: string, parts: idnbundle.FileParts }
function sharing.read_again(path, body, options)
  local bytes = sharing.read(path)
  local parts = sharing.split(bytes, options)
  if parts.body ~= body then
    failure.raise("file_changed", path .. " has changed; open the catalog again", { file = path })
  end
  return { bytes = bytes, parts = parts }
end

---@param bytes string
---@param parts idnbundle.FileParts
---@param path string
---@param options idnbundle.LoadOptions
---@return idnbundle.CompiledBody
function sharing.compile(bytes, parts, path, options)
  local name = core.random_token()
  local whole = tables.from_bytes(
    bytes,
    arguments.merge(options, { pooled_as = name, adds_ascii = true }),
    path
  )
  return {
    compiled = whole.compiled,
    entries = whole:size(),
    has_mappings = whole.facts.mappings ~= nil,
    head_lines = parts.head_lines,
    pooled_as = name,
  }
end

--- A compiled body as plain data.
---@param of_body idnbundle.CompiledBody
---@return table
function sharing.snapshot(of_body)
  local plain = arguments.merge(of_body)
  plain.compiled = nil
  return plain
end

--- The same body in another Lua state, while the first still has it. Compiles nothing.
---@param snapshot table Is made into the result.
---@return idnbundle.CompiledBody
function sharing.from_snapshot(snapshot)
  snapshot.compiled = failure.check(core.find_pooled(snapshot.pooled_as))
  if not snapshot.compiled then
    failure.raise("file_changed", "the catalog was replaced while a request was under way")
  end
  return snapshot
end

--- A table whose compiled form is that of every file with the same body.
---@param path string
---@param language string
---@param parts idnbundle.FileParts
---@param of_body idnbundle.CompiledBody
---@param options idnbundle.LoadOptions
---@return idnbundle.Table
function sharing.table(path, language, parts, of_body, options)
  return tables.from_compiled({
    compiled = of_body.compiled,
    options = {
      language = language,
      closure = options.closure,
      columns = options.columns,
      adds_ascii = true,
    },
    file = path,
    line_shift = parts.head_lines - of_body.head_lines,
    read_source = function()
      return sharing.read_again(path, parts.body, options).bytes
    end,
  })
end

return sharing
