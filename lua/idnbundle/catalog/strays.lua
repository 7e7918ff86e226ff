--- Tells rules that have lost their way from other files that are named wrongly. A *stray* is a manifest,
--- a policy or a folder of guards or lists that no TLD gets, such as `manifest.csv.txt` or `_ALL/withheld`.
local core = require "idnbundle.core"
local folder = require "idnbundle.table.folder"
local name = require "idnbundle.label.name"

local strays = {}

--- At the top of a catalog, these would pass for TLDs.
strays.RULE_FOLDERS =
  { "all", "guard", "guards", "lists", "policies", "policy", "reserved", "witheld", "withheld" }

--- Whether a folder has a file of this name, or a link of this name that leads nowhere.
---@param path string
---@param file_name string
---@return boolean
function strays.has_file(path, file_name)
  local kind = core.file_facts(path .. "/" .. file_name)
  if kind then
    return kind == "file"
  end
  for _, entry in ipairs(core.list_folder(path, true) or {}) do
    if entry == file_name then
      return true
    end
  end
  return false
end

--- The origin, or `_all`, whose folder this path would be if it were not a link that leads nowhere.
---@param catalog string
---@param path string
---@return string?
function strays.lost_folder(catalog, path)
  local parent, entry = path:match("^(.*)/([^/]*)$")
  if parent ~= catalog or core.file_facts(path) then
    return nil
  elseif entry == folder.ALL then
    return entry
  end
  return (name.to_ascii(entry))
end

--- The spreadsheet that a manifest was saved from is no stray.
---@param path string Of something that the catalog has no use for.
---@return boolean
function strays.is_stray(path)
  local parent, entry = path:match("^(.*)/([^/]*)$")
  if entry:lower():find("^manifest%.") and core.file_facts(parent .. "/" .. folder.MANIFEST) then
    return false
  end
  return folder.is_rule(entry)
end

return strays
