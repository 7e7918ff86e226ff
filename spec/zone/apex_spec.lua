local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local function apex_of(zone, options)
  local pieces = {}
  local totals, message, detail = zone:write_master_file(function(text)
    pieces[#pieces + 1] = text
  end, options)
  return totals and pieces[1]:gsub("^%$ORIGIN.-3600\n", ""):gsub(" %d+ 7200.-\n", "\n"),
    message,
    detail
end

zones.on_each_store({ describe, setup, teardown }, "a zone's apex", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)
  local APEX = "example. IN SOA a.nic.example. d\\.ns.example.net.\nexample. IN NS a.nic.example.\n"
    .. "a.nic.example. IN A 192.0.2.1\nexample. IN NS b.example.net.\n"

  it("must be given once, and is then remembered, by a backup too", function()
    local zone = create({ de = "de" })
    assert.equal("no_servers", support.refused("invalid", apex_of(zone)).reason)
    local given = {
      ns = { "a.nic.example", "b.example.net" },
      glue = { ["a.nic.example"] = { "192.0.2.1" } },
      hostmaster = "d.ns@example.net",
    }
    assert.equal(APEX, (apex_of(zone, given)))
    support.refused("invalid", apex_of(zone, { ns = { "c.nic.example" } }))
    assert.equal(APEX, (apex_of(zone)))
    assert.equal("withheld", zone:check("nic").status)

    local backup = support.path(".db")
    assert(zone:backup(backup))
    assert.equal(APEX, (apex_of(idn.open_zone(backup))))
    assert.is_nil(apex_of(zone, { ns = { "b.example.net" } }):find("nic"))
    assert.matches("SOA b.example.net. d\\.ns", (apex_of(zone)), 1, true)
    assert.equal("available", zone:check("nic").status)
  end)

  it("is taken from an imported zone file", function()
    local zone = create({ de = "de" })
    local old = APEX:gsub("net%.\n", "net. 7 1 1 1 1\n", 1)
      .. "shop.example. IN NS ns.example.net.\n"
    assert(zone:import(old, { holder = "h" }))
    assert.equal(APEX, (apex_of(zone)))
    local own = apex_of(zone, { ns = { "own.example.net" } })
    assert(zone:import(old, { holder = "h" }))
    assert.equal(own, (apex_of(zone)))
  end)

  it("keeps the label above its servers from strangers, after a deletion and an export", function()
    local zone = create({ de = "de" })
    assert(zone:register("nic", { holder = "operator" }))
    assert(
      apex_of(zone, { ns = { "a.nic.example" }, glue = { ["a.nic.example"] = { "192.0.2.1" } } })
    )
    assert.equal("active", zone:check("nic").status)
    assert(zone:delete("nic"))
    assert.equal("withheld", zone:check("nic").status)
    local copy = zones.create(":memory:", { de = "de" })
    assert(copy:import(zones.text_of(zone, "export")))
    assert.equal("withheld", copy:check("nic").status)
  end)

  it("withholds the label above its servers in another zone of the family", function()
    local zone, dsn = create({ de = "de" })
    local other = assert(idn.create_zone(dsn, { origin = "test", variant_of = "example" }))
    assert(apex_of(other, { ns = { "a.nic.example" } }))
    assert.equal("withheld", zone:check("nic").status)
    other:close()
  end)
end)

zones.on_each_store({ describe, setup, teardown }, "a zone", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  it("exports the names that it keeps back, with their glue", function()
    local first = zones.create(":memory:", { de = "de" })
    local old =
      "$ORIGIN example.\nshop IN NS ns.hosts\nns.hosts IN A 192.0.2.1\nwww IN CNAME shop\n"
    assert(first:import(old, { holder = "h" }))
    local second = create({ de = "de" })
    assert.same({}, assert(second:import(zones.text_of(first, "export"))).problems)
    assert.same({ "hosts", "www" }, support.list(second:withheld({ list = "not-imported" })))
    local options = { serial = 1 }
    assert.equal(
      zones.text_of(first, "write_master_file", options),
      zones.text_of(second, "write_master_file", options)
    )
  end)

  it("imports nothing that would differ from the old zone file, unless forced", function()
    local zone = create({ de = "de" })
    local options = { holder = "h", compare = "$ORIGIN example.\nshop IN NS ns.example.net.\n" }
    local detail =
      support.refused("changed", zone:import("label,ns\nshop,other.example.net\n", options))
    assert.same({ 1, 0 }, { #detail.report.differences, zone:info().packages })
    options.force = true
    assert.equal(1, zone:import("label,ns\nshop,other.example.net\n", options).imported)
  end)

  it("lists the active labels that a new table blocks", function()
    local zone = create({ xx = zones.ruleset("abc", "ab:allocatable ac:allocatable") })
    assert(zone:register("a", { holder = "h" }) and zone:activate("b"))
    local stricter, expected =
      zones.ruleset("abc", "ab:blocked ac:allocatable"),
      { { label = "a", holder = "h", labels = { "b" } } }
    assert.same(expected, zone:impact("xx", stricter).blocked_active)
    assert(zone:add_table("xx", stricter))
    assert.same(expected, zone:refresh().blocked_active)
    assert(zone:deactivate("b"))
    assert.is_nil(zone:refresh().blocked_active)
  end)
end)
