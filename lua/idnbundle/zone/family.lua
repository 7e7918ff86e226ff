--- A family is the zones of a database that are variants of each other; a zone on its own is a
--- family of one. They share one key map, so that related names are found in all of them at once.
---
--- This is a family as of one generation. Every change to any of its zones' settings draws a new
--- generation, and a handle compares it on each call. Everything here raises its failures.
local Settings = require "idnbundle.zone.settings"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local names = require "idnbundle.text.names"
local pooled = require "idnbundle.table.pooled"
local variants = require "idnbundle.variants.compare"

--- Key rows, and the map that they were made with.
---@class idnbundle.KeyIndex
---@field family integer The number that they are filed under.
---@field keymap userdata

--- Where the parts come from that are read only when they are needed.
---@class idnbundle.Sources
---@field table_source fun(self, revision: idnbundle.Revision): string
---@field withheld fun(self, zone: integer): string?

---@class idnbundle.Family
---@field id integer
---@field generation integer
---@field row table Of any of its zones, for the columns that all have alike.
---@field keymap userdata
---@field indexes idnbundle.KeyIndex[] The one in use, then the one that rekey.lua is filling.
---@field zones idnbundle.Settings[] Oldest first.
---@field by_id table<integer, idnbundle.Settings>
---@field by_origin table<string, idnbundle.Settings>
---@field sources idnbundle.Sources
---@field loaded table<string, idnbundle.Table> By the revision's fingerprint.
local Family = {}
Family.__index = Family

--- Drawn at random rather than counted: a handle may have seen another zone under the same id, or a
--- change that was then rolled back, and must not take this one for it.
---@return integer
function Family.new_generation()
  local token = core.random_token()
  return tonumber(token:sub(1, 6), 16) * 0x1000000 + tonumber(token:sub(7, 12), 16)
end

---@param zones { row: table, revisions: idnbundle.Revision[] }[]
---@param sources idnbundle.Sources
---@param previous? idnbundle.Family Its compiled tables are taken over.
---@return idnbundle.Family
function Family.new(zones, sources, previous)
  local row = zones[1].row
  local self = setmetatable({
    id = row.family,
    generation = row.generation,
    row = row,
    keymap = failure.check(core.decode_keymap(row.keymap)),
    zones = {},
    by_id = {},
    by_origin = {},
    sources = sources,
    loaded = {},
  }, Family)
  self.indexes = { { family = self.id, keymap = self.keymap } }
  if row.next_family then
    local keymap = failure.check(core.decode_keymap(row.next_keymap))
    self.indexes[2] = { family = row.next_family, keymap = keymap }
  end
  for index, zone in ipairs(zones) do
    local settings = Settings.new(self, zone.row, zone.revisions)
    self.zones[index] = settings
    self.by_id[settings.id], self.by_origin[settings.origin] = settings, settings
    for _, revision in pairs(settings.latest) do
      self.loaded[revision.fingerprint] = previous and previous.loaded[revision.fingerprint]
    end
  end
  return self
end

--- The family of a zone as the database has it, or nil if it has no such zone.
---@param store idnbundle.Store
---@param zone integer
---@param previous? idnbundle.Family
---@return idnbundle.Family?
function Family.read(store, zone, previous)
  local zones = {}
  for index, row in ipairs(store:family_rows(zone)) do
    zones[index] = { row = row, revisions = store:table_rows(row.id) }
  end
  return zones[1] and Family.new(zones, store, previous)
end

--- The origins of its zones, oldest first.
---@return string[]
function Family:origins()
  local origins = {}
  for index, settings in ipairs(self.zones) do
    origins[index] = settings.origin
  end
  return origins
end

---@param origin string
---@return idnbundle.Settings
function Family:zone(origin)
  if not self.by_origin[origin] then
    local message = "%s is not in this family of zones (it has: %s)"
    failure.raise("no_zone", message:format(origin, table.concat(self:origins(), ", ")))
  end
  return self.by_origin[origin]
end

--- Compiles the latest table of every language and every guard.
function Family:load()
  for _, settings in ipairs(self.zones) do
    for _, revision in pairs(settings.latest) do
      self:table(revision)
    end
  end
end

--- Plain data from which another Lua state of this process can make enough of this family to preview
--- bundles. The tables are not in it: they are in the pool for as long as this family is kept.
---@return table
function Family:snapshot()
  self:load()
  local zones = {}
  for index, settings in ipairs(self.zones) do
    zones[index] = { row = settings.row, revisions = settings.revisions }
  end
  return zones
end

local NO_SOURCES = {
  table_source = function()
    failure.raise("overtaken", "the zone's tables have changed again")
  end,
}

--- Compiles nothing. It fails if the tables have left the pool since the snapshot was made.
---@param snapshot table
---@param previous? idnbundle.Family
---@return idnbundle.Family
function Family.from_snapshot(snapshot, previous)
  local self = Family.new(snapshot, NO_SOURCES, previous)
  self:load()
  return self
end

---@param self idnbundle.Family
---@param revision idnbundle.Revision
---@return idnbundle.Table
local function find_or_compile(self, revision)
  local options = {
    language = revision.language,
    encoding = revision.encoding,
    strict = revision.is_strict == 1,
    closure = revision.is_closed == 1,
    reading = revision.reading,
    columns = revision.stated_columns,
  }
  if revision.format == "rfc7940" then
    options.format = revision.format
  end
  local name = revision.fingerprint:match(" (.*)") -- the language makes no difference to the core
  return pooled.find(name, options) or pooled.add(name, options, self:source_of(revision))
end

--- The bytes of a table as they are stored, which must match their digest.
---@param revision idnbundle.Revision
---@return string
function Family:source_of(revision)
  local source = self.sources:table_source(revision)
  if core.sha256(source) ~= revision.digest then
    failure.raise("damaged", ("the stored table %s does not match its digest"):format(revision.id))
  end
  return source
end

---@param revision idnbundle.Revision
---@return idnbundle.Table
function Family:table(revision)
  if not self.loaded[revision.fingerprint] then
    self.loaded[revision.fingerprint] = find_or_compile(self, revision)
  end
  return self.loaded[revision.fingerprint]
end

--- The tables that relate names: the latest of every language and every guard, in all the zones.
---@return idnbundle.ComparedTable[]
function Family:tables_to_compare()
  local compared, seen = {}, {}
  for _, settings in ipairs(self.zones) do
    for _, revision in pairs(settings.latest) do
      local role = revision.fingerprint .. revision.is_guard
      if not seen[role] then
        seen[role] = true
        table.insert(compared, { table = self:table(revision), is_guard = revision.is_guard == 1 })
      end
    end
  end
  return compared
end

--- Whether any of those tables makes either label a variant of the other. The first call compiles
--- them all, so a request that meets no other package never pays for their number.
---@param a string
---@param b string
---@return idnbundle.Disposition?
function Family:disposition(a, b)
  self.compare = self.compare or variants.comparer(self:tables_to_compare())
  return self.compare(a, b)
end

--- The zone that a whole name is directly under, and its label there. Anything else is taken for a
--- label in the zone `otherwise`.
---@param text string
---@param otherwise idnbundle.Settings
---@return idnbundle.Settings
---@return string label
function Family:locate(text, otherwise)
  for _, settings in ipairs(self.zones) do
    local label = names.strip_origin(text, settings.origin)
    if label ~= text then
      return settings, label
    end
  end
  return otherwise, text
end

return Family
