--- Lets files that differ only in their headers share one compiled table. A file's *body* is its
--- entries and rules, and its *head* is all that comes before them. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local language_tables = require "idnbundle.table.language_table"
local source = require "idnbundle.table.source"
local tables = require "idnbundle.table"

local sharing = {}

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

local LEAST_RULESET_BODY = '<data><char cp="0061"/></data></lgr>'

--- A ruleset is not compiled for this. Its head is set apart only if that reads cleanly on its own.
---@param text string
---@param options idnbundle.LoadOptions
---@return idnbundle.FileParts
local function split_ruleset(text, options)
  local start = text:find("<data", 1, true)
  if not (start and core.compile(text:sub(1, start - 1) .. LEAST_RULESET_BODY, "xml", {})) then
    start = 1
  end
  local digest = core.sha256(text:sub(start))
  if options.closure then
    digest = core.sha256(digest .. " closed")
  end
  return { body = digest, head_lines = encoding.line_at(text, start) - 1 }
end

---@param bytes string
---@param path string
---@param options idnbundle.LoadOptions
---@return idnbundle.Table
local function load(bytes, path, options)
  local own = { pooled_as = core.random_token(), adds_ascii = true }
  return tables.from_bytes(bytes, arguments.merge(options, own), path)
end

--- What a text table's head says can change what its rows mean, so its body is its entries as they were read.
---@param bytes string
---@param path string
---@param options idnbundle.LoadOptions Only `closure` and `columns`.
---@return idnbundle.FileParts
---@return idnbundle.Table? whole If it had to be compiled.
function sharing.split(bytes, path, options)
  local ruleset, caught = failure.catch(source.ruleset_text, bytes, options)
  if caught then
    tables.throw_at(caught, path)
  elseif ruleset then
    return split_ruleset(ruleset, options)
  end
  local whole = load(bytes, path, options)
  local stored, entries_size, first_line = failure.check(whole.compiled:encode())
  return { body = core.sha256(stored:sub(1, entries_size)), head_lines = first_line - 1 }, whole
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
---@return { bytes: string, parts: idnbundle.FileParts, whole?: idnbundle.Table }
function sharing.read_again(path, body, options)
  local bytes = sharing.read(path)
  local parts, whole = sharing.split(bytes, path, options)
  if parts.body ~= body then
    failure.raise("file_changed", path .. " has changed; open the catalog again", { file = path })
  end
  return { bytes = bytes, parts = parts, whole = whole }
end

---@param bytes string
---@param parts idnbundle.FileParts
---@param path string
---@param options idnbundle.LoadOptions
---@param whole idnbundle.Table? What `split` gave.
---@return idnbundle.CompiledBody
function sharing.compile(bytes, parts, path, options, whole)
  whole = whole or load(bytes, path, options)
  return {
    compiled = whole.compiled,
    entries = whole:size(),
    has_mappings = whole.facts.mappings ~= nil,
    head_lines = parts.head_lines,
    pooled_as = whole.options.pooled_as,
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

---@param shared idnbundle.Table|{ body: string }
---@return string
local function read_source(shared)
  return sharing.read_again(shared.file, shared.body, shared.options).bytes
end

--- The compiled form has those of another file.
---@param shared idnbundle.Table
---@return table
local function read_facts(shared)
  return tables.from_bytes(shared.source, shared.options, shared.file).facts
end

--- A table whose compiled form is that of every file with the same body.
---@param path string
---@param language string
---@param parts idnbundle.FileParts
---@param of_body idnbundle.CompiledBody
---@param options idnbundle.LoadOptions
---@return idnbundle.Table
function sharing.table(path, language, parts, of_body, options)
  local own =
    { language = language, closure = options.closure, columns = options.columns, adds_ascii = true }
  return language_tables.new({
    compiled = of_body.compiled,
    options = own,
    language = language,
    file = path,
    line_shift = parts.head_lines - of_body.head_lines,
    body = parts.body,
    read_source = read_source,
    read_facts = read_facts,
  })
end

return sharing
