--- Finds the tables in a folder by their files' names, and opens none of them. Raises its failures.
---
---   ORIGIN_TAG_VERSION.EXT   as IANA names them: shop_de_2.1.txt
---   ORIGIN/TAG.EXT           which wins over any version
---   TAG.EXT                  for a zone's folder, which needs no origin
---
--- In a catalog, a TLD's folder may also have its policy and folders of guards and lists. What is under
--- `_all` is for every TLD.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"

local folder = { MANIFEST = "manifest.csv", ALL = "_all" }

---@class idnbundle.TableFile
---@field path string
---@field origin? string In ASCII.
---@field tag string
---@field version? string

local TAG = "%w[%w._-]*"

---@param path string
---@return string[]
function folder.list(path)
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

local LEFTOVER_ENDINGS = {}
for ending in
  ("bak crdownload download new old orig part partial rej save swo swp tmp"):gmatch("%a+")
do
  LEFTOVER_ENDINGS[ending] = true
end

--- Whether a file has been left behind by an editor, a patch, a download or a file manager.
---@param file_name string
---@return boolean
function folder.is_leftover(file_name)
  file_name = file_name:lower()
  return LEFTOVER_ENDINGS[file_name:match("%.(%a+)$")]
    or (file_name:find("~$") or file_name:find("^[#~]") or file_name:find("%.dpkg%-%a+$")) ~= nil
    or file_name == "thumbs.db"
    or file_name == "desktop.ini"
end

local RULE_NAMES = { guards = true, withheld = true, lists = true }

--- Whether a name in a TLD's folder is that of its policy, guards or lists, or seems meant to be. A file
--- such as withheld.csv or policy.lua.txt must not pass for a table.
---@param file_name string
---@return boolean
local function is_rule(file_name)
  file_name = file_name:lower()
  return RULE_NAMES[file_name:match("^[^.]*")] or file_name:find("%.lua%f[%W]") ~= nil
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

---@param path string
---@param message string
---@return idnbundle.Problem
local function misnamed(path, message)
  local _, _, detail = failure.new("bad_table_name", "", { file = path })
  detail.message = ("%s: %s"):format(path, message)
  return detail
end

--- A walk through a folder.
---@class idnbundle.FolderWalk
---@field is_catalog boolean
---@field found idnbundle.TableFile[] Superseded or not.
---@field problems idnbundle.Problem[]
---@field rule_paths table<string, string[]> By origin.
---@field origins table<string, string|false> Each one that has been met, in ASCII; false if it is not valid.
local Walk = {}
Walk.__index = Walk

---@param path string Of what it is for.
---@param text string
---@return string?
function Walk:origin(path, text)
  if self.origins[text] == nil then
    self.origins[text] = name.to_ascii(text) or false
  end
  if not self.origins[text] then
    table.insert(self.problems, misnamed(path, text .. " is not a valid origin"))
  end
  return self.origins[text] or nil
end

---@param path string
---@param origin string? As the name has it.
---@param tag string?
---@param version string?
function Walk:add_table(path, origin, tag, version)
  if not tag then
    local message = "a table's file is named ORIGIN_TAG_VERSION.EXT or ORIGIN/TAG.EXT"
    table.insert(self.problems, misnamed(path, message))
    return
  end
  local file =
    { path = path, tag = tag, version = version, origin = origin and self:origin(path, origin) }
  if file.origin or not origin then
    table.insert(self.found, file)
  end
end

---@param path string
---@param text string The origin, as the name has it.
function Walk:add_rule(path, text)
  local origin = self:origin(path, text)
  if origin then
    self.rule_paths[origin] = self.rule_paths[origin] or {}
    table.insert(self.rule_paths[origin], path)
  end
end

---@param path string
---@param origin string
function Walk:enter(path, origin)
  local inside, message, detail = failure.catch(folder.list, path)
  if not inside and self.is_catalog and (origin == folder.ALL or name.to_ascii(origin)) then
    self:add_rule(path, origin) -- it may have some, so the TLD must not sell without them
  elseif not inside then
    detail.message = message
    table.insert(self.problems, detail)
  end
  for _, file_name in ipairs(inside or {}) do
    local file_path = path .. "/" .. file_name
    if not (self.is_catalog and is_rule(file_name)) then
      self:add_table(file_path, origin, file_name:match("^(" .. TAG .. ")%.%a%w*$"))
    elseif not folder.is_leftover(file_name) then
      self:add_rule(file_path, origin)
    end
  end
end

---@param path string
---@param is_catalog boolean
---@return idnbundle.FolderWalk
local function walk_through(path, is_catalog)
  local walk = setmetatable(
    { is_catalog = is_catalog, found = {}, problems = {}, rule_paths = {}, origins = {} },
    Walk
  )
  if is_catalog then
    walk.origins[folder.ALL] = folder.ALL
  end
  for _, entry in ipairs(folder.list(path)) do
    local entry_path = path .. "/" .. entry
    local origin, tag, version = entry:match("^([^_]+)_(" .. TAG .. ")_[vV]?(%d[%w.-]*)%.%a%w*$")
    if origin then
      walk:add_table(entry_path, origin, tag, version)
    elseif core.file_facts(entry_path) == "folder" then
      walk:enter(entry_path, entry)
    elseif entry ~= folder.MANIFEST then
      walk:add_table(entry_path, nil, entry:match("^(" .. TAG .. ")%.%a%w*$"))
    end
  end
  return walk
end

--- The latest file of each origin and tag, in order of path, and the files that are named otherwise.
---@param path string
---@param is_catalog boolean
---@return idnbundle.TableFile[]
---@return idnbundle.Problem[]
---@return table<string, string[]> rule_paths Of a catalog's policies and folders of guards and lists, by origin.
function folder.read(path, is_catalog)
  local walk = walk_through(path:gsub("(.)/+$", "%1"), is_catalog)
  local problems, latest, place_of = walk.problems, {}, {}
  for _, file in ipairs(walk.found) do
    local subject = (file.origin or "") .. " " .. file.tag:lower()
    local place = place_of[subject]
    if is_catalog and not file.origin then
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
  return latest, problems, walk.rule_paths
end

return folder
