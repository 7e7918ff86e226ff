--- Asks a policy's hooks, checks their answers, and keeps the invariants whatever they say.
--- Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local bundle = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local policies = require "idnbundle.policy"
local runner = require "idnbundle.policy.runner"
local set = require "idnbundle.label.set"
local views_of = require "idnbundle.policy.view"

local decide = { DEFAULT_MAX_ACTIVE = 64 }

--- A case is what is being decided: a label, who asks for it, and under which tables. Scripts get a copy, as their `request`.
---@class idnbundle.Case
---@field label string
---@field alabel string
---@field flags? integer Of IDNA.
---@field tables idnbundle.Table[]
---@field book? idnbundle.Rulebook Of the TLD, if the name is asked for under one.
---@field holder? string
---@field registrar? string
---@field time? string By default, now.
---@field data? table

---@param case idnbundle.Case
---@return table
local function request_of(case)
  local languages = {}
  for index, language_table in ipairs(case.tables) do
    languages[index] = language_table.language or ""
  end
  return {
    label = case.label,
    alabel = case.alabel,
    holder = case.holder,
    registrar = case.registrar,
    origin = case.book and case.book.origin,
    time = case.time or date.format(os.time()),
    data = arguments.copy_data(case.data or {}),
    languages = languages,
    tables = views_of(case.tables),
    zone_tables = function()
      if case.book then
        return views_of(case.book:current_tables())
      end
      return views_of(case.tables)
    end,
  }
end

---@param hook function
---@param reason any
---@return string
local function check_reason(hook, reason)
  if reason ~= nil and (type(reason) ~= "string" or core.find_bad_utf8(reason)) then
    runner.blame(hook, "the reason for a refusal must be text")
  end
  return reason or "the zone's policy does not allow it"
end

--- Every hook must agree.
---@return string? reason Why one did not.
local function ask_all(hooks, hook_name, first, second)
  for _, hook in ipairs(hooks) do
    local allowed, reason = runner.call(hook, first, second)
    if allowed == false then
      return check_reason(hook, reason)
    elseif allowed ~= true then
      local message = "%s must return true, or false and a reason (got %s)"
      runner.blame(hook, message:format(hook_name, type(allowed)))
    end
  end
end

--- A hook's result as a bundle. A label in several of its sets gets the strictest status.
---@param case idnbundle.Case
---@param only idnbundle.Set The requested label.
---@return idnbundle.Bundle
local function check_bundle(hook, hook_name, case, only, result)
  local sets = {}
  for _, status in ipairs(bundle.STATUSES) do
    local labels = type(result) == "table" and rawget(result, status)
    if
      not set.is(labels) or not (core.flags_of(labels) == core.flags_of(only) or labels:is_empty())
    then
      runner.blame(
        hook,
        hook_name
          .. " must return a bundle: the sets active, reserved and blocked, under the request's IDNA options"
      )
    end
    sets[status] = labels
  end
  return bundle.new({
    label = case.label,
    alabel = case.alabel,
    active = sets.active - sets.reserved - sets.blocked + only,
    reserved = sets.reserved - sets.blocked - only,
    blocked = sets.blocked - only,
  })
end

--- Whether the policy lets this case's package be changed.
---@param policy idnbundle.Policy
---@param change "activate"|"deactivate"|"transfer"
---@param subject string The label, or the new holder.
---@param case idnbundle.Case
---@return string? reason Why not.
function decide.objection(policy, change, subject, case)
  if change == "deactivate" and subject == case.label and not policy.deactivate_base then
    return "the requested label stays in the zone (RFC 4290 1.8.2)"
  end
  if not policy.hooks[change][1] then
    return nil
  end
  return ask_all(policy.hooks[change], change, subject, request_of(case))
end

--- Past the cap only the requested label is active. Below it, each must pass `activate`.
---@param policy idnbundle.Policy
---@param case idnbundle.Case
---@param result idnbundle.Bundle
---@return idnbundle.Bundle
local function limit_active(policy, case, result)
  local asks = policy.hooks.activate[1] ~= nil
  local cap = policy.max_active
  if not cap and (case.book or asks) then -- a hook is asked a bounded number of times
    cap = decide.DEFAULT_MAX_ACTIVE
  end
  local count, exact = 1, true
  if cap then
    count, exact = failure.check(result.active:count())
  end
  if cap and (count > cap or not exact) then
    result =
      result:with(result.active - failure.check(core.set({ case.label }, case.flags)), "reserved")
    result.capped = true
  elseif asks and count > 1 then
    local refused = failure.check(result.active:filter(function(label)
      return label ~= case.label and decide.objection(policy, "activate", label, case)
    end))
    result = result:with(refused, "reserved")
  end
  return result
