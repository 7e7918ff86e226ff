--- Hands a package to another holder or registrar, perhaps with its related ones. Raises its failures.
local hooks = require "idnbundle.policy.hooks"
local refusals = require "idnbundle.rulebook.refusals"
local relation = require "idnbundle.rulebook.relation"
local set = require "idnbundle.label.set"

local transfer = {}

local ADVICE = "; transfer them together with the related option"

--- A package, and those of its entity that are related to it, directly or through each other.
---@param keeper idnbundle.Keeper
---@param first idnbundle.Package
---@return idnbundle.Package[] copies
local function with_related(keeper, first)
  local found, seen, policy = { first }, { [first.id] = true }, first.book:policy()
  local reading = keeper:for_reading()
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
---@param keeper idnbundle.Keeper
---@param package idnbundle.Package With its new holder and registrar.
---@param relative idnbundle.Relative
---@param caller idnbundle.Caller
---@param later idnbundle.HistoryEntry[] For the history of the package, after its transfer.
local function part_from(keeper, package, relative, caller, later)
  local policy, other, before = package.book:policy(), relative.other, package.original
  ---@cast before -nil
  local was_one_entity = relation.same_entity(policy, before, other)
  local verdict, veto = hooks.overlap(policy, relative, package:case(caller))
  if verdict == "block" then
    local staying = other:copy()
    if staying:block(relative.shared, caller) then
      keeper:save(staying, { action = "block", detail = "labels contested by " .. package.label })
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
---@param keeper idnbundle.Keeper
---@param first idnbundle.Package
---@param related boolean?
---@return idnbundle.Package[] moving It, and then the others.
---@return boolean? goes_alone
function transfer.find_moving(keeper, first, related)
  local policy = first.book:policy()
  local goes_alone = policy.keep_together
    and related == false
    and relation.rivals(first, keeper:neighbours(first), policy)[1] ~= nil
  if related or policy.keep_together and not goes_alone then
    return with_related(keeper, first), goes_alone
  end
  return { first }, goes_alone
end

--- Hands over and saves what `find_moving` has given.
---@param keeper idnbundle.Keeper
---@param moving idnbundle.Package[]
---@param goes_alone boolean?
---@param holder string
---@param registrar string? Nil leaves each package with its own.
function transfer.hand_over(keeper, moving, goes_alone, holder, registrar)
  local caller, is_moving = keeper:caller(), {}
  for _, package in ipairs(moving) do
    is_moving[package.id] = true
  end
  for _, package in ipairs(moving) do
    local old_holder, old_registrar, later = package.holder, package.registrar, {}
    package:hand_to(holder, registrar or old_registrar, caller)
    if not goes_alone and (holder ~= old_holder or package.registrar ~= old_registrar) then
      for _, other in ipairs(keeper:neighbours(package)) do
        local relative = not is_moving[other.id] and relation.relative(package, other, caller)
        if relative then
          part_from(keeper, package, relative, caller, later)
        end
      end
    end
    local detail = ("from %s to %s"):format(old_holder, holder)
    if registrar then
      detail = detail .. " at " .. registrar
    end
    keeper:save(package, { action = "transfer", detail = detail })
    for _, entry in ipairs(later) do
      keeper:save(package, entry)
    end
  end
end

return transfer
