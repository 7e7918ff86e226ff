local support = require "spec.support"
local zones = require "spec.support.zones"

describe("impact", function()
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
