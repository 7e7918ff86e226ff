--- A *rulebook* is one TLD's tables, guards, policy and lists. It stores nothing and opens
--- no database: each part comes from its *source* when it is first needed. Everything in this folder
--- raises its failures.
---
--- A registration takes three steps. draft.lua makes the package as it would be in an empty zone. The
--- caller gathers its neighbours.lua from wherever the names are kept. judge.lua says who may have it.
local Languages = require "idnbundle.search.languages"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name = require "idnbundle.label.name"
local names = require "idnbundle.text.names"
local origins = require "idnbundle.label.origin"
local warnings = require "idnbundle.lookalike.warnings"

--- One version of a language's table, or of a guard. A guard's name stands as its language.
---@class idnbundle.Revision
---@field id string Such as "de:2".
---@field language string
---@field is_guard? boolean

---@class idnbundle.RulebookSource
---@field origin string In ASCII, without the root's dot; "." for the root itself.
---@field revisions idnbundle.Revision[] In order of language, and each language's oldest first.
---@field default_languages string[]
---@field lists idnbundle.NamedList[] Several may have one name.
---@field flags? integer Of IDNA.
---@field takes_ascii? boolean A plain ASCII label needs no table.
---@field load_table fun(self, revision: idnbundle.Revision): idnbundle.Table It is asked each time.
---@field resolve_language? fun(language: string, ulabel: string): string Where a table has further tags.
---@field load_policy fun(self): idnbundle.Policy
---@field load_list fun(self, named: idnbundle.NamedList): idnbundle.List It is asked each time.

--- The tables of a request or a package.
---@alias idnbundle.TableChoice { asked: string[], revisions: idnbundle.Revision[], tables: idnbundle.Table[], ids: string }

---@class idnbundle.Rulebook
---@field origin string
---@field suffix string What follows a label in a whole name.
---@field origin_fits_all boolean Every valid label is still valid with the origin after it.
---@field flags integer Of IDNA.
---@field withholds boolean It has a list of withheld names.
---@field is_loaded? boolean
---@field family idnbundle.Family Set by the family that it joins.
---@field source idnbundle.RulebookSource
---@field latest table<string, idnbundle.Revision> By language, in lower case. Guards are included.
---@field languages idnbundle.Revision[] The latest of each language, in order. A guard is no language.
---@field private by_id table<string, idnbundle.Revision>
---@field private last_choice? idnbundle.TableChoice
---@field private known_market? idnbundle.Market
---@field private known_policy? idnbundle.Policy
local Rulebook = {}
Rulebook.__index = Rulebook

---@param source idnbundle.RulebookSource
---@return idnbundle.Rulebook
function Rulebook.new(source)
  local self = setmetatable({
    origin = source.origin,
    suffix = "",
    origin_fits_all = origins.fits_any_label(source.origin),
    flags = source.flags or 0,
    withholds = false,
    source = source,
    latest = {},
    languages = {},
    by_id = {},
  }, Rulebook)
  if source.origin ~= "." then
    self.suffix = "." .. source.origin
  end
  for _, named in ipairs(source.lists) do
    self.withholds = self.withholds or named.is_withheld == true
  end
  for _, revision in ipairs(source.revisions) do
    self.by_id[revision.id], self.latest[revision.language:lower()] = revision, revision
  end
  for _, revision in ipairs(source.revisions) do
    if self.latest[revision.language:lower()] == revision and not revision.is_guard then
      table.insert(self.languages, revision)
    end
  end
  return self
end

---@return idnbundle.Policy
function Rulebook:policy()
  self.known_policy = self.known_policy or self.source:load_policy()
  return self.known_policy
end

--- Reads its lists and the family's tables now, and not when they are first needed.
function Rulebook:load()
  self.family.relations:load()
  for _, named in ipairs(self.source.lists) do
    self.source:load_list(named):load()
  end
  self.is_loaded = true
end

--- A label as this TLD's version of IDNA reads it.
---@param label string
---@return string ulabel
---@return string alabel
function Rulebook:prepare(label)
  return failure.check(core.prepare(label, self.flags))
