--- Which changes to a label would succeed, so that a page need offer no other. Each is made on a copy
--- that is not saved. Raises its failures.
local Servers = require "idnbundle.zone.session.servers"
local failure = require "idnbundle.base.failure"
local lifecycle = require "idnbundle.rulebook.lifecycle"
local name_servers = require "idnbundle.rulebook.name_servers"
local transfer = require "idnbundle.zone.changes.transfer"

--- A boolean for each change, and by change, any warnings that it would give and any refusal that it would get.
---@class idnbundle.Actions: table<string, boolean>
---@field warnings? table<string, idnbundle.ServerWarning[]>
---@field refusals? table<string, idnbundle.Failure>

local NO_OPTIONS, ALONE = {}, { alone = true }

---@param actions idnbundle.Actions
---@param field "warnings"|"refusals"
---@param change string
---@param value table?
local function note(actions, field, change, value)
  if value then
    actions[field] = actions[field] or {}
    actions[field][change] = value
  end
end

---@param session idnbundle.Session
---@param label string
---@param options { explain?: boolean }
---@return idnbundle.Actions
return function(session, label, options)
  local package, _, ulabel = session:find(label)
  local registration, actions = package:registration_of(ulabel), {}

  --- A change is possible if it goes through and alters something.
  local function try(change, step, first, second)
    local copy, entry = package, nil
    local refusal = failure.objection(function()
      copy, entry = step(session, label, first, second)
    end)
    actions[change] = entry ~= nil
    if refusal and options.explain then
      note(actions, "refusals", change, refusal)
    elseif entry and entry.action == "delete" then
      note(actions, "warnings", change, Servers.after(session, { { old = package } }))
    elseif entry and copy:published() ~= package:published() then
      note(actions, "warnings", change, Servers.after(session, { { old = package, new = copy } }))
    end
  end

  for _, change in ipairs({
    "activate",
    "deactivate",
    "hold",
    "release",
    "lock",
    "unlock",
    "delete",
  }) do
    try(change, lifecycle[change], NO_OPTIONS)
  end
  if name_servers.find_problems(package, registration) then -- an import has left a server without glue
    try("set_ns", lifecycle.set_ns, {}, NO_OPTIONS)
  else
    try("set_ns", lifecycle.set_ns, registration.ns, { glue = registration.glue })
  end
  try("transfer", transfer.try)
  actions.delete_alone = false
  if registration == package and package.member_count > 0 then
    try("delete_alone", lifecycle.delete, ALONE)
  end
  return actions
end
