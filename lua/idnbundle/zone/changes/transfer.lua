--- Hands a package to another holder or registrar, perhaps with its related ones. Raises its failures.
local consent = require "idnbundle.zone.changes.consent"
local hooks = require "idnbundle.policy.hooks"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name = require "idnbundle.label.name"
local public = require "idnbundle.zone.session.public"
local refusals = require "idnbundle.rulebook.refusals"
local relation = require "idnbundle.rulebook.relation"
local set = require "idnbundle.label.set"

local transfer = {}

local ADVICE = "; transfer them together with the related option"

--- A package, and those of its entity that are related to it, directly or through each other.
---@param session idnbundle.Session
---@param first idnbundle.Package
---@return idnbundle.Package[] copies
local function with_related(session, first)
  local found, seen, policy = { first }, { [first.id] = true }, first.book:policy()
  local reading = session:in_zone(session.settings) -- which saves nothing, and so may remember
  reading:remember_neighbours()
  for _, package in ipairs(found) do
    for _, other in ipairs(reading:neighbours(package)) do
      if
        not seen[other.id]
        and relation.same_entity(policy, first, other)
        and relation.are_related(package, other)
      then
        found[#found + 1], seen[other.id] = other:copy(), true
      end
    end
  end
  return found
end

--- The policy is asked about a relative that stays behind, or a transfer would get round it. But two
--- packages that it would refuse as they stand are in a conflict already, and may go on in it.
---@param session idnbundle.Session
---@param package idnbundle.Package With its new holder and registrar.
---@param relative idnbundle.Relative
---@param caller idnbundle.Caller
---@param later idnbundle.HistoryEntry[] For the history of the package, after its transfer.
local function part_from(session, package, relative, caller, later)
  local policy, other, before = package.book:policy(), relative.other, package.original
  ---@cast before -nil
  local was_one_entity = relation.same_entity(policy, before, other)
  local verdict, veto = hooks.overlap(policy, relative, package:case(caller))
  if verdict == "block" then
    local staying = other:copy()
    if staying:block(relative.shared, caller) then
      session:save(staying, { action = "block", detail = "labels contested by " .. package.label })
    end
    if package:block(relative.shared, caller) then
      later[#later + 1] = { action = "block", detail = "labels contested by " .. other.label }
    end
  elseif not verdict and was_one_entity then
    refusals.vetoed(package.book, relative, veto --[[@as idnbundle.Veto]], ADVICE)
  elseif not verdict then
    local as_it_stands =
      { other = other, shared = relative.shared, disposition = relative.disposition }
    as_it_stands.same_entity = false
    if hooks.overlap(policy, as_it_stands, before:case(caller)) then
      refusals.vetoed(package.book, relative, veto --[[@as idnbundle.Veto]])
    end
  end
  if was_one_entity and not relative.same_entity and set.has_any(package:all() * other:all()) then
    local why = "a label belongs to one entity in all of a family"
    refusals.related(package.book, relative, why .. ADVICE)
  end
end

--- With `related`, or under a policy that keeps them together, the entity's related packages in the
--- whole family go with it. With `related = false`, a package that is in a conflict goes alone.
---@param session idnbundle.Session
---@param first idnbundle.Package
---@param related boolean?
---@return idnbundle.Package[] moving It, and then the others.
---@return boolean? goes_alone
local function find_moving(session, first, related)
  local policy = first.book:policy()
  local goes_alone = policy.keep_together
    and related == false
    and relation.rivals(first, session:neighbours(first), policy)[1] ~= nil
  if related or policy.keep_together and not goes_alone then
    return with_related(session, first), goes_alone
  end
  return { first }, goes_alone
end

--- Raises `changed` if a package would go along that the caller has not named.
---@param session idnbundle.Session
---@param moving idnbundle.Package[]
---@param expected string[] Whole names, or labels in the session's zone.
local function expect_related(session, moving, expected)
  local is_expected = {}
  for _, text in ipairs(expected) do
    local settings, label = session.family:locate(text, session.settings)
    is_expected[(name.prepare(label) or label) .. settings.book.suffix] = true
  end
  for index = 2, #moving do
    local other = moving[index]
    local whole = other.label .. other.book.suffix
    if not is_expected[whole] then
      local message = ("it would also take %s along"):format(name.to_unicode(whole) or whole)
      failure.raise("changed", message, { package = other.label, origin = other.book.origin })
    end
  end
end

---@param session idnbundle.Session
---@param label string
---@param options { related?: boolean }
---@return idnbundle.PublicPackage[]
function transfer.preview(session, label, options)
  local moving, others = find_moving(session, (session:find(label)), options.related), {}
  for index = 2, #moving do
    others[index - 1] = public.package(moving[index])
  end
  return others
end

--- As far as can be said without the new holder: only the sponsor, and no lock on any that must go.
---@type idnbundle.LifecycleStep
function transfer.try(session, label)
  local first, caller = session:edit(label), session:caller()
  for _, package in ipairs((find_moving(session, first, false))) do
    package:check_change(caller)
  end
  return first, { action = "transfer" }
end

---@param session idnbundle.Session
---@param label string
---@param holder string
---@param options { to_registrar?: string, related?: boolean, if_related?: string[] }
---@return idnbundle.Package
function transfer.run(session, label, holder, options)
  local first, caller = session:edit(label), session:caller()
  local registrar, is_moving = fields.party(options.to_registrar, "registrar"), {}
  fields.party(holder, "holder")
  local moving, goes_alone = find_moving(session, first, options.related)
  if options.if_related then
    expect_related(session, moving, options.if_related)
  end
  for _, package in ipairs(moving) do
    is_moving[package.id] = true
  end
  consent.check(session, moving, holder, registrar)

  for _, package in ipairs(moving) do
    local old_holder, old_registrar, later = package.holder, package.registrar, {}
    package:hand_to(holder, registrar or old_registrar, caller)
    if not goes_alone and (holder ~= old_holder or package.registrar ~= old_registrar) then
      for _, other in ipairs(session:neighbours(package)) do
        local relative = not is_moving[other.id] and relation.relative(package, other, caller)
        if relative then
          part_from(session, package, relative, caller, later)
        end
      end
    end
    if package.registrar ~= old_registrar then
      session.store:delete_consents(package.id)
    end
    local detail = ("from %s to %s"):format(old_holder, holder)
    if registrar then
      detail = detail .. " at " .. registrar
    end
    session:save(package, { action = "transfer", detail = detail })
    for _, entry in ipairs(later) do
      session:save(package, entry)
    end
  end
  return first
end

return transfer
