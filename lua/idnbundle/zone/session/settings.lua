--- One zone's stored settings, as of one generation of its family. They are the source of its rulebook.
--- Everything here raises its failures.
local List = require "idnbundle.rulebook.list"
local Rulebook = require "idnbundle.rulebook"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local policy = require "idnbundle.policy"

--- A row of idn_tables, without the table's file.
---@class idnbundle.StoredRevision: idnbundle.Revision
---@field zone integer
---@field revision integer
---@field version? string
---@field digest string
---@field format idnbundle.Format
---@field encoding? string
---@field is_strict? boolean
---@field is_closed? boolean
---@field understood_digest? string
---@field problem? string Why its source could not be read when the schema was migrated.
---@field stated_columns? string
---@field added string
---@field unicode string The version that its packages were made under.
---@field unassigned string Its characters that this version lacks.
---@field fingerprint string

--- A row of idn_lists. Its content is read when it is first needed.
---@class idnbundle.StoredList: idnbundle.NamedList
---@field names integer
---@field content? idnbundle.ListContent

--- A zone's rows.
---@alias idnbundle.StoredZone { row: table, revisions: idnbundle.StoredRevision[], lists: idnbundle.StoredList[] }

---@class idnbundle.Settings: idnbundle.RulebookSource
---@field family idnbundle.StoredFamily
---@field row table Of idn_zones.
---@field id integer
---@field revisions idnbundle.StoredRevision[]
---@field lists idnbundle.StoredList[]
---@field private loaded_lists table<idnbundle.StoredList, idnbundle.List>
---@field book idnbundle.Rulebook
---@field previewer? idnbundle.Previewer
local Settings = {}
Settings.__index = Settings

--- Gives a row of idn_tables its `id`, and a `fingerprint` that is the same for two that compile alike.
---@param revision table
---@return idnbundle.StoredRevision
function Settings.identify(revision)
  revision.id = revision.language .. ":" .. revision.revision
  revision.fingerprint = table.concat({
    revision.language,
    revision.digest,
    revision.format,
    revision.encoding or "",
    tostring(revision.is_strict == true),
    tostring(revision.is_closed == true),
    revision.understood_digest or "",
    revision.stated_columns or "",
  }, " ")
  return revision
end

---@param family idnbundle.StoredFamily
---@param zone idnbundle.StoredZone
---@return idnbundle.Settings
function Settings.new(family, zone)
  local row, revisions = zone.row, zone.revisions
  for _, revision in ipairs(revisions) do
    Settings.identify(revision)
  end
  local self = setmetatable({
    family = family,
    row = row,
    id = row.id,
    origin = row.origin,
    revisions = revisions,
    lists = zone.lists,
    loaded_lists = {},
    default_languages = row.default_languages,
  }, Settings)
  self.book = Rulebook.new(self)
  return self
end

--- The latest revision of a language or a guard, if there is one.
---@param language string
---@return idnbundle.StoredRevision?
function Settings:latest(language)
  return self.book.latest[language:lower()] --[[@as idnbundle.StoredRevision?]]
end

---@param revision idnbundle.StoredRevision
---@return idnbundle.Table
function Settings:load_table(revision)
  return self.family:table(revision)
end

---@return idnbundle.Policy
function Settings:load_policy()
  if core.sha256(self.row.policy_source) ~= self.row.policy_digest then
    failure.raise("damaged", "the stored policy does not match its digest")
  end
  return policy.from_source(self.row.policy_source, self.row.policy_name)
end

---@param named idnbundle.StoredList
---@return idnbundle.List
function Settings:load_list(named)
  if not self.loaded_lists[named] then
    named.content = named.content or self.family.sources:list_content(self.id, named)
    if not named.content then
      failure.raise("overtaken", "the zone's lists have changed again")
    end
    local labels = failure.check(core.decode_set(named.content.labels))
    self.loaded_lists[named] = List.new(labels, named.content.entry_columns or "")
  end
  return self.loaded_lists[named]
end

return Settings
