--- Asks a policy's hooks, checks their answers, and keeps the invariants whatever they say.
--- Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local bundle = require "idnbundle.label.bundle"
local check_notes = require "idnbundle.policy.notes"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
local policies = require "idnbundle.policy"
local request_of = require "idnbundle.policy.request"
local runner = require "idnbundle.policy.runner"
local script_codes = require "idnbundle.label.script_codes"
local set = require "idnbundle.label.set"

local hooks = {}

local DEFAULT_MAX_ACTIVE = 64

--- A hook's "no": its words for the customer, and what it adds to the failure's detail.
---@alias idnbundle.Veto { text: string, detail: table }

--- One thing that a policy has done: given a bundle, or refused a label.
---@alias idnbundle.TraceStep { hook: string, body?: function, bundle?: idnbundle.Bundle, refused?: string }

--- For a caller who wants an explanation.
---@param case idnbundle.Case
---@param hook_name string
---@param hook function?
---@param result idnbundle.Bundle?
---@param refused string?
local function trace(case, hook_name, hook, result, refused)
  if case.caller.trace then
    table.insert(
      case.caller.trace,
      { hook = hook_name, body = hook, bundle = result, refused = refused }
    )
  end
end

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
  local answer, text, code = runner.call(hook, first, second, case)
  local left = rawget(request, "notes")
  if left ~= nil then -- the hook has looked at them
    local notes, problem = check_notes(left)
    if problem then
      runner.blame(hook, "request.notes " .. problem)
    end
    case.caller.notes = notes
  end
  return answer, text, code
end

---@param value any
---@return boolean
local function is_text_or_nil(value)
  return value == nil or type(value) == "string" and not core.find_bad_utf8(value)
end

--- What a hook may give in place of a bare code, so that its refusal can be worded in other languages.
local CODE_FIELDS = { code = "string", limit = "count", names = "strings", scripts = "strings" }

---@param hook function
---@param case idnbundle.Case
---@param text any
---@param code any
---@return idnbundle.Veto
local function veto(hook, case, text, code)
  ---@type table?
  local detail = { code = code }
  if type(code) == "table" then
    detail = check_notes(code)
  end
  if not is_text_or_nil(text) then
    runner.blame(hook, "the reason for a refusal must be text")
  elseif
    not (detail and is_text_or_nil(detail.code))
    or arguments.find_problem(detail, CODE_FIELDS, "field")
  then
    runner.blame(hook, "the code of a refusal must be text, or { code, limit, names, scripts }")
  end
  ---@cast detail -nil
  detail.code, detail.policy_code, detail.notes = nil, detail.code, case.caller.notes
  detail.script_codes = detail.scripts and script_codes(detail.scripts)
  return { text = text or "the zone's policy does not allow it", detail = detail }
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
      trace(case, hook_name, hook, nil, subject or case.label)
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
  local checked = bundle.new({
    label = case.label,
    alabel = case.alabel,
    active = sets.active - sets.reserved - sets.blocked + only,
    reserved = sets.reserved - sets.blocked - only,
    blocked = sets.blocked - only,
  })
  trace(case, hook_name, hook, checked)
  return checked
end

--- Whether the policy lets this case's package be changed.
---@param policy idnbundle.Policy
---@param change "activate"|"deactivate"|"transfer"|"delete"
---@param subject string The label, or the new holder.
---@param case idnbundle.Case
---@return idnbundle.Veto?
function hooks.objection(policy, change, subject, case)
  if change == "deactivate" and subject == case.label and not policy.deactivate_base then
    return { text = "the requested label stays in the zone (RFC 4290 1.8.2)", detail = {} }
  end
  if not policy.hooks[change][1] then
    return nil
  end
  return ask_all(policy, change, case, request_of(case), subject)
end

--- The most labels that a package may have active.
---@param policy idnbundle.Policy
---@return integer
function hooks.cap_in_zone(policy)
  return policy.max_active or DEFAULT_MAX_ACTIVE
end

