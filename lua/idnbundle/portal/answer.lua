--- Turns failures into HTTP answers.
local arguments = require "idnbundle.base.arguments"

local answer = {}

local STATUSES = {
  bad_request = 400,
  unauthorized = 401,
  forbidden = 403,
  not_found = 404,
  method_not_allowed = 405,
  taken = 409,
  changed = 412,
  busy = 503,
  store = 503,
  memory = 503,
  internal = 500,
  not_implemented = 501,
}

local STATUSES_BY_REASON = {
  script_fault = 500,
  no_preset = 500,
  no_file = 503,
  no_database = 503,
  no_database_zone = 503,
  file_changed = 503,
  no_language = 422,
  stale_keys = 409,
  too_many_requests = 429,
}

--- A fault of the server's is not explained to the public, who would learn paths from it.
---@param caught idnbundle.Failure
---@return integer status
---@return { error: table } body
---@return string? logged
function answer.of_failure(caught)
  local code = caught.code
  local status = STATUSES_BY_REASON[caught.reason] or STATUSES[code] or 422
  if caught.is_servers and status < 500 then
    status = 500
  end
  if status < 500 or status == 501 then
    local shown = arguments.merge(caught)
    shown.file = nil
    return status, { error = shown }
  end
  local public = "the registry could not answer, and nothing was changed; try again later"
  if caught.outcome then
    public = "the change may or may not have been made; "
      .. "send it again with the same Idempotency-Key, or look it up"
  end
  local shown = { message = public, code = code, reason = caught.reason, outcome = caught.outcome }
  return status, { error = shown }, caught.message
end

return answer
