--- Loads a portal with wrk, beside a Lua handler that returns fixed JSON. One worker, on loopback.
local servers = require "spec.support.servers"
local support = require "spec.support"
local tools = require "bench.tools"

local http = {}

--- The portal's own configuration, with a handler that sends `size` bytes of JSON.
local function start_fixed(portal, size)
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
    :gsub("init_worker_by_lua_block %b{}", "")
    :gsub(":" .. portal.port, ":" .. port)
  support.run("mkdir " .. directory)
  support.write(directory .. "/nginx.conf", configuration)
  return servers.listening(
    servers.spawn(("/usr/sbin/nginx -p %s -c nginx.conf -e stderr"):format(directory)),
    port
  )
end

--- A wrk script that asks for these paths in turn.
---@param paths string[]
---@return string
function http.script(paths)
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
  )
end

---@return number rate
---@return integer requests
function http.load(server, script)
  local output =
    support.run(("wrk -t1 -c64 -d3s -s %s http://127.0.0.1:%d"):format(script, server.port))
  assert(not output:find("Non%-2xx") and not output:find("Socket errors"), output)
  return tonumber(output:match("Requests/sec:%s*(%S+)")),
    tonumber(output:match("(%d+) requests in"))
end

--- The 99th percentile of the time that requests take, over a few connections.
---@return number milliseconds
function http.slowest(server, script)
  local command = "wrk -t1 -c4 -d3s --latency -s %s http://127.0.0.1:%d"
  local output = support.run(command:format(script, server.port))
  local time, unit = output:match("99%%%s+([%d.]+)(%a+)")
  assert(not output:find("Non%-2xx"), output)
  return tonumber(time) * ({ us = 0.001, ms = 1, s = 1000 })[unit]
end

--- The memory of a portal's one worker process.
---@return number megabytes
function http.worker_megabytes(portal)
  local worker = support.run("pgrep -P $(pgrep -P " .. portal.pid .. ")"):match("%d+")
  return support.read("/proc/" .. worker .. "/status"):match("RssAnon:%s*(%d+)") * 1024 / 1e6
end

--- Reports the portal's rate on some paths as a share of the fixed handler's, and returns the script.
function http.compare(portal, what, paths, target)
  local script, bytes = http.script(paths), 0
  for index = 1, 200 do
    bytes = bytes
      + select(3, portal.request("GET", paths[math.ceil(index * #paths / 200)]))["content-length"]
  end
  local fixed, ours, theirs = start_fixed(portal, bytes // 200), {}, {}
  for round = 1, 3 do
    ours[round], theirs[round] = http.load(portal, script), http.load(fixed, script)
  end
  fixed.stop()
  table.sort(ours)
  table.sort(theirs)
  tools.report(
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

return http
