--- The changes that concern one package alone (RFC 3743 3.3 and 3.4). Each works on a copy and saves
--- nothing, so `actions` can ask whether it would succeed. Everything here raises its failures.
local failure = require "idnbundle.base.failure"

local lifecycle = {}

--- It returns the package, and if that has changed, the action and detail for its history. The action
--- "delete" means that the package is to go.
---@alias idnbundle.LifecycleStep fun(session: idnbundle.Session, label: string, ...): idnbundle.Package, string?, string?

--- Makes a step into a change that is saved.
---@param step idnbundle.LifecycleStep
---@return fun(session: idnbundle.Session, label: string, ...): idnbundle.Package
function lifecycle.saving(step)
  return function(session, ...)
    local package, action, detail = step(session, ...)
    if action == "delete" then
      session:remove(package, detail --[[@as string]])
    elseif action then
      session:save(package, action, detail)
    end
    return package
  end
end

--- The package that holds a label, and the registration that the label stands for. A deleted member
--- stands for none, or a request that was sent twice would fall on the whole package.
---@param session idnbundle.Session
---@param label string
---@return idnbundle.Package
---@return idnbundle.Registration
local function edit_registration(session, label)
  local package, status, ulabel = session:edit(label)
  for _, former in ipairs(package.former_members or {}) do
    if former == ulabel and status ~= "active" then
      local message = "it is no longer a member; if you mean its whole package, name %s"
      failure.raise("not_registered", message:format(package.label), { package = package.label })
    end
  end
  return package, package:registration_of(ulabel)
end

--- Activating an active label changes nothing, and succeeds. A name server under the label then needs
--- glue, which `options.glue` adds.
---@type idnbundle.LifecycleStep
function lifecycle.activate(session, label, options)
  local package, status, ulabel = session:edit(label)
  if status == "active" then
    return package
  end
  package:publish_with_glue(ulabel, options.glue or {}, session:act(), session:neighbours(package))
  return package, "activate", ulabel
end

---@type idnbundle.LifecycleStep
function lifecycle.deactivate(session, label)
  local package, status, ulabel = session:edit(label)
  if status ~= "active" then
    return package
  end
  package:unpublish(ulabel, session:act())
  return package, "deactivate", ulabel
end

--- A member is reserved again. Any other label takes its whole package with it, and hands nothing to
--- any other package (RFC 4290 1.8.1).
---@type idnbundle.LifecycleStep
function lifecycle.delete(session, label)
  local package, registration = edit_registration(session, label)
  if registration ~= package then
    package:remove_member(registration.label, session:act())
    return package, "delete_member", registration.label
  end
  package:check_deletion(session:act())
  return package, "delete", "held by " .. package.holder
end

---@type idnbundle.LifecycleStep
function lifecycle.set_ns(session, label, ns, options)
  local package, registration = edit_registration(session, label)
  local ulabel = registration.label
  package:set_name_servers(ulabel, ns, options.glue, session:act(), session:neighbours(package))
  local detail = table.concat(package:registration_of(ulabel).ns, " ")
  if ulabel ~= package.label then
    detail = ulabel .. ": " .. detail
  end
  return package, "set_ns", detail
end

---@type idnbundle.LifecycleStep
function lifecycle.set_ds(session, label, ds)
  local package, status, ulabel = session:edit(label)
  if ds[1] and status ~= "active" then
    failure.raise("not_active", "only an active label can have DS records")
  end
  package:set_ds(ulabel, ds)
  return package, "set_ds", ulabel .. " " .. table.concat(package.ds[ulabel] or {}, ", ")
end

--- The name stays registered, and leaves the zone file. The operator's hold outranks a registrar's.
---@type idnbundle.LifecycleStep
function lifecycle.hold(session, label)
  local package, registration = edit_registration(session, label)
  local act = session:act()
  if registration.hold == act.role or registration.hold == "operator" then
    return package
  end
  package:set_hold(registration.label, act.role --[[@as idnbundle.Hold]], act, {})
  return package, "hold", ("%s, by the %s"):format(registration.label, act.role)
end

---@type idnbundle.LifecycleStep
function lifecycle.release(session, label)
  local package, registration = edit_registration(session, label)
  if not registration.hold then
    return package
  end
  package:set_hold(registration.label, nil, session:act(), session:neighbours(package))
  return package, "release", registration.label
end

return lifecycle
