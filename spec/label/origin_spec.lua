local origin = require "idnbundle.label.origin"

local HEBREW = "xn--4dbrk0ce"

describe("an origin", function()
  it("fits any label unless it is long, right-to-left, or starts with a digit", function()
    local label = ("a"):rep(63)
    local longest = ("%s.%s.%s"):format(label, label, ("a"):rep(253 - 3 * 64))
    for _, fitting in ipairs({ ".", "example", "com.tw", "xn--fiqs8s", longest }) do
      assert.is_true(origin.fits_any_label(fitting), fitting)
    end
    for _, strict in ipairs({ HEBREW, "1a", "a.1a", longest .. "a" }) do
      assert.is_false(origin.fits_any_label(strict), strict)
    end
  end)

  it("and its label are under the Bidi rule together (RFC 5893 section 2)", function()
    assert.is_nil(origin.refusal_of("a1", HEBREW))
    assert.equal(1, origin.refusal_of("1a", HEBREW).condition)
    assert.matches("cannot be under 1a", origin.refusal_of("שלום", "1a").message)
  end)
end)
