local catalogs = require "spec.support.catalogs"
local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

describe("examples/nginx.conf #outside", function()
  local nginx
  setup(function()
    local dsn = support.path(".db")
    local zone = zones.create(dsn, { ["zh-hant"] = "zh-hant" })
    assert(zone:register("臺灣", { holder = "h" }))
    zone:close()
    local spec =
      'location = /spec { content_by_lua_block { require("spec.support.resty_site")() } }'
    nginx = servers.example("nginx.conf", "IDN_ZONE=" .. dsn, spec)
  end)
  teardown(function()
    nginx.stop_clean()
  end)

  it("answers from a preloaded table and a zone", function()
    local status, body = nginx.request("GET", "/names?label=" .. servers.escape("臺湾"))
    assert.equal(200, status)
    assert.matches("xn--s8wp92b is reserved; also: 台湾 ", body, 1, true)
    assert.equal(422, (nginx.request("GET", "/names?label=a_b")))
  end)

  it("gives zone calls the names and results that they have in plain Lua", function()
    local status, body = nginx.request("GET", "/spec")
    assert.equal(200, status, support.read(nginx.error_log))
    assert.matches("xn--s-qfa0g.test. IN NS ns.example.net.", body, 1, true)
  end)
end)

describe("a catalog's handle #outside", function()
  it("has the results of a plain catalog", function()
    local folder = catalogs.folder({
      ["shop/de.txt"] = support.read("tables/de.txt"),
      ["_all/withheld/ours.txt"] = "öl\nol1\n",
      ["manifest.csv"] = "origin,extension\nshop,ari\n",
    })
    local spec = [[location = /spec { content_by_lua_block {
      local catalog = require("idnbundle.resty").open_catalog()
      ngx.say(catalog:search("oel.shop").refusal.reason, " ", catalog:list()[1])
      ngx.say(catalog:bundle("shop", "bär").reserved:count(), " ", catalog:epp("bär.shop", "create"))
      ngx.say(catalog:top_lookalikes("oll", 1).names[1].label, " ", (select(3, catalog:rulebook("x"))).reason)
      local book = catalog:rulebook("shop")
      ngx.say(book:decide("baer", { holder = "b" }, { { label = "bär", holder = "a" } }).allowed, book:key("bär"))
    } }]]
    local nginx = servers.example("registrar.conf", "IDN_CATALOG=" .. folder, spec)
    finally(nginx.stop_clean)
    assert.matches(
      "withheld shop\n.*1 <idn:create.*o1l unknown_origin\n.*falseb",
      (select(2, nginx.request("GET", "/spec")))
    )
  end)
end)
