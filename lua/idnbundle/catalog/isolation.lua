--- Keeps the TLDs of one request apart. One whose rules fail, or that costs much, must not keep the others from
--- answering, and a slow script that hundreds share must not be run hundreds of times.
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
local runner = require "idnbundle.policy.runner"

---@class idnbundle.Listing
---@field last_failure? idnbundle.Problem Of its policy, in a request about many TLDs.

--- Of processor time, for one script in one request. The TLDs that have it then fail without being asked.
local MAX_SECONDS = 5

local NO_POLICIES = {}

---@class idnbundle.Isolation
---@field private spent table<string, number> By the script's name.
---@field private has_begun? boolean
local Isolation = {}
Isolation.__index = Isolation

---@return idnbundle.Isolation
function Isolation.new()
  return setmetatable({ spent = {} }, Isolation)
end

---@param listing idnbundle.Listing
---@return idnbundle.Policy[]
local function policies_of(listing)
  if not listing.rules then
    return NO_POLICIES
  end
  return listing.rules.policies
end

--- The first TLD is asked as if it were alone. Each later one has only what the meter has left.
---@private
---@param listing idnbundle.Listing
---@param work function
---@return any
function Isolation:run_in_time(listing, work, ...)
  for _, part in ipairs(policies_of(listing)) do
    if (self.spent[part.name] or 0) > MAX_SECONDS then
      local message = "%s: ran for more than %d seconds over all its TLDs"
      failure.raise("script_fault", message:format(part.name, MAX_SECONDS), { file = part.name })
    end
  end
  if not self.has_begun then
    self.has_begun = true
    return work(...)
  end
  local result, ran_out = meter.try(work, ...)
  if ran_out then
    failure.throw(ran_out)
  end
  return result
end

--- The result of some work for one TLD, or nil and its failure. The listing keeps one that its rules have caused.
---@generic T
---@param listing idnbundle.Listing
---@param work fun(...): T
---@return T?
---@return idnbundle.Failure?
function Isolation:run(listing, work, ...)
  local seconds, result, caught = runner.timed(self.run_in_time, self, listing, work, ...)
  local policies = policies_of(listing)
  for _, part in ipairs(policies) do
    if not caught or caught.file == part.name or not policies[2] then
      self.spent[part.name] = (self.spent[part.name] or 0) + seconds
    end
  end
  if not caught then
    return result, nil
  elseif caught.code == "memory" or caught.reason == "file_changed" then
    failure.throw(caught)
  end
  caught = failure.with(caught, { origin = listing.origin })
  -- A fault of its files is among its problems already.
  if not (listing.fault or listing.guard_fault or meter.has_caused(caught)) then
    listing.last_failure = caught
  end
  return nil, caught
end

return Isolation
