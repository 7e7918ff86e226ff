--- When two packages, or a request and a package, are related, and when they are one entity's.
--- Everything here raises its failures.
local failure = require "idnbundle.base.failure"
local record = require "idnbundle.zone.record"
local set = require "idnbundle.label.set"

local relation = {}

--- The pairs of names that one request may compare under the family's tables.
relation.MAX_COMPARISONS = 250000

--- A package that is related to the one in hand, and how.
---@class idnbundle.Relative
---@field other idnbundle.Record
---@field shared idnbundle.Set The labels to which both have a claim. There may be none.
---@field disposition? idnbundle.Disposition If a table makes a name of one a variant of a name of the other.
---@field same_entity boolean

--- An entity is a holder at a registrar; each registrar names its own customers. A policy may
--- compare registrars alone, but where there is none, only the holder can tell.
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
  return a.holder == b.holder
end

--- A package's *claim*: the labels that it holds, has ceded, or has as variants of its members.
---@param package idnbundle.Record
---@return idnbundle.Set
function relation.claim(package)
  return set.union(record.sets(package))
end

---@param session idnbundle.Session
---@param a idnbundle.Record
---@param b idnbundle.Record
---@return idnbundle.Disposition?
local function disposition_between(session, a, b)
  local ours, theirs, found = record.names(a), record.names(b), nil
  session.comparisons = session.comparisons + #ours * #theirs
  if session.comparisons > relation.MAX_COMPARISONS then
    failure.raise_limit(relation.MAX_COMPARISONS, "pairs of names compared for one request")
  end
  for _, our in ipairs(ours) do
    for _, their in ipairs(theirs) do
      found = session.family:disposition(our.label, their.label) or found
      if found == "allocatable" then
        return found
      end
    end
  end
  return found
end

--- Those of `others` that are related to `package`: their claims overlap, or a current table or guard of
--- the family makes the primary or a member of one a variant of the primary or a member of the
--- other. The test is the same from either side, so the order of arrival does not matter.
---@param session idnbundle.Session
---@param package idnbundle.Record
---@param others idnbundle.Record[]
---@param policy? idnbundle.Policy Instead of that of its zone.
---@return idnbundle.Relative[]
function relation.relatives(session, package, others, policy)
  local relatives, claim = {}, others[1] and relation.claim(package)
  for _, other in ipairs(others) do
    local shared, disposition =
      claim * relation.claim(other), disposition_between(session, package, other)
    if disposition or record.has_any(shared) then
      relatives[#relatives + 1] = {
        other = other,
        shared = shared,
        disposition = disposition,
        same_entity = relation.same_entity(policy or package.settings:policy(), package, other),
      }
    end
  end
  return relatives
end

--- A package's *rivals*: those of `others` that are related to it, and are another entity's.
---@param session idnbundle.Session
---@param package idnbundle.Record
---@param others idnbundle.Record[]
---@param policy idnbundle.Policy
---@return idnbundle.Relative[]
function relation.rivals(session, package, others, policy)
  local strangers = {}
  for _, other in ipairs(others) do
    if not relation.same_entity(policy, package, other) then
      strangers[#strangers + 1] = other
    end
  end
  return relation.relatives(session, package, strangers, policy)
end

--- Whether a package is in a conflict: related to a package of another entity.
---@param session idnbundle.Session
---@param package idnbundle.Record
---@param policy idnbundle.Policy
---@param neighbours? idnbundle.Record[] Its own, if the caller has them.
---@return boolean
function relation.is_in_conflict(session, package, policy, neighbours)
  return relation.rivals(session, package, neighbours or session:neighbours(package), policy)[1]
    ~= nil
end

return relation
