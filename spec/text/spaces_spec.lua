local core = require "idnbundle.core"

describe("trimming", function()
  it("takes ASCII, no-break and ideographic spaces off both ends", function()
    assert.equal("a b", core.trim("\194\160 \ta b\227\128\128\r\n"))
    assert.equal("", core.trim(" \194\160"))
  end)

  it("leaves characters that have some of the same bytes", function()
    for _, text in ipairs({ "à", "一", "、", "·" }) do
      assert.equal(text, core.trim(text))
    end
  end)
end)
