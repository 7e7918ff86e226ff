local idn = require "idnbundle"
local json = require "dkjson"
local routes = require "idnbundle.portal.routes"
local servers = require "spec.support.servers"
local socket = require "socket"
local support = require "spec.support"
local zones = require "spec.support.zones"

local escape = servers.escape

local function bearer(key, idempotency_key)
  return { Authorization = "Bearer " .. key, ["Idempotency-Key"] = idempotency_key }
end

-- Stops a portal, which must exit cleanly and have logged nothing.
local function stop_clean(portal)
  assert.equal(0, portal.stop())
  assert.matches("^serving example at http://127.0.0.1:%d+/\n$", support.read(portal.log))
end

-- A value for each kind of field that a route may require.
local EXAMPLES = { string = "x", strings = { "x" } }

describe("the OpenAPI file", function()
  it("describes exactly the routes, their fields and their need for a key", function()
    local described, served = {}, {}
    for path, methods in
      pairs(json.decode(support.read("lua/idnbundle/portal/static/openapi.json")).paths)
    do
      for method, operation in pairs(methods) do
        local body = {}
        if operation.requestBody then
          body = operation.requestBody.content["application/json"].schema
        end
        described[method:upper() .. " " .. path] = {
          fields = support.keys(body.properties or {}),
          required = body.required or {},
          key = operation.security and operation.security[1].key and true,
          status = support.keys(operation.responses)[1],
        }
      end
    end
    local all_routes = { support.unpack(require("idnbundle.portal.catalog_site").routes) }
    for _, route in ipairs(routes) do
      table.insert(all_routes, route)
    end
    for _, route in ipairs(all_routes) do
      served[route.method .. " " .. route.path] = {
        fields = support.keys(route.body or {}),
        required = route.required or {},
        key = (route.path ~= "/v1/decide" and (route.body or route.needs_key) ~= nil) or nil,
        status = tostring(route.status or 200),
      }
    end
    assert.same(served, described)
  end)
end)

