local core = require "idnbundle.core"
local idn = require "idnbundle"
local support = require "spec.support"

local refused, char = support.refused, core.character
local OLD = { protocol = "idna2003" }

describe("prepare", function()
  it("takes either form, and maps what a user types", function()
    for _, typed in ipairs({
      "bücher",
      "BÜCHER",
      "bu" .. char(0x308) .. "cher",
      "XN--BCHER-KVA",
      "ｂü­cher",
    }) do
      assert.same({ "bücher", "xn--bcher-kva" }, { idn.prepare(typed) })
    end
    assert.equal("가", idn.prepare("ㄱㅏ"))
    assert.equal("ガ", idn.prepare("ｶﾞ"))
    assert.equal("l·l", idn.prepare("ĿL"))
    assert.equal("لا", idn.prepare(char(0xFEFB)))
    assert.equal(char(0x10597), idn.prepare(char(0x10570))) -- a capital from Unicode 14
  end)

  it("encodes Punycode that libidn decodes to the same label", function()
    local random, encoded = support.random(3492), 0
    for _ = 1, 3000 do
      local alphabet = { "a", "9", char(0xE0 + random(16)), char(0x430 + random(30)) }
      for index = 5, 4 + random(6) do
        if random(2) == 1 then
          alphabet[index] = char(0x4E00 + random(random(20000)))
        else
          alphabet[index] = char(0x20000 + random(40000))
        end
      end
      local label = support.word(random, alphabet, 30)
      local ulabel, alabel = idn.prepare(label)
      if ulabel then
        encoded = encoded + 1
      end
      assert(not ulabel or idn.prepare(alabel) == label, label)
    end
    assert.is_true(encoded > 2000)
  end)

  it("refuses in exact mode what mapping would change, and says where", function()
    assert.equal("bücher", idn.prepare("xn--bcher-kva", { exact = true }))
    assert.equal(2, refused("idna", idn.prepare("bÜcher", { exact = true })).position)
  end)

  it("gives each kind of bad input its error", function()
    for label, words in pairs({
      ["a\255b"] = "not valid UTF%-8 at position 2",
      ["\237\160\128"] = "not valid UTF%-8",
      ["a\0b"] = "NUL",
      [""] = "empty",
      [("a"):rep(64)] = "longer than 63",
      [("ü"):rep(500)] = "longer than 63",
      ["a.b"] = "not a whole name",
    }) do
      assert.matches(words, (select(2, refused("idna", idn.prepare(label)))))
    end
    local detail = refused("idna", idn.prepare("ab☃"))
    assert.same({ 3, 0x2603 }, { detail.position, detail.codepoint })
  end)

  it("allows other ASCII only without STD3 rules", function()
    refused("idna", idn.prepare("_dmarc"))
    assert.equal("_dmarc", idn.prepare("_DMARC", { std3 = false }))
  end)

  it("raises on misuse", function()
    assert.has_error(function()
      idn.prepare(5)
    end)
    assert.error_matches(function()
      idn.prepare("a", { exactly = true })
    end, "unknown option 'exactly'")
    assert.error_matches(function()
      idn.prepare("a", { protocol = "idna" })
    end, "one of idna2003, idna2008")
  end)
end)

describe("the Bidi rule", function()
  it("allows RFC 5893's Dhivehi, Yiddish and digit cases, which IDNA2003 refuses", function()
    for _, label in ipairs({ "ކޮންޕީޓަރު", "יִואָ", "א5" }) do
      assert.truthy(idn.prepare(label))
      refused("bidi", idn.prepare(label, OLD))
    end
  end)

  it("names the condition that fails", function()
    for condition, name in ipairs({ "5א", "אaב", "אʹ", "ب1١", "aאb", "aʹ.א" }) do
      assert.equal(condition, refused("bidi", idn.check_bidi(name)).condition)
      assert.equal(condition, refused("bidi", idn.to_ascii(name)).condition)
    end
  end)

  it("covers every label of a name with a right-to-left one, and no other name", function()
    assert.is_true(idn.check_bidi("5a.example"))
    assert.is_true(idn.check_bidi("a5.xn--4db."))
    assert.equal(2, refused("bidi", idn.check_bidi("xn--4db.5a")).label)
  end)
end)

