--- Finds the tables in a folder by their files' names, and opens none of them. Raises its failures.
---
---   ORIGIN_TAG_VERSION.EXT   as IANA names them: shop_de_2.1.txt
---   ORIGIN/TAG.EXT           which wins over any version
---   TAG.EXT                  for a zone's folder, which needs no origin
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"

local folder = { MANIFEST = "manifest.csv" }

---@class idnbundle.TableFile
---@field path string
---@field origin? string In ASCII.
---@field tag string
---@field version? string

---@alias idnbundle.Problem idnbundle.Detail|{ file: string, message: string }

local TAG = "%w[%w._-]*"

---@param path string
---@return string[]
local function list(path)
  local names, reason = core.list_folder(path)
  if not names then
    failure.raise(
      "no_file",
      ("cannot read the folder %s: %s"):format(path, reason),
      { file = path }
    )
  end
  table.sort(names)
  return names
end

--- Versions compare by their numbers, so 1.10 is above 1.9.
---@param version string
---@return string
local function sortable(version)
  return (
    version
      :gsub("%d+", function(digits)
        return ("0"):rep(20 - #digits) .. digits
      end)
      :gsub("%.", " ")
  )
end

--- Of two files with one version, a ruleset wins, since it says the most.
---@param file idnbundle.TableFile
---@param other idnbundle.TableFile
---@return boolean
local function supersedes(file, other)
  if (file.version == nil) ~= (other.version == nil) then
    return not file.version
  end
  local ours, theirs = sortable(file.version or ""), sortable(other.version or "")
  if ours ~= theirs then
    return ours > theirs
  end
  return file.path:lower():find("%.xml$") ~= nil
end

---@param text string
---@param known table<string, string|false> Earlier results.
---@return string?
local function read_origin(text, known)
  if known[text] == nil then
    known[text] = name.to_ascii(text) or false
  end
  return known[text] or nil
end

---@param path string
---@param message string
---@return idnbundle.Problem
local function misnamed(path, message)
  local _, _, detail = failure.new("bad_table_name", "", { file = path })
  detail.message = ("%s: %s"):format(path, message)
  return detail
end

--- Every file whose name says what table it is, superseded or not.
---@param path string
---@param problems idnbundle.Problem[]
---@return idnbundle.TableFile[]
local function find_all(path, problems)
  local found, origins = {}, {}
  local function add(file_path, origin, tag, version)
    if not tag then
      table.insert(
        problems,
        misnamed(file_path, "a table's file is named ORIGIN_TAG_VERSION.EXT or ORIGIN/TAG.EXT")
      )
      return
    end
    local file = { path = file_path, tag = tag, version = version }
    if origin then
      file.origin = read_origin(origin, origins)
      if not file.origin then
        table.insert(problems, misnamed(file_path, origin .. " is not a valid origin"))
        return
      end
    end
    found[#found + 1] = file
  end
  for _, entry in ipairs(list(path)) do
    local entry_path = path .. "/" .. entry
    local origin, tag, version = entry:match("^([^_]+)_(" .. TAG .. ")_[vV]?(%d[%w.-]*)%.%a%w*$")
    if origin then
      add(entry_path, origin, tag, version)
    elseif core.file_facts(entry_path) == "folder" then
      local inside, message, detail = failure.catch(list, entry_path)
      if not inside then
        detail.message = message
        table.insert(problems, detail)
      end
      for _, file_name in ipairs(inside or {}) do
        add(entry_path .. "/" .. file_name, entry, file_name:match("^(" .. TAG .. ")%.%a%w*$"))
      end
    elseif entry ~= folder.MANIFEST then
      add(entry_path, nil, entry:match("^(" .. TAG .. ")%.%a%w*$"))
    end
  end
  return found
end

--- The latest file of each origin and tag, in order of path, and the files that are named otherwise.
---@param path string
---@param needs_origin boolean
---@return idnbundle.TableFile[]
---@return idnbundle.Problem[]
function folder.read(path, needs_origin)
  local problems, latest, place_of = {}, {}, {}
  for _, file in ipairs(find_all(path:gsub("(.)/+$", "%1"), problems)) do
    local subject = (file.origin or "") .. " " .. file.tag:lower()
    local place = place_of[subject]
    if needs_origin and not file.origin then
      table.insert(
        problems,
        misnamed(file.path, "its name has no origin, as ORIGIN_TAG_VERSION.EXT has")
      )
    elseif not place then
      latest[#latest + 1] = file
      place_of[subject] = #latest
    elseif supersedes(file, latest[place]) then
      latest[place] = file
    end
  end
  return latest, problems
end

return folder
