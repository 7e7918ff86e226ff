local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

local escape = servers.escape

local function new_folder()
  return catalogs.folder({
    ["shop_de_1.txt"] = support.read("tables/de.txt"),
    ["shop_xx_1.xml"] = support.ruleset_text(
      '<char cp="03B1"/>',
      '<rule name="r"/><action disp="invalid" match="r"/>'
    ),
    ["中国/zh.txt"] = support.table_text({ "联;;聯", "想;;" }),
  })
end

describe("examples/registrar.conf #outside", function()
  it("answers from a catalog that was loaded before the fork", function()
    local folder = new_folder()
    local nginx = servers.example("registrar.conf", "IDN_CATALOG=" .. folder)
    finally(nginx.stop_clean)
    support.run("rm -r " .. folder)
    assert.matches(
      "Order xn%-%-strae%-oqa%.shop with the tag de\n",
      (select(2, nginx.request("GET", "/search?q=" .. escape("Straße"))))
    )
    assert.matches(
      "Try: 联想\n",
      (select(2, nginx.request("GET", "/search?q=" .. escape("聯想.中国"))))
    )
  end)

  it("logs a table that is left out", function()
    local folder = catalogs.folder({ ["shop/de.txt"] = "junk" })
    local nginx = servers.example("registrar.conf", "IDN_CATALOG=" .. folder)
    finally(nginx.stop)
    assert.matches("%[warn%].*idnbundle: .*shop/de.txt", support.read(nginx.log))
  end)
end)

describe("serve --catalog with rules #outside", function()
  local portal
  setup(function()
    portal = servers.serve(
      "--catalog",
      catalogs.folder({
        ["shop/de.txt"] = support.read("tables/de.txt"),
        ["shop/withheld/reserved.csv"] = "label,reason\nnic,ours\n",
        ["shop/policy.lua"] = [[return { preset "variants-blocked", admit = function(request)
        request.notes.fee = 10
        return true
      end }]],
        ["broken/withheld/secret.csv"] = "a b\n",
      })
    )
  end)
  teardown(function()
    assert.equal(0, portal.stop())
  end)

  it("honours them in searches and previews", function()
    local _, answer = portal.request("GET", "/v1/search?q=nic.shop")
    assert.same({ "ours", 10 }, { answer.refusal.entry_reason, answer.notes.fee })
    _, answer = portal.request("GET", "/v1/origins?q=nic.broken")
    assert.same({ "withheld", {} }, { answer.refusal.reason, answer.origins })
    _, answer = portal.request("GET", "/v1/labels/" .. escape("süß") .. "/bundle?origin=shop")
    assert.same({ 0, 3 }, { answer.reserved.count, answer.blocked.count })
    local status, failed = portal.request("GET", "/v1/search?q=a.broken")
    assert.equal(500, status)
    assert.not_matches("secret", failed.error.message)
  end)

  it("decides with no key", function()
    local rows = { { label = "süß", holder = "a" } }
    for index = 2, 3000 do
      rows[index] = { label = "another-name-" .. index, holder = "a" }
    end
    local status, answer =
      portal.request("POST", "/v1/decide", { name = "suess.shop", rows = rows })
    assert.same({ 200, false, "held" }, { status, answer.allowed, answer.refusal.reason })
    for expected, body in pairs({
      [400] = { name = "a.shop", row = {} },
      [404] = { name = "www.a.shop" },
      [409] = { name = "a.shop", digest = "old" },
      [422] = { name = "a.shop", rows = { { label = "a" } } },
    }) do
      assert.equal(expected, (portal.request("POST", "/v1/decide", body)))
    end
  end)
end)

describe("serve --catalog #outside", function()
  local folder, portal
  setup(function()
    folder = new_folder()
    portal = servers.serve("--catalog", folder)
  end)
  teardown(function()
    assert.equal(0, portal.stop())
    assert.matches("^serving [^\n]*\n$", support.read(portal.log))
  end)

  local function get(expected, path)
    local status, answer = portal.request("GET", path)
    assert.equal(expected, status, path)
    return answer
  end

  it("gives the module's answer, with the index key and without any path", function()
    local catalog = idn.catalog(folder)
    for _, text in ipairs({
      "Straße.shop",
      'a"\\\n.shop',
      "聯想.中国",
      "α.shop",
      "a.org",
      "a",
    }) do
      local expected = catalog:search(text)
      if expected.alabel and expected.origin and expected.origin ~= "org" then
        expected.key = idn.index(catalog:tables(expected.origin)):key(expected.label)
      end
      if expected.refusal then
        expected.refusal.file, expected.refusal.line = nil, nil
      end
      assert.same(expected, get(200, "/v1/search?q=" .. escape(text)))
    end
    assert.equal("bad_utf8", get(200, "/v1/search?origin=shop&q=%FF").refusal.reason)
    get(400, "/v1/search")
  end)

  it("relates labels, lists origins and previews bundles", function()
    assert.same(
      { related = true },
      get(200, "/v1/related?origin=shop&a=suess&b=" .. escape("süß"))
    )
    assert.same(
      { related = false },
      get(200, "/v1/related?origin=xn--fiqs8s&a=suess&b=" .. escape("süß"))
    )
    get(404, "/v1/related?origin=org&a=a&b=b")
    get(422, "/v1/related?origin=shop&a=-&b=b")
    assert.same(
      { { origin = "xn--fiqs8s", unicode_origin = "中国", languages = { "zh" } } },
      get(200, "/v1/origins?q=" .. escape("联想.shop")).origins
    )
    local path = ("/v1/labels/%s/bundle?origin=shop&limit=1&near=suess&variant=SUESS"):format(
      escape("süß")
    )
    assert.same(
      { { "suess" }, { label = "suess", status = "reserved" } },
      { get(200, path).reserved.labels, get(200, path).variant }
    )
    get(404, "/v1/packages")
  end)
end)

describe("a zone's portal #outside", function()
  it("searches, and names a holder only to a registrar", function()
    local dsn = support.path(".db")
    local zone = zones.create(dsn, { de = "de" }, "same-entity")
    assert(zone:register("süß", { holder = "h1", registrar = "r1" }))
    local key, portal =
      { Authorization = "Bearer " .. zone:create_key("r1").key }, servers.portal(dsn)
    finally(portal.stop)
    local expected = zone:search("suess.example")
    expected.key = "suess"
    assert.same(expected, (select(2, portal.request("GET", "/v1/search?q=suess.example"))))
    assert.equal(401, (portal.request("GET", "/v1/search?q=suess&holder=h1")))
    assert.is_true(
      select(2, portal.request("GET", "/v1/search?q=suess&holder=h1", nil, key)).can_register
    )
    assert.is_true(select(2, portal.request("GET", "/v1/related?a=suess&b=xn--s-qfa0g")).related)
  end)
end)
