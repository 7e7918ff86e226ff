--- Reads the policies and lists of a catalog, and finds its guards. What several TLDs have in common is
--- read once and kept once. Everything here raises its failures.
local List = require "idnbundle.rulebook.list"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local folder = require "idnbundle.table.folder"
local names = require "idnbundle.text.names"
local policy = require "idnbundle.policy"
local set = require "idnbundle.label.set"
local sharing = require "idnbundle.table.sharing"

---@class idnbundle.RuleFiles
---@field private problems idnbundle.Problems
---@field private results table<string, any[]> Of `once`.
---@field private lists table<string, idnbundle.List> By their content.
local RuleFiles = {}
RuleFiles.__index = RuleFiles

--- A TLD's policy and lists.
---@class idnbundle.ListingRules
---@field policies idnbundle.Policy[] Its parts, in order.
---@field lists idnbundle.GivenList[]
---@field own? idnbundle.ListingRules The same without what stands under `_all`, if anything does.

local EMPTY_LIST = List.new(set.EMPTY, "")

local LIST_ENDINGS = { [""] = true, csv = true, tsv = true, txt = true }

---@param problems idnbundle.Problems
---@return idnbundle.RuleFiles
function RuleFiles.new(problems)
  return setmetatable({ problems = problems, results = {}, lists = {} }, RuleFiles)
end

--- Does some work only the first time that it is asked for, even if it fails.
---@generic T
---@param key string
---@param work fun(): T
---@return T
function RuleFiles:once(key, work)
  self.results[key] = self.results[key] or { failure.catch(work) }
  local result, caught = self.results[key][1], self.results[key][2]
  if caught then
    failure.throw(caught)
  end
  return result
end

---@param path string
---@param message string
local function refuse(path, message)
  failure.raise("bad_rules", ("%s: %s"):format(path, message), { file = path })
end

--- The paths in a folder of guards or lists.
---@param path string
---@return string[]
function RuleFiles:paths_in(path)
  return self:once("folder " .. path, function()
    local paths = {}
    for index, entry in ipairs(folder.list(path, self.problems.leftovers)) do
      paths[index] = path .. "/" .. entry
    end
    return paths
  end)
end

---@param path string
---@return string
local function kind_of(path)
  return path:match("[^/]*$"):lower()
end

---@param path string One of a listing's `rule_paths`.
---@return boolean
function RuleFiles.is_for_all(path)
  return path:match("([^/]*)/[^/]*$") == folder.ALL
end

