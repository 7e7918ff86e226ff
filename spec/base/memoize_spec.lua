local memoize = require "idnbundle.base.memoize"

describe("a memoized function", function()
  it("computes a result once, until it has held 10,000", function()
    local calls = 0
    local shout = memoize(function(text)
      calls = calls + 1
      return text:upper()
    end)
    for number = 1, 10000 do
      shout("a" .. number)
    end
    assert.same({ "A1", 10000 }, { shout("a1"), calls })
    shout("one more")
    assert.same({ "A1", 10002 }, { shout("a1"), calls })
  end)
end)
