local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local list, refused = support.list, support.refused

local function zone_with(policy, tables)
  return zones.create(support.path(".db"), tables, policy)
end

describe("a zone's withheld names", function()
  it("cover variants in either direction, and yield to the operator", function()
    local zone = zone_with("fcfs", { xx = { "ü;;u", "u;;", "p;;", "q;;p", "z;k;", "k;;" } })
    assert.same(
      { names = 2, added = 2, removed = 0 },
      zone:set_withheld({ "xn--tda", "P.example", "p" })
    )
    for _, label in ipairs({ "ü", "u", "p", "q" }) do
      assert.equal("withheld", refused("policy", zone:register(label, { holder = "h" })).reason)
      refused("policy", zone:check(label, { holder = "h" }))
      assert.same({ status = "withheld" }, zone:check(label))
    end
    assert(zone:register("ü", { holder = "h", override = true }))
    refused("policy", zone:activate("u"))
    assert(zone:activate("u", { override = true }))
    assert.same({ names = 1, added = 1, removed = 2 }, zone:set_withheld({ "kz" }))
    assert(zone:register("q", { holder = "h" }))
    assert.equal(2, refused("idna", zone:set_withheld({ "a", "a b" })).index)
    assert.same({ "kz" }, list(zone:withheld()))
  end)

  it("keep a variant of one out of the DNS, where the name itself is free", function()
    local zone = zone_with("fcfs", { xx = { "a;b;", "b;;w", "w;;" } })
    assert(zone:set_withheld({ "w" }))
    assert.same({ "a" }, list(zone:register("a", { holder = "h" }).active))
  end)
end)

zones.on_each_store({ describe, setup, teardown }, "a zone's named lists", function(new_dsn)
  it("keep their entries' columns, and are replaced one at a time", function()
    local source = [[return { admit = function(request)
      request.notes.claims = request.lists.claims:related(request.label)
      return true
    end }]]
    local dsn = new_dsn()
    local zone = zones.create(dsn, { de = "de" }, { source = source })
    local other = assert(idn.open_zone(dsn))
    local claims = { { label = "müller", key = "'1\n" }, { label = "müller", key = "2" } }
    assert(zone:set_list("claims", claims))
    assert(
      zone:set_withheld({ { label = "köln.example", reason = "a city" } }, { list = "cities" })
    )
    assert(zone:set_withheld({ "nic" }))
    assert(zone:set_withheld({}))
    refused("invalid", zone:set_list("", {}))

    local copy = support.path(".db")
    assert(zone:backup(copy))
    for _, each in ipairs({ other, (assert(idn.open_zone(copy))) }) do
      local detail = refused("policy", each:register("koeln", { holder = "h" }))
      assert.same(
        { "cities", "köln", "a city" },
        { detail.list, detail.entry, detail.entry_reason }
      )
      assert.same(claims, each:try("mueller").notes.claims)
      assert.same(claims, each:list_entries("claims"))
      assert.same({ "köln" }, list(each:withheld({ list = "cities" })))
      assert.same({
        { name = "cities", names = 1, withheld = true },
        { name = "claims", names = 1, withheld = false },
      }, each:info().lists)
      assert(each:try("nic") and each:verify() and each:close())
    end
    assert(zone:set_list("claims", {}))
    assert.same({}, zone:try("mueller").notes.claims)
    zone:close()
  end)
end)
