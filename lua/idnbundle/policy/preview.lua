--- A *preview* is the bundle that a policy would give a label, shown to someone who has not asked to register it.
--- So `admit` is not asked, and where the whole would take long to build, its first labels may do. Raises its failures.
local bundles = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.base.failure"
local set = require "idnbundle.label.set"

local previews = {}

---@class idnbundle.PreviewOptions
---@field languages? string[]
---@field budget? integer The builder's steps for each table. With more it fails, unless there is a `part`.
---@field part? "first"|"nearest"

previews.OPTIONS =
  { languages = "strings", budget = "count", part = { first = true, nearest = true } }

---@class idnbundle.Preview: idnbundle.Bundle
---@field bounds? table<idnbundle.Status, number> For each set that is only a part: how many labels it has at most.

--- Each set of a part gets this share of the budget.
local SHARE = 1 / 6

--- Whether the bundle is just what one table gives, up to the cap on active labels.
---@param policy idnbundle.Policy
---@param case idnbundle.Case
---@return boolean
local function is_one_tables(policy, case)
  local is_shaped = policy.hooks.filter[1] or policy.hooks.activate[1]
  return not is_shaped and not case.tables[2] and case.flags == 0
end

---@param policy idnbundle.Policy
---@param case idnbundle.Case
---@param budget integer?
---@return idnbundle.Preview
local function whole(policy, case, budget)
  case.budget = budget
  local preview = failure.check(decide.bundle(policy, case, true)) --[[@as idnbundle.Preview]]
  preview.notes = case.act.notes
  return preview
end

--- Whether the cap on active labels surely leaves the sets as the table gives them.
---@param preview idnbundle.Preview
---@param cap integer?
---@param budget integer
---@return boolean
local function is_under_cap(preview, cap, budget)
  if not cap then
    return true
  end
  return not preview.bounds.active
    and (decide.count_to_cap(preview.active, cap, budget) or math.huge) <= cap
end

--- Makes the active and the reserved set into parts that have no label, since it is not known which has which.
---@param preview idnbundle.Preview
local function leave_open(preview)
  local bounds = preview.bounds --[[@as table]]
  for _, status in ipairs({ "active", "reserved" }) do
    bounds[status] = bounds[status] or failure.check(core.count_within(preview[status], 0))
    preview[status] = set.EMPTY
  end
  bounds.reserved = 2 * math.max(bounds.active, bounds.reserved) -- their sum might be rounded down
end

---@param policy idnbundle.Policy
---@param case idnbundle.Case
---@param options idnbundle.PreviewOptions
---@return idnbundle.Preview
local function in_part(policy, case, options)
  local language_table, budget = case.tables[1], math.ceil(options.budget * SHARE)
  local preview = { label = case.label, alabel = case.alabel, bounds = {} }
  for _, status in ipairs(bundles.STATUSES) do
    preview[status], preview.bounds[status] =
      language_table:compute_part(case.label, status, budget)
    if preview.bounds[status] and options.part == "nearest" then
      preview[status] = language_table:compute_part(case.label, status, budget, true)
    end
  end
  local is_settled = is_under_cap(preview, decide.cap_of(policy, case), budget)
  if not is_settled then
    leave_open(preview)
  end
  function preview.status(_, variant)
    local ulabel = core.prepare(variant)
    local status = ulabel and language_table:status_of(case.label, ulabel)
    if status == "active" and not is_settled then
      return whole(policy, case):status(variant)
    end
    return status
  end
  return bundles.new(preview) --[[@as idnbundle.Preview]]
end

---@param policy idnbundle.Policy
---@param case idnbundle.Case
---@param options idnbundle.PreviewOptions
---@return idnbundle.Preview
function previews.make(policy, case, options)
  if not (options.budget and options.part) then
    return whole(policy, case, options.budget)
  elseif not is_one_tables(policy, case) then
    return whole(policy, case)
  end
  local preview, message, detail = failure.catch(whole, policy, case, options.budget)
  if detail and detail.limit == options.budget then
    return in_part(policy, case, options)
  end
  return (failure.check(preview, message, detail))
end

return previews
