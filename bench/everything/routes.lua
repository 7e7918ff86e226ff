--- Times the portal's routes, one request after another on one connection. A floor is a request for a file that the
--- portal has in memory, and that of the route's call.
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"

--- By floor. In each, LABEL goes through those that are free at first.
local OF_ZONE = {
  {
    "building a bundle",
    "GET /v1/labels/LABEL/bundle",
    "GET /v1/labels/LABEL/characters",
    "GET /v1/labels/LABEL/lookalikes",
    "GET /v1/search?q=LABEL",
  },
  {
    "one commit",
    'POST /v1/packages {"label":"LABEL","holder":"h"}',
    'PUT /v1/packages/LABEL/ns {"ns":["ns.example.net"]}',
    'PUT /v1/packages/LABEL/ds {"ds":[]}',
    'PUT /v1/packages/LABEL/languages {"languages":["zh-hant"]}',
    "POST /v1/packages/LABEL/hold",
    "POST /v1/packages/LABEL/release",
    "POST /v1/packages/LABEL/lock",
    "POST /v1/packages/LABEL/unlock",
    'POST /v1/packages/LABEL/transfer {"holder":"other"}',
  },
  {
    "reading by key",
    "GET /v1/labels/LABEL",
    "GET /v1/labels/LABEL/ns?ns=ns.example.net",
    "GET /v1/related?a=LABEL&b=LABEL",
    "GET /v1/packages/LABEL",
    "GET /v1/packages/LABEL/actions",
    "GET /v1/packages/LABEL/history",
    "GET /v1/packages/LABEL/related",
    "GET /v1/packages/LABEL/transfer",
    "GET /rdap/domain/LABEL.t1",
    "GET /v1/changes?limit=1",
    "GET /v1/packages?limit=1",
    "GET /v1/zone",
    "GET /v1/site",
    "GET /health",
  },
  { "reading every row", "GET /v1/names?limit=1", "GET /v1/conflicts" },
  { "one commit", "DELETE /v1/packages/LABEL" },
}

local OF_CATALOG = {
  { "checking a label", "GET /v1/search?q=LABEL.t1", "GET /v1/related?origin=t1&a=LABEL&b=LABEL" },
  {
    "building a bundle",
    "GET /v1/origins?q=LABEL",
    "GET /v1/offers?q=LABEL",
    "GET /v1/labels/LABEL/bundle?origin=t1",
    "GET /v1/labels/LABEL/characters?origin=t1",
    "GET /v1/labels/LABEL/lookalikes?origin=t1",
    'POST /v1/decide {"name":"LABEL.t1","holder":"h","rows":[]}',
  },
}

--- The mean of the times that curl gives, without the first, which connects and may start a thread.
---@return number seconds
local function time(portal, key, route, labels)
  local method, path, body = route:match("^(%S+) (%S+) ?(.*)")
  local requests = {}
  for index, label in ipairs(labels) do
    local url = ("http://127.0.0.1:%d%s"):format(
      portal.port,
      (path:gsub("LABEL", { LABEL = servers.escape(label) }))
    )
    requests[index] = ([[
      url %s
      request %s
      header "Authorization: Bearer %s"
      output /dev/null
      write-out "%%{http_code} %%{time_total}\n"
    ]]):format(url, method, key)
    if body ~= "" then
      requests[index] = requests[index] .. "json " .. body:gsub("LABEL", label) .. "\n"
    end
  end
  local configuration = support.write(support.path(), table.concat(requests, "next\n"))
  local total = 0
  for status, seconds in
    support.run("curl -s -K " .. configuration):gsub("^.-\n", ""):gmatch("(%d+) (%S+)")
  do
    assert(tonumber(status) < 300, route .. " gave " .. status)
    total = total + tonumber(seconds)
  end
  return total / (#labels - 1)
end

---@param input table
---@param floors table<string, number>
---@param add function
return function(input, floors, add)
  local zone = assert(idn.open_zone(input.db))
  local key = assert(zone:create_key("r")).key
  zone:close()
  for _, site in ipairs({
    { "--db", input.db, OF_ZONE },
    { "--catalog", input.catalog, OF_CATALOG },
  }) do
    local portal = servers.serve(site[1], site[2], "--workers", "1", "--rate", "0")
    local succeeded, problem = pcall(function()
      local round_trip = time(portal, key, "GET /portal.js", input.free)
      for _, group in ipairs(site[3]) do
        for index = 2, #group do
          local route, seconds =
            group[index]:match("^%S+ [^ ?]+"), time(portal, key, group[index], input.free)
          add(
            "serve " .. site[1],
            route,
            seconds,
            round_trip + floors[group[1]],
            "a round trip, and " .. group[1]
          )
        end
      end
    end)
    portal.stop()
    assert(succeeded, problem)
  end
end
