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
