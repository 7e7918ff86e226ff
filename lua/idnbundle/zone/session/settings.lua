--- One zone's stored settings, as of one generation of its family. They are the source of its rulebook.
--- Everything here raises its failures.
local Rulebook = require "idnbundle.rulebook"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local policy = require "idnbundle.policy"
local set = require "idnbundle.label.set"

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
---@field reading integer
---@field stated_columns? string
---@field added string
---@field fingerprint string

---@class idnbundle.Settings: idnbundle.RulebookSource
---@field family idnbundle.StoredFamily
---@field row table Of idn_zones.
---@field id integer
---@field revisions idnbundle.StoredRevision[]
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
    revision.reading,
    revision.stated_columns or "",
  }, " ")
  return revision
end

---@param family idnbundle.StoredFamily
---@param row table
---@param revisions table[]
---@return idnbundle.Settings
function Settings.new(family, row, revisions)
  for _, revision in ipairs(revisions) do
    Settings.identify(revision)
  end
  local self = setmetatable({
    family = family,
    row = row,
    id = row.id,
    origin = row.origin,
    revisions = revisions,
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

---@return idnbundle.Set
function Settings:load_withheld()
  if self.row.withheld == 0 then
    return set.EMPTY
  end
  return (failure.check(core.decode_set(self.family.sources:withheld(self.id) or "")))
end

return Settings
