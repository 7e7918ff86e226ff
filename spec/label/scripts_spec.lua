local scripts = require "idnbundle.label.scripts"

describe("the scripts of a label", function()
  it("leave out what all scripts share", function()
    assert.same({ { "Latin" }, false }, { scripts("a-1\204\129") })
    assert.same({ {}, false }, { scripts("1-2") })
  end)

  it("are mixed as in the examples of UTS 39 5.1", function()
    assert.same({ { "Cyrillic" }, false }, { scripts("СігсӀе") })
    assert.same({ { "Cyrillic", "Latin" }, true }, { scripts("Сirсlе") })
    assert.same({ { "Han", "Hiragana" }, false }, { scripts("〆切ね") })
    assert.same({ { "Hiragana", "Katakana" }, false }, { scripts("ねガ") })
  end)

  it("are mixed if no one writing system has them all", function()
    assert.is_false((select(2, scripts("韓국"))))
    assert.is_true((select(2, scripts("ね국"))))
  end)
end)
