--- Writes a configuration for nginx, and becomes the process that runs it.
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local files = require "idnbundle.files"
local store = require "idnbundle.store"

local CONFIGURATION = [[
@MODULES
@USER
daemon off;
pid nginx.pid;
error_log stderr warn;
worker_processes @WORKERS;
worker_shutdown_timeout 5s;
thread_pool idnbundle threads=8;
@ENVIRONMENT
events { worker_connections 1000; }

http {
  access_log off;
  server_tokens off;
  client_body_temp_path body;
  proxy_temp_path proxy;
  fastcgi_temp_path fastcgi;
  uwsgi_temp_path uwsgi;
  scgi_temp_path scgi;
  client_max_body_size 64k;
  client_body_buffer_size 128k;
  keepalive_requests 100000;
  limit_req_zone $binary_remote_addr zone=clients:8m rate=@RATEr/s;
  limit_req_status 429;
  limit_req_log_level info;
  lua_worker_thread_vm_pool_size 8;
  init_by_lua_file init.lua;

  server {
    listen @LISTEN;
    default_type application/json;
    add_header X-Content-Type-Options nosniff always;
    error_page 413 /413;
    error_page 429 /429;
    location = /413 {
      internal;
      return 413 '{"error":{"code":"limit","reason":"body_too_large","limit":65536,"message":"over the limit of 65536 bytes in a body"}}';
    }
    location = /429 {
      internal;
      add_header Retry-After 1 always;
      return 429 '{"error":{"code":"limit","reason":"too_many_requests","limit":@RATE,"message":"over the limit of @RATE requests a second"}}';
    }
    location / {
      @LIMIT
      content_by_lua_block { require("idnbundle.portal").serve() }
    }
  }
}
]]

-- nginx writes its pid once it listens, and only then is the address announced.
-- TERM and INT let requests finish, HUP reloads, and the directory goes when nginx has.
local SUPERVISOR = [[
"$1" -p "$2/" -c nginx.conf -e stderr & nginx=$!
trap 'signalled=1; kill -QUIT $nginx' TERM INT QUIT
trap 'signalled=1; kill -HUP $nginx' HUP
while [ ! -s "$2/nginx.pid" ] && kill -0 $nginx 2>/dev/null; do sleep 0.02; done
[ ! -s "$2/nginx.pid" ] || printf '%s\n' "$3"
signalled=1
while [ "$signalled" ]; do signalled=; wait $nginx; status=$?; done
rm -rf "$2"
[ $status = 0 ] || exit 2
]]

-- nginx clears the environment of its workers.
local LIBPQ_VARIABLES = "HOME PGHOST PGPORT PGDATABASE PGUSER PGPASSWORD PGPASSFILE PGSERVICE PGSERVICEFILE "
  .. "PGSSLMODE PGSSLCERT PGSSLKEY PGSSLROOTCERT PGOPTIONS"

local function shell_quote(word)
  return "'" .. word:gsub("'", [['\'']]) .. "'"
end

local function output_of(command)
  local pipe = assert(io.popen(command .. " 2>&1"))
  local text = pipe:read("*a")
  pipe:close()
  return (text:gsub("\n$", ""))
end

