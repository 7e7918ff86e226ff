--- A transfer in a zone: rulebook/transfer.lua, with registrars' consents. Raises its failures.
local consent = require "idnbundle.zone.changes.consent"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name = require "idnbundle.label.name"
local public = require "idnbundle.zone.session.public"
local rules = require "idnbundle.rulebook.transfer"

local find_moving = rules.find_moving

local transfer = {}

--- Raises `changed` if a related package, or a member of one, would go along that the caller has not named.
---@param session idnbundle.Session
---@param moving idnbundle.Package[]
---@param expected string[] Whole names, or labels in the session's zone.
local function expect_related(session, moving, expected)
  local is_expected = {}
  for _, text in ipairs(expected) do
    local settings, label = session.family:locate(text, session.settings)
    is_expected[(name.prepare(label) or label) .. settings.book.suffix] = true
  end
  for index = 2, #moving do
    local other = moving[index]
    for _, registration in ipairs(other:registrations()) do
      local whole = registration.label .. other.book.suffix
      if not is_expected[whole] then
        local message = ("it would also take %s along"):format(name.to_unicode(whole) or whole)
        local detail =
          { package = other.label, origin = other.book.origin, cause = registration.label }
        failure.raise("changed", message, detail)
      end
    end
  end
end

---@param session idnbundle.Session
---@param label string
---@param options { related?: boolean }
---@return idnbundle.PublicPackage[]
function transfer.preview(session, label, options)
  local moving, others = find_moving(session, (session:find(label)), options.related), {}
  for index = 2, #moving do
    others[index - 1] = public.package(moving[index])
  end
  return others
end

--- As far as can be said without the new holder: only the sponsor, and no lock on any that must go.
---@param session idnbundle.Session
---@param label string
---@param related boolean?
---@return idnbundle.Package[] moving
function transfer.try(session, label, related)
  local moving, caller = find_moving(session, (session:edit(label)), related), session:caller()
  for _, package in ipairs(moving) do
    package:check_change(caller)
  end
  return moving
end

---@param session idnbundle.Session
---@param label string
---@param holder string
---@param options { to_registrar?: string, related?: boolean, if_related?: string[] }
---@return idnbundle.Package
function transfer.run(session, label, holder, options)
  local first = session:edit(label)
  local registrar = fields.party(options.to_registrar, "registrar")
  fields.party(holder, "holder")
  local moving, goes_alone = find_moving(session, first, options.related)
  if options.if_related then
    expect_related(session, moving, options.if_related)
  end
  consent.check(session, moving, holder, registrar)
  for _, package in ipairs(moving) do
    if registrar and registrar ~= package.registrar then
      session.store:delete_consents(package.id)
    end
  end
  rules.hand_over(session, moving, goes_alone, holder, registrar)
  return first
end

return transfer
