local json = require "idnbundle.text.json"
local support = require "spec.support"

describe("JSON", function()
  it("is written with sorted keys and whole counts", function()
    assert.equal(
      '{"a":[],"count":9007199254740991,"glue":{},"part":0.5}',
      json.encode({ part = 0.5, glue = {}, count = 2 ^ 53 - 1, a = {} })
    )
  end)

  it("has the escapes of RFC 8259 section 7, and is always UTF-8", function()
    assert.equal([["\"\\\n\u0000联"]], json.encode('"\\\n\0联'))
    assert.equal([["a\ufffd"]], json.encode("a\255"))
  end)

  it("is written as dkjson reads it back, for seeded values", function()
    local random = support.random(23)
    local function any(depth)
      local kind = random(6 - 2 * math.floor(depth / 3))
      if kind <= 4 then
        local text = support.word(random, { "a", '"', "\\", "\1", "\127", "é", "𝄞", "/" }, 6)
        return ({ text, random(1000) - 500, random(1000) / 8, random(2) == 1 })[kind]
      end
      local value = {}
      for index = 1, random(30) - 1 do
        value[({ index, "key" .. random(50) })[kind - 4]] = any(depth + 1)
      end
      return value
    end
    for _ = 1, 100 do
      local value = { any(1) }
      assert.same(value, json.without_nulls(json.decode(json.encode(value))))
    end
  end)

  it("holds what a policy may put into its notes", function()
    assert.equal(
      '[{"1":"a","3":"c","x":null},null,null,["a","b"],[]]',
      json.encode({
        { "a", [3] = "c", x = json.null },
        math.huge,
        0 / 0,
        json.joined("a.b"),
        json.joined(""),
      })
    )
  end)

  it("cannot hold a function or a cycle", function()
    local cycle = {}
    cycle.self = cycle
    assert.error_matches(function()
      json.encode({ print })
    end, "cannot hold a function")
    assert.error_matches(function()
      json.encode(cycle)
    end, "nested too deep")
  end)

  it("is read with its nulls, and with objects told from arrays", function()
    local value = json.decode([[ {"clef": "\uD834\uDD1E", "list": [], "map": {}, "none": null} ]])
    assert.same({ "array", "object" }, { json.kind(value.list), json.kind(value.map) })
    assert.equal(json.null, value.none)
    assert.same({ clef = "𝄞", list = {}, map = {} }, json.without_nulls(value))
  end)

  it("is refused with a comma missing or astray, or with text after it", function()
    for _, text in ipairs({ "[1 2]", "[1,]", "[,1]", '{"a":1 "b":2}', '{"a":1,}', "{} x", "[", "" }) do
      assert.is_nil(json.decode(text), text)
    end
    assert.same({ '1 2,]"' }, json.decode([=[["1 2,]\""]]=]))
  end)
end)
