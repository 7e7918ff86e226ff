--- The changes that concern one package alone (RFC 3743 3.3 and 3.4). Each works on a copy and saves
--- nothing, so `actions` can ask whether it would succeed. Everything here raises its failures.
local failure = require "idnbundle.base.failure"
local parties = require "idnbundle.rulebook.parties"
local refusals = require "idnbundle.rulebook.refusals"

local lifecycle = {}

--- Whoever keeps the names that a change works on: a zone's session, or a caller's rows (row_keeper.lua).
---@class idnbundle.Keeper
---@field edit fun(self, label: string): idnbundle.Package, idnbundle.Status, string A copy of the package that holds a label, if the caller may change it.
---@field caller fun(self): idnbundle.Caller
---@field neighbours fun(self, package: idnbundle.Package): idnbundle.Neighbours
---@field for_reading fun(self): idnbundle.Keeper One that saves nothing, and so may remember what it has read.
---@field save fun(self, package: idnbundle.Package, entry?: idnbundle.HistoryEntry)
---@field remove fun(self, package: idnbundle.Package, entry: idnbundle.HistoryEntry)

--- It returns the package, and if that has changed, the entry for its history. The action
--- "delete" means that the package is to go.
---@alias idnbundle.LifecycleStep fun(keeper: idnbundle.Keeper, label: string, ...): idnbundle.Package, idnbundle.HistoryEntry?

--- Makes a step into a change that is saved.
---@param step idnbundle.LifecycleStep
---@return fun(keeper: idnbundle.Keeper, label: string, ...): idnbundle.Package
function lifecycle.saving(step)
  return function(keeper, ...)
    local package, entry = step(keeper, ...)
    if entry and entry.action == "delete" then
      keeper:remove(package, entry)
    elseif entry then
      keeper:save(package, entry)
    end
    return package
  end
end

--- The package that holds a label, and the registration that the label stands for. A deleted member
--- stands for none, or a request that was sent twice would fall on the whole package.
---@param keeper idnbundle.Keeper
---@param label string
---@return idnbundle.Package
---@return idnbundle.Registration
local function edit_registration(keeper, label)
  local package, status, ulabel = keeper:edit(label)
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
function lifecycle.activate(keeper, label, options)
  local package, status, ulabel = keeper:edit(label)
  if status == "active" then
    return package
  end
  package:publish_with_glue(ulabel, options.glue or {}, keeper:caller(), keeper:neighbours(package))
  return package, { action = "activate", detail = ulabel, label = ulabel }
end

---@type idnbundle.LifecycleStep
function lifecycle.deactivate(keeper, label)
  local package, status, ulabel = keeper:edit(label)
  if status ~= "active" then
    return package
  end
  package:unpublish(ulabel, keeper:caller())
  return package, { action = "deactivate", detail = ulabel, label = ulabel }
end

--- A member is reserved again. A primary takes its whole package with it, and hands nothing to any
--- other package (RFC 4290 1.8.1); with `alone`, it goes by itself, if a member can take its place.
---@type idnbundle.LifecycleStep
function lifecycle.delete(keeper, label, options)
  local package, _, ulabel = keeper:edit(label)
  local registration = package:registration_of(ulabel)
  if registration.label ~= ulabel then
    local message =
      "it is not registered, but is a variant of %s; to delete that whole package, name %s"
    failure.raise(
      "not_registered",
      message:format(package.label, package.label),
      { package = package.label }
    )
  elseif registration ~= package then
    package:remove_member(registration.label, keeper:caller())
    return package,
      { action = "delete_member", detail = registration.label, label = registration.label }
  elseif options.alone and package.member_count > 0 then
    local deleted = package.label
    package:remove_primary(keeper:caller())
    return package, { action = "promote", detail = "in place of " .. deleted }
  end
  package:check_deletion(keeper:caller())
  return package, { action = "delete", detail = "held by " .. package.holder }
end

---@type idnbundle.LifecycleStep
function lifecycle.set_ns(keeper, label, ns, options)
  local package, registration = edit_registration(keeper, label)
  local ulabel = registration.label
  package:set_name_servers(ulabel, ns, options.glue, keeper:caller(), keeper:neighbours(package))
  local detail = table.concat(package:registration_of(ulabel).ns, " ")
  if ulabel ~= package.label then
    detail = ulabel .. ": " .. detail
  end
  return package, { action = "set_ns", detail = detail, label = ulabel }
end

---@type idnbundle.LifecycleStep
function lifecycle.set_ds(keeper, label, ds)
  local package, status, ulabel = keeper:edit(label)
  if ds[1] and status ~= "active" then
    failure.raise("not_active", "only an active label can have DS records")
  end
  package:set_ds(ulabel, ds, keeper:caller())
  local detail = ulabel .. " " .. table.concat(package.ds[ulabel] or {}, ", ")
  return package, { action = "set_ds", detail = detail, label = ulabel }
end

---@param action string
---@param registration idnbundle.Registration
---@param party string
---@return idnbundle.HistoryEntry
local function entry_by(action, registration, party)
  local detail = ("%s, by the %s"):format(registration.label, party)
  return { action = action, detail = detail, label = registration.label }
end

--- The party whose hold or lock a caller may end, if it has one. An import can leave a registrar's on a package that has
--- no registrar, and the operator then stands in for that.
---@param package idnbundle.Package
---@param list idnbundle.Parties?
---@param caller idnbundle.Caller
---@return string?
local function ending_party(package, list, caller)
  if parties.has(list, caller.role) then
    return caller.role
  elseif list and not package.registrar then
    return "registrar"
  end
  return nil
end

--- The name stays registered, and leaves the zone file.
---@type idnbundle.LifecycleStep
function lifecycle.hold(keeper, label)
  local package, registration = edit_registration(keeper, label)
  local caller = keeper:caller()
  if parties.has(registration.holds, caller.role) then
    return package
  end
  package:set_holds(
    registration.label,
    parties.with(registration.holds, caller.role, true),
    caller,
    {}
  )
  return package, entry_by("hold", registration, caller.role)
end

---@type idnbundle.LifecycleStep
function lifecycle.release(keeper, label)
  local package, registration = edit_registration(keeper, label)
  local ulabel, holds, caller = registration.label, registration.holds, keeper:caller()
  local party = ending_party(package, holds, caller)
  if party then
    package:set_holds(ulabel, parties.with(holds, party, false), caller, keeper:neighbours(package))
    return package, { action = "release", detail = ulabel, label = ulabel }
  elseif holds and caller.role == "registrar" then
    refusals.on_hold(package.book, package, ulabel)
  end
  return package
end

--- The name stays as it is, whatever a registrar asks.
---@type idnbundle.LifecycleStep
function lifecycle.lock(keeper, label)
  local package, registration = edit_registration(keeper, label)
  local role = keeper:caller().role
  if parties.has(registration.locks, role) then
    return package
  end
  package:set_locks(registration.label, parties.with(registration.locks, role, true))
  return package, entry_by("lock", registration, role)
end

---@type idnbundle.LifecycleStep
function lifecycle.unlock(keeper, label)
  local package, registration = edit_registration(keeper, label)
  local caller = keeper:caller()
  local party = ending_party(package, registration.locks, caller)
  if party then
    package:set_locks(registration.label, parties.with(registration.locks, party, false))
    return package, entry_by("unlock", registration, party)
  elseif registration.locks and caller.role == "registrar" then
    refusals.locked(package, registration)
  end
  return package
end

return lifecycle
