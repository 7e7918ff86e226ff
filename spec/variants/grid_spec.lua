local grid = require "idnbundle.variants.grid"
local idn = require "idnbundle"
local support = require "spec.support"

describe("a label's grid", function()
  it(
    "has each character's variants in RFC 3743's example table, and marks the preferred",
    function()
      assert.same({
        {
          position = 1,
          text = "聯",
          variants = { { text = "联", preferred = true }, { text = "聨" } },
        },
        { position = 2, text = "想", variants = {} },
      }, grid("聯想", { (idn.load("rfc3743-zh-cn")) }, 0))
    end
  )

  it("joins several tables, and puts a sequence after its first character", function()
    local tables = { support.table({ "a;;x", "b;;", "ab;;z" }), support.table({ "a;;x,y", "b;;" }) }
    assert.same({
      { position = 1, text = "a", variants = { { text = "x" }, { text = "y" } } },
      { position = 1, text = "ab", variants = { { text = "z" } } },
      { position = 2, text = "b", variants = {} },
    }, grid("ab", tables, 0))
  end)
end)
