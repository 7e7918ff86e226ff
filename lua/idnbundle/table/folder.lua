--- Finds the tables in a folder by their files' names, and opens none of them. Raises its failures.
---
---   ORIGIN_TAG_VERSION.EXT   as IANA names them: shop_de_2.1.txt
---   ORIGIN/TAG.EXT           which wins over any version
---   TAG.EXT                  for a zone's folder, which needs no origin
---
--- In a catalog, a TLD's folder may also have its policy and folders of guards and lists. What is under
--- `_all` is for every TLD, and `_iana` is the mirror that `catalog sync` keeps.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"
local slips = require "idnbundle.text.slips"

local folder = { MANIFEST = "manifest.csv", ALL = "_all", MIRROR = "_iana" }

---@class idnbundle.TableFile
---@field path string
---@field origin? string In ASCII.
---@field tag string
---@field version? string
---@field is_mirrored? boolean

local TAG = "%w[%w._-]*"

---@param words string
---@return table<string, true>
local function set_of(words)
  local has = {}
  for word in words:gmatch("%S+") do
    has[word] = true
  end
  return has
end

local TABLE_ENDINGS = set_of("csv htm html idn lgr tab table tbl text tsv txt xhtml xml")

local LEFTOVER_ENDINGS = set_of(
  "aria2 backup bak crdownload diff download new old orig part partial patch rej rpmnew rpmorig rpmsave"
    .. " save swn swo swp temp tmp"
)

-- These are TLDs too, so a folder such as `co.new` is no leftover.
local TLD_ENDINGS = set_of("download new save")

---@param file_name string
---@return boolean
function folder.has_table_ending(file_name)
  return TABLE_ENDINGS[(file_name:match("%.(%w+)$") or ""):lower()] == true
end

--- Whether something has been left behind by an editor, a patch, a download or a file manager.
---@param parent string
---@param entry string
---@return boolean
local function is_leftover(parent, entry)
  local lower = entry:lower()
  local ending = lower:match("%.(%w+)$") or ""
  if TLD_ENDINGS[ending] then
    return core.file_facts(parent .. "/" .. entry) ~= "folder"
  elseif ending:find("^%d+$") then -- as wget names a second copy
    return folder.has_table_ending(lower:match("^(.*)%."))
  end
  return LEFTOVER_ENDINGS[ending]
    or (lower:find("~$") or lower:find("^[#~.]") or lower:find("%.dpkg%-%a+$")) ~= nil
    or lower == "thumbs.db"
    or lower == "desktop.ini"
end

--- Whether a table's name is that of a copy, such as `de (1).txt` or `de.orig.txt`. A list may have any name.
---@param file_name string
---@return boolean
local function is_copy(file_name)
  local stem = file_name:lower():match("^(.*)%.") or ""
  return LEFTOVER_ENDINGS[stem:match("%.(%a+)$")]
    or (stem:find("%(%d+%)$") or stem:find("[ (]copy[ %d)]*$")) ~= nil
end

