--- A *rulebook* is one TLD's tables, guards, policy and lists. It stores nothing and opens
--- no database: each part comes from its *source* when it is first needed. Everything in this folder
--- raises its failures.
---
--- Start at ask.lua, which answers whether someone can have a label.
local Languages = require "idnbundle.table.languages"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"
local names = require "idnbundle.text.names"
local origins = require "idnbundle.label.origin"

--- One version of a language's table, or of a guard. A guard's name stands as its language.
---@class idnbundle.Revision
---@field id string Such as "de:2".
---@field language string
---@field alias? string The registry's own id for it, which requests and rows may use as well.
---@field is_guard? boolean

---@class idnbundle.RulebookSource
---@field origin string In ASCII, without the root's dot; "." for the root itself.
---@field revisions idnbundle.Revision[] In order of language, and each language's oldest first.
---@field default_languages string[]
---@field prefer? string[] The languages that the registry chooses, where a customer does not.
---@field lists idnbundle.NamedList[] Several may have one name.
---@field flags? integer Of IDNA.
---@field has_aliases? boolean
---@field origins_below? table<string, string> The catalog's TLDs that are names under this one, in Unicode, by their label here.
---@field cannot_order? table<string, true> The languages for which the registry would take no order, as their ids are not known.
---@field takes_ascii? boolean A plain ASCII label needs no table.
---@field load_table fun(self, revision: idnbundle.Revision): idnbundle.Table It is asked each time.
---@field load_policy fun(self): idnbundle.Policy
---@field load_list fun(self, named: idnbundle.NamedList): idnbundle.List It is asked each time.

--- The tables of a request or a package.
---@alias idnbundle.TableChoice { tags: string[], revisions: idnbundle.Revision[], tables: idnbundle.Table[], ids: string }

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
---@field private choices table<string, idnbundle.TableChoice> By `ids`: those of one language or none.
---@field private last_choice? idnbundle.TableChoice The latest of several languages.
---@field private known_offered? idnbundle.Languages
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
    choices = {},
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

---@return idnbundle.Keymap
function Rulebook:keymap()
  return self.family.relations:keymap()
end

--- A label that IDNA refuses has a key too if it can be in the DNS, as a legacy emoji can.
---@param label string
---@return string key
---@return string ulabel
function Rulebook:key(label)
  return failure.check(self:keymap():key(label, self.flags + name.EXISTING))
end

--- The keys of some labels, each once, in order.
---@param labels string[]
---@return string[]
function Rulebook:keys(labels)
  local is_key = {}
  for _, label in ipairs(labels) do
    is_key[self:key(label)] = true
  end
  return arguments.sorted_keys(is_key)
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

--- The labels of a list that a label is, or that any table or guard relates to it. Many TLDs share the answer.
---@private
---@param list idnbundle.List
---@param ulabel string
---@return string[]
function Rulebook:related_in(list, ulabel)
  local relations = self.family.relations
  local of_list = meter.once(list, relations, arguments.merge)
  return meter.once(of_list, ulabel, relations.among, relations, list.labels, ulabel)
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
      for _, related in ipairs(self:related_in(list, ulabel)) do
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

--- The first related entry of any list of withheld names, and that list's name.
---@param ulabel string
---@return idnbundle.ListEntry?
---@return string?
function Rulebook:find_withheld(ulabel)
  for _, named in ipairs(self.source.lists) do
    if named.is_withheld then
      local list = self.source:load_list(named)
      local related = self:related_in(list, ulabel)[1]
      if related then
        return list:add_entries(related, {})[1], named.name
      end
    end
  end
  return nil
end

--- Why a valid label is not valid with the origin after it, or nil if it is. The Bidi rule and the limit on
--- length are about whole names.
---@param ulabel string
---@return idnbundle.Failure?
function Rulebook:origin_refusal(ulabel)
  if self.origin_fits_all then
    return nil
  end
  return origins.refusal_of(ulabel, self.origin, self.flags)
end

--- Raises that refusal.
---@param ulabel string
function Rulebook:expect_under_origin(ulabel)
  local refusal = self:origin_refusal(ulabel)
  if refusal then
    failure.throw(refusal)
  end
end

--- The same for a new name, which also cannot be another TLD, as com.tw is.
---@param ulabel string
---@return idnbundle.Failure?
function Rulebook:new_name_refusal(ulabel)
  local origin = self.source.origins_below and self.source.origins_below[ulabel]
  if origin then
    local message = "%s is itself an ending, under which names are registered"
    return failure.new("is_origin", message:format(origin), { ending = origin })
  end
  return self:origin_refusal(ulabel)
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
  if self.choices[ids] then
    return self.choices[ids].revisions
  elseif self.by_id[ids] then
    return { self.by_id[ids] }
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

