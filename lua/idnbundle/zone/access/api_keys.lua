--- Registrars' API keys, for a service in front of a zone. Each function raises its failures.
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"

local api_keys = {}

local ID_DIGITS = 12

---@class idnbundle.Key
---@field id string The start of its hash.
---@field registrar string
---@field created string
---@field revoked? string
---@field expires? string
---@field expired? true
---@field read_only? true
---@field rate? integer Requests a second that the portal takes with it.

---@param row table
---@param now string
---@return idnbundle.Key
local function describe(row, now)
  local key = {
    id = row.digest:sub(1, ID_DIGITS),
    registrar = row.registrar,
    created = row.created,
    revoked = row.revoked,
    expires = row.expires,
    read_only = row.is_read_only or nil,
    rate = row.rate,
  }
  if key.expires and key.expires <= now then
    key.expired = true
  end
  return key
end

--- The id that a key has, or would have. It gives nothing away, so it may be logged.
---@param key string
---@return string
function api_keys.id_of(key)
  arguments.expect(key, "string", "a key")
  return core.sha256(key):sub(1, ID_DIGITS)
end

---@param text string
---@param now string
---@return string
local function read_expiry(text, now)
  local time = fields.time(text, "expiry")
  if time <= now then
    failure.raise("bad_field", ("the expiry %s has passed"):format(fields.quote(text)))
  end
  return time
end

--- The key is 192 random bits, so a plain hash of it is enough to store.
---@param session idnbundle.Session
---@param registrar string
---@param options { expires?: string, read_only?: boolean, rate?: integer }
---@return idnbundle.Key|{ key: string }
function api_keys.create(session, registrar, options)
  if options.rate == 0 then
    failure.raise("bad_number", "a key's rate must be at least 1")
  end
  local key = "idn_" .. core.random_token()
  local row = {
    digest = core.sha256(key),
    registrar = fields.party(registrar, "registrar"),
    created = session.now,
    expires = options.expires and read_expiry(options.expires, session.now),
    is_read_only = options.read_only,
    rate = options.rate,
  }
  session.store:insert_api_key(session.settings.id, row)
  local created = describe(row, session.now)
  session:log("create_key", created.id .. " for " .. registrar)
  created.key = key
  return created
end

---@param session idnbundle.Session
function api_keys.list(session)
  local keys = session.store:api_keys(session.settings.id)
  for index, row in ipairs(keys) do
    keys[index] = describe(row, session.now)
  end
  return keys
end

---@param session idnbundle.Session
---@param id string A key's id, or the key itself.
function api_keys.revoke(session, id)
  for _, row in ipairs(session.store:api_keys(session.settings.id)) do
    if describe(row, session.now).id == id or row.digest == core.sha256(id) then
      row.revoked = row.revoked or session.now
      session.store:revoke_api_key(row)
      session:log("revoke_key", describe(row, session.now).id)
      return describe(row, session.now)
    end
  end
  failure.raise("no_key", "there is no such key")
end

--- A key that was made in any zone of a family holds for all of them.
---@param zone idnbundle.Zone
---@param key string
---@param is_kept? boolean Nobody can revoke it until the write under way ends.
---@return idnbundle.Key
function api_keys.authenticate(zone, key, is_kept)
  local store = Session.store_of(zone)
  local row = store:api_key(zone.id, core.sha256(key), is_kept)
  if not row or row.revoked then
    failure.raise("bad_key", "the API key is unknown or revoked")
  end
  local known = describe(row, date.format(zone.clock()))
  if known.expired then
    failure.raise("expired_key", "the API key expired at " .. row.expires)
  end
  return known
end

---@param zone idnbundle.Zone
---@param key string
---@return string
function api_keys.registrar_of(zone, key)
  return api_keys.authenticate(zone, key).registrar
end

--- The key is tested again as the last step of the transaction. So a write that has waited for a
--- lock cannot outlive its key, and a revocation waits only for a commit that is under way.
---@param zone idnbundle.Zone
---@param key string
---@param body fun(registrar: string): any, any, idnbundle.Detail?
---@return any, any
function api_keys.with_key(zone, key, body)
  local known = api_keys.authenticate(zone, key)
  if known.read_only then
    failure.raise("read_only_key", "this API key can only read")
  end
  local outer_key = zone.shared.api_key
  zone.shared.api_key = known.id
  local function write()
    local results = { failure.check_callback(body(known.registrar)) }
    api_keys.authenticate(zone, key, true)
    return results
  end
  local results = failure.finally(function()
    return zone.store:transaction("write", write)
  end, function()
    zone.shared.api_key = outer_key
  end)
  return results[1], results[2]
end

return api_keys
