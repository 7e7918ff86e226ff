--- Which changes to a label would succeed, so that a page need offer no other. Each is rehearsed, and
--- nothing is saved. Raises its failures.
local failure = require "idnbundle.base.failure"
local lifecycle = require "idnbundle.zone.lifecycle"

--- Whether a change goes through and alters something.
---@param session idnbundle.Session
---@param change function
---@param label string
---@return boolean
local function would_change(session, change, label, ...)
  session.unsaved = {}
  local package, message, detail = failure.catch(change, session, label, ...)
  if not package and failure.is_breakdown(detail) then
    failure.check(nil, message, detail)
  end
  local has_changed = package ~= nil and next(session.unsaved) ~= nil
  session.unsaved = nil
  return has_changed
end

--- A transfer depends on the new holder, so it is only said to be possible.
---@param session idnbundle.Session
---@param label string
---@return table<string, boolean>
return function(session, label)
  local package, _, ulabel = session:find_any(label)
  local registration = package.members[ulabel] or package
  local actions = { transfer = not session.registrar or package.registrar == session.registrar }
  for _, change in ipairs({ "activate", "deactivate", "hold", "release", "delete" }) do
    actions[change] = would_change(session, lifecycle[change], label, {})
  end
  actions.set_ns =
    would_change(session, lifecycle.set_ns, label, registration.ns, { glue = registration.glue })
  return actions
end