--- The number of a set's labels, or some number above the cap. A set with too many candidates to count is above it.
---@param labels idnbundle.Set
---@param cap integer
---@param budget integer? A preview's. It fails with `limit` if more characters of invalid candidates are in the way.
---@return number
function hooks.count_to_cap(labels, cap, budget)
  local bound, exact = failure.check(core.count_within(labels, 0))
  if exact then
    return bound
  elseif bound > core.limits.exact_count then
    return math.huge
  end
  local page, cursor = failure.check(labels:page({ limit = cap + 1, budget = budget or (2 ^ 50) }))
  meter.spend(0) -- a page that the meter has cut short proves nothing
  if budget and cursor and #page <= cap then
    failure.raise_limit(budget, "steps in counting the active labels")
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
  local asks = policy.hooks.activate[1] ~= nil
  if not (case.book or policy.max_active or asks) then -- a bundle that is for no zone has no cap
    return result
  end
  local cap = hooks.cap_in_zone(policy)
  local count = hooks.count_to_cap(result.active, cap, case.budget)
  if count > cap then
    result = result:with(result.active - set.only(case.label, case.flags), "reserved")
    result.capped = true
    trace(case, "max_active", nil, result)
  elseif asks and count > 1 then
    case.active = set.only(case.label, case.flags)
    for label in (result.active - case.active):labels() do
      if not hooks.objection(policy, "activate", label, case) then
        case.active = case.active + set.only(label, case.flags)
      end
    end
    result = result:with(result.active - case.active, "reserved")
  end
  return result
end

--- The bundle of a case under each of its tables. An ASCII label that needs no table has no variants.
---@param case idnbundle.Case
---@return idnbundle.Bundle[]
function hooks.bundles_of_tables(case)
  local bundles = {}
  for index, language_table in ipairs(case.tables) do
    bundles[index] = language_table:compute_bundle(case.label, case.alabel, case.flags, case.budget)
  end
  bundles[1] = bundles[1] or bundle.of_one(case.label, case.alabel, case.flags)
  return bundles
end

---@param case idnbundle.Case
---@return idnbundle.Set
local function all_variants(case)
  local variants = set.EMPTY
  for _, each in ipairs(hooks.bundles_of_tables(case)) do
    variants = variants + each:all()
  end
  return variants
end

--- The one request that `admit`, `combine` and `filter` all see.
---@param case idnbundle.Case
---@return table
local function request_for_name(case)
  case.request = case.request or request_of(case, all_variants)
  return case.request
end

--- Raises unless the policy admits a new name.
---@param policy idnbundle.Policy
---@param case idnbundle.Case
---@param variants? idnbundle.Set In place of those that its tables give.
function hooks.admit(policy, case, variants)
  if not policy.hooks.admit[1] then
    return
  end
  local request = request_for_name(case)
  if variants then
    request.variants = variants
  end
  local refusal = ask_all(policy, "admit", case, request)
  if refusal then
    failure.raise("not_admitted", refusal.text, refusal.detail)
  end
end

--- Whether making a bundle under some tables could call a hook, which may fail or leave notes.
---@param policy idnbundle.Policy
---@param choice { tables: idnbundle.Table[] }
---@return boolean
function hooks.are_asked_for_labels(policy, choice)
  local lists = policy.hooks
  return (lists.filter[1] or lists.activate[1] or choice.tables[2] and lists.combine[1]) ~= nil
end

--- The bundle that a policy makes of a name, before it meets any other package.
---@param policy idnbundle.Policy
---@param case idnbundle.Case
---@return idnbundle.Bundle bundle
---@return idnbundle.Set blocked What the tables block, whatever the policy has made of it.
function hooks.bundle(policy, case)
  local lists, bundles = policy.hooks, hooks.bundles_of_tables(case)
  local result, blocked = bundles[1], bundles[1].blocked
  if not bundles[2] then
    trace(case, "table", nil, result)
  end
  if bundles[2] or lists.filter[1] then
    local request, only = request_for_name(case), set.only(case.label, case.flags)
    if bundles[2] then
      for index = 2, #bundles do
        blocked = blocked + bundles[index].blocked
      end
      local combine = lists.combine[#lists.combine] or policies.default().hooks.combine[1]
      result = check_bundle(combine, "combine", case, only, ask(combine, case, request, bundles))
    end
    for _, filter in ipairs(lists.filter) do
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
function hooks.overlap(policy, relative, case, of_new_name)
  local verdict, other, asked = "keep", relative.other, policy.hooks.overlap
  if not asked[1] then
    asked = policies.default().hooks.overlap
  end
  for _, hook in ipairs(asked) do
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
    local request = request_of(case)
    if not case.holder and request.holder == other.holder then
      request.holder = request.holder .. " (another)" -- a stranger is nobody, whatever anyone is called
    end
    local answer, text, code = ask(hook, case, request, overlap)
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
function hooks.last_shaping_hook(policy)
  local lists = policy.hooks
  if policy == policies.default() then
    return nil
  end
  return lists.filter[#lists.filter] or lists.combine[#lists.combine]
end

--- Whether `overlap` could ever answer "block". Where a refusal counts for nothing, as in an import,
--- a policy that could not need not be asked.
---@param policy idnbundle.Policy
---@return boolean
function hooks.may_block(policy)
  for _, hook in ipairs(policy.hooks.overlap) do
    if not policies.never_blocks[hook] then
      return true
    end
  end
  return false
end

return hooks
