--- The middle step of a registration, for a caller who keeps no zone: its rows become the neighbours that
--- they would be in a zone into which they had been imported. Raises its failures.
local Act = require "idnbundle.rulebook.act"
local Neighbours = require "idnbundle.rulebook.neighbours"
local adopt = require "idnbundle.rulebook.adopt"
local core = require "idnbundle.core"
local drafts = require "idnbundle.rulebook.draft"
local failure = require "idnbundle.base.failure"
local rows = require "idnbundle.rulebook.rows"
local set = require "idnbundle.label.set"

-- A few legal labels have a bundle that takes most of a second, so the number of rows is no bound alone.
local MAX_SECONDS = 5

---@class idnbundle.GatheredRow: idnbundle.Row
---@field package_id? integer Of the package that it has become, or has joined.

--- A row counts even if its languages are gone, or refuse it now. It then gets the variants that it
--- would get if it named none, or is a package of one label.
---@param row idnbundle.Row
---@param act idnbundle.Act
---@return idnbundle.Draft
local function draft_of(row, act)
  local book, languages = row.book, {}
  for _, language in ipairs(row.languages or {}) do
    if book.source.resolve_language then -- a row may have either of a table's tags, as a request may
      language = book.source.resolve_language(language, row.label)
    end
    local revision = book.latest[language:lower()]
    if revision and not revision.is_guard then
      languages[#languages + 1] = language
    end
  end
  local request = { holder = row.holder, registrar = row.registrar, languages = languages }
  local draft = drafts.make(book, row.label, request, act)
  if draft.refusal then
    request.languages = { book:market().languages:tags_allowing(row.label)[1] }
    draft = drafts.make(book, row.label, request, act)
  end
  return drafts.expect_one_key(draft, act)
end

--- What is in the DNS is the row's, whatever the tables now say of it.
---@param row idnbundle.Row
---@param package idnbundle.Package Its draft.
---@return idnbundle.Statement
local function statement_of(row, package)
  if not row.published then
    return adopt.NO_STATEMENT
  end
  local active = row.book:set(row.published) + row.book:only(row.label)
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
---@param act idnbundle.Act
---@return true
local function take_in(row, neighbours, act)
  local draft, primary = draft_of(row, act), nil
  if not (row.published and row.published[1]) then
    primary = adopt.find_primary(draft.package, neighbours)
  end
  local judgement
  if primary then
    judgement = adopt.as_member(draft, primary, neighbours, act)
  else
    judgement = adopt.as_package(draft, statement_of(row, draft.package), neighbours, act)
  end
  local package = judgement.package
  package.id, package.original = package.id or row.number, nil
  row.package_id = package.id
  neighbours:put(package)
  for _, edit in ipairs(judgement.edits or {}) do
    edit.package.original = nil
    neighbours:put(edit.package)
  end
  return true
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
  local neighbours, act = Neighbours.new({}), Act.new("import", now, {})
  local deadline = core.thread_time() + MAX_SECONDS
  for _, row in ipairs(read) do
    if has_key(row, key) then
      if core.thread_time() > deadline then
        failure.raise_limit(MAX_SECONDS, "seconds for the rows of one decision")
      end
      local is_in, message, detail = failure.catch(take_in, row, neighbours, act)
      if not is_in then
        rows.blame(row.number, row.label, message, detail)
      end
    end
  end
  return neighbours
end
