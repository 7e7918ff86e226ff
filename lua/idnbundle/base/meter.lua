--- The bound on a request's work. Every build and walk in the core counts its steps on the meter of its
--- Lua state (src/base/meter.h). Within `meter.run` they all draw on one allowance, and fail with `limit`
--- once that is spent. Outside it, each call of the core has an allowance of its own.
---
--- Nothing may yield within `meter.run`, or another request would draw on the same allowance.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

local meter = {}

--- A step takes about 30 ns. The costliest bundle that we know under a published table takes 7,000,000.
meter.REQUEST_STEPS = 18000000

--- For one row or package of an operator's job, which nobody waits for.
meter.JOB_STEPS = 25 * meter.REQUEST_STEPS

--- For the work on one label that has no neighbours, which `meter.overdraw` lends.
meter.OWN_LABEL_STEPS = 4 * core.limits.steps

--- What that leaves for the rest of the request.
local STEPS_AFTER_OVERDRAFT = 2000000

--- What `meter.try` has even when the request has nothing left: enough for an ordinary label under one TLD.
local STEPS_FOR_ANY_TRY = 5000

-- Of the request under way. There is none while `ceiling` is nil.
local ceiling, allowance, may_overdraw = nil, nil, false

---@type table<any, table<any, any>>? What `meter.once` has worked out.
local results = nil

---@param new_ceiling number?
local function set_ceiling(new_ceiling)
  ceiling = new_ceiling
  core.set_ceiling(ceiling, allowance)
end

---@param steps integer
local function leave_at_least(steps)
  local least = core.steps() + steps
  if ceiling < least then
    set_ceiling(least)
  end
end

local function end_request(succeeded, ...)
  results = nil
  set_ceiling(nil)
  if not succeeded then
    failure.rethrow((...))
  end
  return ...
end

--- Runs `body` as a request with an allowance, or as a part of the request that is under way.
---@param steps integer
---@param body function
---@return any ...
function meter.run_with(steps, body, ...)
  if ceiling then
    return body(...)
  end
  allowance, may_overdraw, results = steps, steps >= meter.REQUEST_STEPS, {}
  set_ceiling(core.steps() + steps)
  return end_request(failure.attempt(body, ...))
end

--- The same, with the usual allowance.
---@param body function
---@return any ...
function meter.run(body, ...)
  return meter.run_with(meter.REQUEST_STEPS, body, ...)
end

--- `body` as a public function, each call of which is a request.
---@generic F: function
---@param body F
---@param steps? integer In place of the usual allowance.
---@return F
function meter.public(body, steps)
  steps = steps or meter.REQUEST_STEPS
  return function(...)
    return failure.call_public(meter.run_with, steps, body, ...)
  end
end

--- Counts work that is done in Lua, and raises `limit` if the meter has run out.
---@param steps integer
function meter.spend(steps)
  failure.check(core.spend(steps))
end

---@param caught idnbundle.Detail?
---@return boolean
function meter.has_caused(caught)
  return caught ~= nil and caught.limit_of == "steps"
end

local function end_overdraft(usual_ceiling, succeeded, ...)
  may_overdraw = true
  set_ceiling(usual_ceiling)
  leave_at_least(STEPS_AFTER_OVERDRAFT)
  if not succeeded then
    failure.rethrow((...))
  end
  return ...
end

--- Runs the work on the asker's own label, which may go on beyond the allowance. So no label is refused for what it
--- costs alone. Its steps still count, and leave less for the neighbours. It lends nothing within `meter.try`.
---@param body function
---@return any ...
function meter.overdraw(body, ...)
  if not (ceiling and may_overdraw) then
    return body(...)
  end
  local usual_ceiling = ceiling
  may_overdraw = false
  set_ceiling(ceiling + meter.OWN_LABEL_STEPS)
  return end_overdraft(usual_ceiling, failure.attempt(body, ...))
end

--- Runs work that may be left undone, and says whether the meter ran out in it.
---@param body function
---@return boolean
function meter.runs_out(body, ...)
  local _, caught = failure.catch(body, ...)
  if caught and not meter.has_caused(caught) then
    failure.throw(caught)
  end
  return caught ~= nil
end

--- Runs work that only informs, such as a list of variants or one TLD's part of an answer.
---@param body function
---@return any result The first of `body`.
---@return idnbundle.Failure? limit In place of a result, if the meter ran out.
function meter.try(body, ...)
  local could_overdraw = may_overdraw
  may_overdraw = false
  if ceiling then
    leave_at_least(STEPS_FOR_ANY_TRY)
  end
  local succeeded, result = failure.attempt(body, ...)
  may_overdraw = could_overdraw
  if succeeded then
    return result, nil
  elseif not meter.has_caused(failure.behind(result)) then
    failure.rethrow(result)
  end
  return nil, result
end

--- Runs work that the request only happens to set off, such as reading a list for the first time. It is not charged.
---@param body function
---@return any result The first of `body`.
function meter.aside(body, ...)
  if not ceiling then
    return (body(...))
  end
  local left, request = ceiling - core.steps(), { allowance, may_overdraw, results }
  results = nil
  set_ceiling(nil)
  local succeeded, result = failure.attempt(body, ...)
  allowance, may_overdraw, results = request[1], request[2], request[3]
  set_ceiling(core.steps() + left)
  if not succeeded then
    failure.rethrow(result)
  end
  return result
end

--- A request pays once for what many of its TLDs, languages or rows have in common.
---@generic T
---@param owner any The object that the result is about, such as a compiled table.
---@param key any What else it depends on.
---@param compute fun(...): T It must not give nil. Its result is shared, so nobody may change it.
---@return T
function meter.once(owner, key, compute, ...)
  if not results then
    return (compute(...))
  end
  local known = results[owner]
  if not known then
    known = {}
    results[owner] = known
  end
  if known[key] == nil then
    known[key] = compute(...)
  end
  return known[key]
end

return meter
