local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local json = require "idnbundle.text.json"
local servers = require "spec.support.servers"
local socket = require "socket"
local support = require "spec.support"
local zones = require "spec.support.zones"

local escape = servers.escape

describe("a catalog's threads #outside #once", function()
  local folder, portal
  setup(function()
    folder = catalogs.folder({
      ["shop/de.txt"] = support.read("tables/de.txt"),
      ["shop/sv.txt"] = support.read("tables/sv.txt"),
      ["club/de.txt"] = support.read("tables/de.txt"),
      ["club/withheld/ours.csv"] = "label,reason\nbär,ours\n",
      ["club/guards/sv.txt"] = support.read("tables/sv.txt"),
      ["club/policy.lua"] = [[return { admit = function(request)
        while request.label == "slow" do end
        return true
      end }]],
      ["shut/de.txt"] = support.read("tables/de.txt"),
      ["shut/policy.lua"] = "return {",
      ["manifest.csv"] = "origin,variant_of,extension\nshop,club,idn\n",
    })
    portal = servers.serve("--catalog", folder, "--workers", "1")
  end)
  teardown(function()
    portal.stop()
  end)

  it("answer as the catalog was at the start, and read no file", function()
    local catalog, expected = assert(assert(idn.catalog(folder)):load()), {}
    for _, label in ipairs({ "süß", "bær", "baer", "a b" }) do
      expected[label] = json.without_nulls(json.decode(json.encode(assert(catalog:offers(label)))))
    end
    local request = { name = "baer.club", holder = "h" }
    local _, decision = portal.request("POST", "/v1/decide", request)
    assert.equal("withheld", decision.refusal.reason)
    support.run("rm -r " .. folder)
    for label, offers in pairs(expected) do
      local status, body = portal.request("GET", "/v1/offers?q=" .. escape(label))
      assert.equal(200, status)
      assert.equal(3, #body.offers)
      for index, offer in ipairs(body.offers) do
        local own = offers[index]
        assert.same(
          { own.name, own.reserved, own.epp, (own.refusal or {}).reason },
          { offer.name, offer.reserved, offer.epp, (offer.refusal or {}).reason }
        )
      end
    end
    assert.equal(
      "withheld",
      select(2, portal.request("GET", "/v1/search?q=baer.club")).refusal.reason
    )
  end)

  it("take a language in any letter case, and any number of times", function()
    local path = "/v1/labels/b%C3%A4r/bundle?origin=shop&languages="
    local _, once = portal.request("GET", path .. "de")
    assert.same({ "baer" }, once.reserved.labels)
    assert.same(once, (select(2, portal.request("GET", path .. ("DE,de,"):rep(100)))))
    assert.equal(200, (portal.request("GET", "/v1/offers?q=b%C3%A4r.shop&languages=DE,de")))
  end)

  it("leave the event loop free while a policy runs to its limit", function()
    for _, slow in ipairs({
      "/v1/offers?q=slow.club",
      "/v1/origins?q=slow",
      "/v1/search?q=slow.club",
    }) do
      local answer, has_answered = portal.send("GET", slow)
      socket.sleep(0.1)
      assert.equal(200, (portal.request("GET", "/v1/search?q=free.shop")))
      assert.is_false(has_answered(), slow)
      assert.is_number((answer()))
    end
  end)
end)

describe("a zone's portal whose threads are all searching #outside #once", function()
  it("answers /health at once, and starts no work for a client that has left", function()
    local dsn = support.path(".db")
    zones
      .create(dsn, { de = "de" }, {
        source = [[return { admit = function(request)
        print("asked about " .. request.label)
        for _ = 1, request.label:find("^slow") and 2e7 or 0 do end
        return true
      end }]],
      })
      :close()
    local portal = servers.portal(dsn, "--workers", "1")
    finally(portal.stop)
    local function was_asked(label)
      return support.read(portal.log):find("asked about " .. label, 1, true) ~= nil
    end

    local answers, has_answered = {}, {}
    for number = 1, 8 do
      answers[number], has_answered[number] = portal.send("GET", "/v1/search?q=slow" .. number)
    end
    servers.wait_until("the searches", function()
      return was_asked("slow")
    end)
    local client = assert(socket.connect("127.0.0.1", portal.port))
    client:send("GET /v1/search?q=gone HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
    assert.equal(200, (portal.request("GET", "/portal.css"))) -- by when nginx has read that request
    client:close()
    assert.equal(200, (portal.request("GET", "/health")))
    local waiting = 0
    for number = 1, 8 do
      if not has_answered[number]() then
        waiting = waiting + 1
      end
    end
    assert.is_true(waiting > 4)

    assert.equal(200, (portal.request("GET", "/v1/search?q=stayed")))
    for _, answer in ipairs(answers) do
      assert.equal(200, (answer()))
    end
    assert.same({ true, false }, { was_asked("stayed"), was_asked("gone") })
  end)
end)

describe("a thread's VM", function()
  it("leaves out the collection that nginx asks for after each call, and no other", function()
    local script = [[
      require "idnbundle.resty.worker"
      collectgarbage("stop")
      local weak = setmetatable({}, { __mode = "v" })
      local function make() weak[1] = {} end
      make()
      coroutine.wrap(collectgarbage)("collect")
      print(weak[1] ~= nil, collectgarbage("count") > 0)
      collectgarbage("collect")
      print(weak[1] ~= nil)
    ]]
    assert.equal(
      "true\ttrue\nfalse\n",
      support.run(support.lua .. " " .. support.write(support.path(".lua"), script))
    )
  end)
end)

describe("a zone's portal #outside #once", function()
  local DIGEST = ("AB"):rep(32)
  local zone, portal, key
  setup(function()
    local dsn = support.path(".db")
    zone = zones.create(dsn, { de = "de" })
    local ds = { "12345 13 2 " .. DIGEST }
    assert(zone:register("bär", { holder = "h", ns = { "ns.example.net" }, ds = ds }))
    key, portal = zone:create_key("r1").key, servers.portal(dsn, "--trusted-proxy", "127.0.0.1")
  end)
  teardown(function()
    portal.stop()
    zone:close()
  end)

  it("lets no cache keep a refusal, or an answer that depends on the key", function()
    for _, path in ipairs({
      "/v1/packages/nothing",
      "/v1/packages/b%C3%A4r",
      "/v1/packages",
      "/v1/search?q=a",
      "/v1/search",
      "/v1/labels/free",
      "/rdap/domain/nothing.example",
    }) do
      for _, given in ipairs({ key, "wrong" }) do
        local _, _, headers =
          portal.request("GET", path, nil, { Authorization = "Bearer " .. given })
        assert.equal("no-store", headers["cache-control"], path)
      end
    end
  end)

  it("names the methods that a path has", function()
    for request, allowed in pairs({
      ["POST /"] = "GET",
      ["DELETE /portal.css"] = "GET",
      ["PUT /v1/openapi.json"] = "GET",
      ["POST /metrics"] = "GET",
      ["PUT /v1/packages"] = "GET, POST",
      ["TRACE /v1/packages/a"] = "DELETE, GET",
    }) do
      local status, _, headers = portal.request(request:match("(%S+) (%S+)"))
      assert.same({ 405, allowed }, { status, headers.allow }, request)
    end
  end)

  it("gives a name's DS records and its own address in RDAP", function()
    local _, domain = portal.request("GET", "/rdap/domain/b%C3%A4r.example")
    assert.same({
      delegationSigned = true,
      dsData = { { keyTag = 12345, algorithm = 13, digestType = 2, digest = DIGEST } },
    }, domain.secureDNS)
    assert.same({ "self", "xn--br-via.example" }, { domain.links[1].rel, domain.handle })
    assert.matches("^http://[%w.:]+/rdap/domain/xn%-%-br%-via%.example$", domain.links[1].href)
    local proxied = { ["X-Forwarded-For"] = "192.0.2.1", ["X-Forwarded-Proto"] = "https" }
    _, domain = portal.request("GET", "/rdap/domain/baer.example", nil, proxied)
    assert.same({ delegationSigned = false }, domain.secureDNS)
    assert.matches("^https://", domain.links[1].href)
  end)
end)
