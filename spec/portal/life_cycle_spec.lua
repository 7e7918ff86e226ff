local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

describe("a name's life cycle over HTTP #outside", function()
  local zone, portal, key

  setup(function()
    local dsn = support.path(".db")
    zone = zones.create(dsn, { xx = { "a;;b", "b;;a", "c;;", "d;;" } }, "same-entity")
    key, portal = zone:create_key("r").key, servers.portal(dsn)
  end)

  teardown(function()
    zone:close()
    portal.stop()
  end)

  local function call(method, path, body, headers)
    headers = headers or {}
    headers.Authorization = "Bearer " .. key
    return portal.request(method, "/v1" .. path, body, headers)
  end

  local function register(label)
    return call("POST", "/packages", { label = label, holder = "h", ns = { "ns.example.net" } })
  end

  it("has ETag and If-Match, and answers 412 only if nothing was done", function()
    local _, package, headers = register("c")
    local stale = headers.etag
    assert.equal(('"%.0f"'):format(package.version), stale)
    local fresh = select(3, call("POST", "/packages/c/hold", nil, { ["If-Match"] = stale })).etag
    assert.equal(fresh, select(3, call("GET", "/packages/c")).etag)
    for _, tag in ipairs({ stale, "W/" .. fresh, "junk" }) do
      local status, body = call("DELETE", "/packages/c", nil, { ["If-Match"] = tag })
      assert.same({ 412, "changed" }, { status, body.error.reason })
    end
    assert.equal(412, (call("DELETE", "/packages/c", { if_version = package.version })))
    assert(zone:lookup("c"))
    local conditions = {
      ["If-Match"] = stale .. ", " .. fresh,
      ["If-Unmodified-Since"] = "Sat, 01 Jan 2000 00:00:00 GMT",
      ["If-None-Match"] = "*",
    }
    assert.equal(200, (call("DELETE", "/packages/c", nil, conditions)))
    assert.is_nil((zone:lookup("c")))
  end)

  it("has locks, which RDAP shows", function()
    register("d")
    assert.same({ "registrar" }, select(2, call("POST", "/packages/d/lock")).locks)
    assert.equal(403, (call("DELETE", "/packages/d")))
    assert.equal(
      "locked",
      select(2, call("GET", "/packages/d/actions?explain=true")).refusals.delete.reason
    )
    assert(zone:hold("d"))
    assert.same({
      "server hold",
      "client delete prohibited",
      "client transfer prohibited",
      "client update prohibited",
    }, select(2, portal.request("GET", "/rdap/domain/d.example")).status)
    assert.same({}, select(2, call("POST", "/packages/d/unlock")).locks)
  end)

  it("deletes a primary alone, and has a feed", function()
    local cursor = select(2, call("GET", "/changes?after=latest")).next
    register("aa")
    register("bb")
    assert(zone:register("cc", { holder = "the operator's own" }))
    assert.same({}, select(2, call("GET", "/packages/aa/transfer")).packages)
    assert.equal(400, (call("DELETE", "/packages/aa?alone=yes")))
    assert.equal("bb", select(2, call("DELETE", "/packages/aa?alone=true")).label)
    local changes = select(2, call("GET", "/changes?after=" .. cursor)).changes
    assert.same({ 4, { "aa" }, "promote" }, { #changes, changes[3].unpublished, changes[4].action })
    assert.equal(401, (portal.request("GET", "/v1/changes")))
  end)
end)
