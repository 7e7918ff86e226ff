--- Which changes to a label would succeed, so that a page need offer no other. Each is made on a copy
--- that is not saved. Raises its failures.
local failure = require "idnbundle.base.failure"
local lifecycle = require "idnbundle.zone.changes.lifecycle"

--- Whether a change goes through and alters something.
---@param step idnbundle.LifecycleStep
---@param session idnbundle.Session
---@param label string
---@return boolean
local function would_change(step, session, label, ...)
  local action = nil
  failure.objection(function(...)
    action = select(2, step(...))
  end, session, label, ...)
  return action ~= nil
end

--- A transfer depends on the new holder, so it is only said to be possible.
---@param session idnbundle.Session
---@param label string
---@return table<string, boolean>
return function(session, label)
  local package, _, ulabel = session:find(label)
  local registration, registrar = package:registration_of(ulabel), session.who.registrar
  local actions = { transfer = not registrar or package.registrar == registrar }
  for _, change in ipairs({ "activate", "deactivate", "hold", "release", "delete" }) do
    actions[change] = would_change(lifecycle[change], session, label, {})
  end
  actions.set_ns =
    would_change(lifecycle.set_ns, session, label, registration.ns, { glue = registration.glue })
  return actions
end
