--- For a registry that keeps no zone: its rows become the packages that
--- they would be in a zone into which they had been imported. Raises its failures.
local Caller = require "idnbundle.rulebook.caller"
local Draft = require "idnbundle.rulebook.draft"
local Neighbours = require "idnbundle.rulebook.neighbours"
local adopt = require "idnbundle.rulebook.adopt"
local failure = require "idnbundle.base.failure"
local language = require "idnbundle.rulebook.language"
local meter = require "idnbundle.base.meter"
local relation = require "idnbundle.rulebook.relation"
local rows = require "idnbundle.rulebook.rows"
local set = require "idnbundle.label.set"

--- What taking in a row costs in Lua, beside the work in the core.
local STEPS_FOR_A_ROW = 500

---@class idnbundle.GatheredRow: idnbundle.Row
---@field package_id? integer Of the package that it has become, or has joined.
---@field is_exported? boolean It comes from a file, and not from earlier decisions.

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
  local existing =
    { holder = row.holder, registrar = row.registrar, created = row.created, languages = languages }
  local draft = Draft.of_existing(book, row.label, existing, caller)
  if draft.refusal and not draft.is_invalid then
    existing.languages = { book:offered():tags_allowing(row.label)[1] }
    draft = Draft.of_existing(book, row.label, existing, caller)
  end
  draft:expect_one_key()
  return draft
end

--- A row that states neither its languages nor its active labels may have been given out under the rule for new
--- names. These are the labels that this would have put into the DNS, and that its draft does not hold.
---@param row idnbundle.GatheredRow
---@param draft idnbundle.Draft
---@param caller idnbundle.Caller
---@return idnbundle.Set
local function perhaps_published(row, draft, caller)
  local book = row.book
  local is_stated = row.is_exported or (row.languages or {})[1]
  if is_stated or draft.refusal or language.defaults_for(book, row.label) then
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
---@param row idnbundle.GatheredRow
---@param draft idnbundle.Draft
---@param caller idnbundle.Caller
---@return idnbundle.Statement
local function statement_of(row, draft, caller)
  local book, package = row.book, draft:package()
  local active = nil
  if row.published then
    active = book:set(row.published)
    if not (row.omits_own_label and row.is_whole and book:policy().deactivate_base) then
      active = active + book:only(row.label)
    end
  else
    local doubtful = perhaps_published(row, draft, caller)
    if set.has_any(doubtful) then
      active = package.active + doubtful
    elseif not row.moved then
      return adopt.NO_STATEMENT
    end
  end
  local established = (active or set.EMPTY) + book:set(row.moved or {})
  return {
    active = active,
    reserved = established - package.active - package.reserved,
    blocked = set.EMPTY,
    established = established,
  }
end

--- The package that a row joins. One whose primary is not there, or is another entity's, counts as a package.
---@param row idnbundle.Row
---@param draft idnbundle.Draft
---@param neighbours idnbundle.Neighbours
---@return idnbundle.Package?
local function find_primary(row, draft, neighbours)
  if draft.is_invalid or row.published and row.published[1] then -- a member has no variants of its own in the DNS
    return nil
  elseif row.primary then
    local package = neighbours:holder_of(row.book, row.primary)
    if package and relation.same_entity(row.book:policy(), package, row) then
      return package
    end
    return nil
  elseif row.is_whole and row.published then
    return nil
  end
  return adopt.find_primary(draft:package(), neighbours)
end

---@param row idnbundle.GatheredRow
---@param neighbours idnbundle.Neighbours
---@param caller idnbundle.Caller
local function take_in(row, neighbours, caller)
  meter.spend(STEPS_FOR_A_ROW)
  local draft = draft_of(row, caller)
  local primary = find_primary(row, draft, neighbours)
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

---@param read idnbundle.GatheredRow[] As `rows.around` gives them.
---@param now string
---@return idnbundle.Neighbours
return function(read, now)
  local neighbours, caller = Neighbours.new({}), Caller.new("import", now, {})
  for _, row in ipairs(read) do
    local _, caught =
      failure.catch(meter.run_with, meter.JOB_STEPS, take_in, row, neighbours, caller)
    if caught then
      rows.blame(row.number, row.label, caught)
    end
  end
  return neighbours
end
