local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local ROWS =
  "label,holder,member_of\nsüss,h2,\nsueß,h1,süß\nfuss,h3,\nbär,h4,\nbaer,h5,\nsüß,h1,"

local function fill(zone)
  assert(zone:import("label,holder,moved\nsüß,h1,bär reserved\nfuß,h3,"))
  return zone
end

zones.on_each_store({ describe, setup, teardown }, "a dry run", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  it("of an import reports what the import then does, and changes nothing", function()
    local zone = fill(create({ de = "de" }, "same-entity"))
    local before, history = zones.contents(zone), zone:history("süß")
    local foreseen = assert(zone:import(ROWS, { dry_run = true }))
    assert.same({ before, history }, { zones.contents(zone), zone:history("süß") })
    assert.same(foreseen, zone:import(ROWS))
    assert.same({ 5, 1 }, { foreseen.imported, foreseen.unchanged })
    assert.is_true(#foreseen.collisions >= 4)
  end)

  it("keeps no writer waiting, and sees one snapshot", function()
    local zone, dsn = create({ de = "de" })
    local writer = assert(idn.open_zone(dsn, nil, { deadline = 2 }))
    local report = assert(zone:import("label,holder\nbär,h\nsüß,h", {
      dry_run = true,
      progress = function(done)
        assert(done > 1 or writer:register("suess", { holder = "other" }))
      end,
    }))
    writer:close()
    assert.same({ 2, {} }, { report.imported, report.collisions })
  end)
end)

describe("a dry run", function()
  it("works on a file that may only be read", function()
    local path = support.path(".db")
    fill(zones.create(path, { de = "de" })):close()
    zones.create(path, { de = "de" }, nil, "other"):close()
    local zone = assert(idn.open_zone(path, "example", { keep_file = true }))
    assert.equal(5, zone:import(ROWS, { dry_run = true }).imported)
    assert.equal(0, zone:refresh({ dry_run = true }).changed)
    assert.same({}, zone:link("other", { dry_run = true }).conflicts)
    assert.equal(2, #zone:impact("de", support.table({ "a;;" })).refused)
    assert.same({ "example" }, zone:info().family)
    zone:close()
  end)

  it("lets impact list only what a refresh would really change", function()
    local zone = zones.create(":memory:", { xx = { "a;;", "b;;", "c;;x" } })
    assert(zone:import("label,holder\na,h1\nb,h2\nc,h3"))
    local newer = support.table({ "a;;b", "b;;y", "c;;" })
    assert.same({
      { label = "b", holder = "h2", gains = { count = 1, exact = true, example = "y" } },
      { label = "c", holder = "h3", loses = { count = 1, exact = true, example = "x" } },
    }, zone:impact("xx", newer).changed)
    assert(zone:add_table("xx", newer))
    assert.equal(2, zone:refresh().changed)
    zone:close()
  end)
end)
