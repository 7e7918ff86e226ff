-- Real servers for the specs, each on loopback or a socket in a temporary folder.
local json = require "dkjson"
local socket = require "socket"
local support = require "spec.support"

local servers = {}

-- A port stays bound here, so that the system gives it to no other spec before its server has started.
-- That server can still listen on it, since both sockets have SO_REUSEADDR and this one never listens.
local reservations = {}

function servers.free_port()
  local reservation = assert(socket.tcp4())
  assert(reservation:setoption("reuseaddr", true))
  assert(reservation:bind("127.0.0.1", 0))
  table.insert(reservations, reservation)
  local _, port = reservation:getsockname()
  return math.floor(tonumber(port))
end

servers.patience = tonumber(os.getenv("IDNBUNDLE_PATIENCE")) or 30 -- seconds

function servers.wait_until(what, ready)
  for _ = 1, servers.patience * 50 do
    local result = ready()
    if result then
      return result
    end
    socket.sleep(0.02)
  end
  error("gave up waiting for " .. what)
end

-- A command in the background, with its output in `log` and its exit status kept.
function servers.spawn(command)
  local base = support.path()
  local process = { log = base .. ".log" }
  os.execute(
    ("(sh -c %s >%s 2>&1 </dev/null; echo $? >%s.new; mv %s.new %s.status) >/dev/null 2>&1 &"):format(
      support.quote(
        ("echo $$ >%s.new; mv %s.new %s.pid; exec %s"):format(base, base, base, command)
      ),
      process.log,
      base,
      base,
      base
    )
  )
  local function number_in(suffix)
    local file = io.open(base .. suffix)
    return file and file:close() and tonumber(support.read(base .. suffix))
  end
  process.pid = servers.wait_until(command, function()
    return number_in(".pid")
  end)
  function process.status()
    return number_in(".status")
  end
  function process.wait()
    return servers.wait_until("the end of " .. command, process.status)
  end
  function process.signal(name)
    if not process.status() then
      support.shell(("kill -%s %d"):format(name, process.pid))
    end
  end
  function process.stop(name)
    process.signal(name or "TERM")
    return process.wait()
  end
  return process
end

