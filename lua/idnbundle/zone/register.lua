--- Fits a new package among the existing ones (RFC 3743 3.2.3). Whatever the policy says, a label
--- is in one package at most. Everything here raises its failures.
local core = require "idnbundle.core"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.failure"
local record = require "idnbundle.zone.record"
local request = require "idnbundle.zone.request"

local register = {}

--- Whether a set has a label. One that cannot be searched to its end is taken to have one.
---@param labels idnbundle.Set
---@return boolean
function register.has_any(labels)
  return not labels:is_empty()
end

---@param other idnbundle.Record
---@param ulabel string
---@param status idnbundle.Status
function register.refuse_taken(other, ulabel, status)
  local message = other.label == ulabel and "it is already registered"
    or ("it is %s in the package of %s"):format(status, other.label)
  failure.raise("taken", message, { package = other.label, status = status })
end

---@param other idnbundle.Record
---@param reason string
function register.refuse_overlap(other, reason)
  failure.raise(
    "taken",
    ("it shares variants with %s, and %s"):format(other.label, reason),
    { package = other.label }
  )
end

--- Raises if a name server of the package is under this label, and so depends on it.
---@param settings idnbundle.Settings
---@param it idnbundle.Record
---@param ulabel string
function register.check_not_serving(settings, it, ulabel)
  local _, alabel = core.prepare(ulabel)
  for host in pairs(it.glue) do
    if request.owner_of(settings, host) == alabel then
      local message = "%s has its name server %s under %s; change the name servers first"
      failure.raise("invalid", message:format(it.label, host, ulabel), { package = it.label })
    end
  end
end

--- Takes a label out of a package, with whatever hangs on it.
---@param settings idnbundle.Settings
---@param it idnbundle.Record
---@param ulabel string
function register.cede(settings, it, ulabel)
  register.check_not_serving(settings, it, ulabel)
  local only = failure.check(core.set({ ulabel }))
  record.set_status(it, only, nil)
  it.ceded, it.ds[ulabel] = it.ceded + only, nil
end

--- Carries out a "block" verdict on a stored package. Active labels stay active.
---@param session idnbundle.Session
---@param it idnbundle.Record
---@param labels idnbundle.Set
---@param rival string
function register.block(session, it, labels, rival)
  if register.has_any(labels * it.reserved) then
    record.set_status(it, labels * it.reserved, "blocked")
    session:save(it, "block", "labels contested by " .. rival)
  end
end

---@class idnbundle.Overlap
---@field other idnbundle.Record
---@field labels idnbundle.Set Held by the other package.
---@field verdict "keep"|"block"|false
---@field reason? string

--- Trims the draft by what its neighbours hold, and returns how the policy settles each overlap.
--- Labels that a neighbour has only ceded still relate the two, but the draft keeps them.
---@param policy idnbundle.Policy
---@param it idnbundle.Record
---@param case idnbundle.Case
---@param neighbours idnbundle.Record[]
---@return idnbundle.Overlap[]
function register.settle(policy, it, case, neighbours)
  local overlaps, wanted = {}, neighbours[1] and it:all()
  for _, other in ipairs(neighbours) do
    local held = wanted * other:all()
    local contested = held + wanted * other.ceded
    if register.has_any(contested) then
      local verdict, reason = decide.overlap(policy, contested, other, case)
      overlaps[#overlaps + 1] = { other = other, labels = held, verdict = verdict, reason = reason }
      record.set_status(it, held, nil)
      it.ceded = it.ceded + held
      if verdict == "block" then
        record.set_status(
          it,
          contested * it:all() - failure.check(core.set({ it.label })),
          "blocked"
        )
      end
    end
  end
  return overlaps
end

--- Stores a settled draft, and blocks what the policy said to.
---@param session idnbundle.Session
---@param it idnbundle.Record
---@param overlaps idnbundle.Overlap[]
---@param keys string[]
---@param crowded string?
function register.commit(session, it, overlaps, keys, crowded)
  session:insert(it, keys, crowded)
  for _, overlap in ipairs(overlaps) do
    if overlap.verdict == "block" then
      register.block(session, overlap.other, overlap.labels, it.label)
    end
  end
end

--- Settles a draft against the zone, or raises why it cannot be registered. Writes nothing.
---@param session idnbundle.Session
---@param it idnbundle.Record
---@param case idnbundle.Case
---@param policy? idnbundle.Policy Instead of the zone's.
---@return idnbundle.Overlap[] overlaps
---@return string[] keys
---@return string? crowded
function register.plan(session, it, case, policy)
  local keys = record.keys(it, session.settings.keymap)
  local neighbours, crowded = session:neighbours(keys)
  for _, other in ipairs(neighbours) do
    local status = other:status(it.label)
    if status then
      register.refuse_taken(other, it.label, status)
    end
  end
  local overlaps = register.settle(policy or session.settings:policy(), it, case, neighbours)
  for _, overlap in ipairs(overlaps) do
    if not overlap.verdict then
      register.refuse_overlap(overlap.other, overlap.reason)
    end
  end
  return overlaps, keys, crowded
end

return register
