local Session = require "idnbundle.zone.session"
local affected = require "idnbundle.zone.jobs.affected"
local support = require "spec.support"
local zones = require "spec.support.zones"

describe("impact", function()
  it("lists a package whose labels would only change their status", function()
    local zone = zones.create(support.path(".db"), { xx = zones.ruleset("ab", "ab:allocatable") })
    assert(zone:register("a", { holder = "h" }))
    assert.same(
      { { label = "a", holder = "h", changes_status = { count = 1, exact = true, example = "b" } } },
      zone:impact("xx", zones.ruleset("ab", "ab:blocked")).changed
    )
  end)

  it("copies only the names that a change can reach, and misses none", function()
    local rows = { "a;;", "b;;", "c;;", "d;;", "x;;", "y;;", "z;;y" }
    local zone = zones.create(support.path(".db"), { xx = rows })
    for _, label in ipairs({ "ax", "az", "b", "c", "d", "bc" }) do
      assert(zone:register(label, { holder = label }))
    end
    rows[5] = "x;;y"
    assert.equal(2, #Session.run(zone, "read", nil, affected, "xx", support.table(rows)))
    local impact = zone:impact("xx", support.table(rows))
    assert.equal(6, impact.packages)
    assert.same(
      { "ax.example az.example" },
      zones.show_conflicts(zone:add_table("xx", support.table(rows)) and zone:refresh().conflicts)
    )
    assert.same({ "ax", "az" }, impact.related[1].labels)
  end)

  it("finds names that a table would refuse or relate, and changes nothing", function()
    local zone = zones.create(support.path(".db"), { xx = { "a;;", "b;;", "c;;", "x;;z", "y;;z" } })
    for label in ("abcxy"):gmatch(".") do
      assert(zone:register(label, { holder = "h" .. label }))
    end
    local impact = zone:impact("xx", support.table({ "a;;", "b;;a", "x;;z", "y;;z" }))
    assert.same({ 1, "c" }, { #impact.refused, impact.refused[1].label })
    assert.same(
      { { labels = { "a", "b" }, holders = { "ha", "hb" }, example = "a" } },
      impact.related
    )
    assert.equal(1, #zone:info().tables)
  end)
end)
