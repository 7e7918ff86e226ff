--- The portal inside nginx: its files, its routing, and the sending of answers. What it serves is a
--- site: zone_site.lua for a registry, or catalog_site.lua for a registrar.
local answer = require "idnbundle.portal.answer"
local arguments = require "idnbundle.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local files = require "idnbundle.files"
local json = require "idnbundle.json"
local rdap = require "idnbundle.portal.rdap"

local portal = {}

---@class idnbundle.Site
---@field routes { method: string, path: string, status?: integer }[]
---@field init fun(options: table)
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
      static[path .. file_name] =
        { content_type = content_type, body = assert(files.read(file, 2 ^ 20)) }
    end
  end
end

--- Call in init_by_lua.
---@param options { dsn?: string, catalog?: string, origin?: string }
function portal.init(options)
  site =
    require(options.catalog and "idnbundle.portal.catalog_site" or "idnbundle.portal.zone_site")
  site.init(options)
  for index, route in ipairs(site.routes) do
    route_index[route.path] = route_index[route.path] or {}
    route_index[route.path][route.method] = index
  end
  load_static(files.MODULE_DIRECTORY .. "/portal/static", "/")
  static["/"], static["/v1/openapi.json"] = static["/index.html"], static["/openapi.json"]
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

--- Raises its failures.
---@param path string
---@param has_query boolean
---@return string body
---@return integer? status
local function dispatch(path, has_query)
  local methods, label = not path:find("{", 1, true) and route_index[path], nil
  if not methods then
    local head, tail
    head, label, tail = path:match("^(/%w+/%l+/)([^/]+)(.*)$")
    methods = label and route_index[head .. "{label}" .. tail]
      or failure.raise("no_route", "there is no such route")
  end
  local method = ngx.req.get_method()
  local index = methods[method == "HEAD" and "GET" or method]
  if not index then
    ngx.header["Allow"] = table.concat(arguments.sorted_keys(methods), ", ")
    failure.raise("wrong_method", "this route does not take " .. method)
  end
  local http =
    { label = label and ngx.unescape_uri(label), query = has_query and read_query() or {} }
  return site.handle(index, http), site.routes[index].status
end

--- Call in content_by_lua.
function portal.serve()
  local uri = ngx.var.request_uri
  local query_at = uri:find("?", 1, true)
  local path = query_at and uri:sub(1, query_at - 1) or uri
  local file = static[path]
  if file then
    ngx.header["Content-Security-Policy"] = PAGE_POLICY
    return send(200, file.content_type, file.body)
  end
  local is_rdap = path:sub(1, 6) == "/rdap/"
  local finished, body, status, detail = pcall(failure.catch, dispatch, path, query_at ~= nil)
  if not finished then
    local outcome = ngx.req.get_method() ~= "GET" and "unknown" or nil
    body, status, detail = failure.new("bug", tostring(body), { outcome = outcome })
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
