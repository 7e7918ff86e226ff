--- The tables and guards of a catalog, grouped by their bodies. A file's *body* is its entries and rules, which
--- many registries' files have in common (see table/sharing.lua). A body is compiled once, and not
--- before it is needed. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local cache = require "idnbundle.catalog.cache"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local sharing = require "idnbundle.table.sharing"

---@class idnbundle.Body
---@field digest string
---@field files idnbundle.CatalogFile[]
---@field ready? idnbundle.CompiledBody

---@class idnbundle.CatalogFile: idnbundle.TableFile
---@field parts? idnbundle.FileParts
---@field body? idnbundle.Body Nil if it cannot be read.
---@field problem? idnbundle.Problem Why not.
---@field options idnbundle.LoadOptions As the manifest gives them.
---@field is_guard? boolean
---@field epp? string The registry's own tag.

---@class idnbundle.TableFiles
---@field bodies table<string, idnbundle.Body> By digest.
---@field private cache_path? string
---@field private remembered idnbundle.CatalogCache
---@field private seen idnbundle.CatalogCache What the next opening should remember.
---@field private has_changed? boolean
local TableFiles = {}
TableFiles.__index = TableFiles

---@param cache_path? string
---@return idnbundle.TableFiles
function TableFiles.new(cache_path)
  return setmetatable({
    bodies = {},
    cache_path = cache_path,
    remembered = cache.read(cache_path),
    seen = {},
  }, TableFiles)
end

--- Reads a file, and compiles its body if that is new.
---@param path string
---@param options idnbundle.LoadOptions
---@return idnbundle.FileParts
function TableFiles:examine(path, options)
  local bytes = sharing.read(path)
  local parts, whole = sharing.split(bytes, path, options)
  if not self.bodies[parts.body] then
    local ready = sharing.compile(bytes, parts, path, options, whole)
    self:add_body(parts.body).ready = ready
  end
  return parts
end

---@param digest string
---@return idnbundle.Body
function TableFiles:add_body(digest)
  self.bodies[digest] = { digest = digest, files = {} }
  return self.bodies[digest]
end

--- Gives a file its parts and its body.
---@param file idnbundle.CatalogFile
function TableFiles:add(file)
  -- A stamp changes when the file does. It is taken first, so a write in between shows next time.
  local kind, stamp = core.file_facts(file.path)
  if not kind then
    stamp = nil
  elseif stamp and next(file.options) then
    stamp = stamp .. core.sha256(tostring(file.options.closure) .. (file.options.columns or ""))
  end
  local parts = self.remembered[stamp] or self.seen[stamp]
  if not parts then
    parts = self:examine(file.path, file.options)
    self.has_changed = true
  end
  local body = self.bodies[parts.body] or self:add_body(parts.body)
  file.parts, file.body = parts, body
  table.insert(body.files, file)
  if stamp then
    self.seen[stamp] = parts
  end
end

--- Call once all the files have been added.
function TableFiles:save()
  if self.cache_path and self.has_changed then
    cache.write(self.cache_path, self.seen)
  end
  self.remembered, self.seen = {}, {}
end

--- Compiles a body from `first`, or if that has changed, from any other of its files.
---@param body idnbundle.Body
---@param first idnbundle.CatalogFile
local function compile(body, first)
  local first_failure = nil
  for _, file in ipairs(arguments.joined({ first }, body.files)) do
    local read, caught = failure.catch(sharing.read_again, file.path, body.digest, file.options)
    if read then
      body.ready = sharing.compile(read.bytes, read.parts, file.path, file.options, read.whole)
      return
    end
    first_failure = first_failure or caught
  end
  failure.throw(first_failure)
end

---@param file idnbundle.CatalogFile
---@return idnbundle.Table
function TableFiles.table(file)
  if not file.body.ready then
    compile(file.body, file)
  end
  return sharing.table(file.path, file.tag, file.parts, file.body.ready, file.options)
end

return TableFiles
