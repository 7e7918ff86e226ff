--- Whether a label is free, and what registering it would do. Everything here raises its failures.
local Session = require "idnbundle.zone.session"
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
local overlaps = require "idnbundle.rulebook.overlaps"
local previews = require "idnbundle.rulebook.preview"
local public = require "idnbundle.zone.session.public"
local set = require "idnbundle.label.set"

local availability = {}

local function nothing() end

---@alias idnbundle.Availability { status: "available"|"withheld"|idnbundle.Status, package?: string, origin?: string, notes?: table }

---@class idnbundle.TryOptions
---@field holder? string
---@field registrar? string
---@field languages? string[]
---@field data? table
---@field override? boolean
---@field time? string
---@field policy? idnbundle.PolicySpec

---@class idnbundle.TriedPackage: idnbundle.PublicPackage
---@field member? string The label, if it would join the package as a member.
---@field overlaps { package: string, origin: string, verdict: string, labels: idnbundle.Set }[]

--- A package of the zone itself decides. A label that only other zones hold is not in this one's DNS,
--- so it is at best reserved.
---@param rows table[] From `probe`.
---@param settings idnbundle.Settings
---@param ulabel string
---@param refusal idnbundle.Failure? IDNA's, of the label.
---@return idnbundle.Availability
local function status_among(rows, settings, ulabel, refusal)
  local elsewhere = nil
  for _, row in ipairs(rows) do
    local status = row.label and Session.status_in(row, ulabel)
    if status and row.zone == settings.id then
      return { status = status, package = row.label }
    elseif status == "blocked" or status and not elsewhere then
      if status == "active" then
        status = "reserved"
      end
      local origin = settings.family.by_id[row.zone].origin
      elsewhere = { status = status, package = row.label, origin = origin }
    end
  end
  if refusal then
    failure.throw(refusal)
  end
  settings.family:expect_same_unicode()
  settings.book:expect_under_origin(ulabel)
  if not elsewhere and settings.book.withholds and settings.book:find_withheld(ulabel) then
    return { status = "withheld" }
  end
  return elsewhere or { status = "available" }
end

--- The hot path: one statement and no transaction. The statement also gives the generation, which shows
--- whether the key was made with the right map.
---@param zone idnbundle.Zone
---@param label string
---@return idnbundle.Availability
local function probe(zone, label)
  while true do
    local family = zone.store and zone.shared.family
    if family then
      local key, ulabel, refusal = family:key_of(label)
      local rows = zone.store:probe(zone.id, key)
      if rows[1] and rows[1].generation == family.generation then
        return status_among(rows, family.by_id[zone.id], ulabel, refusal)
      end
    end
    Session.run(zone, "read", nil, nothing)
  end
end

--- The same, inside a transaction.
---@param session idnbundle.Session
---@param label string
---@return idnbundle.Availability
function availability.status(session, label)
  local key, ulabel, refusal = session.family:key_of(label)
  return status_among(
    session.store:probe(session.settings.id, key),
    session.settings,
    ulabel,
    refusal
  )
end

--- A registration that is judged and not saved.
---@param session idnbundle.Session
---@param label string
---@param options idnbundle.TryOptions
---@return idnbundle.TriedPackage
function availability.try(session, label, options)
  local outcome = session:ask(label, previews.question_to_try(options))
  if outcome.refusal then
    failure.throw(outcome.refusal)
  end
  local attempt = outcome.attempt --[[@as idnbundle.Attempt]]
  local judgement, draft, caller = attempt:judgement(), attempt.draft, attempt.caller
  local result = public.package(judgement.package, caller) --[[@as idnbundle.TriedPackage]]
  if judgement.package.id then
    result.member = draft.label
  end
  result.overlaps = {}
  for index, overlap in ipairs(judgement.overlaps or {}) do
    local other, labels = overlap.other, set.EMPTY
    if not result.member then
      labels = overlaps.contested(draft:package(), other, set.EMPTY, caller)
    end
    result.overlaps[index] = {
      package = other.label,
      origin = other.book.origin,
      verdict = overlap.verdict,
      labels = labels,
    }
  end
  return result
end

---@param session idnbundle.Session
---@param label string
---@param languages string[]
local function check_tables(session, label, languages)
  for _, language_table in
    ipairs(previews.tables_for(session.settings.book, label, languages).tables)
  do
    failure.check(language_table:check(label))
  end
end

--- With `languages`, a free label must also be valid in them. With `holder`, it must pass all that
--- `register` would ask.
---@param zone idnbundle.Zone
---@param label string
---@param options idnbundle.TryOptions
---@return idnbundle.Availability
function availability.check(zone, label, options)
  local result = probe(zone, label)
  if not result.package and options.holder then
    result.notes =
      meter.run(Session.run, zone, "read", options, availability.try, label, options).notes
  elseif result.status == "available" and options.languages then
    Session.run(zone, "read", nil, check_tables, label, options.languages)
  end
  return result
end

return availability
