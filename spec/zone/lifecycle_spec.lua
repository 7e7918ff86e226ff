local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local list, refused, sets = support.list, support.refused, support.sets

local by = zones.by

zones.on_each_store({ describe, setup, teardown }, "a zone, as its names change,", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  it(
    "activates, deactivates, and transfers by any label, deletes by the name, and keeps the history",
    function()
      local zone = create({ xx = { "a;;b,c" } })
      assert(zone:register("a", by("h1", { registrar = "r1" })))
      assert.same({ "a", "b" }, list(zone:activate("b", { actor = "clerk" }).active))
      assert.same({ "b", "c" }, list(zone:deactivate("b").reserved))
      refused("policy", zone:deactivate("a"))
      refused("not_found", zone:activate("d"))
      refused("forbidden", zone:delete("c", { registrar = "r2" }))
      assert(zone:set_transfer_consent(false))
      assert(zone:transfer("c", "h2", { registrar = "r1", to_registrar = "r2" }))
      assert.same({ 0, 1, 1 }, {
        #zone:list({ holder = "h1" }),
        #zone:list({ holder = "h2" }),
        #zone:list({ registrar = "r2" }),
      })
      assert.equal("a", refused("not_found", zone:delete("c")).package)
      assert(zone:activate("b") and not zone:delete("b") and zone:deactivate("b"))
      assert(zone:delete("a"))
      assert.equal("available", zone:check("a").status)
      local told = {}
      for index, event in ipairs(zone:history("a")) do
        told[index] = event.action .. " " .. (event.actor or "-")
      end
      assert.same({
        "register r1",
        "activate clerk",
        "deactivate -",
        "transfer r1",
        "activate -",
        "deactivate -",
        "delete -",
      }, told)
    end
  )

  it("lists by pages, in code point order", function()
    local zone = create({ de = "de" })
    for _, label in ipairs({ "ü", "z", "a-b", "ab" }) do
      assert(zone:register(label, by("h")))
    end
    local first, cursor = zone:list({ limit = 3.0 })
    local second, last = zone:list({ after = cursor })
    assert.same(
      { "a-b", "ab", "z", "ü" },
      { first[1].label, first[2].label, first[3].label, second[1].label, last }
    )
  end)

  it("leaves packages as they are when a table changes or a neighbour goes", function()
    local zone, dsn = create({ xx = { "x;;a,b,c", "y;;d,c" } })
    local other = idn.open_zone(dsn)
    assert(zone:register("y", by("h1")))
    assert.same({ "a", "b" }, list(other:register("x", by("h2")).reserved))
    assert.equal(2, zone:add_table("xx", support.table({ "x;;z", "z;;q", "c;;" })).revision)
    assert.equal(2, zone:add_table("xx", support.table({ "x;;z", "z;;q", "c;;" })).revision)
    assert.same({ status = "reserved", package = "x" }, other:check("a"))
    assert(zone:delete("y"))
    assert.same({ "a", "b" }, list(other:lookup("x").reserved))
    assert.same({ "q" }, list(other:register("z", by("h3")).reserved))
    assert.truthy(other:table("xx", 1):check("y"))
    assert(zone:set_policy({ source = "return { admit = function() return false, 'closed' end }" }))
    refused("policy", other:register("c", by("h3")))
    other:close()
  end)

  it("changes languages in one step, or not at all", function()
    local zone = create({ xx = { "a;;b,c" }, yy = { "a;;c,d" }, zz = { "q;;" } })
    assert(zone:register("a", by("h", { languages = { "xx" }, ns = { "ns.example.net" } })))
    assert(zone:activate("c"))
    refused("not_in_table", zone:set_languages("b", { "zz" }))
    assert.equal("reserved", zone:check("b").status)
    local package = assert(zone:set_languages("b", { "yy" }))
    assert.same(
      { { active = { "a", "c" }, reserved = { "d" }, blocked = {} }, { "ns.example.net" } },
      { sets(package), package.ns }
    )
    assert.equal("available", zone:check("b").status)
  end)

  it("moves one label between packages, even unrelated ones, through a re-keying", function()
    local zone = create({ xx = { "a;b;c", "q;;" } })
    assert(zone:register("a", by("h1")))
    assert(zone:register("q", by("h2")))
    refused("invalid", zone:move("a", "q"))
    assert(zone:move("b", "q"))
    assert(zone:add_table("yy", support.table({ "b;;1" })))
    assert.same({ status = "reserved", package = "q" }, zone:check("b"))
    assert.same({ "a" }, list(zone:lookup("a").active))
    assert(zone:activate("b"))
    assert.same({ "b", "q" }, list(zone:set_languages("q", { "xx" }).active))
  end)
end)
