--- The changes that concern one package alone (RFC 3743 3.3 and 3.4). Each function runs inside a
--- session, returns the record that it leaves, and raises its failures.
local arguments = require "idnbundle.base.arguments"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local overlaps = require "idnbundle.zone.overlaps"
local record = require "idnbundle.zone.record"
local relation = require "idnbundle.zone.relation"
local request = require "idnbundle.zone.request"
local name_servers = require "idnbundle.zone.name_servers"
local withheld = require "idnbundle.zone.withheld"

local lifecycle = {}

local MAX_FORMER_MEMBERS = 64

lifecycle.IN_CONFLICT =
  "that name is in a conflict, so nobody gets a further one until it is settled"

--- Raises unless the policy allows a change.
---@param session idnbundle.Session
---@param package idnbundle.Record
---@param change "activate"|"deactivate"|"transfer"
---@param subject string The label, or the new holder.
---@param policy? idnbundle.Policy Instead of that of its zone.
function lifecycle.ask_policy(session, package, change, subject, policy)
  policy = policy or package.settings:policy()
  local reason = decide.objection(policy, change, subject, request.case(package, session))
  if reason then
    failure.raise("change_refused", reason, { package = package.label })
  end
end

--- Raises unless the origin and the policy let this reserved label join the package's active ones.
---@param session idnbundle.Session
---@param package idnbundle.Record
---@param ulabel string
---@param policy? idnbundle.Policy Instead of that of its zone.
function lifecycle.check_activation(session, package, ulabel, policy)
  policy = policy or package.settings:policy()
  failure.check(package.settings:fits_origin(ulabel))
  lifecycle.ask_policy(session, package, "activate", ulabel, policy)
  decide.check_cap(policy, failure.check(package.active:count()) + 1)
end

--- The package of another zone that blocks a label, or holds it for another entity.
---@param package idnbundle.Record
---@param ulabel string
---@param neighbours idnbundle.Record[]
---@return idnbundle.Record?
function lifecycle.barred_by(package, ulabel, neighbours)
  for _, other in ipairs(neighbours) do
    local status = other:status(ulabel)
    if
      status == "blocked"
      or status and not relation.same_entity(package.settings:policy(), package, other)
    then
      return other
    end
  end
  return nil
end

--- The package that holds a label, and the registration that the label stands for. A deleted
--- member stands for none, or a request that was sent twice would fall on the whole package.
---@param session idnbundle.Session
---@param label string
---@return idnbundle.Record
---@return idnbundle.Registration
local function find_registration(session, label)
  local package, status, ulabel = session:find(label)
  for _, former in ipairs(package.former_members or {}) do
    if former == ulabel and status ~= "active" then
      local message = "it is no longer a member; if you mean its whole package, name %s"
      failure.raise("not_registered", message:format(package.label), { package = package.label })
    end
  end
  return package, name_servers.registration_of(package, ulabel)
end

--- Activating an active label changes nothing, and succeeds. A name server under the label then
--- needs glue, which `options.glue` adds.
---@param session idnbundle.Session
---@param label string
---@param options { glue?: table<string, string[]>, override?: boolean }
function lifecycle.activate(session, label, options)
  local package, status, ulabel = session:find(label)
  if status == "active" then
    return package
  elseif status == "blocked" then
    local detail = { package = package.label, status = status }
    failure.raise("blocked", "it is blocked in the package of " .. package.label, detail)
  end
  local policy, neighbours = session.settings:policy(), session:neighbours(package)
  local barring = lifecycle.barred_by(package, ulabel, neighbours)
  if policy.keep_together and relation.is_in_conflict(session, package, policy, neighbours) then
    local message = ("it is a variant of %s, and %s"):format(package.label, lifecycle.IN_CONFLICT)
    failure.raise("conflict", message, { package = package.label })
  elseif barring then
    overlaps.refuse_held({ label = ulabel, settings = package.settings }, barring)
  end
  if not options.override then
    withheld.check(session.settings, ulabel)
  end
  lifecycle.check_activation(session, package, ulabel)
  record.set_status(package, record.only(ulabel), "active")
  if options.glue and next(options.glue) then
    name_servers.set(
      package,
      package,
      nil,
      arguments.merge(package.glue, fields.glue(options.glue, package.ns))
    )
  end
  local host = name_servers.host_under(package, ulabel, false)
  if host then
    local message =
      "the name server %s is under it, and so would need glue addresses; give them too"
    failure.raise("glue", message:format(host), { package = package.label })
  end
  session:save(package, "activate", ulabel)
  return package
