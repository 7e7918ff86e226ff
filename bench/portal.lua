-- The portal under wrk, beside a Lua handler that returns fixed JSON. One worker, on loopback.
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

local tw, db = assert(idn.load(tools.TW)), support.path(".db")
local labels = tools.pairs_of(tools.words("words-zh_tw.txt", tw), 100000, tw)
local zone = assert(idn.create_zone(db, { origin = "example" }))
assert(zone:add_table("zh-hant", tw))
assert(zone:import("label\n" .. table.concat(labels, "\n", 1, #labels // 2), { holder = "h" }))
zone:close()

local portal = servers.portal(db, "--workers", "1", "--rate", "0")

--- The portal's own configuration, with a handler that sends `size` bytes of JSON.
local function start_fixed(size)
  local directory, port = support.path(), servers.free_port()
  local master = support.run("pgrep -a -P " .. portal.pid)
  local configuration = support
    .read(master:match("%-p (%S+)") .. "nginx.conf")
    :gsub(
      "init_by_lua_file init.lua;",
      ([[init_by_lua_block { BODY = '"' .. ("x"):rep(%d) .. '"' }]]):format(size - 2)
    )
    :gsub(
      'require%("idnbundle.portal"%).serve%(%)',
      'ngx.header["Content-Length"] = #BODY; ngx.print(BODY)'
    )
    :gsub(":" .. portal.port, ":" .. port)
  support.run("mkdir " .. directory)
  support.write(directory .. "/nginx.conf", configuration)
  return servers.listening(
    servers.spawn(("/usr/sbin/nginx -p %s -c nginx.conf -e stderr"):format(directory)),
    port
  )
end

--- A wrk script that asks about 20,000 different labels in turn.
local function script_for(format)
  local paths = {}
  for index = 1, #labels, 5 do
    paths[#paths + 1] = format:format(servers.escape(labels[index]))
  end
  return support.write(
    support.path(".lua"),
    ([==[
    local requests, turn = {}, 0
    function init()
      for path in ([[%s]]):gmatch("%%S+") do requests[#requests + 1] = wrk.format("GET", path) end
    end
    function request()
      turn = turn %% #requests + 1
      return requests[turn]
    end
  ]==]):format(table.concat(paths, " "))
  ),
    paths
end

---@return number rate
---@return integer requests
local function load(server, script)
  local output =
    support.run(("wrk -t1 -c64 -d3s -s %s http://127.0.0.1:%d"):format(script, server.port))
  assert(not output:find("Non%-2xx") and not output:find("Socket errors"), output)
  return tonumber(output:match("Requests/sec:%s*(%S+)")),
    tonumber(output:match("(%d+) requests in"))
end

local function compare(what, format, target)
  local script, paths = script_for(format)
  local bytes = 0
  for index = 1, 200 do
    bytes = bytes + select(3, portal.request("GET", paths[index * 100]))["content-length"]
  end
  local fixed, ours, theirs = start_fixed(bytes // 200), {}, {}
  for round = 1, 3 do
    ours[round], theirs[round] = load(portal, script), load(fixed, script)
  end
  fixed.stop()
  table.sort(ours)
  table.sort(theirs)
  report(
    what .. ": share of the fixed handler's rate",
    ours[2] / theirs[2],
    target,
    "%.0f k/s against %.0f k/s, %d bytes",
    ours[2] / 1e3,
    theirs[2] / 1e3,
    bytes // 200
  )
  return script
end

local function worker_megabytes()
  local worker = support.run("pgrep -P $(pgrep -P " .. portal.pid .. ")"):match("%d+")
  return support.read("/proc/" .. worker .. "/status"):match("RssAnon:%s*(%d+)") * 1024 / 1e6
end

local succeeded, problem = pcall(function()
  local scripts = {
    compare("preview", "/v1/labels/%s/bundle", ">= 0.4"),
    compare("availability", "/v1/labels/%s", ">= 0.25"),
  }
  local before, requests = worker_megabytes(), 0
  while requests < 1000000 do
    for _, script in ipairs(scripts) do
      requests = requests + select(2, load(portal, script))
    end
  end
  report(
    "worker memory after a million more requests: times before",
    worker_megabytes() / before,
    "<= 1.1",
    "%.1f MB",
    worker_megabytes()
  )
end)
portal.stop()
assert(succeeded, problem)