---@param listing idnbundle.Listing
---@return string[] paths
function RuleFiles:guards(listing)
  local guards = {}
  for _, path in ipairs(listing.rule_paths) do
    if kind_of(path) == "guards" then
      for _, guard in ipairs(self:paths_in(path)) do
        guards[#guards + 1] = guard
      end
    end
  end
  return guards
end

--- Links to one script share it.
---@param path string
---@return idnbundle.Policy
function RuleFiles:script(path)
  path = core.absolute_path(path) or path
  return self:once("script " .. path, function()
    return policy.compile({ source = sharing.read(path), name = path })
  end)
end

--- An empty file is more often a failed download than a wish to free every name.
---@param path string
---@param bytes string
---@param origin string? Nil for a list that every TLD has.
---@param flags integer
---@return idnbundle.List
---@return boolean has_whole_names
function RuleFiles:parse_list(path, bytes, origin, flags)
  if not bytes:gsub("^\239\187\191", ""):find("[^%s%z\254\255]") then -- but for a byte-order mark
    refuse(
      path,
      "the file is empty; a list with no names has a header, or a line that starts with #"
    )
  end
  local entries, lines, detail = names.read_entries(bytes, { origin = origin })
  if detail then
    failure.throw(failure.with(failure.at(failure.of(lines, detail), path), { file = path }))
  end
  ---@cast entries -nil
  ---@cast lines table
  for _, warning in ipairs(lines.warnings or {}) do
    self.problems:note_line(path, warning.line, warning.message, { warning = true })
  end
  local list, caught = failure.catch(List.of, entries, nil, flags)
  if caught and caught.index then
    local line = lines[caught.index]
    local message = ("%s:%d: %s"):format(path, line, caught.message)
    failure.raise("bad_row", message, { file = path, line = line })
  elseif caught then
    failure.throw(caught)
  end
  return list, lines.has_whole_names
end

--- Copies of one file share a list, unless it has whole names, which only their own TLD can read.
---@param path string
---@param listing idnbundle.Listing
---@return idnbundle.List
function RuleFiles:list(path, listing)
  local origin = nil
  if not RuleFiles.is_for_all(path:match("^(.*)/")) then
    origin = listing.origin
  end
  return self:once(("list %d %s"):format(listing.flags, path), function()
    local bytes = sharing.read(path)
    local content = core.sha256(bytes) .. listing.flags
    if self.lists[content] then
      return self.lists[content]
    end
    local list, has_whole_names = self:parse_list(path, bytes, origin, listing.flags)
    if not has_whole_names then
      self.lists[content] = list
    end
    return list
  end)
end

---@param path string A folder.
---@param listing idnbundle.Listing
---@param lists idnbundle.GivenList[] Is added to.
function RuleFiles:add_lists(path, listing, lists)
  for _, file in ipairs(self:paths_in(path)) do
    local list_name, ending = file:match("([^/]*)%.([^./]*)$")
    if not LIST_ENDINGS[(ending or ""):lower()] then
      refuse(file, "a list is a text file whose name ends in .csv, .tsv or .txt")
    end
    lists[#lists + 1] = {
      name = list_name or file:match("[^/]*$"),
      is_withheld = kind_of(path) == "withheld",
      list = self:list(file, listing),
    }
  end
end

--- The presets that a manifest's settings stand for.
---@param settings idnbundle.ManifestSettings
---@return idnbundle.Policy?
function RuleFiles:presets(settings)
  local calls = {}
  for preset in (settings.policy or ""):gmatch("%S+") do
    self:once("preset " .. preset, function()
      return policy.preset_source(preset)
    end)
    calls[#calls + 1] = ("preset %q"):format(preset)
  end
  if settings.ascii == false then
    calls[#calls + 1] = 'preset "idn-only"'
  end
  if (settings.min_length or 1) > 1 then
    calls[#calls + 1] = ('preset("min-length", { characters = %d })'):format(settings.min_length)
  end
  if not calls[1] then
    return nil
  end
  local source = ("return { %s }"):format(table.concat(calls, ", "))
  return self:once(source, function()
    return policy.from_source(source, folder.MANIFEST)
  end)
end

--- A listing's rules as its registry has them. The lists of `_all` are there, as its own policy may read them, but empty.
---@param listing idnbundle.Listing
---@return idnbundle.ListingRules
function RuleFiles:read_own(listing)
  local rules = { policies = { self:presets(listing.own) }, lists = {} }
  for _, path in ipairs(listing.rule_paths) do
    local kind, is_own = kind_of(path), not RuleFiles.is_for_all(path)
    if kind == "policy.lua" and is_own then
      table.insert(rules.policies, self:script(path))
    elseif kind == "withheld" or kind == "lists" then
      local first = #rules.lists + 1
      self:add_lists(path, listing, rules.lists)
      for index = first, #rules.lists do
        if not is_own then
          rules.lists[index] = { name = rules.lists[index].name, list = EMPTY_LIST }
        end
      end
    end
  end
  return rules
end

--- The manifest's presets come first, then the script of `_all`, and then the TLD's own.
---@param listing idnbundle.Listing
---@param manifest_path string
---@return idnbundle.ListingRules
function RuleFiles:read(listing, manifest_path)
  local presets, caught = failure.catch(self.presets, self, listing.settings)
  if caught then
    local line = listing.stated_on.policy
    local message = ("%s:%d: %s"):format(manifest_path, line, caught.message)
    failure.raise("bad_row", message, { file = manifest_path, line = line })
  end
  local rules = { policies = { presets }, lists = {} }
  for _, path in ipairs(listing.rule_paths) do
    local kind = kind_of(path)
    if kind == "policy.lua" then
      table.insert(rules.policies, self:script(path))
    elseif kind == "withheld" or kind == "lists" then
      self:add_lists(path, listing, rules.lists)
    elseif kind ~= "guards" then
      if core.file_facts(path) == "folder" then
        self:paths_in(path) -- which says why, if this is a TLD's folder that cannot be read
      end
      refuse(
        path,
        "beside its tables, a TLD has only policy.lua and the folders withheld, lists and guards"
      )
    end
  end
  rules.own = listing.own and self:read_own(listing)
  return rules
end

return RuleFiles
