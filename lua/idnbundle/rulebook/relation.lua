--- When two packages are related, and when they are one entity's.
---
--- They are related if their claims overlap, or if a current table or guard of the family makes a name
--- of one a variant of a name of the other. package/ defines claims and names. The test is the same
--- from either side, so the order of arrival does not matter.
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
local set = require "idnbundle.label.set"

local relation = {}

--- The policy is asked about each related package, so their number bounds the cost of a request.
relation.MAX_RELATIVES = 1000

--- What comparing two names costs in Lua, beside the work in the core.
local STEPS_TO_COMPARE = 30

--- A package that is related to the one in hand, and how.
---@class idnbundle.Relative
---@field other idnbundle.Package
---@field shared idnbundle.Set The labels to which both have a claim. There may be none.
---@field disposition? idnbundle.Disposition If a table makes a name of one a variant of a name of the other.
---@field same_entity boolean

--- An entity is a holder at a registrar; each registrar names its own customers. A policy may
--- compare registrars alone, but where there is none, only the holder can tell. A stranger has no
--- holder, and is nobody else.
---@param policy idnbundle.Policy
---@param a { holder?: string, registrar?: string }
---@param b { holder?: string, registrar?: string }
---@return boolean
function relation.same_entity(policy, a, b)
  if a.registrar ~= b.registrar then
    return false
  elseif policy.entity == "registrar" and a.registrar then
    return true
  end
  return a.holder ~= nil and a.holder == b.holder
end

--- What the family's tables make of some labels and a package's names. "allocatable" wins.
---@param labels string[]
---@param other idnbundle.Package
---@return idnbundle.Disposition?
function relation.disposition(labels, other)
  local relations, found = other.book.family.relations, nil
  for _, ours in ipairs(labels) do
    for _, theirs in ipairs(other:names()) do
      meter.spend(STEPS_TO_COMPARE)
      found = relations:disposition(ours, theirs) or found
      if found == "allocatable" then
        return found
      end
    end
  end
  return found
end

---@param package idnbundle.Package
---@param other idnbundle.Package
---@return boolean
function relation.are_related(package, other)
  -- Variants of one name mostly have the very same claim, which the first test sees at no cost.
  return package:first_claimed() == other:first_claimed()
    or set.has_any(package:claim() * other:claim())
    or relation.disposition(package:names(), other) ~= nil
end

--- Those of `others` that are related to a package, in their order.
---@param package idnbundle.Package
---@param others idnbundle.Package[] Without the package itself.
---@return idnbundle.Package[]
function relation.related(package, others)
  local related = {}
  for _, other in ipairs(others) do
    if relation.are_related(package, other) then
      related[#related + 1] = other
    end
  end
  return related
end

--- How another package is related to this one, if it is.
---@param package idnbundle.Package
---@param other idnbundle.Package
---@param caller idnbundle.Caller
---@return idnbundle.Relative?
function relation.relative(package, other, caller)
  local shared = package:claim() * other:claim()
  local disposition = relation.disposition(package:names(), other)
  if not disposition and not set.has_any(shared) then
    return nil
  end
  return {
    other = other,
    shared = shared,
    disposition = disposition,
    same_entity = relation.same_entity(caller:policy_of(package.book), package, other),
  }
end

--- The same for each of `others` that is related, in their order.
---@param package idnbundle.Package
---@param others idnbundle.Package[] The package itself may be among them.
---@param caller idnbundle.Caller
---@return idnbundle.Relative[]
function relation.relatives(package, others, caller)
  local relatives = {}
  for _, other in ipairs(others) do
    if not package:is(other) then
      relatives[#relatives + 1] = relation.relative(package, other, caller)
    end
  end
  return relatives
end

--- A package's *rivals*: those of `others` that are related to it, and are another entity's. A package
--- that has one is in a *conflict*.
---@param package idnbundle.Package
---@param others idnbundle.Package[]
---@param policy idnbundle.Policy
---@return idnbundle.Package[]
function relation.rivals(package, others, policy)
  local rivals = {}
  for _, other in ipairs(others) do
    if
      not relation.same_entity(policy, package, other) and relation.are_related(package, other)
    then
      rivals[#rivals + 1] = other
    end
  end
  return rivals
end

--- Raises unless a new package may join so many related ones.
---@param count integer
function relation.check_room(count)
  if count >= relation.MAX_RELATIVES then
    failure.raise_limit_of(
      "related_names",
      relation.MAX_RELATIVES,
      "packages that are related to one name"
    )
  end
end

return relation