-- Runs Lua source in another process of the VM under test.
function servers.spawn_lua(source, ...)
  local words = { support.lua, support.write(support.path(".lua"), source) }
  for _, word in ipairs({ ... }) do
    words[#words + 1] = support.quote(word)
  end
  return servers.spawn(table.concat(words, " "))
end

-- PostgreSQL and PgBouncer refuse to run as root.
local function as_nobody()
  if support.is_root() then
    return "setpriv --reuid=nobody --regid=nogroup --clear-groups "
  end
  return ""
end

-- With `primary`, a standby of that server. `settings` are further options of the program postgres.
function servers.postgres(primary, settings)
  local directory, databases = support.path(), 0
  local bin = support
    .run("ls -d /usr/lib/postgresql/*/bin 2>/dev/null | tail -1 | grep . || pg_config --bindir")
    :match("[^\n]+")
  local as_owner = as_nobody()
  local function run(program, arguments)
    return support.run(("cd %s && %s%s/%s %s"):format(directory, as_owner, bin, program, arguments))
  end
  support.run("mkdir -m 777 " .. directory)
  local server = {}
  function server.control(action)
    run(
      "pg_ctl",
      ("-w -D data -l log -o \"-k %s -c listen_addresses='' %s\" %s"):format(
        directory,
        settings or "",
        action
      )
    )
  end
  function server.sql(dsn, sql)
    return run("psql", ("-Atq %s -c %s"):format(support.quote(dsn), support.quote(sql)))
  end
  function server.new_database()
    databases = databases + 1
    local format = "postgresql:///%s?user=idn&host=" .. directory
    server.sql(format:format("postgres"), "CREATE DATABASE d" .. databases)
    return format:format("d" .. databases)
  end
  -- The server's processes for clients, to stop or continue.
  function server.signal_backends(name)
    local postmaster = support.read(directory .. "/data/postmaster.pid"):match("%d+")
    support.shell(("pkill -%s -P %s -f '^postgres: idn '"):format(name, postmaster))
  end
  function server.signal_postmaster(name)
    local postmaster = support.read(directory .. "/data/postmaster.pid"):match("%d+")
    support.run(("kill -%s %s"):format(name, postmaster))
  end
  server.directory = directory
  if primary then
    run("pg_basebackup", ("-D data -R -N -c fast -U idn -h %s"):format(primary.directory))
  else
    -- Copying a new cluster is much quicker than making one, so all the spec files of a run share the first.
    local first = os.getenv("IDNBUNDLE_CLUSTER") or support.path()
    local initdb = ("test -d data || %s%s/initdb --no-sync -A trust -U idn -E UTF8 --locale=C data"):format(
      as_owner,
      bin
    )
    support.run(
      ("mkdir -p -m 777 %s && cd %s && flock . sh -c %s && cp -a data %s"):format(
        first,
        first,
        support.quote(initdb),
        directory
      )
    )
  end
  server.socket = directory .. "/.s.PGSQL.5432"
  server.control("start")
  return server
end

-- PgBouncer in transaction mode, in front of a server. `dsn_for` turns a DSN into one through it.
function servers.pgbouncer(server)
  local directory, port = support.path(), servers.free_port()
  support.run("mkdir -m 777 " .. directory)
  local lines = {
    "[databases]",
    "* = host=" .. server.directory,
    "[pgbouncer]",
    "listen_addr = 127.0.0.1",
    "listen_port = " .. port,
    "unix_socket_dir =",
    "auth_type = trust",
    "auth_file = " .. support.write(directory .. "/users", '"idn" ""\n'),
    "pool_mode = transaction",
    "default_pool_size = 3",
    "server_round_robin = 1",
    "server_reset_query_always = 1", -- so that anything kept in a session is missed at once
  }
  local settings = support.write(directory .. "/pgbouncer.ini", table.concat(lines, "\n") .. "\n")
  local pooler =
    servers.listening(servers.spawn(as_nobody() .. "/usr/sbin/pgbouncer " .. settings), port)
  function pooler.dsn_for(dsn)
    return ("postgresql://idn@127.0.0.1:%d/%s"):format(port, dsn:match("///(%w+)"))
  end
  return pooler
end

-- Sends a request, and returns a function that waits for the status, the body and the headers.
function servers.send(port, method, path, body, headers)
  local connection = assert(socket.connect("127.0.0.1", port))
  connection:settimeout(60)
  if type(body) == "table" then
    body = json.encode(body)
  end
  body = body or ""
  local lines = {
    ("%s %s HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\nContent-Length: %d"):format(
      method,
      path,
      #body
    ),
  }
  for name, value in pairs(headers or {}) do
    lines[#lines + 1] = name .. ": " .. value
  end
  connection:send(table.concat(lines, "\r\n") .. "\r\n\r\n" .. body)
  return function()
    local status, received = tonumber(assert(connection:receive()):match(" (%d+)")), {}
    for line in
      function()
        return assert(connection:receive())
      end
    do
      if line == "" then
        break
      end
      received[line:match("^[^:]+"):lower()] = line:match(": ?(.*)")
    end
    local length = tonumber(received["content-length"] or "")
    local text = ""
    if length ~= 0 then
      text = connection:receive(length or "*a")
    end
    connection:close()
    if (received["content-type"] or ""):find("json") then
      return status, json.decode(text) or text, received
    end
    return status, text, received
  end, function() -- whether the answer has begun to arrive
    return socket.select({ connection }, nil, 0)[1] ~= nil
  end
end

function servers.request(...)
  return servers.send(...)()
end

-- Waits until the process listens, and gives it `port`, `send` and `request`.
function servers.listening(process, port)
  servers.wait_until("port " .. port, function()
    assert(not process.status(), process.status() and support.read(process.log))
    local connection = socket.connect("127.0.0.1", port)
    return connection and connection:close()
  end)
  process.port = port
  for _, name in ipairs({ "send", "request" }) do
    process[name] = function(...)
      return servers[name](port, ...)
    end
  end
  return process
end

function servers.serve(...)
  local port = servers.free_port()
  local command = support.command("serve", "--listen", "127.0.0.1:" .. port, ...)
  return servers.listening(servers.spawn(command), port)
end

function servers.portal(dsn, ...)
  return servers.serve("--db", dsn, ...)
end

-- Runs a configuration from examples/ on a free port, with one setting in its environment and perhaps
-- more in its server block. `stop_clean` demands that it has logged nothing.
function servers.example(name, setting, more)
  local port, here, directory =
    servers.free_port(), support.run("pwd"):match("[^\n]+"), support.path()
  support.run("mkdir " .. directory)
  local temporary = ("client_body proxy fastcgi uwsgi scgi"):gsub("%S+", "%0_temp_path temporary;")
  local configuration = support.read("examples/" .. name):gsub("8081;", port .. ";" .. (more or ""))
  support.write(directory .. "/nginx.conf", (configuration:gsub("\nhttp {", "%0 " .. temporary)))
  local paths = ("LUA_PATH='@/lua/?.lua;@/lua/?/init.lua;@/?.lua;;' LUA_CPATH='@/build/5.1/?.so'"):gsub(
    "@",
    here
  )
  local user = ""
  if support.is_root() then
    user = "user root;"
  end
  local command = "env %s %s /usr/sbin/nginx -p %s -c nginx.conf -e stderr -g 'daemon off; %s'"
  local nginx =
    servers.listening(servers.spawn(command:format(setting, paths, directory, user)), port)
  nginx.error_log = directory .. "/error.log"
  function nginx.stop_clean()
    assert(nginx.stop("QUIT") == 0)
    assert(support.read(nginx.error_log) == "", support.read(nginx.error_log))
  end
  return nginx
end

function servers.escape(text)
  return (text:gsub("[^%w-]", function(byte)
    return ("%%%02X"):format(byte:byte())
  end))
end

return servers
