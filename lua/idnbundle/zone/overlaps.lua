--- Fits a package among its relatives (RFC 3743 3.2.3). Whatever the policy says, a label is in at
--- most one package of a zone, and a request gets no label that another entity holds in any zone of
--- the family. Everything here raises its failures.
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.base.failure"
local to_unicode = require("idnbundle.label.name").to_unicode
local record = require "idnbundle.zone.record"
local name_servers = require "idnbundle.zone.name_servers"
local set = require "idnbundle.label.set"

local overlaps = {}

--- A relative, and what the policy says of it.
---@class idnbundle.Overlap: idnbundle.Relative
---@field labels idnbundle.Set Those that stay with the other package.
---@field verdict "keep"|"block"|false
---@field reason? string

--- How a refusal in one zone names a package: by its whole name if it is in another.
---@param other idnbundle.Record
---@param settings idnbundle.Settings
---@return string name
---@return idnbundle.Detail
local function describe(other, settings)
  local detail = { package = other.label }
  if other.settings.id == settings.id then
    return other.label, detail
  end
  detail.origin = other.settings.origin
  return to_unicode(other.label .. other.settings.suffix) or other.label, detail
end

--- Raises `taken` for a label that another package holds.
---@param package { label: string, settings: idnbundle.Settings } The request.
---@param other idnbundle.Record
function overlaps.refuse_held(package, other)
  local name, detail = describe(other, package.settings)
  detail.status = other:status(package.label)
  local message = ("it is %s in the package of %s"):format(detail.status, name)
  if not detail.origin and (other.label == package.label or other.members[package.label]) then
    failure.raise("registered", "it is already registered", detail)
  end
  failure.raise("held", message, detail)
end

--- Raises `taken` for a relative that stands in the way.
---@param package idnbundle.Record
---@param relative idnbundle.Relative
---@param why string
---@param reason? string The detail's.
function overlaps.refuse(package, relative, why, reason)
  local name, detail = describe(relative.other, package.settings)
  local format = "it is related to %s, and %s"
  if record.has_any(relative.shared) then
    format = "it shares variants with %s, and %s"
  end
  failure.raise(reason or "related", format:format(name, why), detail)
end

--- Takes a label out of a package, with whatever hangs on it.
---@param package idnbundle.Record
---@param ulabel string
function overlaps.cede(package, ulabel)
  name_servers.check_not_serving(package, ulabel)
  local only = record.only(ulabel)
  record.set_status(package, only, nil)
  package.ceded, package.moved, package.ds[ulabel] = package.ceded + only, package.moved - only, nil
end

--- Carries out a "block" verdict on a stored package. Active labels stay active.
---@param session idnbundle.Session
---@param package idnbundle.Record
---@param labels idnbundle.Set
---@param rival string
function overlaps.block(session, package, labels, rival)
  if record.has_any(labels * package.reserved) then
    record.set_status(package, labels * package.reserved, "blocked")
    session:save(package, "block", "labels contested by " .. rival)
  end
end

--- Asks the policy about each relative of a draft.
---@param policy idnbundle.Policy
---@param draft idnbundle.Record
---@param case idnbundle.Case
---@param relatives idnbundle.Relative[]
---@return idnbundle.Overlap[]
function overlaps.judge(policy, draft, case, relatives)
  local is_held, disposition = draft.id ~= nil, nil
  for _, relative in ipairs(relatives) do
    is_held = is_held or relative.other:status(draft.label) ~= nil
    if disposition ~= "allocatable" then
      disposition = relative.disposition or disposition
    end
  end
  local is_held_elsewhere = is_held and not draft.id
  for _, relative in ipairs(relatives) do
    local blocked_there = (case.blocked or set.EMPTY) * relative.other.active
    relative.labels = set.EMPTY
    relative.verdict, relative.reason = decide.overlap(policy, relative, case, {
      only_blocked = not is_held and disposition == "blocked",
      blocks_active = not is_held_elsewhere and record.has_any(blocked_there),
    })
  end
  return relatives --[[@as idnbundle.Overlap[] ]]
end

--- Trims a draft by what its relatives hold. Labels that a relative has only ceded still relate the
--- two, but the draft keeps them.
---@param draft idnbundle.Record
---@param judged idnbundle.Overlap[]
---@param established? idnbundle.Set Labels that it has already, which no other zone takes from it.
function overlaps.trim(draft, judged, established)
  local wanted = judged[1] and draft:all()
  for _, overlap in ipairs(judged) do
    if overlap.other.settings.id == draft.settings.id then
      overlap.labels = wanted * overlap.other:all()
    elseif not overlap.same_entity then
      overlap.labels = wanted * overlap.other:all() - (established or set.EMPTY)
    else
      local blocked_there = draft.active * overlap.other.blocked - (established or set.EMPTY)
      record.set_status(draft, blocked_there, "reserved")
    end
    record.set_status(draft, overlap.labels, nil)
    draft.ceded = draft.ceded + overlap.labels
    if overlap.verdict == "block" then
      record.set_status(draft, overlap.shared * draft:all() - record.only(draft.label), "blocked")
    end
  end
end

--- Once the draft is stored: blocks in the other packages what the policy said to.
---@param session idnbundle.Session
---@param draft idnbundle.Record
---@param judged idnbundle.Overlap[]
function overlaps.enforce(session, draft, judged)
  for _, overlap in ipairs(judged) do
    if overlap.verdict == "block" then
      overlaps.block(session, overlap.other, overlap.labels, draft.label)
    end
  end
end

return overlaps
