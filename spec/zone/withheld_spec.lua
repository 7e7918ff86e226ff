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
