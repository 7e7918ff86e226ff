--- The files of a catalog, grouped by their bodies (see table/sharing.lua). A body is compiled once,
--- and not before it is needed. Everything here raises its failures.
local cache = require "idnbundle.search.cache"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local sharing = require "idnbundle.table.sharing"

---@class idnbundle.Body: idnbundle.Outline
---@field digest string
---@field files idnbundle.CatalogFile[]
---@field ready? idnbundle.CompiledBody

---@class idnbundle.CatalogFile: idnbundle.TableFile
---@field anatomy? idnbundle.Anatomy
---@field body? idnbundle.Body Nil if it cannot be read.
---@field problem? idnbundle.Problem Why not.
---@field named_tag string The tag of its name, in lower case. A manifest may have changed `tag`.

---@class idnbundle.Shelf
---@field bodies table<string, idnbundle.Body> By digest.
---@field private cache_path? string
---@field private remembered idnbundle.CatalogCache
---@field private seen idnbundle.CatalogCache What the next opening should remember.
---@field private has_news? boolean
local Shelf = {}
Shelf.__index = Shelf

---@param cache_path? string
---@return idnbundle.Shelf
function Shelf.new(cache_path)
  return setmetatable({
    bodies = {},
    cache_path = cache_path,
    remembered = cache.read(cache_path),
    seen = { files = {}, bodies = {} },
  }, Shelf)
end

--- Reads a file, and compiles its body if that is new.
---@param path string
---@return idnbundle.Anatomy
function Shelf:examine(path)
  local bytes = sharing.read(path)
  local anatomy, message, detail = failure.catch(sharing.dissect, bytes)
  if not anatomy then
    failure.check(nil, ("%s: %s"):format(path, message), detail)
  end
  if not self.bodies[anatomy.body] then
    local ready = sharing.compile(bytes, anatomy, path)
    local outline = { entries = ready.facts.entries, blocks = sharing.blocks(ready) }
    self:add_body(anatomy.body, outline).ready = ready
  end
  return { body = anatomy.body, head_lines = anatomy.head_lines }
end

---@param digest string
---@param outline idnbundle.Outline
---@return idnbundle.Body
function Shelf:add_body(digest, outline)
  self.bodies[digest] =
    { digest = digest, entries = outline.entries, blocks = outline.blocks, files = {} }
  self.seen.bodies[digest] = outline
  return self.bodies[digest]
end

--- Gives a file its anatomy and its body.
---@param file idnbundle.CatalogFile
function Shelf:add(file)
  local kind, stamp = core.file_facts(file.path) -- before reading, so a write in between shows next time
  stamp = kind and stamp
  local anatomy = self.remembered.files[stamp]
  if not anatomy then
    anatomy, self.has_news = self:examine(file.path), true
  end
  local body = self.bodies[anatomy.body]
    or self:add_body(anatomy.body, self.remembered.bodies[anatomy.body])
  file.anatomy, file.body = anatomy, body
  table.insert(body.files, file)
  if stamp then
    self.seen.files[stamp] = anatomy
  end
end

--- Call once all the files have been added.
function Shelf:save()
  if self.cache_path and self.has_news then
    cache.write(self.cache_path, self.seen)
  end
  self.remembered, self.seen = { files = {}, bodies = {} }, { files = {}, bodies = {} }
end

--- Compiles a body from `first`, or if that has changed, from any other of its files.
---@param body idnbundle.Body
---@param first idnbundle.CatalogFile
local function compile(body, first)
  local bytes, anatomy, detail = failure.catch(sharing.read_again, first.path, body.digest)
  local path = first.path
  for _, file in ipairs(body.files) do
    if bytes then
      break
    end
    path = file.path
    bytes, anatomy, detail = failure.catch(sharing.read_again, path, body.digest)
  end
  failure.check(bytes, anatomy, detail)
  body.ready = sharing.compile(bytes, anatomy, path)
end

---@param file idnbundle.CatalogFile
---@return idnbundle.Table
function Shelf.table(file)
  if not file.body.ready then
    compile(file.body, file)
  end
  return sharing.table(file.path, file.tag, file.anatomy, file.body.ready)
end

return Shelf
