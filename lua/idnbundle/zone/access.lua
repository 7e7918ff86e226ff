--- What a service in front of a zone needs: registrars' API keys, and writes that act only once.
--- Each function raises its failures.
local Session = require "idnbundle.zone.session"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"

local access = {}

local ID_DIGITS = 12
local REMEMBERED_SECONDS = 7 * 86400

---@class idnbundle.Key
---@field id string The start of its hash.
---@field registrar string
---@field created string
---@field revoked? string
---@field expires? string
---@field read_only? true
---@field rate? integer Requests a second that the portal takes with it.

---@param row table
---@return idnbundle.Key
local function describe(row)
  return {
    id = row.digest:sub(1, ID_DIGITS),
    registrar = row.registrar,
    created = row.created,
    revoked = row.revoked,
    expires = row.expires,
    read_only = row.is_read_only == 1 or nil,
    rate = row.rate,
  }
end

--- The id that a key has, or would have. It gives nothing away, so it may be logged.
---@param key string
---@return string
function access.id_of(key)
  return core.sha256(key):sub(1, ID_DIGITS)
end

---@param text string
---@param now string
---@return string
local function read_expiry(text, now)
  local time, problem = date.parse(text)
  if time and time <= now then
    problem = "has passed"
  end
  if problem then
    failure.raise("bad_field", ("the expiry %s %s"):format(fields.quote(text), problem))
  end
  return time
end

--- The key is 192 random bits, so a plain hash of it is enough to store.
---@param session idnbundle.Session
---@param registrar string
---@param options { expires?: string, read_only?: boolean, rate?: integer }
---@return idnbundle.Key|{ key: string }
function access.create_key(session, registrar, options)
  if options.rate == 0 then
    failure.raise("bad_number", "a key's rate must be at least 1")
  end
  local key = "idn_" .. core.random_token()
  local row = {
    digest = core.sha256(key),
    registrar = fields.party(registrar, "registrar"),
    created = session.now,
    expires = options.expires and read_expiry(options.expires, session.now),
    is_read_only = options.read_only and 1 or 0,
    rate = options.rate,
  }
  session.store:insert_api_key(session.settings.id, row)
  local created = describe(row)
  session:log(nil, "create_key", created.id .. " for " .. registrar)
  created.key = key
  return created
end

---@param session idnbundle.Session
function access.keys(session)
  local keys = session.store:api_keys(session.settings.id)
  for index, row in ipairs(keys) do
    keys[index] = describe(row)
  end
  return keys
end

---@param session idnbundle.Session
---@param id string A key's id, or the key itself.
function access.revoke_key(session, id)
  for _, row in ipairs(session.store:api_keys(session.settings.id)) do
    if describe(row).id == id or row.digest == core.sha256(id) then
      row.revoked = row.revoked or session.now
      session.store:revoke_api_key(row)
      session:log(nil, "revoke_key", describe(row).id)
      return describe(row)
    end
  end
  failure.raise("no_key", "there is no such key")
end

---@param key { expires?: string }
---@param now integer
---@return boolean
function access.has_expired(key, now)
  return key.expires ~= nil and key.expires <= date.format(now)
end

--- A key that was made in any zone of a family holds for all of them.
---@param zone idnbundle.Zone
---@param key string
---@param is_kept? boolean Nobody can revoke it until the write under way ends.
---@return idnbundle.Key
function access.authenticate(zone, key, is_kept)
  local store = Session.store_of(zone)
  local row = store:api_key(zone.id, core.sha256(key), is_kept)
  if not row or row.revoked then
    failure.raise("bad_key", "the API key is unknown or revoked")
  elseif access.has_expired(row, zone.clock()) then
    failure.raise("expired_key", "the API key expired at " .. row.expires)
  end
  return describe(row)
end

--- The key is tested again as the last step of the transaction. So a write that has waited for a
--- lock cannot outlive its key, and a revocation waits only for a commit that is under way.
---@param zone idnbundle.Zone
---@param key string
---@param body fun(registrar: string): any, any, idnbundle.Detail?
---@return any, any
function access.with_key(zone, key, body)
  local known = access.authenticate(zone, key)
  if known.read_only then
    failure.raise("read_only_key", "this API key can only read")
  end
  local outer_key = zone.shared.api_key
  zone.shared.api_key = known.id
  local succeeded, results = failure.attempt(zone.store.transaction, zone.store, "write", function()
    local results = { failure.check(body(known.registrar)) }
    access.authenticate(zone, key, true)
    return results
  end)
  zone.shared.api_key = outer_key
  if not succeeded then
    failure.rethrow(results)
  end
  return results[1], results[2]
end

--- Runs `body` unless it has run under this token, and returns its answer either way. The answer is
--- stored in the transaction of the writes that it reports.
---@param session idnbundle.Session
---@param now integer
---@param token string
---@param content string What was asked. A token cannot be used for anything else.
---@param body fun(): string?, string?, idnbundle.Detail?
---@return { answer: string, repeated: boolean }
function access.once(session, now, token, content, body)
  local row =
    { token = core.sha256(token), fingerprint = core.sha256(content), created = session.now }
  session:lock({ " " .. row.token }) -- no index key has a space
  local earlier = session.store:request(session.settings.id, row.token)
  if earlier and earlier.fingerprint ~= row.fingerprint then
    failure.raise("reused_token", "this idempotency key was used for a different request")
  elseif not earlier then
    row.answer = failure.check(body())
    session.store:insert_request(session.settings.id, row)
    session.store:delete_requests_before(session.settings.id, date.format(now - REMEMBERED_SECONDS))
  end
  return { answer = (earlier or row).answer, repeated = earlier ~= nil }
end

return access
