--- Makes a package again from the current tables: under other languages, or under its own. Each way has
--- the three steps of a registration. Its first function drafts, the caller gathers the neighbours of
--- what that returns, and its second function judges.
local Edits = require "idnbundle.rulebook.edits"
local drafts = require "idnbundle.rulebook.draft"
local failure = require "idnbundle.base.failure"
local overlaps = require "idnbundle.rulebook.overlaps"
local refusals = require "idnbundle.rulebook.refusals"
local relation = require "idnbundle.rulebook.relation"
local set = require "idnbundle.label.set"

local remake = {}

---@class idnbundle.Remake
---@field public package idnbundle.Package A copy, with the new labels.
---@field blocked idnbundle.Set As in a draft.
---@field preferred idnbundle.Set What the new tables would activate.

--- Fits the new labels among the neighbours.
---@param remade idnbundle.Remake
---@param judged idnbundle.Overlap[]
---@param neighbours idnbundle.Neighbours
---@param act idnbundle.Act
---@return idnbundle.Judgement
local function fit(remade, judged, neighbours, act)
  local package, edits = remade.package, Edits.new()
  local established = package.original:all()
  overlaps.block(package, judged, established, act, edits)
  package:cede(overlaps.all_contested(package, neighbours, established, act), act)
  package:publish_where_allowed(remade.preferred, act, neighbours)
  return { package = package, overlaps = judged, edits = edits }
end

--- RFC 3743 3.5: a deletion and a new registration, in one step.
---@param old idnbundle.Package
---@param languages string[]
---@param act idnbundle.Act
---@return idnbundle.Remake
function remake.draft_languages(old, languages, act)
  local request = { languages = languages, holder = old.holder, registrar = old.registrar }
  local draft = drafts.expect_bundle(drafts.make(old.book, old.label, request, act))
  local package = old:copy()
  package:change_languages(draft.package, act)
  return { package = package, blocked = draft.blocked, preferred = draft.package.active }
end

--- The policy can refuse only on account of a package that was not related before.
---@param remade idnbundle.Remake
---@param neighbours idnbundle.Neighbours
---@param act idnbundle.Act
---@return idnbundle.Judgement
function remake.judge_languages(remade, neighbours, act)
  local package = remade.package
  local judged = overlaps.ask(package, remade.blocked, neighbours, act)
  for _, overlap in ipairs(judged) do
    if not overlap.verdict and not relation.are_related(package.original, overlap.other, act) then
      refusals.vetoed(package.book, overlap, overlap.veto)
    end
  end
  return fit(remade, judged, neighbours, act)
end

--- The draft of a primary or a member under the latest tables of its languages.
---@param old idnbundle.Package
---@param label string
---@param languages string[]
---@param act idnbundle.Act
---@return idnbundle.Draft? Nil if those tables refuse its label.
local function redraft(old, label, languages, act)
  local request =
    { languages = languages, holder = old.holder, registrar = old.registrar, existing = true }
  local draft, message, detail = failure.catch(drafts.make, old.book, label, request, act)
  if not draft and not failure.is_refusal(detail) then
    failure.check(nil, ("%s: %s"):format(label, message), detail)
  elseif draft and not draft.refusal then
    return draft
  end
  return nil
end

--- A refresh activates no label that the holder could have activated before.
---@param old idnbundle.Package
---@param act idnbundle.Act
---@return idnbundle.Remake? Nil if the latest tables refuse its label.
function remake.draft_refresh(old, act)
  local draft = redraft(old, old.label, old:languages(), act)
  if not draft then
    return nil
  end
  local member_drafts = {}
  for label, member in pairs(old.members) do
    local fresh = redraft(old, label, member.languages, act)
    if fresh and set.differ(fresh.package:all(), member.variants) then
      member_drafts[label] = fresh.package
    end
  end
  local package = old:copy()
  package:follow(draft.package, member_drafts, act)
  local preferred = draft.package.active - old.reserved
  return { package = package, blocked = draft.blocked, preferred = preferred }
end

--- It takes no label from another package, and the policy cannot refuse it.
---@param remade idnbundle.Remake
---@param neighbours idnbundle.Neighbours
---@param act idnbundle.Act
---@return idnbundle.Judgement
function remake.judge_refresh(remade, neighbours, act)
  local judged = overlaps.ask(remade.package, remade.blocked, neighbours, act)
  return fit(remade, judged, neighbours, act)
end

return remake
