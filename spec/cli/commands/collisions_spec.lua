local helpers = require "spec.cli.support"
local support = require "spec.support"

local as_json = helpers.as_json

describe("the collisions command", function()
  it("gives the lines of the names that collide", function()
    assert.same(
      { 1, 3 },
      as_json(1, "collisions", support.write(support.path(), "süß\nx\nsuess"), "-t", "de").groups[1].lines
    )
  end)
end)