--- Its languages with their tables, all of which this compiles.
---@return idnbundle.Languages
function Rulebook:offered()
  if not self.known_offered then
    local tables = {}
    for _, revision in ipairs(self.languages) do
      tables[revision.language] = self.source:load_table(revision)
    end
    self.known_offered = Languages.new(tables, self.flags)
  end
  return self.known_offered
end

---@param ulabel string
---@return boolean
function Rulebook:needs_no_table(ulabel)
  return self.source.takes_ascii == true and not ulabel:find("[\128-\255]")
end

--- Whether some table accepts a valid label, or it needs none. Only a member can do without that.
---@param ulabel string
---@return boolean
function Rulebook:has_table_for(ulabel)
  return self:needs_no_table(ulabel) or self:offered():allowing(ulabel)[1] ~= nil
end

--- The refusal of a label that needs a table, where there is none at all.
---@return idnbundle.Failure
function Rulebook:lack_of_tables()
  local message = "the zone has no language; add a table to the zone first"
  if self.source.takes_ascii then
    message = "there is no table that could allow the name"
  end
  return failure.new("no_language", message, { language = "" })
end

--- The language that a tag or a registry's own id stands for, in any letter case. Of several with one id, it is
--- the smallest that accepts the label.
---@param tag string
---@param ulabel string?
---@return idnbundle.Revision?
function Rulebook:find_language(tag, ulabel)
  local wanted = tag:lower()
  local found = self.latest[wanted]
  if found or not self.source.has_aliases then
    return found
  end
  local offered = self:offered()
  for place, language in ipairs(offered.tags) do
    local revision = self.latest[language:lower()]
    if (revision.alias or ""):lower() == wanted then
      if ulabel and offered.tables[place]:allows(ulabel, self.flags) then
        return revision
      end
      found = found or revision
    end
  end
  return found
end

--- The latest revisions of some languages, without repeats.
---@param languages string[]
---@param ulabel string? That is asked for in them.
---@return idnbundle.Revision[]
function Rulebook:choose(languages, ulabel)
  local chosen, seen = {}, {}
  for _, language in ipairs(languages) do
    local revision, problem = self:find_language(language, ulabel), nil
    if not revision then
      problem = "there is no table for the language " .. fields.quote(language)
    elseif revision.is_guard then
      problem = revision.language .. " is a guard, under which nobody registers"
    elseif not seen[revision] then
      seen[revision] = true
      chosen[#chosen + 1] = revision
    end
    if problem then
      local advice = "add a table to the zone first"
      if self.languages[1] then
        advice = "the zone has " .. table.concat(self:language_tags(), ", ")
      end
      failure.raise("no_language", problem .. "; " .. advice, { language = language })
    end
  end
  return chosen
end

--- The tables of some languages. Requests mostly ask for the same, so the answer is kept.
---@param languages string[]
---@param ulabel string That is asked for in them.
---@return idnbundle.TableChoice choice Not to be changed.
function Rulebook:tables_of(languages, ulabel)
  local revisions, tags, id_list = self:choose(languages, ulabel), {}, {}
  for index, revision in ipairs(revisions) do
    tags[index], id_list[index] = revision.language, revision.id
  end
  local ids = table.concat(id_list, " ")
  local choice = self.choices[ids] or self.last_choice
  if not (choice and choice.ids == ids) then
    choice = { tags = tags, revisions = revisions, tables = self:tables(revisions), ids = ids }
    if revisions[2] then
      self.last_choice = choice
    else
      self.choices[ids] = choice
    end
  end
  return choice
end

--- The same for one of its own tags.
---@param tag string
---@return idnbundle.TableChoice
function Rulebook:tables_of_language(tag)
  return self.choices[self.latest[tag:lower()].id] or self:tables_of({ tag }, "")
end

--- For a label that no table accepts: none, if it needs none. Otherwise those whose refusal is the most use, which
--- are the defaults or else the table that comes closest.
---@param ulabel string
---@return idnbundle.TableChoice
function Rulebook:tables_for_unaccepted(ulabel)
  if self:needs_no_table(ulabel) or not self.languages[1] then
    return self:tables_of({}, ulabel)
  elseif self.source.default_languages[1] then
    return self:tables_of(self.source.default_languages, ulabel)
  end
  local _, tag = self:offered():closest(ulabel)
  return self:tables_of_language(tag --[[@as string]])
end

--- The tables of a name that exists already. Without languages it has the defaults, or else the smallest table that
--- accepts it: what is in the DNS must not change with the rule for new names.
---@param ulabel string
---@param languages string[]?
---@return idnbundle.TableChoice
function Rulebook:tables_of_existing(ulabel, languages)
  if languages and languages[1] then
    return self:tables_of(languages, ulabel)
  elseif self.source.default_languages[1] then
    return self:tables_of(self.source.default_languages, ulabel)
  end
  local smallest = self:offered():tags_allowing(ulabel)[1]
  if smallest then
    return self:tables_of_language(smallest)
  end
  return self:tables_for_unaccepted(ulabel)
end

return Rulebook
