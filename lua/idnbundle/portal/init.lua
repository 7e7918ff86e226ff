--- The portal inside nginx: routing, and what can be answered without a thread.
local Family = require "idnbundle.zone.family"
local answer = require "idnbundle.portal.answer"
local arguments = require "idnbundle.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local files = require "idnbundle.files"
local idn = require "idnbundle"
local json = require "idnbundle.json"
local name = require "idnbundle.name"
local place = require "idnbundle.portal.place"
local rdap = require "idnbundle.portal.rdap"
local resty = require "idnbundle.resty"
local routes = require "idnbundle.portal.routes"
local worker = require "idnbundle.portal.worker"

local portal = {}

local WORKER = "idnbundle.portal.worker"
local JSON = "application/json"

-- Previews in the event loop may lag a change of tables or policy by this long.
local SETTINGS_SECONDS = 1

-- A longer label may have variants whose A-labels are too long, and finding those can take a second.
local SHORT_LABEL = 8

local PAGE_POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
  .. "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

local STATIC = {
  ["/"] = { "index.html", "text/html; charset=utf-8" },
  ["/portal.js"] = { "portal.js", "text/javascript; charset=utf-8" },
  ["/portal.css"] = { "portal.css", "text/css; charset=utf-8" },
  ["/v1/openapi.json"] = { "openapi.json", JSON },
}

---@type table<string, table<string, integer>> The index of a route, by path and method.
local route_index = {}
for index, route in ipairs(routes) do
  route_index[route.path] = route_index[route.path] or {}
  route_index[route.path][route.method] = index
end

-- The zone that requests go to unless they name another, its family, and a handle on each zone.
local zone, family, family_checked
local handles = {}

--- Call in init_by_lua. The zone's tables are compiled once, and the database is closed again
--- before nginx forks.
---@param options { dsn: string, origin?: string }
function portal.init(options)
  local plain = assert(idn.open_zone(options.dsn, options.origin))
  local snapshot, message = worker.snapshot(plain)
  plain:close()
  family, family_checked = Family.from_snapshot(assert(snapshot, message)), 0
  zone = resty.open_zone(options.dsn, plain.origin)
  handles[zone.origin] = zone
  for _, file in pairs(STATIC) do
    file.body =
      assert(files.read(files.MODULE_DIRECTORY .. "/portal/static/" .. file[1], 1024 * 1024))
  end
end

local function send(status, content_type, body)
  if status ~= 200 then
    ngx.status = status
  end
  if content_type ~= JSON then -- which is the server's default_type
    ngx.header["Content-Type"] = content_type
  end
  ngx.header["Content-Length"] = #body
  ngx.print(body)
end

--- The family as it was at most a moment ago.
---@return idnbundle.Family
local function recent_family()
  if ngx.now() - family_checked > SETTINGS_SECONDS then
    family_checked = ngx.now()
    local snapshot = failure.check(zone:run("readers", WORKER, "snapshot", family.generation))
    if snapshot then
      family = Family.from_snapshot(snapshot, family)
    end
  end
  return family
end

--- The zone and the label that a request is about, unless the event loop does not know that zone.
---@param known idnbundle.Family
---@param http idnbundle.HttpRequest
---@return idnbundle.Settings?
---@return string? label
local function find_place(known, http)
  local home = known.by_origin[zone.origin]
  if not http.query.origin and not place.may_be_whole_name(http.label) then
    return home, http.label
  end
  local settings, label = failure.catch(place.find, home, http)
  if not settings or #name.split(label) > 1 then
    return nil
  end
  return settings, label
end

--- The answer to a plain check, which shares a trip to a thread with those that arrive beside it.
---@param origin string
---@param label string
---@return string
local function check_in_batch(origin, label)
  handles[origin] = handles[origin] or zone:sibling(origin)
  local result = failure.check(handles[origin]:check(label))
  return ('{%s%s"status":"%s"}'):format(
    result.origin and '"origin":"' .. result.origin .. '",' or "",
    result.package and '"package":"' .. result.package .. '",' or "",
    result.status
  )
end

