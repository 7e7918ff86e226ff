--- The changes that concern one package alone (RFC 3743 3.3 and 3.4). Each function runs inside a
--- session, returns the record that it leaves, and raises its failures.
local arguments = require "idnbundle.arguments"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"
local record = require "idnbundle.zone.record"
local relation = require "idnbundle.zone.relation"
local request = require "idnbundle.zone.request"
local servers = require "idnbundle.zone.servers"
local withheld = require "idnbundle.zone.withheld"

local lifecycle = {}

lifecycle.IN_CONFLICT =
  "that name is in a conflict, so nobody gets a further one until it is settled"

--- Raises unless the policy allows a change.
---@param session idnbundle.Session
---@param it idnbundle.Record
---@param change "activate"|"deactivate"|"transfer"
---@param subject string The label, or the new holder.
---@param policy? idnbundle.Policy Instead of that of its zone.
function lifecycle.ask_policy(session, it, change, subject, policy)
  policy = policy or it.settings:policy()
  local reason = decide.objection(policy, change, subject, request.case(it, session))
  if reason then
    failure.raise("change_refused", reason, { package = it.label })
  end
end

--- Raises unless the origin and the policy let this reserved label join the package's active ones.
---@param session idnbundle.Session
---@param it idnbundle.Record
---@param ulabel string
---@param policy? idnbundle.Policy Instead of that of its zone.
function lifecycle.check_activation(session, it, ulabel, policy)
  policy = policy or it.settings:policy()
  failure.check(it.settings:fits_origin(ulabel))
  lifecycle.ask_policy(session, it, "activate", ulabel, policy)
  decide.check_cap(policy, failure.check(it.active:count()) + 1)
end

--- Activating an active label changes nothing, and succeeds. A name server under the label then
--- needs glue, which `options.glue` adds.
---@param session idnbundle.Session
---@param label string
---@param options { glue?: table<string, string[]>, override?: boolean }
function lifecycle.activate(session, label, options)
  local it, status, ulabel = session:find(label)
  if status == "active" then
    return it
  elseif status == "blocked" then
    local detail = { package = it.label, status = status }
    failure.raise("blocked", "it is blocked in the package of " .. it.label, detail)
  end
  local policy = session.settings:policy()
  if policy.keep_together and relation.is_in_conflict(session, it, policy) then
    local message = ("it is a variant of %s, and %s"):format(it.label, lifecycle.IN_CONFLICT)
    failure.raise("conflict", message, { package = it.label })
  end
  if not options.override then
    withheld.check(session.settings, ulabel)
  end
  lifecycle.check_activation(session, it, ulabel)
  record.set_status(it, record.only(ulabel), "active")
  if options.glue and next(options.glue) then
    servers.set(it, it, nil, arguments.merge(it.glue, fields.glue(options.glue, it.ns)))
  end
  local host = servers.host_under(it, ulabel, false)
  if host then
    local message =
      "the name server %s is under it, and so would need glue addresses; give them too"
    failure.raise("glue", message:format(host), { package = it.label })
  end
  session:save(it, "activate", ulabel)
  return it
end

---@param session idnbundle.Session
---@param label string
function lifecycle.deactivate(session, label)
  local it, status, ulabel = session:find(label)
  if it.members[ulabel] then
    local message = "it is registered as a member of %s; delete it, or put it on hold"
    failure.raise("member", message:format(it.label), { package = it.label })
  elseif status == "active" then
    lifecycle.ask_policy(session, it, "deactivate", ulabel)
    servers.check_not_serving(it, ulabel)
    record.set_status(it, record.only(ulabel), "reserved")
    session:save(it, "deactivate", ulabel)
  end
  return it
end

--- A member is reserved again. Any other label takes its whole package with it, and hands nothing
--- to any other package (RFC 4290 1.8.1).
---@param session idnbundle.Session
---@param label string
function lifecycle.delete(session, label)
  local it, _, ulabel = session:find(label)
  if it.members[ulabel] then
    it.members[ulabel], it.ds[ulabel] = nil, nil
    record.set_status(it, record.only(ulabel), "reserved")
    session:save(it, "delete_member", ulabel)
  else
    session:remove(it)
    session:log(it, "delete", "held by " .. it.holder)
  end
  return it
end

---@param session idnbundle.Session
---@param label string
---@param ns string[]
---@param options { glue?: table<string, string[]> }
function lifecycle.set_ns(session, label, ns, options)
  local it, _, ulabel = session:find(label)
  local registration = servers.registration_of(it, ulabel)
  servers.set(it, registration, ns, options.glue)
  local detail = table.concat(registration.ns, " ")
  if registration ~= it then
    detail = ulabel .. ": " .. detail
  end
  session:save(it, "set_ns", detail)
  return it
end

--- A DS record has its owner's name in its digest, so each label has its own.
---@param session idnbundle.Session
---@param label string
---@param ds string[]
function lifecycle.set_ds(session, label, ds)
  local it, status, ulabel = session:find(label)
  if ds[1] and status ~= "active" then
    failure.raise("not_active", "only an active label can have DS records")
  end
  it.ds[ulabel] = ds[1] and fields.ds(ds)
  session:save(it, "set_ds", ulabel .. " " .. table.concat(it.ds[ulabel] or {}, ", "))
  return it
end

--- The name stays registered, and leaves the zone file. The operator's hold outranks a registrar's.
---@param session idnbundle.Session
---@param label string
function lifecycle.hold(session, label)
  local it, _, ulabel = session:find(label)
  local registration = servers.registration_of(it, ulabel)
  local hold = session.registrar and "registrar" or "operator"
  if registration.hold ~= hold and registration.hold ~= "operator" then
    registration.hold = hold
    session:save(it, "hold", ("%s, by the %s"):format(registration.label, hold))
  end
  return it
end

---@param session idnbundle.Session
---@param label string
function lifecycle.release(session, label)
  local it, _, ulabel = session:find(label)
  local registration = servers.registration_of(it, ulabel)
  if registration.hold == "operator" and session.registrar then
    local detail = { package = it.label }
    failure.raise("operator_hold", "only the operator can release the operator's hold", detail)
  elseif registration.hold then
    registration.hold = nil
    session:save(it, "release", registration.label)
  end
  return it
end

return lifecycle
