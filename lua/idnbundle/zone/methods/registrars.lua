--- The methods for a service that registrars call: API keys, consent to transfers, and writes that act
--- only once. Each raises its failures.
local Session = require "idnbundle.zone.session"
local api_keys = require "idnbundle.zone.api_keys"
local arguments = require "idnbundle.base.arguments"
local consent = require "idnbundle.zone.consent"
local kinds = require "idnbundle.zone.methods.kinds"
local once = require "idnbundle.zone.once"

local expect, merge, options_of = arguments.expect, arguments.merge, arguments.options

---@class idnbundle.Zone
local Zone = {}

--- The key is returned this once; only its hash is stored.
---@param registrar string
---@param options? { expires?: string, read_only?: boolean, rate?: integer, actor?: string }
---@return idnbundle.Key|{ key: string }
function Zone:create_key(registrar, options)
  expect(registrar, "string", "a registrar")
  options = options_of(
    options,
    merge(kinds.ACTOR, { expires = "string", read_only = "boolean", rate = "count" })
  )
  return Session.run(self, "aside", options, api_keys.create, registrar, options)
end

---@param id string
---@param options? { actor?: string }
function Zone:revoke_key(id, options)
  expect(id, "string", "a key's id")
  return Session.run(self, "aside", options_of(options, kinds.ACTOR), api_keys.revoke, id)
end

function Zone:keys()
  return Session.run(self, "read", nil, api_keys.list)
end

---@param key string
---@return string registrar
function Zone:authenticate(key)
  expect(key, "string", "a key")
  return api_keys.authenticate(self, key).registrar
end

--- As `authenticate`, with all that is known of the key.
---@param key string
---@return idnbundle.Key
function Zone:key_info(key)
  expect(key, "string", "a key")
  return api_keys.authenticate(self, key)
end

--- Runs `body`, which changes this family, in one transaction that commits only if the key may still
--- write. The history has the key's id.
---@param key string
---@param body fun(registrar: string): any, any, idnbundle.Detail?
---@return any, any results The first two of `body`.
function Zone:with_key(key, body)
  expect(key, "string", "a key")
  expect(body, "function", "the body")
  return api_keys.with_key(self, key, body)
end

--- Runs `body`, which changes this zone and returns a string, at most once for `token`. If it
--- fails, nothing is changed or remembered.
---@param token string
---@param content string
---@param body fun(): string?, string?, idnbundle.Detail?
---@return string answer
---@return boolean repeated
function Zone:once(token, content, body)
  expect(token, "string", "a token")
  expect(content, "string", "the content")
  expect(body, "function", "the body")
  local result = Session.run(self, "write", nil, function(session)
    return once(session, self.clock(), token, content, body)
  end)
  return result.answer, result.repeated
end

--- Has a registrar agree to take a package over for this holder.
---@param label string
---@param holder string
---@param options idnbundle.Who|{ registrar: string }
---@return idnbundle.Consent
function Zone:consent(label, holder, options)
  expect(label, "string", "a label")
  expect(holder, "string", "a holder")
  expect(options_of(options, kinds.WHO).registrar, "string", "option 'registrar'")
  return Session.run(self, "write", options, consent.give, label, holder, self.clock())
end

---@param label string
---@param options idnbundle.Who|{ registrar: string }
---@return idnbundle.Consent
function Zone:withdraw_consent(label, options)
  expect(label, "string", "a label")
  expect(options_of(options, kinds.WHO).registrar, "string", "option 'registrar'")
  return Session.run(self, "write", options, consent.withdraw, label)
end

return Zone
