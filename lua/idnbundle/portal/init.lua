--- The portal inside nginx: its files, its routing, and the sending of answers. What it serves is a
--- site: zone_site.lua for a registry, or catalog_site.lua for a registrar.
local answer = require "idnbundle.portal.answer"
local arguments = require "idnbundle.base.arguments"
local configuration = require "idnbundle.portal.configuration"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local idn = require "idnbundle"
local json = require "idnbundle.text.json"
local metrics = require "idnbundle.portal.metrics"
local parameters = require "idnbundle.portal.parameters"
local rdap = require "idnbundle.portal.rdap"

local portal = {}

---@class idnbundle.PortalOptions
---@field dsn? string
---@field catalog? string
---@field is_strict? boolean
---@field origin? string
---@field deadline? number
---@field rate? integer Of one address, for the wording of a refusal.
---@field key_rate? integer
---@field has_access_log? boolean
---@field has_trusted_proxy? boolean

---@class idnbundle.Site
---@field routes { method: string, path: string, status?: integer }[]
---@field init fun(options: idnbundle.PortalOptions)
---@field handle fun(index: integer, http: idnbundle.HttpRequest): string Answers the route at `index` with JSON, or raises its failure.

local JSON = "application/json"

local CONTENT_TYPES = {
  html = "text/html; charset=utf-8",
  js = "text/javascript; charset=utf-8",
  css = "text/css; charset=utf-8",
  json = JSON,
}

local PAGE_POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
  .. "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

---@type idnbundle.Site
local site

---@type idnbundle.PortalOptions
local settings

---@type string[] What the metrics call each route.
local route_names = {}

---@type table<string, { content_type: string, body: string }> By path.
local static = {}

---@type table<string, table<string, integer>> The index of a route, by path and method.
local route_index = {}

---@param directory string
---@param path string Under which its files are served.
local function load_static(directory, path)
  for _, file_name in ipairs(assert(core.list_folder(directory))) do
    local file, content_type = directory .. "/" .. file_name, CONTENT_TYPES[file_name:match("%w*$")]
    if core.file_facts(file) == "folder" then
      load_static(file, path .. file_name .. "/")
    elseif content_type then
      static[path .. file_name] = { content_type = content_type, body = files.read(file, 2 ^ 20) }
    end
  end
end

--- Call in init_by_lua.
---@param options idnbundle.PortalOptions
function portal.init(options)
  settings = options
  if options.catalog then
    site = require "idnbundle.portal.catalog_site"
  else
    site = require "idnbundle.portal.zone_site"
  end
  site.init(options)
  for index, route in ipairs(site.routes) do
    route_index[route.path] = route_index[route.path] or {}
    route_index[route.path][route.method] = index
    route_names[index] = route.method .. " " .. route.path
  end
  load_static(files.MODULE_DIRECTORY .. "/portal/static", "/")
  static["/"], static["/v1/openapi.json"] = static["/index.html"], static["/openapi.json"]
end

--- Call in init_worker_by_lua.
portal.start_worker = metrics.start

---@param route_name string
---@param status integer
---@param content_type string
---@param body string
---@param reason? string Of a failure.
local function send(route_name, status, content_type, body, reason)
  metrics.count(route_name, status, ngx.now() - ngx.req.start_time(), reason)
  if settings.has_access_log then
    local key = parameters.key_of(ngx.var.http_authorization)
    local key_id = ""
    if key then
      key_id = idn.key_id(key)
    end
    ngx.var.idnbundle_key = key_id
    ngx.var.idnbundle_reason = reason or ""
  end
  if status ~= 200 then
    ngx.status = status
  end
  if content_type ~= JSON then -- which is the server's default_type
    ngx.header["Content-Type"] = content_type
  end
  if content_type == rdap.CONTENT_TYPE then
    ngx.header["Access-Control-Allow-Origin"] = "*" -- RFC 7480 5.6
  end
  ngx.header["Content-Length"] = #body
  ngx.print(body)
end

---@param is_rdap boolean
---@return string
local function content_type_for(is_rdap)
  if is_rdap then
    return rdap.CONTENT_TYPE
  end
  return JSON
end

---@param route_name string
---@param is_rdap boolean
---@param caught idnbundle.Failure
---@param status? integer Instead of the failure's own.
local function send_failure(route_name, is_rdap, caught, status)
  local own_status, body, logged = answer.of_failure(caught)
  status = status or own_status
  if logged then
    ngx.log(ngx.ERR, "idnbundle: ", logged)
  end
  ngx.header["Cache-Control"] = "no-store" -- or a 404 would outlive the name's registration
  if status == 401 then
    ngx.header["WWW-Authenticate"] = "Bearer"
  elseif status == 429 then
    ngx.header["Retry-After"] = "1"
  end
  if is_rdap then
    body = rdap.error(status, body.error.message)
  end
  send(route_name, status, content_type_for(is_rdap), json.encode(body), caught.reason)