describe("whole names", function()
  it("split at all four dots, and keep the root's", function()
    assert.equal("a.xn--tda.c.d.", idn.to_ascii("A。ü．c｡d。"))
    assert.equal("a.ü.", idn.to_unicode("a.XN--TDA."))
    for _, name in ipairs({ "", ".", "a..b", ".a", "a.." }) do
      refused("idna", idn.to_ascii(name))
    end
  end)

  it("have at most 253 octets", function()
    local name = (("a"):rep(63) .. "."):rep(3) .. ("a"):rep(61)
    assert.equal(name .. ".", idn.to_ascii(name .. "."))
    refused("idna", idn.to_ascii(name .. "a"))
  end)

  it("are equal across forms, and by protocol", function()
    assert.is_true(idn.equal("Bücher.example.", "xn--bcher-kva。EXAMPLE"))
    assert.is_false(idn.equal("straße.de", "strasse.de"))
    assert.is_true(idn.equal("straße.de", "strasse.de", OLD))
    refused("idna", idn.equal("a", "a_"))
  end)
end)

describe("IDNA2003", function()
  it("allows unassigned code points only in queries", function()
    assert.equal(2, refused("idna", idn.prepare("a龦", OLD)).position)
    assert.equal("a龦", idn.prepare("a龦", { protocol = "idna2003", allow_unassigned = true }))
  end)

  it("applies STD3 rules only when asked", function()
    assert.equal("-a_b-", idn.to_ascii("-a_b-", { protocol = "idna2003", std3 = false }))
  end)

  it("never fails in ToUnicode, but returns its input", function()
    for _, name in ipairs({ "xn--a", "A_B..c", "\255", "", "xn--zca", ("x"):rep(2000) }) do
      assert.equal(name, idn.to_unicode(name, OLD))
    end
    assert.equal("☃.Example", idn.to_unicode("xn--n3h.Example", OLD))
  end)
end)

describe("a name that is only looked up", function()
  local LOOKUP = { lookup = true }

  it("may have underscores, symbols, and hyphens anywhere", function()
    for text, ascii in pairs({
      ["r3---sn-abc.bücher.example"] = "r3---sn-abc.xn--bcher-kva.example",
      ["_dmarc.Bücher.example."] = "_dmarc.xn--bcher-kva.example.",
      ["i❤.ws"] = "xn--i-7iq.ws",
      ["-a·b-.example"] = "xn---ab--6ha.example",
    }) do
      assert.is_nil(idn.to_ascii(text))
      assert.equal(ascii, idn.to_ascii(text, LOOKUP))
      assert.is_true(idn.equal(text, idn.to_unicode(ascii, LOOKUP), LOOKUP))
    end
    assert.same(
      { "_dmarc.bücher.example" },
      { (idn.display("_dmarc.xn--bcher-kva.example", LOOKUP)) }
    )
    assert.same({ "xn--i-7iq.ws", "restricted_character" }, { idn.display("i❤.ws", LOOKUP) })
  end)

  it(
    "has no other ASCII, even by mapping, and keeps the Bidi rule and the joiners' contexts",
    function()
      for _, text in ipairs({
        "a/b.example",
        "a／b.example",
        "a℀.example",
        "a b",
        "*.example",
        "a\226\128\141b",
        "1.א",
        "a..b",
      }) do
        assert.is_nil(idn.to_ascii(text, LOOKUP), text)
      end
    end
  )

  it("is misuse under IDNA2003, as are other faults in the arguments", function()
    assert.error_matches(function()
      idn.to_ascii("a", { lookup = true, protocol = "idna2003" })
    end, "the option lookup")
    assert.error_matches(function()
      idn.equal("a", "b", { lookpu = true })
    end, "unknown option 'lookpu'")
    assert.error_matches(function()
      idn.to_unicode(7)
    end, "a name must be a string")
  end)
end)
