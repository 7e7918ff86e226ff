--- The portal's nginx.conf. Whatever a user gives is checked before it goes in. Raises its failures.
local core = require "idnbundle.core"
local decide_json = require "idnbundle.catalog.decide_json"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"

local configuration = {}

---@class idnbundle.ServeOptions
---@field db? string
---@field catalog? string
---@field listen string
---@field workers integer
---@field rate integer
---@field key_rate integer
---@field deadline integer
---@field trusted_proxy string[]
---@field metrics_allow string[]
---@field access_log? string
---@field user? string
---@field nginx? string

-- zone_site.lua shares out the ten threads.
local TEMPLATE = [[
@MODULES
@USER
daemon off;
pid nginx.pid;
error_log stderr warn;
worker_processes @WORKERS;
worker_shutdown_timeout 5s;
thread_pool idnbundle threads=10;
@ENVIRONMENT
events { worker_connections 1000; }

http {
  @LOG
  @PROXIES
  server_tokens off;
  client_body_temp_path body;
  proxy_temp_path proxy;
  fastcgi_temp_path fastcgi;
  uwsgi_temp_path uwsgi;
  scgi_temp_path scgi;
  client_max_body_size @BODY;
  client_body_buffer_size @BUFFER;
  keepalive_requests 100000;
  limit_req_zone $binary_remote_addr zone=clients:8m rate=@RATEr/s;
  limit_req_status 429;
  limit_req_log_level info;
  geo $idnbundle_may_see_metrics { default 0; @WATCHERS }
  lua_shared_dict idnbundle_keys 4m;
  lua_shared_dict idnbundle_metrics 1m;
  lua_worker_thread_vm_pool_size 10;
  lua_check_client_abort on;
  init_by_lua_file init.lua;
  init_worker_by_lua_block { require("idnbundle.portal").start_worker() }

  server {
    listen @LISTEN;
    default_type application/json;
    add_header X-Content-Type-Options nosniff always;
    error_page 400 494 =400 /.refused/400;
    error_page 405 /.refused/405;
    error_page 413 /.refused/413;
    error_page 414 /.refused/414;
    error_page 429 /.refused/429;
    location /.refused/ {
      internal;
      content_by_lua_block { require("idnbundle.portal").refuse(tonumber(ngx.var.uri:sub(-3))) }
    }
    location = /metrics {
      content_by_lua_block { require("idnbundle.portal").serve_metrics() }
    }
    location / {
      @LIMIT
      content_by_lua_block { require("idnbundle.portal").serve() }
    }
  }
}
]]

-- The portal sets the two variables. Of a key only its id is logged, and no query, which may name a holder.
local ACCESS_LOG = [[
  map $pid $idnbundle_key { default ""; }
  map $pid $idnbundle_reason { default ""; }
  map $request_uri $idnbundle_path { "~^([^?]*)" $1; }
  log_format idnbundle escape=json
    '{"time":"$time_iso8601","address":"$remote_addr","method":"$request_method","path":"$idnbundle_path","status":$status,'
    '"bytes":$body_bytes_sent,"seconds":$request_time,"key":"$idnbundle_key","reason":"$idnbundle_reason"}';
  access_log "%s" idnbundle;
]]

-- nginx clears the environment of its workers.
local LIBPQ_VARIABLES = "HOME PGHOST PGPORT PGDATABASE PGUSER PGPASSWORD PGPASSFILE PGSERVICE PGSERVICEFILE "
  .. "PGSSLMODE PGSSLCERT PGSSLKEY PGSSLROOTCERT PGOPTIONS PGTARGETSESSIONATTRS"

--- A catalog's one route with a body takes a registry's rows.
---@param options { catalog?: string }
---@return integer
function configuration.max_body_bytes(options)
  if options.catalog then
    return decide_json.MAX_BYTES
  end
  return 64 * 1024
end

--- What --listen gives, as an address and a port.
---@param listen string
---@return string
function configuration.address(listen)
  listen = listen:gsub("^:?(%d+)$", "127.0.0.1:%1")
  local port =
    tonumber(listen:match("^[%w.-]+:(%d+)$") or listen:match("^%[[%x:.]+%]:(%d+)$") or "")
  if not port or port < 1 or port > 65535 then
    failure.raise("misuse", "--listen needs an address and a port, such as 127.0.0.1:8080")
  end
  return listen
end

--- One directive for each network. nginx checks more than their characters.
---@param networks string[]
---@param option string
---@param directive string A format.
---@return string
local function for_networks(networks, option, directive)
  local lines = {}
  for index, network in ipairs(networks) do
    if not network:find("^[%x]*[.:][%x.:]+/?%d*$") then
      local message = "%s needs an address or a network, such as 10.0.0.0/8, and not %s"
      failure.raise("misuse", message:format(option, fields.quote(network)))
    end
    lines[index] = directive:format(network)
  end
  return table.concat(lines, " ")
end

---@param path string?
---@return string
local function access_log(path)
  if not path then
    return "access_log off;"
  elseif path == "-" then
    path = "/dev/stdout"
  elseif path:sub(1, 1) ~= "/" then
    path = core.absolute_path(".") .. "/" .. path
  end
  if path:find('[%c"\\$]') then
    failure.raise("misuse", "nginx cannot log to a path with a quote, a backslash or a $ in it")
  end
  return ACCESS_LOG:format(path)
end

---@param options idnbundle.ServeOptions
---@param modules string The load_module lines.
---@param account? string The user and group of the workers.
---@return string
function configuration.text(options, modules, account)
  if options.workers < 1 or options.workers > 256 then
    failure.raise("misuse", "--workers needs a number from 1 to 256")
  end
  local parts = {
    MODULES = modules,
    USER = "",
    ENVIRONMENT = LIBPQ_VARIABLES:gsub("%S+", "env %0;"),
    WORKERS = options.workers,
    LISTEN = configuration.address(options.listen),
    LOG = access_log(options.access_log),
    PROXIES = for_networks(options.trusted_proxy, "--trusted-proxy", "set_real_ip_from %s;"),
    WATCHERS = "127.0.0.1 1; ::1 1;",
    RATE = math.max(options.rate, 1),
    LIMIT = "",
    BODY = configuration.max_body_bytes(options),
    BUFFER = 2 * configuration.max_body_bytes(options),
  }
  if account then
    parts.USER = ("user %s;"):format(account)
  end
  if options.trusted_proxy[1] then
    parts.PROXIES = parts.PROXIES .. " real_ip_header X-Forwarded-For; real_ip_recursive on;"
  end
  if options.metrics_allow[1] then
    parts.WATCHERS = for_networks(options.metrics_allow, "--metrics-allow", "%s 1;")
  end
  if options.rate > 0 then
    parts.LIMIT = ("limit_req zone=clients burst=%d nodelay;"):format(2 * options.rate)
  end
  return (TEMPLATE:gsub("@(%u+)", parts))
end

return configuration
