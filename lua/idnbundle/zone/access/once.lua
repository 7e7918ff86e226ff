--- Writes that caller only once, though a client that has lost the answer sends them again. Raises its
--- failures.
local Session = require "idnbundle.zone.session"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"

local REMEMBERED_SECONDS = 7 * 86400

--- Runs `body` unless it has run under this token, and returns its answer either way. The answer is
--- stored in the transaction of the writes that it reports.
---@param session idnbundle.Session
---@param token string
---@param content string What was asked. A token cannot be used for anything else.
---@param body fun(): string?, string?, idnbundle.Detail?
---@return { answer: string, repeated: boolean }
local function run_once(session, token, content, body)
  local forgotten = date.format(session.zone.clock() - REMEMBERED_SECONDS)
  local row =
    { token = core.sha256(token), fingerprint = core.sha256(content), created = session.now }
  session:lock({ " " .. row.token }) -- no index key has a space
  local earlier = session.store:request(session.settings.id, row.token)
  if earlier and earlier.fingerprint ~= row.fingerprint then
    failure.raise("reused_token", "this idempotency key was used for a different request")
  elseif not earlier then
    row.answer = failure.check_callback(body())
    session.store:insert_request(session.settings.id, row)
    session.store:delete_requests_before(session.settings.id, forgotten)
  end
  return { answer = (earlier or row).answer, repeated = earlier ~= nil }
end

---@param zone idnbundle.Zone
---@param token string
---@param content string
---@param body fun(): string?, string?, idnbundle.Detail?
---@return string answer
---@return boolean repeated
return function(zone, token, content, body)
  local result = Session.run(zone, "write", nil, run_once, token, content, body)
  return result.answer, result.repeated
end
