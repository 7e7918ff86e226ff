local json = require "idnbundle.text.json"

describe("JSON", function()
  it("is written with sorted keys and whole counts", function()
    assert.equal(
      '{"a":[],"count":9007199254740991,"glue":{},"part":0.5}',
      json.encode({ part = 0.5, glue = {}, count = 2 ^ 53 - 1, a = {} })
    )
  end)

  it("has the escapes of RFC 8259 section 7, and is always UTF-8", function()
    assert.equal([["\"\\\n\u0000联"]], json.quote('"\\\n\0联'))
    assert.equal([["a\ufffd"]], json.quote("a\255"))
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
