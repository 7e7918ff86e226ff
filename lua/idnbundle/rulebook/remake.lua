--- Makes a package again from the current tables: under other languages, or under its own. Each way has
--- the three steps of a registration. Its first function drafts, the caller gathers the neighbours of
--- what that returns, and its second function judges.
local Draft = require "idnbundle.rulebook.draft"
local Edits = require "idnbundle.rulebook.edits"
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
local overlaps = require "idnbundle.rulebook.overlaps"
local previews = require "idnbundle.rulebook.preview"
local refusals = require "idnbundle.rulebook.refusals"
local relation = require "idnbundle.rulebook.relation"
local set = require "idnbundle.label.set"

local remake = {}

---@class idnbundle.Remake
---@field public package idnbundle.Package A copy, with the new labels.
---@field blocked idnbundle.Set As in a draft.
---@field preferred idnbundle.Set What the new tables would activate.
---@field blocked_active? idnbundle.Set Of a refresh: the variants that stay active, although the new tables block them.

--- Fits the new labels among the neighbours.
---@param remade idnbundle.Remake
---@param judged idnbundle.Overlap[]
---@param neighbours idnbundle.Neighbours
---@param caller idnbundle.Caller
---@return idnbundle.Judgement
local function fit(remade, judged, neighbours, caller)
  local package, edits = remade.package, Edits.new()
  local established = package.original:all()
  overlaps.block(package, judged, established, caller, edits)
  package:cede(overlaps.all_contested(package, neighbours, established, caller), caller)
  package:publish_where_allowed(remade.preferred, caller, neighbours)
  return { package = package, overlaps = judged, edits = edits }
end

--- RFC 3743 3.5: a deletion and a new registration, in one step.
---@param old idnbundle.Package
---@param languages string[]
---@param caller idnbundle.Caller
---@return idnbundle.Remake
function remake.draft_languages(old, languages, caller)
  local book = old.book
  book:expect_under_origin(old.label)
  local choice = previews.tables_for(book, old.label, languages)
  local name =
    { label = old.label, alabel = old.alabel, holder = old.holder, registrar = old.registrar }
  local draft = Draft.new(book, name, choice, caller)
  if not draft.refusal then
    draft:admit()
  end
  local fresh, package = meter.overdraw(draft.expect_bundle, draft), old:copy()
  package:change_languages(fresh, caller)
  return { package = package, blocked = draft:blocked(), preferred = fresh.active }
end

--- The policy can refuse only on account of a package that was not related before.
---@param remade idnbundle.Remake
---@param neighbours idnbundle.Neighbours
---@param caller idnbundle.Caller
---@return idnbundle.Judgement
function remake.judge_languages(remade, neighbours, caller)
  local package = remade.package
  local judged = overlaps.ask(package, remade.blocked, neighbours, caller)
  for _, overlap in ipairs(judged) do
    if not overlap.verdict and not relation.are_related(package.original, overlap.other) then
      refusals.vetoed(package.book, overlap, overlap.veto)
    end
  end
  return fit(remade, judged, neighbours, caller)
end

--- The draft of a primary or a member under the latest tables of its languages.
---@param old idnbundle.Package
---@param label string
---@param languages string[]
---@param caller idnbundle.Caller
---@return idnbundle.Draft? Nil if those tables refuse its label.
local function redraft(old, label, languages, caller)
  local existing = { languages = languages, holder = old.holder, registrar = old.registrar }
  local draft, caught = failure.catch(function()
    local made = Draft.of_existing(old.book, label, existing, caller)
    made:expect_bundle()
    return made
  end)
  if caught and not failure.is_verdict(caught) then
    failure.throw(failure.at(caught, label))
  end
  return draft
end

--- A refresh activates no label that the holder could have activated before.
---@param old idnbundle.Package
---@param caller idnbundle.Caller
---@return idnbundle.Remake? Nil if the latest tables refuse its label.
function remake.draft_refresh(old, caller)
  local draft = redraft(old, old.label, old:languages(), caller)
  if not draft then
    return nil
  end
  local member_drafts = {}
  for label, member in pairs(old.members) do
    local fresh = redraft(old, label, member.languages, caller)
    if fresh and set.differ(fresh:package():all(), member.variants) then
      member_drafts[label] = fresh:package()
    end
  end
  local package = old:copy()
  package:follow(draft:package(), member_drafts, caller)
  local preferred = draft:package().active - old.reserved
  local blocked_active = draft:blocked() * old.active
  return {
    package = package,
    blocked = draft:blocked(),
    preferred = preferred,
    blocked_active = blocked_active,
  }
end

--- It takes no label from another package, and the policy cannot refuse it.
---@param remade idnbundle.Remake
---@param neighbours idnbundle.Neighbours
---@param caller idnbundle.Caller
---@return idnbundle.Judgement
function remake.judge_refresh(remade, neighbours, caller)
  local judged = overlaps.ask(remade.package, remade.blocked, neighbours, caller)
  return fit(remade, judged, neighbours, caller)
end

return remake