end

---@param label string
---@return string key
---@return string ulabel
function Rulebook:key(label)
  return failure.check(self.family.keymap:key(label, self.flags))
end

--- The label of a whole name under this TLD. Anything else comes back as it is.
---@param text string
---@return string
function Rulebook:strip_origin(text)
  return names.strip_origin(text, self.origin)
end

--- Where the policy compares registrars alone, the registrar stands for a holder that is not named.
---@param entity { holder?: string, registrar?: string }
---@return string?
function Rulebook:holder_of(entity)
  if not entity.holder and self:policy().entity == "registrar" then
    return entity.registrar
  end
  return entity.holder
end

--- The set of some labels. They are valid, or else of names that exist already.
---@param ulabels string[]
---@return idnbundle.Set
function Rulebook:set(ulabels)
  return core.set(ulabels, self.flags)
    or failure.check(core.set(ulabels, self.flags + name.EXISTING))
end

---@param ulabel string
---@return idnbundle.Set
function Rulebook:only(ulabel)
  return self:set({ ulabel })
end

--- The entries of its lists of one name that a label is, or that any table or guard relates to it.
---@param list_name string
---@param ulabel string
---@return idnbundle.ListEntry[]
function Rulebook:related_entries(list_name, ulabel)
  local entries = {}
  for _, named in ipairs(self.source.lists) do
    if named.name == list_name then
      local list = self.source:load_list(named)
      for _, related in ipairs(self.family.relations:among(list.labels, ulabel)) do
        list:add_entries(related, entries)
      end
    end
  end
  return entries
end

--- The entries of its lists of one name that a label looks like, but is not.
---@param list_name string
---@param ulabel string
---@param level idnbundle.Level?
---@return idnbundle.ListEntry[]
function Rulebook:lookalike_entries(list_name, ulabel, level)
  local entries = {}
  for _, named in ipairs(self.source.lists) do
    if named.name == list_name then
      local list = self.source:load_list(named)
      for _, listed in ipairs(list:lookalikes(ulabel, level)) do
        list:add_entries(listed, entries)
      end
    end
  end
  return entries
end

--- Adds a warning to the answer for a valid label that looks like one of its brands.
---@param answer idnbundle.Answer
function Rulebook:warn_of_brands(answer)
  if self.source.lists[1] and answer.alabel then
    warnings.of_brands(answer, self:lookalike_entries(warnings.BRANDS, answer.label))
  end
end

--- The first related entry of any list of withheld names, and that list's name.
---@param ulabel string
---@return idnbundle.ListEntry?
---@return string?
function Rulebook:find_withheld(ulabel)
  for _, named in ipairs(self.source.lists) do
    if named.is_withheld then
      local list = self.source:load_list(named)
      local related = self.family.relations:among(list.labels, ulabel)[1]
      if related then
        return list:add_entries(related, {})[1], named.name
      end
    end
  end
  return nil
end

--- Whether a valid label is still valid with the origin after it: the Bidi rule and the limit on
--- length are about whole names. It returns its failure.
---@param ulabel string
---@return true?, string?, idnbundle.Detail?
function Rulebook:fits_origin(ulabel)
  if self.origin_fits_all then
    return true
  end
  return origins.check(ulabel, self.origin, self.flags)
end

---@param revisions idnbundle.Revision[]
---@return idnbundle.Table[]
function Rulebook:tables(revisions)
  local list = {}
  for index, revision in ipairs(revisions) do
    list[index] = self.source:load_table(revision)
  end
  return list
end

---@return idnbundle.Table[]
function Rulebook:current_tables()
  return self:tables(self.languages)
end