--- The names in a folder, in order and without leftovers.
---@param path string
---@param leftovers string[] The paths of those are added to it, but for hidden folders such as `.git`.
---@return string[]
function folder.list(path, leftovers)
  local entries, reason = core.list_folder(path, true)
  if not entries then
    failure.raise(
      "no_file",
      ("cannot read the folder %s: %s"):format(path, reason),
      { file = path }
    )
  end
  table.sort(entries)
  local names = {}
  for _, entry in ipairs(entries) do
    if not is_leftover(path, entry) then
      names[#names + 1] = entry
    elseif not entry:find("^%.") or core.file_facts(path .. "/" .. entry) ~= "folder" then
      leftovers[#leftovers + 1] = path .. "/" .. entry
    end
  end
  return names
end

--- The parts of a name such as shop_de_2.1.txt.
---@param file_name string
---@return string? origin As it is written.
---@return string? tag
---@return string? version
function folder.split_name(file_name)
  return file_name:match("^([^_]+)_(" .. TAG .. ")_[vV]?(%d[%w.-]*)%.%a%w*$")
end

local RULE_NAMES = { "guards", "withheld", "lists", "policy", "policies", "manifest", "reserved" }

--- Whether a name is that of a policy, a manifest, guards or lists, or seems meant to be. A file such as
--- witheld.csv or policy.lua.txt must not pass for a table.
---@param file_name string
---@return boolean
function folder.is_rule(file_name)
  file_name = file_name:lower()
  for _, rule_name in ipairs(RULE_NAMES) do
    for word in file_name:match("^[^.]*"):gmatch("[^_ ]+") do
      if slips.may_mean(word, rule_name) then
        return true
      end
    end
  end
  return file_name:find("%.lua%f[%W]") ~= nil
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

--- Of two files with one version, the operator's own wins, and then a ruleset, since it says the most.
---@param file idnbundle.TableFile
---@param other idnbundle.TableFile
---@return boolean
function folder.supersedes(file, other)
  if (file.version == nil) ~= (other.version == nil) then
    return not file.version
  end
  local ours, theirs = sortable(file.version or ""), sortable(other.version or "")
  if ours ~= theirs then
    return ours > theirs
  end
  return file.path:lower():find("%.xml$") ~= nil and not file.is_mirrored
end

---@param path string
---@param message string
---@return idnbundle.Problem
local function misnamed(path, message)
  return failure.new("bad_table_name", ("%s: %s"):format(path, message), { file = path })
end

--- A walk through a folder.
---@class idnbundle.FolderWalk
---@field is_catalog boolean
---@field found idnbundle.TableFile[] Superseded or not.
---@field files idnbundle.TableFile[] At its end: the latest of each origin and tag.
---@field leftovers string[]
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
    self.origins[text] = name.to_ascii((text:gsub("(.)%.$", "%1"))) or false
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
  local file_name = path:match("[^/]*$")
  if is_copy(file_name) then
    table.insert(self.leftovers, path)
    return
  elseif not tag or not folder.has_table_ending(file_name) then
    local message = "a table's file is named ORIGIN_TAG_VERSION.EXT or ORIGIN/TAG.EXT, "
      .. "where EXT is such as txt, xml, html or csv"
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

--- In a TLD's folder, a file may keep the name that it was fetched under, whichever origin that has.
---@param file_name string
---@return string? tag
---@return string? version
local function tag_and_version(file_name)
  local _, tag, version = folder.split_name(file_name)
  if tag and not file_name:find("^%l%l_%u%u_") then -- zh_CN_1.0 has no origin
    return tag, version
  end
  return file_name:match("^(" .. TAG .. ")%.%a%w*$")
end

---@param path string
---@param origin string
function Walk:enter(path, origin)
  local inside, unlisted = failure.catch(folder.list, path, self.leftovers)
  if not inside and self.is_catalog and (origin == folder.ALL or name.to_ascii(origin)) then
    self:add_rule(path, origin) -- it may have some, so the TLD must not sell without them
  elseif not inside then
    table.insert(self.problems, unlisted)
  end
  for _, file_name in ipairs(inside or {}) do
    local file_path = path .. "/" .. file_name
    if
      self.is_catalog and (folder.is_rule(file_name) or core.file_facts(file_path) == "folder")
    then
      self:add_rule(file_path, origin)
    else
      self:add_table(file_path, origin, tag_and_version(file_name))
    end
  end
end

--- Keeps the latest file of each origin and tag, in the order in which they were found.
function Walk:choose_latest()
  local latest, place_of = self.files, {}
  for _, file in ipairs(self.found) do
    local subject = (file.origin or "") .. " " .. file.tag:lower()
    local place = place_of[subject]
    if self.is_catalog and not file.origin then
      table.insert(
        self.problems,
        misnamed(file.path, "its name has no origin, as ORIGIN_TAG_VERSION.EXT has")
      )
    elseif not place then
      latest[#latest + 1] = file
      place_of[subject] = #latest
    elseif folder.supersedes(file, latest[place]) then
      latest[place] = file
    end
  end
end

---@param path string
---@param is_catalog boolean
---@return idnbundle.FolderWalk
local function walk_through(path, is_catalog)
  path = path:gsub("(.)/+$", "%1")
  local walk = setmetatable({
    is_catalog = is_catalog,
    found = {},
    files = {},
    leftovers = {},
    problems = {},
    rule_paths = {},
    origins = {},
  }, Walk)
  if is_catalog then
    walk.origins[folder.ALL] = folder.ALL
  end
  for _, entry in ipairs(folder.list(path, walk.leftovers)) do
    local entry_path = path .. "/" .. entry
    local origin, tag, version = folder.split_name(entry)
    if origin then
      walk:add_table(entry_path, origin, tag, version)
    elseif core.file_facts(entry_path) ~= "folder" then
      if entry ~= folder.MANIFEST then
        walk:add_table(entry_path, nil, entry:match("^(" .. TAG .. ")%.%a%w*$"))
      end
    elseif not (is_catalog and entry == folder.MIRROR) then
      walk:enter(entry_path, entry)
    end
  end
  return walk
end

--- A zone's folder: the latest file of each origin and tag, and the files that are named otherwise.
---@param path string
---@return idnbundle.TableFile[]
---@return idnbundle.Problem[]
function folder.read(path)
  local walk = walk_through(path, false)
  walk:choose_latest()
  return walk.files, walk.problems
end

---@param path string
---@param mirrored idnbundle.TableFile[]
---@return idnbundle.FolderWalk
function folder.read_catalog(path, mirrored)
  local walk = walk_through(path, true)
  for _, file in ipairs(mirrored) do
    table.insert(walk.found, file)
  end
  walk:choose_latest()
  return walk
end

return folder
