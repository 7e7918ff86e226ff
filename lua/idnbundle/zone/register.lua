--- Registers a label: as a new package, or as a member of a package that its entity has already.
--- Each function runs inside a session, and raises its failures.
local arguments = require "idnbundle.base.arguments"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local lifecycle = require "idnbundle.zone.lifecycle"
local overlaps = require "idnbundle.zone.overlaps"
local record = require "idnbundle.zone.record"
local relation = require "idnbundle.zone.relation"
local request = require "idnbundle.zone.request"
local name_servers = require "idnbundle.zone.name_servers"
local withheld = require "idnbundle.zone.withheld"

local register = {}

---@class idnbundle.RegisterOptions: idnbundle.Request
---@field ns? string[]
---@field glue? table<string, string[]>
---@field ds? string[]
---@field override? boolean The name may be a withheld one.

--- What a registration would do. Nothing has been written yet.
---@class idnbundle.Plan
---@field package idnbundle.Record
---@field member? idnbundle.Member If the label joins `package`, which is stored already.
---@field overlaps idnbundle.Overlap[]
---@field keys string[]

--- Raises `taken` if a neighbour holds the label against this request.
---@param policy idnbundle.Policy
---@param draft idnbundle.Record
---@param neighbours idnbundle.Record[]
---@return idnbundle.Record? own The package of which the label is to become a member.
local function check_holders(policy, draft, neighbours)
  local own = nil
  for _, other in ipairs(neighbours) do
    local status = other:status(draft.label)
    if status then
      local is_free_to_it = status ~= "blocked" and relation.same_entity(policy, draft, other)
      if other.settings.id == draft.settings.id then
        local is_registered = other.label == draft.label or other.members[draft.label] ~= nil
        is_free_to_it = is_free_to_it and policy.members and not is_registered
        own = other
      end
      if not is_free_to_it then
        overlaps.refuse_held(draft, other)
      end
    end
  end
  return own
end

--- Raises `taken` if the policy refuses the request on account of any relative.
---@param session idnbundle.Session
---@param policy idnbundle.Policy
---@param draft idnbundle.Record
---@param case idnbundle.Case
---@param neighbours idnbundle.Record[]
---@return idnbundle.Overlap[]
local function check_relatives(session, policy, draft, case, neighbours)
  local relatives = relation.relatives(session, draft, neighbours, policy)
  local judged = overlaps.judge(policy, draft, case, relatives)
  for _, overlap in ipairs(judged) do
    if not overlap.verdict then
      overlaps.refuse(draft, overlap, overlap.reason)
    end
  end
  if policy.keep_together then
    for _, overlap in ipairs(judged) do
      if relation.is_in_conflict(session, overlap.other, policy) then
        overlaps.refuse(draft, overlap, lifecycle.IN_CONFLICT, "conflict")
      end
    end
  end
  return judged
end

--- Makes a label of a package a member. One that was in the DNS with the primary stays there, under
--- copies of the primary's name servers and hold.
---@param package idnbundle.Record
---@param draft idnbundle.Record The label's own draft.
---@param created string
---@return idnbundle.Member
function register.add_member(package, draft, created)
  name_servers.check_not_serving(package, draft.label)
  local member = {
    label = draft.label,
    alabel = draft.alabel,
    languages = record.languages(draft),
    variants = draft:all(),
    created = created,
    ns = {},
    glue = {},
  }
  if package.active:contains(draft.label) then
    member.ns, member.hold = package.ns, package.hold
  end
  record.set_status(package, record.only(draft.label), "active")
  package.members[draft.label] = member
  return member
end

--- Raises why the label cannot be registered, or says how it would be.
---@param session idnbundle.Session
---@param label string
---@param options idnbundle.RegisterOptions
---@return idnbundle.Plan
function register.plan(session, label, options)
  local policy = options.policy or session.settings:policy()
  local draft, case, refusal = request.draft_or_bare(session.settings, label, options, session)
  local neighbours, keys, crowded = session:neighbours(draft)

  -- Most names have no neighbour. One that is someone else's is reported as taken, even where no table
  -- allows it either.
  local own, judged = nil, {}
  if neighbours[1] then
    own = check_holders(policy, draft, neighbours)
    if own and refusal then -- a member needs no table, but is still for the policy to admit
      case.tables = request.case(own, session).tables
      decide.admit(policy, case, draft:all())
    end
    if policy.members or not refusal then
      judged = check_relatives(session, policy, draft, case, neighbours)
    end
  end
  if refusal and not own then
    failure.check(nil, refusal.message, refusal.detail)
  end
  if not options.override then
    withheld.check(session.settings, draft.label)
  end

  if own then
    if not own.active:contains(draft.label) then
      lifecycle.check_activation(session, own, draft.label, policy)
    end
    local member = register.add_member(own, draft, session.now)
    return { package = own, member = member, keys = keys, overlaps = judged }
  elseif crowded then
    session.refuse_crowded(crowded)
  end
  draft.created = session.now
  if judged[1] then
    overlaps.trim(draft, judged)
  end
  if not options.override then
    withheld.demote(draft)
  end
  return { package = draft, keys = keys, overlaps = judged }
end

---@param session idnbundle.Session
---@param label string
---@param options idnbundle.RegisterOptions
---@return idnbundle.Record
function register.run(session, label, options)
  if not options.holder and session.settings:policy().entity == "registrar" then
    options = arguments.merge(options, { holder = options.registrar }) -- which is all that counts
  end
  arguments.expect(options.holder, "string", "option 'holder'")
  local plan = register.plan(session, label, options)
  local package = plan.package
  local registration = plan.member or package
  name_servers.set(package, registration, options.ns, options.glue)
  if options.ds and options.ds[1] then
    package.ds[registration.label] = fields.ds(options.ds)
  end
  local remark = ""
  if options.override then
    remark = ", overriding the withheld names"
  end
  if plan.member then
    session:save(package, "register_member", registration.label .. remark)
    return package
  end
  session:insert(package, plan.keys)
  if plan.overlaps[1] then
    overlaps.enforce(session, package, plan.overlaps)
  end
  local detail = ("for %s under %s"):format(package.holder, package.tables)
  session:log(package, "register", detail .. remark)
  return package
end

return register