end

local ONLY_GET = { GET = true }

--- The routes of a path, by method, and the label in it.
---@param path string
---@return table<string, integer|true>?
---@return string? label As it is in the path.
local function routes_of(path)
  if static[path] or path == "/metrics" then
    return ONLY_GET
  elseif route_index[path] and not path:find("{", 1, true) then
    return route_index[path]
  end
  local head, label, tail = path:match("^(/%w+/%l+/)([^/]+)(.*)$")
  return label and route_index[head .. "{label}" .. tail], label
end

--- The method whose route answers the request.
---@return string
local function asked_method()
  local method = ngx.req.get_method()
  if method == "HEAD" then
    return "GET"
  end
  return method
end

---@param path string
---@return idnbundle.Failure
local function wrong_method(path)
  ngx.header["Allow"] = table.concat(arguments.sorted_keys(routes_of(path) or ONLY_GET), ", ")
  return failure.new("wrong_method", "this path does not take that method")
end

--- Raises a failure if there is none.
---@param path string
---@param is_rdap boolean
---@return integer index
---@return string? label As it is in the path.
local function find_route(path, is_rdap)
  local methods, label = routes_of(path)
  if not methods and is_rdap then
    rdap.refuse_path(path, settings.catalog == nil)
  elseif not methods then
    failure.raise("no_route", "there is no such route")
  end
  return methods[asked_method()] or failure.throw(wrong_method(path)), label
end

--- Raises its failures.
---@param http idnbundle.HttpRequest Is filled in.
---@param path string
---@param is_rdap boolean
---@param has_query boolean
---@return string body
local function dispatch(http, path, is_rdap, has_query)
  local index, label = find_route(path, is_rdap)
  http.route, http.label = index, label and ngx.unescape_uri(label)
  if is_rdap then -- which is public, and ignores parameters that it does not know (RFC 7480 4.3)
    http.base_url = parameters.base_url(settings.has_trusted_proxy)
  else
    http.key = parameters.key_of(ngx.var.http_authorization)
    if has_query then
      http.query = parameters.read_query()
    end
  end
  return site.handle(index, http)
end

---@param path string
---@return boolean
local function is_rdap_path(path)
  return path:sub(1, 6) == "/rdap/" or path == "/rdap"
end

--- Call in content_by_lua.
function portal.serve()
  local uri = ngx.var.request_uri
  local query_at = uri:find("?", 1, true)
  local path = uri
  if query_at then
    path = uri:sub(1, query_at - 1)
  end
  local file = static[path]
  if file and asked_method() == "GET" then
    ngx.header["Content-Security-Policy"] = PAGE_POLICY
    return send("page", 200, file.content_type, file.body)
  end
  local http, is_rdap = { query = {} }, is_rdap_path(path)
  local finished, body, caught =
    pcall(failure.catch, dispatch, http, path, is_rdap, query_at ~= nil)
  if not finished then
    body, caught = nil, failure.new("bug", tostring(body))
    if ngx.req.get_method() ~= "GET" then
      caught.outcome = "unknown"
    end
  end
  local route_name = route_names[http.route] or "none"
  if not body then
    return send_failure(route_name, is_rdap, caught)
  end
  local status = site.routes[http.route].status or 200
  send(route_name, status, content_type_for(is_rdap), body, http.key_refusal)
end

--- Words a request that nginx has refused by itself. Call in content_by_lua, as an error page.
---@param status integer
function portal.refuse(status)
  local path = (ngx.var.request or ""):match("^%S+ +([^%s?]*)") or ""
  local refusal
  if status == 413 then
    refusal =
      failure.limit(configuration.max_body_bytes(settings), "bytes in a body", "body_too_large")
  elseif status == 429 then
    refusal = failure.limit(settings.rate, "requests a second", "too_many_requests")
  elseif status == 405 then
    refusal = wrong_method(path)
  else
    refusal = failure.new("malformed_request", "the request is malformed, or too long")
  end
  send_failure("none", is_rdap_path(path), refusal, status)
end

--- Call in content_by_lua. A request that has come through a proxy counts as the proxy's own unless
--- that is trusted, so it is then refused.
function portal.serve_metrics()
  local var = ngx.var
  local is_forwarded = var.http_x_forwarded_for or var.http_forwarded or var.http_x_real_ip
  local is_traced = settings.has_trusted_proxy and var.remote_addr ~= var.realip_remote_addr
  if var.idnbundle_may_see_metrics ~= "1" or is_forwarded and not is_traced then
    return send_failure("none", false, failure.new("no_route", "there is no such route"))
  elseif asked_method() ~= "GET" then
    return send_failure("none", false, wrong_method("/metrics"))
  end
  send("GET /metrics", 200, metrics.CONTENT_TYPE, metrics.render())
end

return portal