---@param program string?
---@return string program
---@return string modules The load_module lines that it needs.
local function find_nginx(program)
  for _, candidate in ipairs(program and { program } or { "openresty", "nginx", "/usr/sbin/nginx" }) do
    local build, lines = output_of(shell_quote(candidate) .. " -V"), {}
    local directory = build:match("%-%-modules%-path=(%S+)") or ""
    for _, module in ipairs({ "ndk_http_module", "ngx_http_lua_module" }) do
      local path = core.absolute_path(("%s/%s.so"):format(directory, module))
      lines[#lines + 1] = path and ("load_module %q;"):format(path)
    end
    if build:find("ngx_lua") or build:find("lua%-nginx") or lines[2] then
      return candidate, table.concat(lines, "\n")
    end
  end
  failure.raise(
    "misuse",
    "serve needs OpenResty, or nginx with its Lua module (Debian: nginx libnginx-mod-http-lua)"
  )
end

--- nginx has only LuaJIT. A build for Lua 5.4 carries modules for it too, where it could make them.
---@return string
local function luajit_modules()
  local own = core
    .absolute_path(package.searchpath("idnbundle.core", package.cpath))
    :match("^(.*)/idnbundle/core%.so$")
  local directory = package.loaded.jit and own or own .. "/idnbundle/luajit"
  if not core.absolute_path(directory .. "/idnbundle/core.so") then
    failure.raise(
      "misuse",
      "serve needs the modules for LuaJIT; install its headers (Debian: libluajit2-5.1-dev), and then idnbundle again"
    )
  end
  return directory
end

--- The Lua that nginx runs before it forks.
---@param settings table<string, string|number|boolean> For `portal.init`.
---@return string
local function init_script(settings)
  local modules = files.MODULE_DIRECTORY:match("^(.*)/")
  local json = core.absolute_path(package.searchpath("dkjson", package.path)):match("^(.*)/")
  local fields = {}
  for key, value in pairs(settings) do
    local literal = type(value) == "string" and ("%q"):format(value) or tostring(value)
    fields[#fields + 1] = ("%s = %s"):format(key, literal)
  end
  return table.concat({
    ("package.path = %q .. package.path"):format(
      ("%s/?.lua;%s/?/init.lua;"):format(modules, modules)
    ),
    ("package.path = package.path .. %q"):format(";" .. json .. "/?.lua"),
    ("package.cpath = %q .. package.cpath"):format(luajit_modules() .. "/?.so;"),
    ("require('idnbundle.portal').init({ %s })\n"):format(table.concat(fields, ", ")),
  }, "\n")
end

---@param listen string
---@return string
local function check_address(listen)
  listen = listen:gsub("^:?(%d+)$", "127.0.0.1:%1")
  local port =
    tonumber(listen:match("^[%w.-]+:(%d+)$") or listen:match("^%[[%x:.]+%]:(%d+)$") or "")
  if not port or port < 1 or port > 65535 then
    failure.raise("misuse", "--listen needs an address and a port, such as 127.0.0.1:8080")
  end
  return listen
end

--- Returns only by raising a failure.
---@param options { db?: string, catalog?: string, listen: string, workers: integer, rate: integer, user?: string, nginx?: string }
---@param origin? string
---@param announcement fun(url: string): string
return function(options, origin, announcement)
  local listen, user = check_address(options.listen), options.user or "root"
  if not user:find("^[%w_][%w._-]*$") or options.workers < 1 or options.workers > 256 then
    failure.raise("misuse", "--user needs a user's name, and --workers a number from 1 to 256")
  end
  local program, modules = find_nginx(options.nginx)
  local settings = { origin = origin, dsn = options.db }
  if options.catalog then
    settings.catalog = core.absolute_path(options.catalog)
  elseif not store.is_postgres(options.db) then
    settings.dsn = core.absolute_path(options.db)
  end
  local contents = {
    ["init.lua"] = init_script(settings),
    ["nginx.conf"] = CONFIGURATION:gsub("@(%u+)", {
      MODULES = modules,
      USER = output_of("id -u") == "0"
          and ("user %s %s;"):format(user, output_of("id -gn " .. user):match("^[%w._-]*"))
        or "",
      ENVIRONMENT = LIBPQ_VARIABLES:gsub("%S+", "env %0;"),
      WORKERS = options.workers,
      RATE = math.max(options.rate, 1),
      LIMIT = options.rate > 0 and ("limit_req zone=clients burst=%d nodelay;"):format(
        2 * options.rate
      ) or "",
      LISTEN = listen,
    }),
  }
  -- Only its owner can read the directory, which matters since the DSN may have a password.
  local directory = output_of("mktemp -d")
  for name, text in pairs(contents) do
    local file = io.open(directory .. "/" .. name, "wb")
    if not (file and file:write(text) and file:close()) then
      failure.raise("cannot_write", "cannot write nginx's configuration in " .. directory)
    end
  end
  local ready = announcement(("http://%s/"):format(listen))
  local _, reason = core.exec("sh", "-c", SUPERVISOR, "idnbundle", program, directory, ready)
  failure.raise("cannot_write", "cannot start nginx: " .. reason)
end
