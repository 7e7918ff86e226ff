--- Turns failures into HTTP answers, and reads the parameters that several routes share.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local language_tag = require "idnbundle.text.language_tag"
local result_json = require "idnbundle.text.result_json"
local set = require "idnbundle.label.set"

local answer = { MAX_PAGE = 1000 }

---@class idnbundle.HttpRequest Plain data, so that it can pass to a thread.
---@field route? integer
---@field label? string
---@field query table<string, string>
---@field body? string
---@field key? string
---@field key_refusal? string For the log, where a route answers all the same.
---@field idempotency_key? string
---@field if_match? string The header.
---@field prefer? string[] The customer's languages.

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
---@param message string
---@param detail idnbundle.Detail
---@return integer status
---@return table body
---@return string? logged
function answer.of_failure(message, detail)
  local code = detail.code
  local status = STATUSES_BY_REASON[detail.reason] or STATUSES[code] or 422
  if detail.is_servers and status < 500 then
    status = 500
  end
  if status < 500 or status == 501 then
    detail = arguments.merge(detail)
    detail.file = nil
    return status, result_json.failure(message, detail)
  end
  local public = "the registry could not answer, and nothing was changed; try again later"
  if detail.outcome then
    public = "the change may or may not have been made; "
      .. "send it again with the same Idempotency-Key, or look it up"
  end
  return status,
    result_json.failure(public, { code = code, reason = detail.reason, outcome = detail.outcome }),
    message
end

---@param authorization string? The header.
---@return string?
function answer.key_of(authorization)
  return authorization and authorization:match("^[Bb][Ee][Aa][Rr][Ee][Rr] +(%S+)")
end

---@param format string
function answer.bad_request(format, ...)
  failure.raise("malformed_request", format:format(...))
end

--- Only in the event loop.
---@return string?
function answer.read_body()
  ngx.req.read_body()
  if ngx.req.get_body_file() then
    answer.bad_request("the body is too large")
  end
  return ngx.req.get_body_data()
end

--- The items of a parameter, which has commas between them; nil for none.
---@param text string?
---@return string[]?
function answer.list(text)
  local items = {}
  for item in (text or ""):gmatch("[^, ]+") do
    items[#items + 1] = item
  end
  if not items[1] then
    return nil
  end
  return items
end

---@param query table<string, string>
---@return string[]?
function answer.languages(query)
  return answer.list(query.languages)
end

--- The customer's languages: those of the parameter, or else the browser's. Only in the event loop.
---@param query table<string, string>
---@return string[]
function answer.prefer(query)
  ngx.header["Vary"] = "Accept-Language"
  return language_tag.read_list(query.prefer or ngx.var.http_accept_language or "")
end

--- A parameter that is true or false; nil if it is not given.
---@param query table<string, string>
---@param parameter string
---@return boolean?
function answer.flag(query, parameter)
  local text = query[parameter]
  if text and text ~= "true" and text ~= "false" then
    answer.bad_request("%s must be true or false", parameter)
  end
  return text and text == "true"
end

--- A parameter that the route cannot do without.
---@param query table<string, string>
---@param parameter string
---@return string
function answer.required(query, parameter)
  if not query[parameter] then
    answer.bad_request("the parameter '%s' is required", parameter)
  end
  return query[parameter]
end

--- The characters that may be looked at in vain for a page of a set, and likewise for its count.
---@param limit integer
---@return integer
function answer.budget_for(limit)
  return 8000 + 16 * limit
end

---@param query table<string, string>
---@return idnbundle.PageOptions|{ near?: string }
function answer.page(query)
  local limit = set.DEFAULT_PAGE
  if query.limit then
    limit = tonumber(query.limit:match("^%d%d?%d?%d?$") or "")
  end
  if not limit or limit < 1 or limit > answer.MAX_PAGE then
    answer.bad_request("limit must be from 1 to %d", answer.MAX_PAGE)
  elseif query.form and query.form ~= "ulabel" and query.form ~= "alabel" then
    answer.bad_request("form must be ulabel or alabel")
  elseif query.near and query.after and query.after ~= "" then
    answer.bad_request("labels that are listed by nearness have no cursor; raise the limit instead")
  end
  return {
    limit = limit,
    form = query.form,
    after = query.after,
    near = query.near,
    budget = answer.budget_for(limit),
  }
end

return answer
