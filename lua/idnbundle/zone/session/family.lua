--- A family of zones as the database has it, as of one *generation*. Every change to any of its zones'
--- settings draws a new generation, and a handle compares it on each call. rulebook/family.lua says what
--- a family is. Everything here raises its failures.
local EXISTING = require("idnbundle.label.name").EXISTING
local Family = require "idnbundle.rulebook.family"
local Settings = require "idnbundle.zone.session.settings"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local tables = require "idnbundle.table"
local unicode = require "idnbundle.zone.session.unicode"

--- Key rows, and the map that they were made with.
---@class idnbundle.KeyIndex
---@field family integer The number that they are filed under.
---@field keymap idnbundle.Keymap

--- Where the parts come from that are read only when they are needed.
---@class idnbundle.Sources
---@field table_content fun(self, revision: idnbundle.StoredRevision): idnbundle.TableContent
---@field list_content fun(self, zone: integer, named: idnbundle.StoredList): idnbundle.ListContent?

---@class idnbundle.StoredFamily
---@field id integer
---@field generation integer
---@field row table Of any of its zones, for the columns that all have alike.
---@field keymap idnbundle.Keymap
---@field indexes idnbundle.KeyIndex[] The one in use, then the one that rekey.lua is filling.
---@field zones idnbundle.Settings[] Oldest first.
---@field by_id table<integer, idnbundle.Settings>
---@field by_origin table<string, idnbundle.Settings>
---@field rules idnbundle.Family Of its zones' rulebooks.
---@field sources idnbundle.Sources
---@field unicode_gap? idnbundle.UnicodeGap Of one that was read from the database.
---@field refused? idnbundle.StoredRevision A latest table that has a `problem`.
---@field loaded table<string, idnbundle.Table> By the revision's fingerprint.
local StoredFamily = {}
StoredFamily.__index = StoredFamily

--- Drawn at random rather than counted: a handle may have seen another zone under the same id, or a
--- change that was then rolled back, and must not take this one for it.
---@return integer
function StoredFamily.new_generation()
  return core.random_id()
end

---@param zones idnbundle.StoredZone[]
---@param sources idnbundle.Sources
---@param previous? idnbundle.StoredFamily Its compiled tables are taken over.
---@return idnbundle.StoredFamily
function StoredFamily.new(zones, sources, previous)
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
  }, StoredFamily)
  self.indexes = { { family = self.id, keymap = self.keymap } }
  if row.next_family then
    local keymap = failure.check(core.decode_keymap(row.next_keymap))
    self.indexes[2] = { family = row.next_family, keymap = keymap }
  end
  local books = {}
  for index, zone in ipairs(zones) do
    local settings = Settings.new(self, zone)
    self.zones[index], books[index] = settings, settings.book
    self.by_id[settings.id], self.by_origin[settings.origin] = settings, settings
    for _, revision in pairs(settings.book.latest) do
      self.loaded[revision.fingerprint] = previous and previous.loaded[revision.fingerprint]
      if revision.problem then
        self.refused = revision
      end
    end
  end
  self.rules = Family.with_keymap(books, self.keymap)
  return self
end

--- The family of a zone as the database has it, or nil if it has no such zone.
---@param store idnbundle.Store
---@param zone integer
---@param previous? idnbundle.StoredFamily
---@return idnbundle.StoredFamily?
function StoredFamily.read(store, zone, previous)
  local zones = {}
  for index, row in ipairs(store:family_rows(zone)) do
    zones[index] =
      { row = row, revisions = store:table_rows(row.id), lists = store:list_rows(row.id) }
  end
  if not zones[1] then
    return nil
  end
  local self = StoredFamily.new(zones, store, previous)
  self.unicode_gap = unicode.gap_of(self)
  if self.unicode_gap.older then
    failure.throw(self.unicode_gap.older)
  end
  return self
end

--- Raises unless this host can say who may have a name, and change one.
function StoredFamily:expect_same_unicode()
  if self.unicode_gap and self.unicode_gap.newer then
    failure.throw(self.unicode_gap.newer)
  end
end

---@param self idnbundle.StoredFamily
---@param revision idnbundle.StoredRevision
local function refuse_table(self, revision)
  local message =
    "the table %s of %s can no longer be read (%s); the zone takes no new names until you add it again"
  local origin = self.by_id[revision.zone].origin
  failure.raise("table_refused", message:format(revision.language, origin, revision.problem))
end