end

---@param session idnbundle.Session
---@param label string
function lifecycle.deactivate(session, label)
  local package, status, ulabel = session:find(label)
  if package.members[ulabel] then
    local message = "it is registered as a member of %s; delete it, or put it on hold"
    failure.raise("member", message:format(package.label), { package = package.label })
  elseif status == "active" then
    lifecycle.ask_policy(session, package, "deactivate", ulabel)
    name_servers.check_not_serving(package, ulabel)
    record.set_status(package, record.only(ulabel), "reserved")
    session:save(package, "deactivate", ulabel)
  end
  return package
end

--- A registrar could otherwise be rid of the operator's hold by registering the name afresh.
---@param session idnbundle.Session
---@param package idnbundle.Record
---@param registrations idnbundle.Registration[]
local function check_operators_hold(session, package, registrations)
  for _, registration in ipairs(registrations) do
    if registration.hold == "operator" and session.registrar then
      local message = "the operator has put %s on hold, and must release it first"
      failure.raise(
        "operator_hold",
        message:format(registration.label),
        { package = package.label }
      )
    end
  end
end

--- A member is reserved again. Any other label takes its whole package with it, and hands nothing
--- to any other package (RFC 4290 1.8.1).
---@param session idnbundle.Session
---@param label string
function lifecycle.delete(session, label)
  local package, registration = find_registration(session, label)
  if registration ~= package then
    check_operators_hold(session, package, { registration })
    local ulabel = registration.label
    package.members[ulabel], package.ds[ulabel] = nil, nil
    package.former_members = package.former_members or {}
    table.insert(package.former_members, ulabel)
    if #package.former_members > MAX_FORMER_MEMBERS then
      table.remove(package.former_members, 1)
    end
    record.set_status(package, record.only(ulabel), "reserved")
    session:save(package, "delete_member", ulabel)
  else
    check_operators_hold(session, package, record.names(package))
    session:remove(package)
    session:log(package, "delete", "held by " .. package.holder)
  end
  return package
end

---@param session idnbundle.Session
---@param label string
---@param ns string[]
---@param options { glue?: table<string, string[]> }
function lifecycle.set_ns(session, label, ns, options)
  local package, registration = find_registration(session, label)
  name_servers.set(package, registration, ns, options.glue)
  local detail = table.concat(registration.ns, " ")
  if registration ~= package then
    detail = registration.label .. ": " .. detail
  end
  session:save(package, "set_ns", detail)
  return package
end

--- A DS record has its owner's name in its digest, so each label has its own.
---@param session idnbundle.Session
---@param label string
---@param ds string[]
function lifecycle.set_ds(session, label, ds)
  local package, status, ulabel = session:find(label)
  if ds[1] and status ~= "active" then
    failure.raise("not_active", "only an active label can have DS records")
  end
  package.ds[ulabel] = ds[1] and fields.ds(ds)
  session:save(package, "set_ds", ulabel .. " " .. table.concat(package.ds[ulabel] or {}, ", "))
  return package
end

--- The name stays registered, and leaves the zone file. The operator's hold outranks a registrar's.
---@param session idnbundle.Session
---@param label string
function lifecycle.hold(session, label)
  local package, registration = find_registration(session, label)
  local hold = "operator"
  if session.registrar then
    hold = "registrar"
  end
  if registration.hold ~= hold and registration.hold ~= "operator" then
    registration.hold = hold
    session:save(package, "hold", ("%s, by the %s"):format(registration.label, hold))
  end
  return package
end

---@param session idnbundle.Session
---@param label string
function lifecycle.release(session, label)
  local package, registration = find_registration(session, label)
  check_operators_hold(session, package, { registration })
  if registration.hold then
    registration.hold = nil
    session:save(package, "release", registration.label)
  end
  return package
end

return lifecycle
