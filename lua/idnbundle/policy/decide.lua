--- Asks a policy's hooks, checks their answers, and keeps the invariants whatever they say.
--- Everything here raises its failures.
local bundle = require "idnbundle.label.bundle"
local check_notes = require "idnbundle.policy.notes"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local policies = require "idnbundle.policy"
local request_of = require "idnbundle.policy.request"
local runner = require "idnbundle.policy.runner"
local set = require "idnbundle.label.set"

local decide = { DEFAULT_MAX_ACTIVE = 64 }

--- A hook's "no": its words for the customer, and what it adds to the failure's detail.
---@alias idnbundle.Veto { text: string, detail: { policy_code?: string, notes?: table } }

--- Calls a hook, and keeps its notes. The request is its last argument.
---@param hook function
---@param case idnbundle.Case
---@param request table
---@param subject? any
---@return any, any, any
local function ask(hook, case, request, subject)
  local first, second = request, nil
  if subject ~= nil then
    first, second = subject, request
  end
  local answer, text, code = runner.call(hook, first, second, case.flags)
  local notes, problem = check_notes(rawget(request, "notes"))
  if problem then
    runner.blame(hook, "request.notes " .. problem)
  end
  case.act.notes = notes
  return answer, text, code
end

---@param value any
---@return boolean
local function is_text_or_nil(value)
  return value == nil or type(value) == "string" and not core.find_bad_utf8(value)
end

---@param hook function
---@param case idnbundle.Case
---@param text any
---@param code any
---@return idnbundle.Veto
local function veto(hook, case, text, code)
  if not is_text_or_nil(text) then
    runner.blame(hook, "the reason for a refusal must be text")
  elseif not is_text_or_nil(code) then
    runner.blame(hook, "the code of a refusal must be text")
  end
  return {
    text = text or "the zone's policy does not allow it",
    detail = { policy_code = code, notes = case.act.notes },
  }
end

--- Every hook of one name must agree.
---@param policy idnbundle.Policy
---@param hook_name string
---@param case idnbundle.Case
---@param request table
---@param subject? string
---@return idnbundle.Veto?
local function ask_all(policy, hook_name, case, request, subject)
  for _, hook in ipairs(policy.hooks[hook_name]) do
    local allowed, text, code = ask(hook, case, request, subject)
    if allowed == false then
      return veto(hook, case, text, code)
    elseif allowed ~= true then
      local message = "%s must return true, or false and a reason (got %s)"
      runner.blame(hook, message:format(hook_name, type(allowed)))
    end
  end
  return nil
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
---@param change "activate"|"deactivate"|"transfer"|"delete"
---@param subject string The label, or the new holder.
---@param case idnbundle.Case
---@return idnbundle.Veto?
function decide.objection(policy, change, subject, case)
  if change == "deactivate" and subject == case.label and not policy.deactivate_base then
    return { text = "the requested label stays in the zone (RFC 4290 1.8.2)", detail = {} }
  end
  if not policy.hooks[change][1] then
    return nil
  end
  return ask_all(policy, change, case, request_of(case), subject)
end

--- A preview's budget is in steps of the builder. Testing a character of a candidate takes about this many.
local STEPS_FOR_A_CHARACTER = 15

--- The most labels that may be active, if there is such a cap.
---@param policy idnbundle.Policy
---@param case idnbundle.Case
---@return integer?
function decide.cap_of(policy, case)
  if policy.max_active then
    return policy.max_active
  elseif case.book or policy.hooks.activate[1] then -- a hook is asked a bounded number of times
    return decide.DEFAULT_MAX_ACTIVE
  end
  return nil
end

--- The number of a set's labels, or some number above the cap. A set with too many candidates to count is above it.
---@param labels idnbundle.Set
---@param cap integer
---@param budget integer? If it is not enough to tell, there is no result.
---@return number?
function decide.count_to_cap(labels, cap, budget)
  local bound, exact = failure.check(core.count_within(labels, 0))
  if exact then
    return bound
  elseif bound > core.limits.exact_count then
    return math.huge
  end
  local characters = math.ceil((budget or 2 ^ 50) / STEPS_FOR_A_CHARACTER)
  local page, cursor = failure.check(labels:page({ limit = cap + 1, budget = characters }))
  if cursor and #page <= cap then
    return nil
  end
  return #page
end

--- Past the cap only the requested label is active. Below it, each variant must pass `activate`, which
--- sees those before it as active.
---@param policy idnbundle.Policy
---@param case idnbundle.Case
---@param result idnbundle.Bundle
---@return idnbundle.Bundle
local function limit_active(policy, case, result)
  local cap, asks = decide.cap_of(policy, case), policy.hooks.activate[1] ~= nil
  if not cap then
    return result
  end
  local count = decide.count_to_cap(result.active, cap, case.budget)
  if not count then
    failure.raise_limit(case.budget, "steps in counting the active labels")
  elseif count > cap then
    result = result:with(result.active - set.only(case.label, case.flags), "reserved")
    result.capped = true
  elseif asks and count > 1 then
    case.active = set.only(case.label, case.flags)
    for label in (result.active - case.active):labels() do
      if not decide.objection(policy, "activate", label, case) then
        case.active = case.active + set.only(label, case.flags)
      end
    end
    result = result:with(result.active - case.active, "reserved")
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
  request.only, request.variants = set.only(case.label, case.flags), variants
  if not is_admitted then
    local refusal = ask_all(policy, "admit", case, request)
    if refusal then
      failure.raise("not_admitted", refusal.text, refusal.detail)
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
      case.tables[index]:compute_bundle(case.label, case.alabel, case.flags, case.budget)
    if not own then
      return nil, message, detail
    end
    bundles[index] = own
    blocked = blocked + own.blocked
  end
  if not bundles[1] then -- an ASCII label that needs no table
    bundles[1] = bundle.of_one(case.label, case.alabel, case.flags)
  end
  local result = bundles[1]
  if bundles[2] or hooks.filter[1] or hooks.admit[1] and not is_admitted then
    local variants, only = set.EMPTY, set.only(case.label, case.flags)
    for _, each in ipairs(bundles) do
      variants = variants + each:all()
    end
    local request = decide.admit(policy, case, variants, is_admitted)
    if bundles[2] then
      local combine = hooks.combine[#hooks.combine] or policies.default().hooks.combine[1]
      result = check_bundle(combine, "combine", case, only, ask(combine, case, request, bundles))
    end
    for _, filter in ipairs(hooks.filter) do
      result = check_bundle(filter, "filter", case, only, ask(filter, case, request, result))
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
---@return idnbundle.Veto?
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
    local answer, text, code = ask(hook, case, request_of(case), overlap)
    if answer == false then
      return false, veto(hook, case, text, code)
    elseif answer == "block" then
      verdict = answer
    elseif answer ~= "keep" then
      runner.blame(hook, 'overlap must return "keep", "block", or false and a reason')
    end
  end
  return verdict
end

--- The hook that has the last word on which labels a bundle has, if there is any.
---@param policy idnbundle.Policy
---@return function?
function decide.last_shaping_hook(policy)
  local hooks = policy.hooks
  if policy == policies.default() then
    return nil
  end
  return hooks.filter[#hooks.filter] or hooks.combine[#hooks.combine]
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