---@param ids string A package's `tables`.
---@return idnbundle.Revision[] revisions Not to be changed.
function Rulebook:revisions_of(ids)
  if self.last_choice and self.last_choice.ids == ids then
    return self.last_choice.revisions
  end
  local list = {}
  for id in ids:gmatch("[^ ]+") do
    if not self.by_id[id] then
      failure.raise("damaged", "a package names the missing table " .. id)
    end
    list[#list + 1] = self.by_id[id]
  end
  return list
end

--- The tags of its languages, in order.
---@return string[]
function Rulebook:language_tags()
  local tags = {}
  for index, revision in ipairs(self.languages) do
    tags[index] = revision.language
  end
  return tags
end

--- Its languages, as a place to search. It compiles all their tables.
---@return idnbundle.Market
function Rulebook:market()
  if not self.known_market then
    local tables = {}
    for _, revision in ipairs(self.languages) do
      tables[revision.language] = self.source:load_table(revision)
    end
    self.known_market = {
      languages = Languages.new(tables, self.flags),
      origin = self.origin,
      is_origin_strict = not self.origin_fits_all,
      takes_ascii = self.source.takes_ascii,
    }
  end
  return self.known_market
end

--- The failure of a request for a language that there is no table for.
---@param problem string
---@param language string
---@return nil, string, idnbundle.Detail
function Rulebook:language_failure(problem, language)
  local advice = "add a table to the zone first"
  if self.languages[1] then
    advice = "the zone has " .. table.concat(self:language_tags(), ", ")
  end
  return failure.new("no_language", problem .. "; " .. advice, { language = language })
end

--- The latest revisions of some languages, without repeats.
---@param languages string[]
---@return idnbundle.Revision[]
function Rulebook:choose(languages)
  local chosen, seen = {}, {}
  for _, language in ipairs(languages) do
    local revision, problem = self.latest[language:lower()], nil
    if not revision then
      problem = "there is no table for the language " .. fields.quote(language)
    elseif revision.is_guard then
      problem = revision.language .. " is a guard, under which nobody registers"
    elseif not seen[revision] then
      seen[revision] = true
      chosen[#chosen + 1] = revision
    end
    if problem then
      failure.check(self:language_failure(problem, language))
    end
  end
  return chosen
end

---@param ulabel string
---@return boolean
function Rulebook:needs_no_table(ulabel)
  return self.source.takes_ascii == true and not ulabel:find("[\128-\255]")
end

--- The languages of a request that names none: the defaults, or else the first that allows the label.
--- If none does, the one that comes closest, whose refusal is the most use; or none, if it needs none.
---@private
---@param ulabel string
---@return string[]
function Rulebook:implied_languages(ulabel)
  if self.source.default_languages[1] then
    return self.source.default_languages
  end
  local offered = self:market().languages
  if self:needs_no_table(ulabel) then
    return { offered.tags[offered:allowing(ulabel)[1]] }
  elseif not offered.tags[1] then
    failure.check(self:language_failure("the zone has no language", ""))
  elseif not offered.tags[2] then
    return offered.tags
  end
  return { offered.tags[offered:allowing(ulabel)[1] or offered:closest(ulabel)] }
end

---@param a string[]
---@param b string[]
---@return boolean
local function is_same_list(a, b)
  for index = 1, #a + 1 do
    if a[index] ~= b[index] then
      return false
    end
  end
  return true
end

--- The tables that a request uses. The last answer is kept, since requests mostly ask for the same.
---@param ulabel string
---@param languages string[]?
---@return idnbundle.TableChoice
function Rulebook:tables_for(ulabel, languages)
  if not (languages and languages[1]) then
    languages = self:implied_languages(ulabel)
  elseif self.source.resolve_language then
    local asked = languages
    languages = {}
    for index, language in ipairs(asked) do
      languages[index] = self.source.resolve_language(language, ulabel)
    end
  end
  local last = self.last_choice
  if not (last and is_same_list(last.asked, languages)) then
    local revisions, asked, ids = self:choose(languages), arguments.merge(languages), {}
    for index, revision in ipairs(revisions) do
      ids[index] = revision.id
    end
    self.last_choice = {
      asked = asked,
      revisions = revisions,
      tables = self:tables(revisions),
      ids = table.concat(ids, " "),
    }
  end
  return self.last_choice
end

return Rulebook