end

--- What the hooks that shape a bundle see, once `admit` has agreed to it.
---@param policy idnbundle.Policy
---@param case idnbundle.Case
---@param variants idnbundle.Set All that its tables give.
---@param is_admitted? boolean The name exists already, so `admit` is not asked.
---@return table request
function decide.admit(policy, case, variants, is_admitted)
  local request = request_of(case)
  request.only, request.variants = failure.check(core.set({ case.label }, case.flags)), variants
  if not is_admitted then
    local reason = ask_all(policy.hooks.admit, "admit", request)
    if reason then
      failure.raise("not_admitted", reason)
    end
  end
  return request
end

--- The bundle that a policy makes of a request, before it meets any other package. A table's failure is
--- returned and not raised, since a zone may still take the label as a member.
---@param policy idnbundle.Policy
---@param case idnbundle.Case
---@param is_admitted? boolean As for `admit`.
---@return idnbundle.Bundle? bundle
---@return idnbundle.Set|string blocked What the tables block, whatever the policy has made of it; or the message.
---@return idnbundle.Detail? detail
function decide.bundle(policy, case, is_admitted)
  local hooks, bundles, blocked = policy.hooks, {}, set.EMPTY
  for index = 1, #case.tables do
    local own, message, detail =
      case.tables[index]:compute_bundle(case.label, case.alabel, case.flags or 0)
    if not own then
      return nil, message, detail
    end
    bundles[index] = own
    blocked = blocked + own.blocked
  end
  local result = bundles[1]
  if bundles[2] or hooks.admit[1] or hooks.filter[1] then
    local variants, only = set.EMPTY, failure.check(core.set({ case.label }, case.flags))
    for _, each in ipairs(bundles) do
      variants = variants + each:all()
    end
    local request = decide.admit(policy, case, variants, is_admitted)
    if bundles[2] then
      local combine = hooks.combine[#hooks.combine] or policies.default().hooks.combine[1]
      result = check_bundle(combine, "combine", case, only, runner.call(combine, bundles, request))
    end
    for _, filter in ipairs(hooks.filter) do
      result = check_bundle(filter, "filter", case, only, runner.call(filter, result, request))
    end
  end
  return limit_active(policy, case, result), blocked
end

--- What the policy says of a package that is related to this case.
---@param policy idnbundle.Policy
---@param relative idnbundle.Relative
---@param case idnbundle.Case
---@param of_new_name? { only_blocked: boolean, blocks_active: boolean } See docs/lua/scripts.md.
---@return "keep"|"block"|false verdict
---@return string? reason
function decide.overlap(policy, relative, case, of_new_name)
  local verdict, other, hooks = "keep", relative.other, policy.hooks.overlap
  if not hooks[1] then
    hooks = policies.default().hooks.overlap
  end
  for _, hook in ipairs(hooks) do
    local overlap = {
      only_blocked = of_new_name and of_new_name.only_blocked,
      blocks_active = of_new_name and of_new_name.blocks_active,
      labels = relative.shared,
      variant = relative.disposition,
      same_entity = relative.same_entity,
      package = {
        label = other.label,
        origin = other.book.origin,
        holder = other.holder,
        registrar = other.registrar,
        created = other.created,
      },
    }
    local answer, reason = runner.call(hook, overlap, request_of(case))
    if answer == false then
      return false, check_reason(hook, reason)
    elseif answer == "block" then
      verdict = answer
    elseif answer ~= "keep" then
      runner.blame(hook, 'overlap must return "keep", "block", or false and a reason')
    end
  end
  return verdict
end

--- Whether `overlap` could ever answer "block". Where a refusal counts for nothing, as in an import,
--- a policy that could not need not be asked.
---@param policy idnbundle.Policy
---@return boolean
function decide.may_block(policy)
  for _, hook in ipairs(policy.hooks.overlap) do
    if not policies.never_blocks[hook] then
      return true
    end
  end
  return false
end

return decide
