local support = require "spec.support"
local zones = require "spec.support.zones"

local by = zones.by
local TABLES = { xx = { "a;;b", "b;;a", "x;;" } }

zones.on_each_store({ describe, setup, teardown }, "a package's version", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  it("keeps an old order from hitting the next holder's name, whatever the order is", function()
    local zone = create(TABLES, "same-entity")
    local old = assert(zone:register("aa", by("first"))).version
    assert(
      zone:delete("aa", { if_version = old })
        and zone:register("aa", by("second"))
        and zone:register("x", by("h"))
    )
    local before, stale = zones.contents(zone, true), { if_version = old }
    for _, method in ipairs({
      "activate",
      "deactivate",
      "hold",
      "release",
      "lock",
      "unlock",
      "delete",
    }) do
      support.refused("changed", zone[method](zone, "ab", stale))
    end
    for method, second in pairs({
      set_ns = {},
      set_ds = {},
      set_languages = { "xx" },
      transfer = "g",
      move = "x",
    }) do
      support.refused("changed", zone[method](zone, "ab", second, stale))
    end
    support.refused("changed", zone:consent("aa", "g", { registrar = "r", if_version = old }))
    support.refused("changed", zone:register("bb", by("second", { if_version = old })))
    support.refused("changed", zone:register("xx", by("second", { if_version = old })))
    assert.same(before, zones.contents(zone, true))
    assert(zone:register("bb", by("second", { if_version = ("%.0f"):format(before[1].version) })))
  end)

  it("lets a transfer name the packages that it expects to take along", function()
    local zone, dsn = create(TABLES, "same-entity")
    local other = zones.create(dsn, TABLES, nil, "other", "example")
    assert(zone:register("aa", by("h")) and other:register("bb", by("h")))
    assert.equal("bb", zone:moving_with("aa")[1].label)
    assert.matches(
      "would also take bb.other along",
      (select(2, zone:transfer("aa", "g", { if_related = { "bb" } })))
    )
    assert.equal("h", zone:lookup("aa").holder)
    assert(zone:transfer("aa", "g", { if_related = { "BB.other" } }))
    assert.equal("g", other:lookup("bb").holder)
    other:close()
  end)
end)

describe("--if-version", function()
  it("makes the command exit with 1 on a mismatch #outside", function()
    local db = support.path(".db")
    local zone = zones.create(db, TABLES)
    local version = ("%.0f"):format(zone:register("aa", by("h")).version)
    local status, output = support.cli("lock", "aa", "--if-version", version, "--db", db)
    assert.equal(0, status)
    assert.matches("\nlocked, by the operator\n.*\nversion: %d+\n", output)
    assert.equal(1, (support.cli("delete", "aa", "--if-version", version, "--db", db)))
    assert.matches("\tlock\taa\t\nnext: 2%-%d+\n$", (select(2, support.cli("changes", "--db", db))))
    zone:close()
  end)
end)
