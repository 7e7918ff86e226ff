--- A *stamp* of a catalog's folder changes whenever a file in it does, or a link is pointed elsewhere. No file is read.
local core = require "idnbundle.core"

--- As in TLD/withheld/FILE.
local DEPTH = 3

---@param path string
---@param depth integer
---@param parts string[]
local function add_folder(path, depth, parts)
  local entries = core.list_folder(path) or { "(unreadable)" }
  table.sort(entries)
  for _, entry in ipairs(entries) do
    local place = path .. "/" .. entry
    local kind, stamp = core.file_facts(place)
    if kind == "file" then
      parts[#parts + 1] = place .. " " .. (stamp or core.random_token()) -- one that is being written has none
    else
      parts[#parts + 1] = place .. " " .. (kind or "missing")
    end
    if kind == "folder" and depth < DEPTH and not entry:find("^%.") then
      add_folder(place, depth + 1, parts)
    end
  end
end

---@param path string
---@return string
return function(path)
  local parts = {}
  add_folder(path, 1, parts)
  return core.sha256(table.concat(parts, "\n"))
end