--- Raises unless its keys were made for its tables as they are now read. If not, a related name could go unseen.
function StoredFamily:expect_fresh_keys()
  if self.refused then
    refuse_table(self, self.refused)
  elseif self.row.has_stale_keys then
    failure.raise(
      "keys_not_renewed",
      "the zone's index keys have not been renewed since the upgrade; run refresh"
    )
  end
end

---@param origin string
---@return idnbundle.Settings
function StoredFamily:zone(origin)
  if not self.by_origin[origin] then
    local message = "%s is not in this family of zones (it has: %s)"
    failure.raise("no_zone", message:format(origin, table.concat(self.rules:origins(), ", ")))
  end
  return self.by_origin[origin]
end

--- Compiles the latest table of every language and every guard, and reads every list.
function StoredFamily:load()
  for _, settings in ipairs(self.zones) do
    for _, revision in pairs(settings.book.latest) do
      if not revision.problem then
        self:table(revision)
      end
    end
    for _, named in ipairs(settings.lists) do
      settings:load_list(named)
    end
  end
end

--- Plain data from which another Lua state of this process can make this family's rulebooks.
--- The tables are not in it: they are in the pool for as long as this family is kept.
---@return table
function StoredFamily:snapshot()
  self:load()
  local zones = {}
  for index, settings in ipairs(self.zones) do
    zones[index] = { row = settings.row, revisions = settings.revisions, lists = settings.lists }
  end
  return zones
end

local NO_SOURCES = {
  table_content = function()
    failure.raise("overtaken", "the zone's tables have changed again")
  end,
}

--- Compiles nothing. It fails if the tables have left the pool since the snapshot was made.
---@param snapshot table
---@param previous? idnbundle.StoredFamily
---@return idnbundle.StoredFamily
function StoredFamily.from_snapshot(snapshot, previous)
  local self = StoredFamily.new(snapshot, NO_SOURCES, previous)
  self:load()
  return self
end

---@param self idnbundle.StoredFamily
---@param revision idnbundle.StoredRevision
---@return idnbundle.Table
local function find_or_compile(self, revision)
  local options = {
    language = revision.language,
    encoding = revision.encoding,
    strict = revision.is_strict == true,
    closure = revision.is_closed == true,
    columns = revision.stated_columns,
  }
  if revision.format == "rfc7940" then
    options.format = revision.format
  end
  local name = revision.fingerprint:match(" (.*)") -- the language makes no difference to the core
  return tables.from_pool(name, options, function()
    local content = self:content_of(revision)
    return content.understood, content.source
  end)
end

--- A table as it is stored, which must match its digests.
---@param revision idnbundle.StoredRevision One with no `problem`.
---@return idnbundle.TableContent
function StoredFamily:content_of(revision)
  local content = self.sources:table_content(revision)
  local understood_digest = core.sha256(content.understood or "")
  if
    core.sha256(content.source) ~= revision.digest
    or understood_digest ~= revision.understood_digest
  then
    failure.raise("damaged", ("the stored table %s does not match its digest"):format(revision.id))
  end
  return content
end

--- Once a refused table has been added again, that stands in for it.
---@param revision idnbundle.StoredRevision
---@return idnbundle.Table
function StoredFamily:table(revision)
  if revision.problem then
    revision = self.by_id[revision.zone]:latest(revision.language) --[[@as idnbundle.StoredRevision]]
  end
  if revision.problem then
    refuse_table(self, revision)
  end
  if not self.loaded[revision.fingerprint] then
    self.loaded[revision.fingerprint] = find_or_compile(self, revision)
  end
  return self.loaded[revision.fingerprint]
end

--- A label's index key. One that IDNA refuses has a key too, as an import may have kept it.
---@param label string
---@return string key
---@return string ulabel
---@return idnbundle.Failure? refusal To be raised if no package has the label.
function StoredFamily:key_of(label)
  local key, ulabel, detail = self.keymap:key(label)
  if key then
    return key, ulabel
  end
  local refusal = failure.of(ulabel, detail)
  key, ulabel = failure.check(self.keymap:key(label, EXISTING))
  return key, ulabel, refusal
end

--- The zone that a whole name is directly under, and its label there. Anything else is taken for a
--- label in the zone `otherwise`.
---@param text string
---@param otherwise idnbundle.Settings?
---@return idnbundle.Settings
---@return string label
function StoredFamily:locate(text, otherwise)
  local book, label = self.rules:locate(text)
  if not book then
    return otherwise, text
  end
  return self.by_origin[book.origin], label
end

return StoredFamily
