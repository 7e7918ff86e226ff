local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused, sets, show = support.refused, support.sets, zones.show_conflicts

zones.on_each_store({ describe, setup, teardown }, "a new table", function(new_dsn)
  local zone
  after_each(function()
    assert(zone:verify())
    zone:close()
  end)

  it("keeps fuss from another holder once it is a variant of fuß", function()
    zone = zones.create(new_dsn(), { de = { "f;;", "u;;", "s;;", "ß;;" } }, "same-holder")
    assert(zone:register("fuß", { holder = "h1" }))
    local impact = zone:impact("de", idn.load("de"))
    assert.same(
      { { label = "fuß", holder = "h1", gains = { count = 1, exact = true, example = "fuss" } } },
      impact.changed
    )
    assert(zone:add_table("de", idn.load("de")))
    refused("taken", zone:register("fuss", { holder = "h2" }))
    assert.equal(1, zone:refresh().changed)
    assert.same({ status = "reserved", package = "fuß" }, zone:check("fuss"))
    assert.same({ 2, 0 }, { zone:lookup("fuß").tables[1].revision, zone:refresh().changed })
  end)

  it("has its conflicts foreseen, as a language and as a guard", function()
    zone = zones.create(new_dsn(), { xx = { "a;;", "b;;", "c;;", "x;;z", "y;;z" } })
    assert(zone:import("label,holder\na,h1\nb,h2\nc,h1\nx,h1\ny,h2"))
    local linking = support.table({ "a;;b,c" })
    for guard, refusals in pairs({ [true] = 0, [false] = 4 }) do
      local impact = zone:impact("yy", linking, { guard = guard })
      assert.same({ { "a.example b.example" }, 2 }, { show(impact.conflicts), #impact.related })
      assert.equal(refusals, #impact.refused)
    end
    assert(zone:add_table("yy", linking, { guard = true }))
    assert.same({ "a.example b.example", "x.example y.example" }, show(zone:conflicts()))
  end)

  it("is applied by a refresh that takes no label, and deactivates none", function()
    zone = zones.create(new_dsn(), { xx = { "a;;b,c,d", "x;;", "y;;", "q;;r", "m;;" } })
    assert(zone:import("label,holder\na,h1\nx,h2\nq,h3\nm,h4\ny,h5"))
    assert(zone:activate("b") and zone:move("r", "a"))
    local newer = support.table({ "a;c,e;x,z", "x;;", "y;;z", "q;;r" })
    local loses = zone:impact("xx", newer).changed[1].loses
    assert.same({ count = 1, exact = true, example = "d" }, loses)
    assert(zone:add_table("xx", newer))
    local before, foreseen = zones.contents(zone), zone:refresh({ dry_run = true })
    assert.same(before, zones.contents(zone))
    local report = zone:refresh()
    assert.same(foreseen, report)
    assert.same({ 1, { "m" } }, { report.changed, report.refused })
    assert.same(
      { active = { "a", "b", "e" }, reserved = { "c", "r", "z" }, blocked = {} },
      sets(zone:lookup("a"))
    )
    assert.same({ "x", "available" }, { zone:check("x").package, zone:check("d").status })
    assert.same(report.conflicts, zone:conflicts())
    assert.equal(4, #report.conflicts[1])

    local copy = zones.create(support.path(".db"), { xx = newer })
    assert.equal(4, copy:import(zones.text_of(zone, "export"), { skip_bad_rows = true }).imported)
    assert.same(sets(zone:lookup("a")), sets(copy:lookup("a")))
  end)

  it("hands a label that a later package gives up to an earlier one that wants it", function()
    zone = zones.create(new_dsn(), { xx = { "x;;m", "y;;" } })
    assert(zone:import("label,holder\ny,h\nx,h"))
    assert(zone:add_table("xx", support.table({ "x;;", "y;;m" })))
    assert.same({ 2, 2 }, { zone:refresh({ dry_run = true }).changed, zone:refresh().changed })
    assert.same({ "y", 0 }, { zone:check("m").package, zone:refresh().changed })
  end)

  it("activates at a refresh nothing that is withheld or would lack glue", function()
    zone = zones.create(new_dsn(), { xx = { "a;;", "w;;" } })
    assert(zone:register("a", { holder = "h", ns = { "ns.b.example" } }))
    assert(zone:set_withheld({ "c" }))
    assert(zone:add_table("xx", support.table({ "a;b,c,d;" })))
    assert(zone:refresh())
    assert.same(
      { active = { "a", "d" }, reserved = { "b", "c" }, blocked = {} },
      sets(zone:lookup("a"))
    )
  end)
end)
