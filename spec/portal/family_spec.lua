local json = require "dkjson"
local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

describe("one portal for a family #outside", function()
  local a, b, portal, ours, theirs
  setup(function()
    local dsn = support.path(".db")
    local policy = {
      source = [[return { preset "same-entity", admit = function(request)
        return not request.label:find("^s") or request.data.claim.id == 7, "sunrise" end }]],
    }
    local rows = { "k;k,p;l,m", "l;;k", "m;;", "s;;", "z;;" }
    a, b = support.unpack(zones.family(dsn, policy, { xx = rows, yy = rows }, { xx = rows }))
    assert(a:set_default_languages({ "xx", "yy" }))
    ours, theirs, portal = a:create_key("r1").key, b:create_key("r2").key, servers.portal(dsn)
  end)
  teardown(function()
    assert.equal(0, portal.stop())
    assert.matches("^serving a at %S+\n$", support.read(portal.log))
  end)

  local function call(expected, method, path, body, key, idempotency_key)
    local headers =
      { Authorization = key and "Bearer " .. key, ["Idempotency-Key"] = idempotency_key }
    local status, answer = portal.request(method, path, body, headers)
    assert.equal(expected, status, json.encode(answer))
    return answer
  end

  it("finds a zone by a whole name or by origin, with any of the family's keys", function()
    assert.same({ "a", "b" }, call(200, "GET", "/v1/zone?origin=b").family)
    assert.equal(
      "b",
      call(201, "POST", "/v1/packages", { label = "kz.b", holder = "h" }, ours).origin
    )
    assert.same(
      { status = "reserved", package = "kz", origin = "b" },
      call(200, "GET", "/v1/labels/kz")
    )
    assert.same({ status = "active", package = "kz" }, call(200, "GET", "/v1/labels/kz.B."))
    assert.same({ status = "active", package = "kz" }, call(200, "GET", "/v1/labels/kz?origin=b"))
    assert.equal(2, call(200, "GET", "/v1/labels/kz.b/bundle").reserved.count)
    assert.equal(
      "b",
      call(409, "POST", "/v1/packages", { label = "lz", holder = "h" }, theirs).error.origin
    )
    call(201, "POST", "/v1/packages?origin=a", { label = "lz", holder = "h" }, ours, "order")
    call(422, "POST", "/v1/packages?origin=b", { label = "lz", holder = "h" }, ours, "order")
    assert.same(
      { { label = "lz", origin = "a", registrar = "r1" } },
      call(200, "GET", "/v1/packages/kz.b/related").packages
    )
    call(404, "GET", "/v1/labels/kz?origin=c")
    call(400, "GET", "/v1/labels/kz.b?origin=a")
    call(422, "GET", "/v1/labels/kz.c")
    call(400, "POST", "/v1/packages", { label = "zz" }, ours)
  end)

  it("passes data to the policy", function()
    local body = { label = "sz", holder = "h", data = { claim = { id = 6 } } }
    assert.matches("sunrise", call(422, "POST", "/v1/packages", body, ours).error.message)
    body.data = "text"
    call(400, "POST", "/v1/packages", body, ours)
    body.data = { claim = { id = 7, note = json.null } }
    call(201, "POST", "/v1/packages", body, ours)
  end)

  it("shows a registrar its own conflicts, and not the other holder", function()
    assert(a:import("label,holder,registrar\nmm.a,mine,r1\nmm.b,secret,r2"))
    assert.same({
      {
        { label = "mm", origin = "a", registrar = "r1", holder = "mine" },
        { label = "mm", origin = "b", registrar = "r2" },
      },
    }, call(200, "GET", "/v1/conflicts", nil, ours).conflicts)
  end)

  it("shows members and their registered variants in RDAP", function()
    call(201, "POST", "/v1/packages", { label = "k", holder = "h", ns = { "one.net" } }, ours)
    call(201, "POST", "/v1/packages", { label = "l", holder = "h", ns = { "two.net" } }, ours)
    call(201, "POST", "/v1/packages", { label = "m.b", holder = "h" }, ours)
    call(200, "POST", "/v1/packages/l/hold", nil, ours)
    local function summary(name)
      local domain = call(200, "GET", "/rdap/domain/" .. name)
      local parts =
        { table.concat(domain.status, ","), (domain.nameservers[1] or {}).ldhName or "-" }
      for _, variants in ipairs(domain.variants) do
        local words = { variants.idnTable, table.concat(variants.relation, ",") }
        for _, variant in ipairs(variants.variantNames) do
          words[#words + 1] = variant.ldhName
        end
        parts[#parts + 1] = table.concat(words, " ")
      end
      return parts
    end
    local restricted = "xx unregistered,registration restricted m.a"
    assert.same({
      "active",
      "one.net",
      "xx registered,conjoined p.a",
      "xx registered l.a",
      "xx registered m.b",
      restricted,
    }, summary("k.a"))
    assert.same(
      { "client hold", "two.net", "xx registered k.a p.a", "xx registered m.b", restricted },
      summary("l.a")
    )
    assert.same({ "inactive", "-", "xx registered k.a l.a p.a" }, summary("m.b"))
  end)
end)