--- Whether a preview is sure to be quick: the label is short, and no script of the operator's runs.
---@param settings idnbundle.Settings
---@param label string
---@return boolean
local function is_quick(settings, label)
  local hooks, ulabel = settings:policy().hooks, core.prepare(label) or ""
  local characters = 0
  for index = 1, #ulabel do
    local byte = ulabel:byte(index)
    characters = characters + ((byte < 0x80 or byte >= 0xC0) and 1 or 0)
  end
  return characters <= SHORT_LABEL
    and not (hooks.filter[1] or hooks.combine[1] or hooks.activate[1])
end

---@return table<string, string>
local function read_query()
  local query = ngx.req.get_uri_args()
  for parameter, value in pairs(query) do
    if type(value) ~= "string" then
      answer.bad_request("the parameter '%s' needs exactly one value", parameter)
    elseif parameter == "language" then
      answer.bad_request("the parameter is called languages")
    end
  end
  return query
end

---@param route idnbundle.Route
---@param http idnbundle.HttpRequest
local function add_credentials_and_body(route, http)
  local authorization = ngx.var.http_authorization
  http.key = authorization and authorization:match("^[Bb][Ee][Aa][Rr][Ee][Rr] +(%S+)")
  if route.body then
    ngx.req.read_body()
    http.body, http.idempotency_key = ngx.req.get_body_data(), ngx.var.http_idempotency_key
    if not http.body and ngx.req.get_body_file() then
      answer.bad_request("the body is too large")
    elseif http.idempotency_key == "" then
      answer.bad_request("the Idempotency-Key is empty")
    end
  end
end

--- Raises its failures.
---@param path string
---@param has_query boolean
---@return string body
---@return integer? status
local function dispatch(path, has_query)
  local head, label, tail = path:match("^(/%w+/%l+/)([^/]+)(.*)$")
  local methods = route_index[label and head .. "{label}" .. tail or path]
    or failure.raise("no_route", "there is no such route")
  local method = ngx.req.get_method()
  local index = methods[method == "HEAD" and "GET" or method]
  if not index then
    ngx.header["Allow"] = table.concat(arguments.sorted_keys(methods), ", ")
    failure.raise("wrong_method", "this route does not take " .. method)
  end
  local route = routes[index]
  local http =
    { label = label and ngx.unescape_uri(label), query = has_query and read_query() or {} }
  if route.is_check and not http.query.languages then
    local settings, own_label = find_place(family, http)
    if settings then
      return check_in_batch(settings.origin, own_label)
    end
  elseif route.preview then
    local settings, own_label = find_place(recent_family(), http)
    if settings and is_quick(settings, own_label) then
      return route.preview(settings, { label = own_label, query = http.query })
    end
  end
  add_credentials_and_body(route, http)
  local body, repeated =
    failure.check(zone:run(route.body and "writers" or "readers", WORKER, "handle", index, http))
  ngx.header["Cache-Control"] = "no-store"
  ngx.header["Idempotent-Replayed"] = repeated and "true" or nil
  return body, route.status
end

--- Call in content_by_lua.
function portal.serve()
  local uri = ngx.var.request_uri
  local query_at = uri:find("?", 1, true)
  local path = query_at and uri:sub(1, query_at - 1) or uri
  local file = STATIC[path]
  if file then
    ngx.header["Content-Security-Policy"] = PAGE_POLICY
    return send(200, file[2], file.body)
  end
  local is_rdap = path:sub(1, 6) == "/rdap/"
  local finished, body, status, detail = pcall(failure.catch, dispatch, path, query_at ~= nil)
  if not finished then
    body, status, detail =
      nil, tostring(body), {
        code = "internal",
        reason = "bug",
        outcome = ngx.req.get_method() ~= "GET" and "unknown" or nil,
      }
  end
  if not body then
    local logged
    status, body, logged = answer.of_failure(status, detail)
    if logged then
      ngx.log(ngx.ERR, "idnbundle: ", logged)
    end
    ngx.header["WWW-Authenticate"] = status == 401 and "Bearer" or nil
    body = json.encode(is_rdap and rdap.error(status, body.error.message) or body)
  end
  if is_rdap then
    ngx.header["Access-Control-Allow-Origin"] = "*" -- RFC 7480 5.6
  end
  send(status or 200, is_rdap and "application/rdap+json" or JSON, body)
end

return portal