zones.on_each_store({ describe, setup, teardown }, "the portal #outside #once", function(new_dsn)
  local zone, portal, ours, theirs
  setup(function()
    local dsn = new_dsn()
    zone = zones.create(dsn, { de = "de", sv = "sv", ["zh-hant"] = "zh-hant" })
    assert(zone:set_default_languages({ "de" }))
    ours, theirs = zone:create_key("r1").key, zone:create_key("r2").key
    portal = servers.portal(dsn)
  end)
  teardown(function()
    zone:close()
    stop_clean(portal)
  end)

  local function call(expected, method, path, body, key, idempotency_key)
    local status, answer, headers =
      portal.request(method, path, body, key and bearer(key, idempotency_key))
    assert.equal(expected, status, json.encode(answer))
    return answer, headers
  end

  it("has a route for each step of the life cycle", function()
    local path = "/v1/packages/" .. escape("süss")
    assert.same({ status = "available" }, (call(200, "GET", "/v1/labels/suess")))
    assert.equal(
      "r1",
      call(201, "POST", "/v1/packages", { label = "süß", holder = "h1" }, ours).registrar
    )
    assert.same(zone:check("suess"), (call(200, "GET", "/v1/labels/suess")))
    assert.equal(
      "taken",
      call(409, "POST", "/v1/packages", { label = "suess", holder = "h2" }, theirs).error.code
    )
    assert.equal(2, call(200, "POST", path .. "/activate", nil, ours).active.count)
    assert.same(
      { "ns.example.net" },
      call(200, "PUT", path .. "/ns", { ns = { "ns.example.net" } }, ours).ns
    )
    assert.truthy(
      call(200, "PUT", path .. "/ds", { ds = { "1 13 2 " .. ("AB"):rep(32) } }, ours).ds["süss"]
    )
    assert.equal(1, call(200, "POST", path .. "/deactivate", nil, ours).active.count)
    call(201, "POST", "/v1/packages", { label = "ä", holder = "h1" }, ours)
    assert.same(
      { "æ" },
      call(200, "PUT", "/v1/packages/ae/languages", { languages = { "sv" } }, ours).reserved.labels
    )
    call(403, "POST", "/v1/packages/suess/move", { to = "ä" }, ours)
    assert(zone:move("suess", "ä"))
    assert.equal(
      "süß",
      call(200, "POST", "/v1/packages/suess/move", { to = "süß" }, ours).label
    )
    assert.equal("registrar", call(200, "POST", path .. "/hold", nil, ours).hold)
    assert.is_nil(call(200, "POST", path .. "/release", nil, ours).hold)
    assert.equal(2, #call(200, "GET", "/v1/packages?holder=h1", nil, ours).packages)
    call(422, "POST", path .. "/transfer", { holder = "h2", registrar = "r9" }, ours)
    call(403, "POST", path .. "/transfer", { holder = "h2", registrar = "r2" }, ours)
    assert(zone:consent("süß", "h2", { registrar = "r2" }))
    call(200, "POST", path .. "/transfer", { holder = "h2", registrar = "r2" }, ours)
    assert.equal("r1", call(200, "GET", path .. "/history", nil, theirs).events[1].actor)
    assert.equal("süß", call(404, "DELETE", path, nil, theirs).error.package)
    call(200, "DELETE", "/v1/packages/s%C3%BC%C3%9F", nil, theirs)
    assert.equal("not_found", call(404, "GET", path).error.code)
  end)

  it("needs a key to write, and the sponsor's to change or to see the holder", function()
    call(201, "POST", "/v1/packages", { label = "mine", holder = "secret" }, ours)
    local revoked = zone:create_key("r1")
    assert(zone:revoke_key(revoked.id))
    for _, route in ipairs(routes) do
      local name = "mine"
      if route.takes_whole_name then
        name = "mine.example"
      end
      local path = route.path:gsub("{label}", name)
      if route.body or route.needs_key then
        call(401, route.method, path)
        call(401, route.method, path, nil, revoked.key)
      end
      local is_for_any_registrar = path == "/v1/packages" or path:find("consent")
      if
        route.body and not is_for_any_registrar
        or path:find("history")
        or path:find("transfer")
      then
        local field = route.required and route.required[1]
        call(403, route.method, path, field and { [field] = EXAMPLES[route.body[field]] }, theirs)
      elseif route.method == "GET" then
        path = path .. "?q=mine&a=mine&b=mine&ns=ns.example.net"
        assert.is_nil(json.encode((call(200, "GET", path, nil, theirs))):find("secret"), path)
      end
    end
    assert.is_nil(call(200, "GET", "/v1/packages/mine").holder)
    assert.equal("secret", call(200, "GET", "/v1/packages/mine", nil, ours).holder)
    assert.is_nil(json.encode({ zone:keys(), zone:history() }):find(ours, 1, true))
  end)

  it("acts once on a repeated write, even if the repeats overlap", function()
    local waiting, replayed = {}, 0
    for index = 1, 6 do
      waiting[index] =
        portal.send("POST", "/v1/packages", { label = "once", holder = "h" }, bearer(ours, "k1"))
    end
    for _, wait in ipairs(waiting) do
      local status, answer, headers = wait()
      assert.same({ 201, "once" }, { status, answer.label })
      if headers["idempotent-replayed"] then
        replayed = replayed + 1
      end
    end
    assert.same({ 5, 1 }, { replayed, #zone:history("once") })
    call(422, "POST", "/v1/packages", { label = "twice", holder = "h" }, ours, "k1")
    call(201, "POST", "/v1/packages", { label = "twice", holder = "h" }, theirs, "k1")
    call(200, "DELETE", "/v1/packages/once", nil, ours, "k2")
    call(422, "DELETE", "/v1/packages/mine", nil, ours, "k2")
    call(422, "POST", "/v1/packages/once/activate", nil, ours, "k2")
  end)

  it("previews a bundle by cursor, short or long", function()
    for _, label in ipairs({ "臺灣", "臺灣" .. ("中"):rep(9) }) do
      local labels, cursor = {}, ""
      repeat
        local page = call(
          200,
          "GET",
          ("/v1/labels/%s/bundle?languages=zh-hant&limit=4&after=%s"):format(
            escape(label),
            escape(cursor)
          )
        ).reserved
        for _, found in ipairs(page.labels) do
          labels[#labels + 1] = found
        end
        cursor = page.next
      until not cursor
      assert.same(support.list(idn.bundle(label, { zone:table("zh-hant") }).reserved), labels)
    end
  end)

  it("notices a new table", function()
    assert(zone:add_table("he", idn.load("he")))
    servers.wait_until("the preview", function()
      return portal.request("GET", "/v1/labels/" .. escape("שלום") .. "/bundle?languages=he")
        == 200
    end)
  end)

  it("answers many checks at once, each with its own result", function()
    local waiting, labels = {}, { "many", "free", "a_b" }
    assert(zone:register("many", { holder = "h" }))
    for index = 1, 60 do
      waiting[index] = portal.send("GET", "/v1/labels/" .. labels[index % 3 + 1])
    end
    for index, wait in ipairs(waiting) do
      local _, answer = wait()
      assert.equal(
        ({ "active", "available", "idna" })[index % 3 + 1],
        answer.status or answer.error.code
      )
    end
  end)

  it("gives RDAP's variants, bounded in size", function()
    call(201, "POST", "/v1/packages", {
      label = ("臺"):rep(12),
      holder = "h",
      languages = { "zh-hant" },
      ns = { "ns.example.net" },
    }, ours)
    local domain, headers =
      call(200, "GET", "/rdap/domain/" .. escape(("臺"):rep(12) .. ".EXAMPLE."))
    assert.same(
      { "application/rdap+json", "domain", { "active" } },
      { headers["content-type"], domain.objectClassName, domain.status }
    )
    assert.same(
      { { "unregistered", "registration restricted" }, 100 },
      { domain.variants[1].relation, #domain.variants[1].variantNames }
    )
    assert.equal(
      domain.variants[1].variantNames[1].ldhName,
      idn.to_ascii(domain.variants[1].variantNames[1].unicodeName)
    )
    assert.matches("truncated", domain.remarks[1].type)
    assert.equal(404, call(404, "GET", "/rdap/domain/nothing.example").errorCode)
    call(400, "GET", "/rdap/domain/a_b.example")
  end)

  it("gives bad requests the module's codes, and keeps markup as text", function()
    assert.equal(
      2,
      call(422, "GET", "/v1/labels/" .. escape("aé") .. "?languages=de").error.position
    )
    assert.equal("bidi", call(422, "GET", "/v1/labels/" .. escape("5א")).error.code)
    assert.equal("idna", call(422, "GET", "/v1/labels/%FF%22%0D%0A").error.code)
    call(422, "GET", "/v1/labels/a?languages=xx")
    call(400, "GET", "/v1/labels/a/bundle?limit=1001")
    call(400, "GET", "/v1/labels/a/bundle?limit=1&limit=2")
    call(404, "GET", "/v1/nothing")
    assert.equal("GET", select(2, call(405, "POST", "/v1/zone")).allow)
    for _, body in ipairs({
      "{",
      "[1]",
      "{} x",
      '{"label":"a","holder":"h","ns":[null]}',
      '{"label":"a","holder":"h","ns":{}}',
      '{"label":"a" "holder":"h"}',
      '{"label":5,"holder":"h"}',
      '{"label":"a"}',
      '{"label":"a","holder":"h","registrar":"r2"}',
      ("["):rep(60000),
    }) do
      assert.equal("bad_request", call(400, "POST", "/v1/packages", body, ours).error.code)
    end
    local holder = "<script>\"'\r\n;--"
    assert.equal(
      holder,
      call(201, "POST", "/v1/packages", { label = "text", holder = holder }, ours).holder
    )
  end)

  it("serves other requests while writes wait on a lock", function()
    local waiting = {}
    assert(zone:once("hold", "", function()
      assert(zone:register("ölock", { holder = "h" }))
      for index = 1, 20 do
        waiting[index] =
          portal.send("POST", "/v1/packages", { label = "oelock", holder = "h" }, bearer(ours))
      end
      socket.sleep(0.3)
      for _ = 1, 10 do
        assert.equal("available", call(200, "GET", "/v1/labels/oelock").status)
        call(200, "GET", "/v1/zone")
      end
      return ""
    end))
    for _, wait in ipairs(waiting) do
      assert.equal(409, (wait()))
    end
  end)
end)

describe("the portal's limits #outside #once", function()
  it("cover body size and request rate", function()
    local dsn = support.path(".db")
    local key = zones.create(dsn, { de = "de" }):create_key("r1").key
    local portal = servers.portal(dsn, "--rate", "3")
    finally(portal.stop)
    local failed, output = support.cli("serve", "--db", dsn, "--listen", portal.port)
    assert.same({ 2, "" }, { failed, output }) -- the port is in use
    local body = '{"label":"a","holder":"h"}'
    assert.equal(
      201,
      (portal.request("POST", "/v1/packages", body .. (" "):rep(65536 - #body), bearer(key)))
    )
    local status, answer = portal.request("POST", "/v1/packages", (" "):rep(65537), bearer(key))
    assert.same({ 413, "limit" }, { status, answer.error.code })
    answer = servers.wait_until("the rate limit", function()
      local found, limited = portal.request("GET", "/v1/labels/a")
      return found == 429 and limited
    end)
    assert.equal("limit", answer.error.code)
  end)
end)

describe("two portals on one PostgreSQL server #outside #once", function()
  local server, zone, key, portals
  setup(function()
    server = servers.postgres()
    local dsn = server.new_database()
    zone = zones.create(dsn, { de = idn.load("de", { closure = true }) })
    key, portals = zone:create_key("r1").key, { servers.portal(dsn), servers.portal(dsn) }
  end)
  teardown(function()
    portals[1].stop()
    portals[2].stop()
    server.control("stop -m immediate")
  end)

  it("have one winner in each race for variants of a name", function()
    for round = 1, 40 do
      local waiting, statuses = {}, {}
      for index, label in ipairs({ "süß", "suess", "süss", "sueß" }) do
        waiting[index] = portals[index % 2 + 1].send(
          "POST",
          "/v1/packages",
          { label = label .. round, holder = label },
          bearer(key)
        )
      end
      for index, wait in ipairs(waiting) do
        statuses[index] = wait()
      end
      table.sort(statuses)
      assert.same({ 201, 409, 409, 409 }, statuses)
    end
    assert.equal(40, zone:verify().packages)
  end)

  it("lose no acknowledged write through a reload and a restart under load", function()
    local stop = support.path()
    local client = servers.spawn_lua(
      [[
      local servers = require "spec.support.servers"
      io.stdout:setvbuf("no")
      for index = 1, 100000 do
        local _, status, answer = pcall(servers.request, arg[1], "POST", "/v1/packages",
          { label = "load" .. index, holder = "h" }, { Authorization = "Bearer " .. arg[2] })
        print(index, status, answer and answer.error and answer.error.outcome or "known")
        if io.open(arg[3]) then break end
      end
    ]],
      portals[1].port,
      key,
      stop
    )
    local function wait_for_writes()
      local from = #support.read(client.log)
      servers.wait_until("writes", function()
        return select(2, support.read(client.log):sub(from):gsub("\t201", "")) > 20
      end)
    end
    wait_for_writes()
    portals[1].signal("HUP")
    wait_for_writes()
    server.control("restart -m immediate")
    wait_for_writes()
    support.write(stop, "")
    client.wait()
    local failed = 0
    for index, status, outcome in support.read(client.log):gmatch("(%d+)\t(%d+)\t(%a+)\n") do
      if outcome == "known" then
        local expected = "available"
        if status == "201" then
          expected = "active"
        end
        assert.equal(expected, zone:check("load" .. index).status)
      end
      if status == "503" then
        failed = failed + 1
      end
    end
    assert.is_true(failed > 0)
    assert(zone:verify())
    stop_clean(portals[2])
  end)
end)
