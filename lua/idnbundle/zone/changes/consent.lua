--- A registrar's consent to take a package over. Where a zone asks for it, no registrar can hand a
--- package to another without one. Each function runs inside a session, and raises its failures.
local arguments = require "idnbundle.base.arguments"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"

local consent = {}

local LIFETIME_SECONDS = 30 * 86400

---@class idnbundle.Consent
---@field public package string
---@field registrar string
---@field holder? string
---@field expires? string

--- The session's registrar agrees to have the package for this holder. The package's history is its
--- sponsor's to read, so this goes in the zone's.
---@param session idnbundle.Session
---@param label string
---@param holder string
---@return idnbundle.Consent
function consent.give(session, label, holder)
  arguments.expect(session.who.registrar, "string", "option 'registrar'")
  session:expect_version(label)
  local package = session:find(label)
  local given = {
    package = package.label,
    registrar = session.who.registrar,
    holder = fields.party(holder, "holder"),
    expires = date.format(session.zone.clock() + LIFETIME_SECONDS),
  }
  session.store:put_consent(package.id, given)
  session:log("consent", ("%s to %s at %s"):format(package.label, holder, session.who.registrar))
  return given
end

--- Repeating it changes nothing.
---@param session idnbundle.Session
---@param label string
---@return idnbundle.Consent
function consent.withdraw(session, label)
  arguments.expect(session.who.registrar, "string", "option 'registrar'")
  session:expect_version(label)
  local package = session:find(label)
  if session.store:consent(package.id, session.who.registrar) then
    session.store:delete_consents(package.id, session.who.registrar)
    session:log("withdraw_consent", ("%s at %s"):format(package.label, session.who.registrar))
  end
  return { package = package.label, registrar = session.who.registrar }
end

--- Raises unless the transfer has the consent that it needs. One to the first package covers the
--- related ones that go with it. The operator needs none.
---@param session idnbundle.Session
---@param moving idnbundle.Package[]
---@param holder string
---@param registrar string? The one that is to gain them.
function consent.check(session, moving, holder, registrar)
  local is_needed = false
  for _, package in ipairs(moving) do
    is_needed = is_needed or session:settings_of(package).row.needs_consent
  end
  if
    not (is_needed and session.who.registrar and registrar and registrar ~= session.who.registrar)
  then
    return
  end
  local given = session.store:consent(moving[1].id, registrar)
  if not given or given.holder ~= holder or given.expires <= session.now then
    local message = "the registrar %s has not consented to take it for this holder"
    failure.raise(
      "needs_consent",
      message:format(fields.quote(registrar)),
      { package = moving[1].label }
    )
  end
end

return consent
