--- Finds nginx, sets up a directory for it, and becomes the process that runs it.
local configuration = require "idnbundle.portal.configuration"
local core = require "idnbundle.core"
local dsns = require "idnbundle.text.dsn"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local shell = require "idnbundle.base.shell"

-- nginx writes its pid once it listens, and only then is the address announced. Until then it would ignore QUIT
-- and die of HUP, so a stop is passed on as TERM, and a reload waits.
-- Afterwards TERM and INT let requests finish, and HUP reloads. The directory goes when nginx has.
local SUPERVISOR = [[
stop_early= reload_later=
trap stop_early=1 TERM INT QUIT
trap reload_later=1 HUP
"$1" -p "$2/" -c nginx.conf -e stderr & nginx=$!
while kill -0 $nginx 2>/dev/null && [ ! -s "$2/nginx.pid" ] && [ ! "$stop_early" ]; do sleep 0.02; done

trap 'signalled=1; kill -QUIT $nginx' TERM INT QUIT
trap 'signalled=1; kill -HUP $nginx' HUP
if [ "$stop_early" ]; then
  while kill -TERM $nginx; do sleep 0.02; done 2>/dev/null
  rm -rf "$2"
  exit 0
elif [ -s "$2/nginx.pid" ]; then
  printf '%s\n' "$3"
  [ ! "$reload_later" ] || kill -HUP $nginx
fi

signalled=1
while [ "$signalled" ]; do signalled=; wait $nginx; status=$?; done
rm -rf "$2"
[ $status = 0 ] || exit 2
]]

---@param program string?
---@return string program
---@return string modules The load_module lines that it needs.
local function find_nginx(program)
  local candidates = { "openresty", "nginx", "/usr/sbin/nginx" }
  if program then
    candidates = { program }
  end
  for _, candidate in ipairs(candidates) do
    local build, lines = shell.output_of(shell.quote(candidate) .. " -V"), {}
    local directory = build:match("%-%-modules%-path=(%S+)") or ""
    for _, module in ipairs({ "ndk_http_module", "ngx_http_lua_module" }) do
      local path = core.absolute_path(("%s/%s.so"):format(directory, module))
      if path then
        lines[#lines + 1] = ("load_module %q;"):format(path)
      end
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
  local directory = own
  if not package.loaded.jit then
    directory = own .. "/idnbundle/luajit"
  end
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
    local literal = tostring(value)
    if type(value) == "string" then
      literal = ("%q"):format(value)
    end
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

--- The user and group for nginx's workers, which only root can choose. They stay root only if asked to, or on loopback.
---@param user string?
---@param listen string
---@return string?
local function account_of(user, listen)
  if user and not user:find("^[%w_][%w._-]*$") then
    failure.raise("misuse", "--user needs a user's name")
  elseif shell.output_of("id -u") ~= "0" then
    return nil
  end
  local host = listen:match("^(.*):")
  if not (user or host:find("^127%.%d+%.%d+%.%d+$") or host == "[::1]" or host == "localhost") then
    failure.raise(
      "misuse",
      "started by root, serve needs --user to listen on anything but loopback"
    )
  end
  user = user or "root"
  return user .. " " .. shell.output_of("id -gn " .. user):match("^[%w._-]*")
end

--- Returns only by raising a failure.
---@param options idnbundle.ServeOptions
---@param origin? string
---@param announcement fun(url: string): string
return function(options, origin, announcement)
  local listen = configuration.address(options.listen)
  local account = account_of(options.user, listen)
  local program, modules = find_nginx(options.nginx)
  local settings = {
    origin = origin,
    dsn = options.db,
    deadline = options.deadline,
    rate = options.rate,
    key_rate = options.key_rate,
    has_access_log = options.access_log ~= nil,
    has_trusted_proxy = options.trusted_proxy[1] ~= nil,
  }
  if options.catalog then
    -- Links are left as they are, so that a reload follows one that has been pointed elsewhere.
    settings.catalog, settings.is_strict = options.catalog, options.strict
    if not options.catalog:find("^/") then
      settings.catalog = core.absolute_path(".") .. "/" .. options.catalog
    end
  elseif not dsns.is_postgres(options.db) then
    settings.dsn = core.absolute_path(options.db)
  end
  local contents = {
    ["init.lua"] = init_script(settings),
    ["nginx.conf"] = configuration.text(options, modules, account),
  }
  -- Only its owner can read the directory, which matters since the DSN may have a password.
  local directory = shell.output_of("mktemp -d")
  for name, text in pairs(contents) do
    files.write(directory .. "/" .. name, text)
  end
  local ready = announcement(("http://%s/"):format(listen))
  local _, reason = core.exec("sh", "-c", SUPERVISOR, "idnbundle", program, directory, ready)
  failure.raise("cannot_write", "cannot start nginx: " .. reason)
end
