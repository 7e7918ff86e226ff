--- What a service in front of a zone needs: registrars' API keys, and writes that act only once.
--- Each function runs inside a session, and raises its failures.
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"

local access = {}

local ID_DIGITS = 12
local REMEMBERED_SECONDS = 7 * 86400

local function describe(row)
  return {
    id = row.digest:sub(1, ID_DIGITS),
    registrar = row.registrar,
    created = row.created,
    revoked = row.revoked,
  }
end

--- The key is 192 random bits, so a plain hash of it is enough to store.
---@param session idnbundle.Session
---@param registrar string
---@return { key: string, id: string, registrar: string, created: string }
function access.create_key(session, registrar)
  local key = "idn_" .. core.random_token()
  local row = {
    digest = core.sha256(key),
    registrar = fields.party(registrar, "registrar"),
    created = session.now,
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

--- A key that was made in any zone of a family holds for all of them.
---@param store idnbundle.Store
---@param zone integer
---@param key string
---@return string registrar
function access.authenticate(store, zone, key)
  local row = store:api_key(zone, core.sha256(key))
  if not row or row.revoked then
    failure.raise("bad_key", "the API key is unknown or revoked")
  end
  return row.registrar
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
