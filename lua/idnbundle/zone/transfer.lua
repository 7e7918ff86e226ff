--- The changes that hand labels to someone else: a package's transfer, and the move of one label.
--- Each function runs inside a session, and raises its failures.
local arguments = require "idnbundle.base.arguments"
local consent = require "idnbundle.zone.consent"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local lifecycle = require "idnbundle.zone.lifecycle"
local overlaps = require "idnbundle.zone.overlaps"
local record = require "idnbundle.zone.record"
local relation = require "idnbundle.zone.relation"
local request = require "idnbundle.zone.request"

local transfer = {}

local ADVICE = "; transfer them together with the related option"

--- A package, and those of its entity that are related to it, directly or through each other.
---@param session idnbundle.Session
---@param first idnbundle.Record
---@return idnbundle.Record[]
local function gather(session, first)
  local found, seen, policy = { first }, { [first.id] = true }, first.settings:policy()
  for _, package in ipairs(found) do
    local candidates = {}
    for _, other in ipairs((session:neighbours(package))) do
      if not seen[other.id] and relation.same_entity(policy, first, other) then
        candidates[#candidates + 1] = other
      end
    end
    for _, relative in ipairs(relation.relatives(session, package, candidates)) do
      seen[relative.other.id] = true
      found[#found + 1] = relative.other
    end
  end
  return found
end

--- The policy is asked about a relative that stays behind, or a transfer would get round it. But
--- two packages that it would refuse as they stand are in a conflict already, and may go on in it.
---@param session idnbundle.Session
---@param package idnbundle.Record With its new holder and registrar.
---@param before idnbundle.Case With its old ones.
---@param relative idnbundle.Relative
local function check_parting(session, package, before, relative)
  local policy, other = package.settings:policy(), relative.other
  local was_one_entity = relation.same_entity(policy, before, other)
  local verdict, reason = decide.overlap(policy, relative, request.case(package, session))
  if verdict == "block" then
    overlaps.block(session, other, relative.shared, package.label)
    overlaps.block(session, package, relative.shared, other.label)
  elseif not verdict and was_one_entity then
    overlaps.refuse(package, relative, reason .. ADVICE)
  elseif not verdict then
    local as_it_stands = arguments.merge(relative, { same_entity = false })
    if decide.overlap(policy, as_it_stands, before) then
      overlaps.refuse(package, relative, reason)
    end
  end
  if
    was_one_entity
    and not relative.same_entity
    and record.has_any(package:all() * other:all())
  then
    overlaps.refuse(package, relative, "a label belongs to one entity in all of a family" .. ADVICE)
  end
end

--- With `related`, or under a policy that keeps them together, the entity's related packages in the
--- whole family go with it. With `related = false`, a package that is in a conflict goes alone.
---@param session idnbundle.Session
---@param label string
---@param holder string
---@param options { to_registrar?: string, related?: boolean }
---@return idnbundle.Record
function transfer.run(session, label, holder, options)
  local first = session:find(label)
  local registrar = fields.party(options.to_registrar, "registrar")
  fields.party(holder, "holder")
  local moving, is_moving = { first }, {}
  local policy = session.settings:policy()
  local goes_alone = policy.keep_together
    and options.related == false
    and relation.is_in_conflict(session, first, policy)
  if options.related or policy.keep_together and not goes_alone then
    moving = gather(session, first)
  end
  for _, package in ipairs(moving) do
    is_moving[package.id] = true
  end
  consent.check(session, moving, holder, registrar)

  for _, package in ipairs(moving) do
    lifecycle.ask_policy(session, package, "transfer", holder)
    local before = request.case(package, session)
    package.holder, package.registrar = holder, registrar or package.registrar
    local staying = {}
    if package.holder ~= before.holder or package.registrar ~= before.registrar then
      for _, other in ipairs((session:neighbours(package))) do
        if not is_moving[other.id] then
          staying[#staying + 1] = other
        end
      end
    end
    for _, relative in ipairs(relation.relatives(session, package, staying)) do
      if not goes_alone then
        check_parting(session, package, before, relative)
      end
    end
    if package.registrar ~= before.registrar then
      session.store:delete_consents(package.id)
    end
    local detail = ("from %s to %s"):format(before.holder, holder)
    if registrar then
      detail = detail .. " at " .. registrar
    end
    session:save(package, "transfer", detail)
  end
  return first
end

--- A registrar's move needs the policy's consent, and a destination that is related to the label.
---@param session idnbundle.Session
---@param ulabel string
---@param from idnbundle.Record
---@param to idnbundle.Record
---@return "keep"|"block"
local function check_registrars_move(session, ulabel, from, to)
  local policy = session.settings:policy()
  local relative = {
    other = from,
    shared = record.only(ulabel),
    same_entity = relation.same_entity(policy, from, to),
  }
  local verdict, reason = decide.overlap(policy, relative, request.case(to, session))
  if not verdict then
    overlaps.refuse(to, relative, reason)
  end
  local as_request = {
    languages = record.languages(to),
    holder = to.holder,
    registrar = to.registrar,
    existing = true,
  }
  local moved = request.draft_or_bare(to.settings, ulabel, as_request, session)
  if not relation.relatives(session, moved, { to })[1] then
    local message = "it is not related to %s, so only the operator can move it there"
    failure.raise("unrelated", message:format(to.label), { package = to.label })
  end
  for _, other in ipairs((session:neighbours(moved))) do
    if
      other.id ~= from.id
      and other:status(ulabel)
      and not relation.same_entity(policy, to, other)
    then
      overlaps.refuse_held(moved, other)
    end
  end
  return verdict
end

--- RFC 3743 3.3: settles a dispute. The operator acts over the head of the policy; a registrar does
--- not. The label arrives reserved, or blocked if it was, unless `status` says otherwise; only the
--- operator can unblock it.
---@param session idnbundle.Session
---@param label string
---@param destination string Any label of the package that gets it.
---@param options { status?: "reserved"|"blocked" }
---@return idnbundle.Record
function transfer.move(session, label, destination, options)
  local from, status, ulabel = session:find(label)
  local to = session:find(destination)
  local problem = nil
  if from.id == to.id then
    problem = "it is in that package already"
  elseif ulabel == from.label then
    problem = "it is the label that its package is named for; transfer or delete the package"
  elseif from.members[ulabel] then
    problem = ("it is registered as a member of %s; delete it first"):format(from.label)
  end
  if problem then
    failure.raise("cannot_move", problem)
  end

  if session.registrar and check_registrars_move(session, ulabel, from, to) == "block" then
    status = "blocked"
  elseif status == "active" then
    status = "reserved"
  end
  if not (session.registrar and status == "blocked") then
    status = options.status or status
  end
  local only = record.only(ulabel)
  overlaps.cede(from, ulabel)
  record.set_status(to, only, status)
  to.ceded, to.moved = to.ceded - only, to.moved + only
  session:save(from, "move_out", ("%s to %s"):format(ulabel, to.label))
  session:save(to, "move_in", ("%s from %s"):format(ulabel, from.label))
  return to
end

return transfer
