--- The part of the portal that runs on a thread: a whole request, in one trip.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local json = require "idnbundle.text.json"
local meter = require "idnbundle.base.meter"
local parameters = require "idnbundle.portal.parameters"
local place = require "idnbundle.portal.place"
local routes = require "idnbundle.portal.routes"

local worker = {}

---@class idnbundle.Response
---@field body string JSON.
---@field is_repeated? boolean It is the stored answer to an earlier request with the same idempotency key.
---@field version? integer Of the package in it.

---@param route idnbundle.Route
---@param text string?
---@return table
local function read_body(route, text)
  if not text or not text:find("%S") then
    text = "{}"
  end
  local body = json.decode_object(text)
  if not body then
    parameters.refuse("the body must be a JSON object")
  end
  for field, value in pairs(body) do
    if value == json.null then
      body[field] = nil
    elseif route.body[field] == "strings" and json.kind(value) ~= "array" then
      parameters.refuse("field '%s' must be a list of strings", field)
    elseif route.body[field] == "data" then
      body[field] = json.without_nulls(value)
    end
  end
  local problem = arguments.find_problem(body, route.body, "field")
  if problem then
    parameters.refuse("%s", problem)
  end
  for _, field in ipairs(route.required) do
    if body[field] == nil then
      parameters.refuse("the field '%s' is required", field)
    end
  end
  return body
end

--- Raises its failures.
---@param zone idnbundle.Zone
---@param route idnbundle.Route
---@param http idnbundle.HttpRequest
---@return string json
---@return boolean? repeated
local function handle(zone, route, http)
  if not http.key and (route.body or route.needs_key) then
    failure.raise("missing_key", "send a registrar's API key as: Authorization: Bearer KEY")
  end
  local registrar = http.key and failure.check(zone:authenticate(http.key))
  local body = route.body and read_body(route, http.body)
  local content = nil -- of the request as it came, to tell a repeat from another use of its key
  if body and http.idempotency_key then
    content = json.encode({ route.method, route.path, http.label or "", body, http.query.origin })
    content = content .. (http.if_match or "") .. (http.query.alone or "")
  end
  if not route.takes_whole_name then
    zone, http.label = place.find_zone(zone, http, body)
  end
  local function act()
    return route.handle(zone, http, registrar, body)
  end
  if not body then
    return (act())
  end
  return failure.check(zone:with_key(http.key, function()
    if http.idempotency_key then
      return zone:once(registrar .. "\0" .. http.idempotency_key, content, act)
    end
    return act()
  end))
end

---@param zone idnbundle.Zone
---@param index integer Of the route.
---@param http idnbundle.HttpRequest
---@return idnbundle.Response?, string?, idnbundle.Detail?
worker.handle = meter.public(function(zone, index, http)
  local body, is_repeated = handle(zone, routes[index], http)
  if is_repeated then
    return { body = body, is_repeated = true, version = json.decode(body).version }
  end
  return { body = body, version = http.version }
end)

return worker
