--- For a registry that keeps no zone: its rows become the neighbours that
--- they would be in a zone into which they had been imported. Raises its failures.
local Caller = require "idnbundle.rulebook.caller"
local Draft = require "idnbundle.rulebook.draft"
local Neighbours = require "idnbundle.rulebook.neighbours"
local adopt = require "idnbundle.rulebook.adopt"
local failure = require "idnbundle.base.failure"
local language = require "idnbundle.rulebook.language"
local meter = require "idnbundle.base.meter"
local rows = require "idnbundle.rulebook.rows"
local set = require "idnbundle.label.set"

--- What taking in a row costs in Lua, beside the work in the core.
local STEPS_FOR_A_ROW = 500

---@class idnbundle.GatheredRow: idnbundle.Row
---@field package_id? integer Of the package that it has become, or has joined.

--- A row counts even if its languages are gone, or refuse it now. It then gets the variants that it
--- would get if it named none, or is a package of one label.
---@param row idnbundle.Row
---@param caller idnbundle.Caller
---@return idnbundle.Draft
local function draft_of(row, caller)
  local book, languages = row.book, {}
  for _, tag in ipairs(row.languages or {}) do
    local revision = book:find_language(tag, row.label)
    if revision and not revision.is_guard then
      languages[#languages + 1] = revision.language
    end
  end
  local existing = { holder = row.holder, registrar = row.registrar, languages = languages }
  local draft = Draft.of_existing(book, row.label, existing, caller)
  if draft.refusal then
    existing.languages = { book:offered():tags_allowing(row.label)[1] }
    draft = Draft.of_existing(book, row.label, existing, caller)
  end
  draft:expect_one_key()
  return draft
end

--- A row that states neither its languages nor its active labels may have been given out under the rule for new
--- names. These are the labels that this would have put into the DNS, and that its draft does not hold.
---@param row idnbundle.Row
---@param draft idnbundle.Draft
---@param caller idnbundle.Caller
---@return idnbundle.Set
local function perhaps_published(row, draft, caller)
  local book = row.book
  if (row.languages or {})[1] or draft.refusal or language.defaults_for(book, row.label) then
    return set.EMPTY
  end
  local best =
    language.rank(language.candidates(book, row.label), book, row.label, book:policy())[1]
  if not best or best.choice == draft.choice then
    return set.EMPTY
  end
  return Draft.new(book, draft.case, best.choice, caller):package().active - draft:package():all()
end

--- What is in the DNS is the row's, whatever the tables now say of it.
---@param row idnbundle.Row
---@param draft idnbundle.Draft
---@param caller idnbundle.Caller
---@return idnbundle.Statement
local function statement_of(row, draft, caller)
  local package = draft:package()
  local active
  if row.published then
    active = row.book:set(row.published) + row.book:only(row.label)
  else
    local doubtful = perhaps_published(row, draft, caller)
    if not set.has_any(doubtful) then
      return adopt.NO_STATEMENT
    end
    active = package.active + doubtful
  end
  return {
    active = active,
    reserved = active - package.active - package.reserved,
    blocked = set.EMPTY,
    established = active,
  }
end

--- A member has no variants of its own in the DNS, so a row that has some is a package.
---@param row idnbundle.GatheredRow
---@param neighbours idnbundle.Neighbours
---@param caller idnbundle.Caller
local function take_in(row, neighbours, caller)
  meter.spend(STEPS_FOR_A_ROW)
  local draft, primary = draft_of(row, caller), nil
  if not (row.published and row.published[1]) then
    primary = adopt.find_primary(draft:package(), neighbours)
  end
  local judgement
  if primary then
    judgement = adopt.as_member(draft, primary, neighbours, caller)
  else
    judgement = adopt.as_package(draft, statement_of(row, draft, caller), neighbours, caller)
  end
  local package = judgement.package
  package.id, package.original = package.id or row.number, nil
  row.package_id = package.id
  neighbours:put(package)
  for _, edit in ipairs(judgement.edits or {}) do
    edit.package.original = nil
    neighbours:put(edit.package)
  end
end

---@param row idnbundle.Row
---@param key string
---@return boolean
local function has_key(row, key)
  if row.key == key then
    return true
  end
  for _, variant in ipairs(row.published or {}) do
    if row.book:key(variant) == key then
      return true
    end
  end
  return false
end

--- A row that has no label with the key is no neighbour, as in a zone.
---@param read idnbundle.GatheredRow[]
---@param key string
---@param now string
---@return idnbundle.Neighbours
return function(read, key, now)
  local neighbours, caller = Neighbours.new({}), Caller.new("import", now, {})
  for _, row in ipairs(read) do
    if has_key(row, key) then
      local _, caught = failure.catch(take_in, row, neighbours, caller)
      if caught then
        rows.blame(row.number, row.label, caught)
      end
    end
  end
  return neighbours
end
