--- Asks many TLDs of a catalog about one name. A TLD whose rules fail must not keep the others from
--- answering, and a slow script that hundreds share must not be run hundreds of times.
local failure = require "idnbundle.base.failure"
local runner = require "idnbundle.policy.runner"

---@class idnbundle.Listing
---@field last_failure? idnbundle.Problem Of its policy, in a survey.

--- Of processor time, for one script in one survey. The TLDs that have it then fail without being asked.
local MAX_SECONDS = 5

---@class idnbundle.Survey
---@field private spent table<string, number> By the script's name.
local Survey = {}
Survey.__index = Survey

---@return idnbundle.Survey
function Survey.new()
  return setmetatable({ spent = {} }, Survey)
end

---@param listing idnbundle.Listing
---@return idnbundle.Policy[]
local function policies_of(listing)
  if not listing.rules then
    return {}
  end
  return listing.rules.policies
end

---@private
---@param listing idnbundle.Listing
---@param question function
---@return any
function Survey:ask_in_time(listing, question, ...)
  for _, part in ipairs(policies_of(listing)) do
    if (self.spent[part.name] or 0) > MAX_SECONDS then
      local message = "%s: ran for more than %d seconds over all its TLDs"
      failure.raise("script_fault", message:format(part.name, MAX_SECONDS), { file = part.name })
    end
  end
  return question(...)
end

--- The result of a question about one TLD, or nil and its failure, which the listing keeps too.
---@generic T
---@param listing idnbundle.Listing
---@param question fun(...): T
---@return T?
---@return idnbundle.Problem?
function Survey:ask(listing, question, ...)
  local seconds, result, message, detail =
    runner.metered(self.ask_in_time, self, listing, question, ...)
  local policies = policies_of(listing)
  for _, part in ipairs(policies) do
    if not detail or detail.file == part.name or not policies[2] then
      self.spent[part.name] = (self.spent[part.name] or 0) + seconds
    end
  end
  if not detail then
    return result
  elseif detail.code == "memory" or detail.reason == "file_changed" then
    failure.check(nil, message, detail)
  end
  detail.message, detail.origin = message, listing.origin
  if not (listing.fault or listing.guard_fault) then -- which are among its problems already
    listing.last_failure = detail
  end
  return nil, detail
end

return Survey
