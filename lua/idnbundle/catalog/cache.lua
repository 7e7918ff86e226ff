--- Remembers which body each file of a catalog has, so that opening it again reads no table. The cache
--- is disposable: whatever is wrong with it, or with writing it, is passed over. A line is believed
--- only if its file's stamp is the same, and none if the cache is damaged or from another build.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"

local cache = {}

local MAX_BYTES = 256 * 1024 * 1024

--- The parts of each file, by its stamp.
---@alias idnbundle.CatalogCache table<string, idnbundle.FileParts>

--- Changes when idnbundle is built or installed again, which may change how tables are read.
---@return string
local function build_stamp()
  local library = package.searchpath("idnbundle.core", package.cpath) or ""
  local reader = files.MODULE_DIRECTORY .. "/table/sharing.lua"
  return core.sha256(
    ("%s %s"):format(
      select(2, core.file_facts(library)) or "",
      select(2, core.file_facts(reader)) or ""
    )
  )
end

--- In the user's cache folder, with a name of its own for each catalog and each Lua.
---@param folder string
---@return string?
function cache.default_path(folder)
  local home, base = os.getenv("HOME") or "", os.getenv("XDG_CACHE_HOME") or ""
  if not base:find("^/") then
    if not home:find("^/") then
      return nil
    end
    base = home .. "/.cache"
  end
  core.make_folder(base)
  core.make_folder(base .. "/idnbundle")
  return ("%s/idnbundle/catalog-%s"):format(base, core.sha256(_VERSION .. folder):sub(1, 24))
end

---@param path string?
---@return idnbundle.CatalogCache
function cache.read(path)
  local known = {}
  if not path or core.file_facts(path) ~= "file" then
    return known
  end
  local text = failure.catch(files.read, path, MAX_BYTES)
  -- The first line is the checksum of the rest.
  if not text or text:sub(1, 64) ~= core.sha256(build_stamp() .. text:sub(65)) then
    return known
  end
  for stamp, body, head_lines in text:gmatch("\nfile (%S+) (%x+) (%d+)") do
    known[stamp] = { body = body, head_lines = tonumber(head_lines) }
  end
  return known
end

--- Whole or not at all, since other processes may be reading it.
---@param path string
---@param known idnbundle.CatalogCache
function cache.write(path, known)
  local lines = { "" }
  for stamp, parts in pairs(known) do
    lines[#lines + 1] = ("file %s %s %d"):format(stamp, parts.body, parts.head_lines)
  end
  local text = table.concat(lines, "\n") .. "\n"
  local partial = ("%s.%s.partial"):format(path, core.random_token():sub(1, 8))
  local _, problem = failure.catch(files.write, partial, core.sha256(build_stamp() .. text) .. text)
  if problem or not os.rename(partial, path) then
    os.remove(partial)
  end
end

return cache
