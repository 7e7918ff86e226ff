local helpers = require "spec.cli.support"
local support = require "spec.support"

local as_json, cli = helpers.as_json, support.cli

describe("the explain command", function()
  it("shows how a variant comes about, or that it does not", function()
    assert.matches(
      "ß (U+00DF) becomes ss (U+0073 U+0073): variant",
      select(2, cli("explain", "süß", "süss", "-t", "de")),
      1,
      true
    )
    assert.equal("unrelated", as_json(1, "explain", "süß", "x", "-t", "de").tables[1].status)
  end)
end)
