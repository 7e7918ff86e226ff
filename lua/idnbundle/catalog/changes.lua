--- What differs between two catalogs, or between two states of a mirror.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local folder = require "idnbundle.table.folder"

local changes = {}

---@class idnbundle.CatalogChange
---@field change "added"|"removed"|"changed"
---@field part "tld"|"table"|"rules"
---@field origin string
---@field tag? string Of a table.
---@field from? string Its earlier version, if that has a number.
---@field to? string Its new one.

---@class idnbundle.TldContents
---@field tables table<string, { tag: string, version?: string, digest?: string }> By tag, in lower case.
---@field rules? string A digest of its policy, lists, guards and manifest rows.

--- Of a file's bytes, or of a folder's names and files.
---@param path string
---@param known table<string, string> By path.
---@return string
local function digest_of(path, known)
  if not known[path] then
    local parts = {}
    if core.file_facts(path) == "folder" and core.list_folder(path) then
      for _, entry in ipairs(folder.list(path, {})) do
        if core.file_facts(path .. "/" .. entry) == "file" then
          parts[#parts + 1] = entry .. digest_of(path .. "/" .. entry, known)
        end
      end
    elseif core.file_facts(path) == "file" then
      parts[1] = failure.catch(files.read, path, core.limits.table_bytes)
    end
    known[path] = core.sha256(table.concat(parts, "\n"))
  end
  return known[path]
end

---@param listing idnbundle.Listing
---@param known table<string, string>
---@return string
local function digest_rules(listing, known)
  local parts = {}
  for field, value in pairs(listing.settings) do
    if type(value) == "table" then
      value = table.concat(value, " ")
    end
    parts[#parts + 1] = ("%s=%s"):format(field, tostring(value))
  end
  for _, file in ipairs(listing.files) do
    if file.epp then
      parts[#parts + 1] = file.tag:lower() .. " is " .. file.epp
    end
  end
  for _, path in ipairs(listing.rule_paths) do
    parts[#parts + 1] = path:match("[^/]*$") .. digest_of(path, known)
  end
  table.sort(parts)
  return core.sha256(table.concat(parts, "\n"))
end

---@param listings idnbundle.Listing[] That have been examined.
---@return table<string, idnbundle.TldContents> By origin.
function changes.contents_of(listings)
  local contents, known = {}, {}
  for _, listing in ipairs(listings) do
    local tables = {}
    for _, file in ipairs(listing.files) do
      tables[file.tag:lower()] =
        { tag = file.tag, version = file.version, digest = file.body and file.body.digest }
    end
    contents[listing.origin] = { tables = tables, rules = digest_rules(listing, known) }
  end
  return contents
end

---@param before any
---@param after any
---@return "added"|"removed"|"changed"
local function kind_of_change(before, after)
  if not before then
    return "added"
  elseif not after then
    return "removed"
  end
  return "changed"
end

local NOTHING = { tables = {} }

--- In order of origin and tag. A TLD that came or went stands before its tables.
---@param old table<string, idnbundle.TldContents>
---@param new table<string, idnbundle.TldContents>
---@return idnbundle.CatalogChange[]
function changes.between(old, new)
  local list = {}
  for _, origin in ipairs(arguments.sorted_keys(arguments.merge(old, new))) do
    local change = kind_of_change(old[origin], new[origin])
    if change ~= "changed" then
      list[#list + 1] = { change = change, part = "tld", origin = origin }
    elseif old[origin].rules ~= new[origin].rules then
      list[#list + 1] = { change = change, part = "rules", origin = origin }
    end
    local had, has = (old[origin] or NOTHING).tables, (new[origin] or NOTHING).tables
    for _, tag in ipairs(arguments.sorted_keys(arguments.merge(had, has))) do
      local from, to = had[tag], has[tag]
      if not (from and to and from.version == to.version and from.digest == to.digest) then
        list[#list + 1] = {
          change = kind_of_change(from, to),
          part = "table",
          origin = origin,
          tag = (to or from).tag,
          from = from and from.version,
          to = to and to.version,
        }
      end
    end
  end
  return list
end

return changes
