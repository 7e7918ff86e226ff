-- The portal as an operator runs it: health, metrics, logs, limits, and a database that stalls.
local idn = require "idnbundle"
local json = require "dkjson"
local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

local escape = servers.escape

local function bearer(key)
  return { Authorization = "Bearer " .. key.key }
end

describe("the portal in service #outside", function()
  local dsn, zone, portal
  before_each(function()
    dsn = support.path(".db")
    zone = zones.create(dsn, { de = "de" })
  end)
  after_each(function()
    zone:close()
    assert.equal(0, portal.stop())
    assert.matches("^serving [^\n]*\n$", support.read(portal.log))
  end)

  local function status_of(...)
    return (portal.request(...))
  end

  it("counts the requests of all its workers, and shows that to this host alone", function()
    portal = servers.portal(dsn, "--workers", "3")
    assert.same({ status = "ok" }, (select(2, portal.request("GET", "/health"))))
    for _ = 1, 20 do
      portal.request("GET", "/v1/labels/abc")
      portal.request("GET", "/v1/packages", nil, { Authorization = "Bearer wrong" })
    end
    local text = servers.wait_until("every worker's counts", function()
      local body = select(2, portal.request("GET", "/metrics"))
      return body:find('{route="GET /v1/labels/{label}",status="200"} 20\n', 1, true)
        and body:find('idnbundle_failures_total{reason="bad_key"} 20\n', 1, true)
        and body
    end)
    assert.matches('{route="GET /health",le="10"} 1\n[^\n]*"GET /health",le="%+Inf"} 1\n', text)
    for line in text:gmatch("[^\n]+") do
      assert.truthy(
        line:find("^# [HT]") or line:find('^idnbundle_[%a_]+{%a+=".*"} [%d.e+-]+$'),
        line
      )
    end
    assert.equal(404, status_of("GET", "/metrics", nil, { ["X-Forwarded-For"] = "127.0.0.1" }))
  end)

  it("believes a trusted proxy, for the rate limit, the metrics and the log", function()
    local log, key = support.path(".log"), zone:create_key("one")
    local options = "--trusted-proxy 127.0.0.1 --metrics-allow 192.0.2.0/24 --rate 1 --access-log "
      .. log
    local words = {}
    for word in options:gmatch("%S+") do
      words[#words + 1] = word
    end
    portal = servers.portal(dsn, support.unpack(words))
    local function from(addresses, path, authorization)
      return status_of(
        "GET",
        path,
        nil,
        { ["X-Forwarded-For"] = addresses, Authorization = authorization }
      )
    end
    local statuses = {}
    for turn = 1, 10 do
      assert.equal(200, from("203.0.113." .. turn, "/health"))
      statuses[from(("10.0.0.%d, 198.51.100.1"):format(turn), "/health")] = true
    end
    assert.is_true(statuses[429])
    assert.same(
      { 200, 404 },
      { from("192.0.2.1", "/metrics"), from("192.0.2.1, 203.0.113.1", "/metrics") }
    )

    assert(zone:revoke_key(key.id))
    assert.equal(401, from("203.0.113.99", '/v1/packages?holder="', "Bearer " .. key.key))
    local entry = json.decode(servers.wait_until("the log", function()
      return support.read(log):match("[^\n]*203%.0%.113%.99[^\n]*")
    end))
    assert.same(
      { "203.0.113.99", 401, key.id, "bad_key" },
      { entry.address, entry.status, entry.key, entry.reason }
    )
    assert.is_nil(support.read(log):find(key.key, 1, true) or support.read(log):find("holder"))
    for _, limit in ipairs({ 10, 500 }) do
      assert.equal(
        200,
        from("203.0.113." .. limit % 99, "/v1/labels/a/bundle?limit=" .. limit, "Bearer no")
      )
    end
    servers.wait_until("a refused key on a public route", function()
      return support.read(log):find('/bundle","status":200[^\n]*"reason":"bad_key"')
    end)
  end)

  it("limits each key by itself, and lets a read-only one only read", function()
    local slow, usual =
      zone:create_key("one", { rate = 2 }), zone:create_key("two", { read_only = true })
    portal = servers.portal(dsn, "--key-rate", "500")
    local refusals = 0
    for _ = 1, 30 do
      local status, body, headers = portal.request("GET", "/v1/labels/abc", nil, bearer(slow))
      if status == 429 then
        refusals = refusals + 1
        assert.same({ 2, "1" }, { body.error.limit, headers["retry-after"] })
      end
      assert.equal(200, status_of("GET", "/v1/packages", nil, bearer(usual)))
    end
    assert.is_true(refusals > 0)
    assert(zone:register("own", { holder = "h", registrar = "two" }))
    local status, body = portal.request("DELETE", "/v1/packages/own", nil, bearer(usual))
    assert.same({ 403, "read_only_key" }, { status, body.error.reason })
    assert.is_false(
      select(2, portal.request("GET", "/v1/packages/own/actions", nil, bearer(usual))).delete
    )
  end)

  it("transfers with consent, and shows the gaining registrar no earlier holder", function()
    local losing, gaining = zone:create_key("one"), zone:create_key("two")
    assert(zone:set_transfer_consent(true))
    portal = servers.portal(dsn)
    local function transfer(key, body)
      return status_of("POST", "/v1/packages/shop/transfer", body, bearer(key))
    end
    assert.equal(
      201,
      status_of("POST", "/v1/packages", { label = "shop", holder = "secret-1" }, bearer(losing))
    )
    assert.equal(200, transfer(losing, { holder = "secret-2" }))
    assert.equal(403, transfer(losing, { holder = "new", registrar = "two" }))
    assert.equal(
      200,
      status_of("PUT", "/v1/packages/shop/consent", { holder = "new" }, bearer(gaining))
    )
    assert.equal(200, transfer(losing, { holder = "new", registrar = "two" }))
    assert.equal(200, transfer(gaining, { holder = "newer", registrar = "two" }))
    local events =
      select(2, portal.request("GET", "/v1/packages/shop/history", nil, bearer(gaining))).events
    assert.same({ "to two", "from new to newer at two" }, { events[1].detail, events[2].detail })
    assert.same({ [2] = gaining.id }, { events[1].api_key, events[2].api_key })
    assert.equal(losing.id, zone:history("shop")[1].api_key)
  end)

  it("speaks RDAP in every answer under /rdap", function()
    assert(zone:register("shop", { holder = "h" }))
    portal = servers.portal(dsn, "--rate", "10")
    local function rdap(method, path, body)
      local status, answer, headers =
        portal.request(method, "/rdap" .. path, body, { Authorization = "Bearer no" })
      local error_code = nil
      if status >= 400 then
        error_code = status
      end
      assert.same({ "application/rdap+json", "*", { "rdap_level_0" }, error_code }, {
        headers["content-type"],
        headers["access-control-allow-origin"],
        answer.rdapConformance,
        answer.errorCode,
      }, path)
      return status, answer
    end
    assert.equal(200, (rdap("GET", "/domain/shop.example?language=x&a=1&a=2&b&origin=other")))
    assert.equal("Supported queries", select(2, rdap("GET", "/help")).notices[1].title)
    for path, status in pairs({
      ["/domain/free.example"] = 404,
      ["/ip/192.0.2.0/24"] = 501,
      ["/autnum/12"] = 501,
      ["/entity/one"] = 501,
      ["/nameserver/ns.example"] = 501,
      ["/domains?name=s*"] = 501,
      ["/domain/"] = 400,
      ["/domain/a%20b.example"] = 400,
      ["/domain/%00"] = 400,
      ["/nonsense"] = 400,
      ["/domain/" .. ("a"):rep(9000)] = 414,
    }) do
      assert.equal(status, (rdap("GET", path)), path)
    end
    assert.equal(405, (rdap("POST", "/help")))
    servers.wait_until("the rate limit", function()
      return rdap("GET", "/help") == 429
    end)
  end)

  it(
    "pages through a bundle whose candidates are mostly too long, and takes up a new table",
    function()
      portal = servers.portal(dsn, "--workers", "1")
      local long = support.table({ "a;;中,龥,𠀀" })
      assert(zone:add_table("zh", long))
      servers.wait_until("the new table", function()
        return status_of("GET", "/v1/labels/a/bundle?languages=zh") == 200
      end)
      local label = ("a"):rep(54)
      local expected = support.list(idn.bundle(label, { long }).reserved, { limit = 150 })
      local found, cursor, short_pages = {}, "", 0
      repeat
        local path = ("/v1/labels/%s/bundle?languages=zh&limit=50&after=%s"):format(
          label,
          escape(cursor)
        )
        local page = select(2, portal.request("GET", path)).reserved
        cursor = page.next
        if #page.labels < 50 then
          short_pages = short_pages + 1
        end
        for _, listed in ipairs(page.labels) do
          if #found < #expected then
            found[#found + 1] = listed
          end
        end
      until #found == #expected or not cursor
      assert.same(expected, found)
      assert.is_true(short_pages > 0)
    end
  )
end)

describe("the portal on a PostgreSQL that has stopped answering #outside", function()
  it("says so in time, recovers, and can be stopped", function()
    local server = servers.postgres()
    local dsn = server.new_database()
    zones.create(dsn, { de = "de" }):close()
    local portal = servers.portal(dsn, "--workers", "1", "--deadline", "1")
    local function signal(name)
      server.signal_postmaster(name)
      server.signal_backends(name)
    end
    finally(function()
      signal("CONT")
      portal.stop()
      server.control("stop -m immediate")
    end)
    assert.equal(200, (portal.request("GET", "/health")))
    signal("STOP")
    local waiting = {}
    for index = 1, 10 do
      waiting[index] = portal.send("GET", ({ "/health", "/v1/labels/abc" })[index % 2 + 1])
    end
    for _, answer in ipairs(waiting) do
      assert.equal(503, (answer()))
    end
    signal("CONT")
    assert.equal(200, (portal.request("GET", "/health")))
    signal("STOP")
    local last = portal.send("GET", "/v1/labels/abc")
    assert.equal(503, (last()))
    portal.send("GET", "/health")
    assert.equal(0, portal.stop())
  end)
end)
