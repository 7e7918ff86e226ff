--- A catalog's *mirror*: the tables that `catalog sync` has fetched. They have a folder of their own, so that
--- none of the operator's files is ever touched. Everything here raises its failures.
---
---   _iana/tables/     each file once, however many TLDs it serves; a file here never changes
---   _iana/index.csv   which of them each TLD has
---
--- Only the index says what is in the catalog, and one rename replaces it. So the catalog is always whole.
local core = require "idnbundle.core"
local csv = require "idnbundle.text.csv"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local folder = require "idnbundle.table.folder"

local mirror = {}

local MAX_INDEX_BYTES = 64 * 1024 * 1024
local HEADER = { "origin", "tag", "version", "file" }

--- A last row shows that a copy of the index is whole.
local LAST_ROW = "# end"

---@class idnbundle.MirrorRow
---@field origin string In ASCII.
---@field tag string
---@field version string
---@field file string A name in `tables`.

---@param catalog string
---@param name? string
---@return string
function mirror.path(catalog, name)
  return ("%s/%s/%s"):format(catalog, folder.MIRROR, name or "")
end

--- A catalog without the tables that it had would free names, so this stops it from opening.
---@param path string
---@param cause string
local function refuse_damage(path, cause)
  local message = "%s is damaged: %s; remove it, and run catalog sync again"
  failure.raise("bad_rows", message:format(path, cause), { file = path })
end

---@param catalog string
---@return idnbundle.MirrorRow[]
function mirror.read(catalog)
  local path, rows = mirror.path(catalog, "index.csv"), {}
  local kind, _, error_number = core.file_facts(path)
  if not kind and (error_number == files.NO_SUCH_FILE or error_number == files.NOT_A_FOLDER) then
    return rows
  end
  local text = encoding.decode(files.read(path, MAX_INDEX_BYTES))
  for cells, line in csv.rows(text, ",") do
    if cells[1] == LAST_ROW then
      return rows
    elseif #cells ~= #HEADER or not cells[4]:find("^%w[%w._-]*$") then
      refuse_damage(path, ("line %d is not a table's row"):format(line))
    elseif line > 1 then
      rows[#rows + 1] = { origin = cells[1], tag = cells[2], version = cells[3], file = cells[4] }
    end
  end
  refuse_damage(path, "it is cut short")
  return rows
end

---@param catalog string
---@return idnbundle.TableFile[]
function mirror.table_files(catalog)
  local found, tables = {}, mirror.path(catalog, "tables/")
  for index, row in ipairs(mirror.read(catalog)) do
    found[index] = {
      path = tables .. row.file,
      origin = row.origin,
      tag = row.tag,
      version = row.version,
      is_mirrored = true,
    }
  end
  return found
end

--- Gives a finished file its place, so that not even a power cut leaves half of it there.
---@param finished string A path in the mirror.
---@param path string
function mirror.put(finished, path)
  files.expect_written(path, core.flush_to_disk(finished))
  files.expect_written(path, core.replace_file(finished, path))
  files.expect_written(path, core.flush_to_disk(path:match("^(.*)/")))
end

---@param catalog string
---@param rows idnbundle.MirrorRow[]
---@param draft string A path in the mirror that is free.
function mirror.write(catalog, rows, draft)
  local lines = { csv.line(HEADER) }
  for _, row in ipairs(rows) do
    lines[#lines + 1] = csv.line({ row.origin, row.tag, row.version, row.file })
  end
  lines[#lines + 1] = csv.line({ LAST_ROW })
  files.write(draft, table.concat(lines))
  mirror.put(draft, mirror.path(catalog, "index.csv"))
end

return mirror
