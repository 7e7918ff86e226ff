--- Reads a request's parameters, for a zone's routes and a catalog's alike. Everything here raises its failures.
local failure = require "idnbundle.base.failure"
local language_tag = require "idnbundle.text.language_tag"
local lookalike = require "idnbundle.lookalike"
local set = require "idnbundle.label.set"

local parameters = { MAX_PAGE = 1000 }

---@class idnbundle.HttpRequest Plain data, so that it can pass to a thread.
---@field route? integer
---@field label? string
---@field query table<string, string>
---@field body? string
---@field key? string
---@field key_refusal? string For the log, where a route answers all the same.
---@field idempotency_key? string
---@field if_match? string The header.
---@field default_origin? string Of a catalog's portal.
---@field base_url? string In RDAP: where the client has reached the portal.
---@field version? integer Of the package in the answer, for its ETag.
---@field prefer? string[] The customer's languages.

---@param authorization string? The header.
---@return string?
function parameters.key_of(authorization)
  return authorization and authorization:match("^[Bb][Ee][Aa][Rr][Ee][Rr] +(%S+)")
end

---@param format string
function parameters.refuse(format, ...)
  failure.raise("malformed_request", format:format(...))
end

--- Only in the event loop.
---@return table<string, string>
function parameters.read_query()
  local query = ngx.req.get_uri_args()
  for parameter, value in pairs(query) do
    if type(value) ~= "string" then
      parameters.refuse("the parameter '%s' needs exactly one value", parameter)
    elseif parameter == "language" then
      parameters.refuse("the parameter is called languages")
    end
  end
  return query
end

--- Only in the event loop.
---@return string?
function parameters.read_body()
  ngx.req.read_body()
  if ngx.req.get_body_file() then
    parameters.refuse("the body is too large")
  end
  return ngx.req.get_body_data()
end

--- The scheme and host under which the client has reached the portal. Only in the event loop.
---@param has_trusted_proxy boolean?
---@return string
function parameters.base_url(has_trusted_proxy)
  local var, scheme = ngx.var, "http"
  local is_proxied = has_trusted_proxy and var.remote_addr ~= var.realip_remote_addr
  if is_proxied and var.http_x_forwarded_proto == "https" then
    scheme = "https"
  end
  local host = (var.http_host or ""):match("^[%w.:%[%]_-]+$")
  return scheme .. "://" .. (host or var.server_addr .. ":" .. var.server_port)
end

--- The items of a parameter, which has commas between them; nil for none. They are tags, origins or hosts, so
--- one that comes again in any letter case is left out.
---@param text string?
---@return string[]?
function parameters.list(text)
  if not text then
    return nil
  end
  local items, seen = {}, {}
  for item in text:gmatch("[^, ]+") do
    if not seen[item:lower()] then
      items[#items + 1], seen[item:lower()] = item, true
    end
  end
  return items[1] and items
end

---@param query table<string, string>
---@return string[]?
function parameters.languages(query)
  return parameters.list(query.languages)
end

--- The customer's languages: those of the parameter, or else the browser's. Only in the event loop.
---@param query table<string, string>
---@return string[]
function parameters.prefer(query)
  ngx.header["Vary"] = "Accept-Language"
  return language_tag.read_list(query.prefer or ngx.var.http_accept_language or "")
end

--- A parameter that is true or false; nil if it is not given.
---@param query table<string, string>
---@param parameter string
---@return boolean?
function parameters.flag(query, parameter)
  local text = query[parameter]
  if text and text ~= "true" and text ~= "false" then
    parameters.refuse("%s must be true or false", parameter)
  end
  return text and text == "true"
end

---@param query table<string, string>
---@return idnbundle.Level?
function parameters.level(query)
  if query.level and not lookalike.LEVELS[query.level] then
    parameters.refuse("level must be unicode or loose")
  end
  return query.level
end

--- A parameter that the route cannot do without.
---@param query table<string, string>
---@param parameter string
---@return string
function parameters.required(query, parameter)
  if not query[parameter] then
    parameters.refuse("the parameter '%s' is required", parameter)
  end
  return query[parameter]
end

--- The characters that may be looked at in vain for a page of a set, and likewise for its count.
---@param limit integer
---@return integer
function parameters.budget_for(limit)
  return 8000 + 16 * limit
end

local USUAL_PAGE = { limit = set.DEFAULT_PAGE, budget = parameters.budget_for(set.DEFAULT_PAGE) }

---@param query table<string, string>
---@return idnbundle.PageOptions|{ near?: string } page Not to be changed.
function parameters.page(query)
  if not (query.limit or query.form or query.after or query.near) then
    return USUAL_PAGE
  end
  local limit = set.DEFAULT_PAGE
  if query.limit then
    limit = math.floor(tonumber(query.limit:match("^%d%d?%d?%d?$") or "") or 0)
  end
  if limit < 1 or limit > parameters.MAX_PAGE then
    parameters.refuse("limit must be from 1 to %d", parameters.MAX_PAGE)
  elseif query.form and query.form ~= "ulabel" and query.form ~= "alabel" then
    parameters.refuse("form must be ulabel or alabel")
  elseif query.near and query.after and query.after ~= "" then
    parameters.refuse("labels that are listed by nearness have no cursor; raise the limit instead")
  end
  return {
    limit = limit,
    form = query.form,
    after = query.after,
    near = query.near,
    budget = parameters.budget_for(limit),
  }
end

return parameters
