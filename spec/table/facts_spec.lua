local idn = require "idnbundle"
local support = require "spec.support"

describe("a ruleset for several languages", function()
  it("reports them all, and goes by none", function()
    local meta =
      "<meta><language>sv</language><language> fi </language><language>se</language></meta><data>"
    local info =
      assert(idn.parse((support.ruleset_text('<char cp="0061"/>'):gsub("<data>", meta)))):info()
    assert.same({ [2] = { "sv", "fi", "se" } }, { info.language, info.languages })
  end)
end)
