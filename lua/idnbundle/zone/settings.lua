--- One zone's tables, policy and withheld names, as of one generation of its family. Each is
--- compiled when first needed. Everything here raises its failures.
local Languages = require "idnbundle.search.languages"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local origins = require "idnbundle.label.origin"
local policy = require "idnbundle.policy"
local record = require "idnbundle.zone.record"
local set = require "idnbundle.label.set"

--- A row of idn_tables, with `id` as "language:revision". A guard's name stands as its language.
---@alias idnbundle.Revision table

---@class idnbundle.Settings
---@field family idnbundle.Family
---@field row table Of idn_zones.
---@field id integer
---@field origin string
---@field suffix string What follows a label in a whole name.
---@field origin_fits_all boolean Every valid label is still valid with the origin after it.
---@field has_language boolean
---@field revisions idnbundle.Revision[]
---@field latest table<string, idnbundle.Revision> By language, in lower case. Guards are included.
---@field zone_tables fun(): idnbundle.Table[]
---@field previewer? idnbundle.Previewer
---@field private by_id table<string, idnbundle.Revision>
local Settings = {}
Settings.__index = Settings

--- What makes two revisions compile alike.
---@param revision idnbundle.Revision
---@return string
function Settings.fingerprint(revision)
  return table.concat({
    revision.language,
    revision.digest,
    revision.format,
    revision.encoding or "",
    revision.is_strict,
    revision.is_closed,
    revision.reading,
    revision.stated_columns or "",
  }, " ")
end

---@param family idnbundle.Family
---@param row table
---@param revisions idnbundle.Revision[]
---@return idnbundle.Settings
function Settings.new(family, row, revisions)
  local self = setmetatable({
    family = family,
    row = row,
    id = row.id,
    origin = row.origin,
    revisions = revisions,
    latest = {},
    by_id = {},
  }, Settings)
  for _, revision in ipairs(revisions) do
    revision.id = revision.language .. ":" .. revision.revision
    revision.fingerprint = Settings.fingerprint(revision)
    self.by_id[revision.id], self.latest[revision.language:lower()] = revision, revision
  end
  function self.zone_tables()
    return self:tables(self:current())
  end
  self.suffix = ""
  if self.origin ~= "." then
    self.suffix = "." .. self.origin
  end
  self.has_language = self:current()[1] ~= nil
  self.origin_fits_all = origins.fits_any_label(self.origin)
  return self
end

---@param revisions idnbundle.Revision[]
---@return idnbundle.Table[]
function Settings:tables(revisions)
  local list = {}
  for index, revision in ipairs(revisions) do
    list[index] = self.family:table(revision)
  end
  return list
end

--- The latest revision of each language, in order of language. A guard is no language.
---@return idnbundle.Revision[]
function Settings:current()
  local list = {}
  for _, revision in ipairs(self.revisions) do
    if self.latest[revision.language:lower()] == revision and revision.is_guard == 0 then
      list[#list + 1] = revision
    end
  end
  return list
end

---@param ids string A package's `tables`.
---@return idnbundle.Revision[]
function Settings:revisions_of(ids)
  local list = record.words(ids)
  for index, id in ipairs(list) do
    if not self.by_id[id] then
      failure.raise("damaged", "a package names the missing table " .. id)
    end
    list[index] = self.by_id[id]
  end
  return list
end

---@return string[]
function Settings:default_languages()
  return record.words(self.row.default_languages)
end

--- The zone's languages, as a place to search. It compiles all their tables.
---@return idnbundle.Market
function Settings:market()
  if not self.known_market then
    local tables = {}
    for _, revision in ipairs(self:current()) do
      tables[revision.language] = self.family:table(revision)
    end
    self.known_market = {
      languages = Languages.new(tables),
      origin = self.origin,
      is_origin_strict = not self.origin_fits_all,
    }
  end
  return self.known_market
end

---@param problem string
---@param language string
---@return nil, string, idnbundle.Detail
function Settings:language_failure(problem, language)
  local offered = self:current()
  for index, revision in ipairs(offered) do
    offered[index] = revision.language
  end
  local advice = "add a table to the zone first"
  if offered[1] then
    advice = "the zone has " .. table.concat(offered, ", ")
  end
  return failure.new("no_language", problem .. "; " .. advice, { language = language })
end

---@param problem string
---@param language string
function Settings:refuse_language(problem, language)
  failure.check(self:language_failure(problem, language))
end

--- The latest revisions of some languages, without repeats.
---@param languages string[]
---@return idnbundle.Revision[]
function Settings:choose(languages)
  local chosen, seen = {}, {}
  for _, language in ipairs(languages) do
    local revision = self.latest[language:lower()]
    if not revision then
      self:refuse_language(
        "there is no table for the language " .. fields.quote(language),
        language
      )
    elseif revision.is_guard == 1 then
      self:refuse_language(
        revision.language .. " is a guard, under which nobody registers",
        language
      )
    elseif not seen[revision] then
      seen[revision] = true
      chosen[#chosen + 1] = revision
    end
  end
  return chosen
end

--- The languages of a request that names none: the zone's defaults, or else the first that allows the
--- label. If none does, the one that comes closest, whose refusal is the most use.
---@param ulabel string
---@return string[]
function Settings:implied_languages(ulabel)
  if self.row.default_languages ~= "" then
    return self:default_languages()
  end
  local offered = self:market().languages
  if not offered.tags[1] then
    self:refuse_language("the zone has no language", "")
  elseif not offered.tags[2] then
    return offered.tags
  end
  return { offered.tags[offered:allowing(ulabel)[1] or offered:closest(ulabel)] }
end

--- A request's tables, compiled and as a package's `tables`. The last answer is kept, since requests
--- mostly ask for the same.
---@param ulabel string
---@param languages string[]?
---@return idnbundle.Table[]
---@return string ids
function Settings:tables_for(ulabel, languages)
  if not (languages and languages[1]) then
    languages = self:implied_languages(ulabel)
  end
  local asked = #languages .. table.concat(languages, "\0")
  if not self.last_choice or self.last_choice.asked ~= asked then
    local revisions, ids = self:choose(languages), {}
    for index, revision in ipairs(revisions) do
      ids[index] = revision.id
    end
    self.last_choice =
      { asked = asked, tables = self:tables(revisions), ids = table.concat(ids, " ") }
  end
  return self.last_choice.tables, self.last_choice.ids
end

---@return idnbundle.Policy
function Settings:policy()
  if not self.compiled_policy then
    if core.sha256(self.row.policy_source) ~= self.row.policy_digest then
      failure.raise("damaged", "the stored policy does not match its digest")
    end
    self.compiled_policy = policy.from_source(self.row.policy_source, self.row.policy_name)
  end
  return self.compiled_policy
end

--- The names that the operator keeps back.
---@return idnbundle.Set
function Settings:withheld()
  if self.row.withheld == 0 then
    return set.EMPTY
  elseif not self.withheld_names then
    local encoded = self.family.sources:withheld(self.id)
    self.withheld_names = failure.check(core.decode_set(encoded or ""))
  end
  return self.withheld_names
end

--- Whether a valid label is still valid with the origin after it: the Bidi rule and the limit on
--- length are about whole names.
---@param ulabel string
---@return true?, string?, idnbundle.Detail?
function Settings:fits_origin(ulabel)
  if self.origin_fits_all then
    return true
  end
  return origins.check(ulabel, self.origin)
end

return Settings
