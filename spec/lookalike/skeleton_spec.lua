local core = require "idnbundle.core"
local idn = require "idnbundle"
local support = require "spec.support"

local UNICODE = { level = "unicode" }

-- Calls `compare` with each text, ICU's skeleton of it, and whether ICU finds it Highly Restrictive.
local function beside_icu(texts, compare)
  local index = 0
  for skeleton, is_restrictive in
    support
      .run("build/icu <" .. support.write(support.path(), table.concat(texts, "\n") .. "\n"))
      :gmatch("([^\n]*)\t(%d)\n")
  do
    index = index + 1
    compare(texts[index], skeleton, is_restrictive == "1")
  end
  assert.equal(#texts, index)
end

local function same_skeleton(text, skeleton)
  if idn.skeleton(text, UNICODE) ~= skeleton then
    assert.equal(support.hex(skeleton), support.hex(idn.skeleton(text, UNICODE)), support.hex(text))
  end
end

describe("a skeleton #outside", function()
  local valid, marks, changed = {}, {}, {}

  setup(function()
    for codepoint = 1, 0x323AF do
      if (codepoint < 0xD800 or codepoint > 0xDFFF) and core.classify(codepoint) == "valid" then
        local character = core.character(codepoint)
        valid[#valid + 1] = character
        if core.base_letter(codepoint) == 0 then
          marks[#marks + 1] = character
        elseif codepoint < 0x3000 and core.skeleton(character, "unicode") ~= character then
          changed[#changed + 1] = character
        end
      end
    end
  end)

  it("is ICU's for every valid code point, and for seeded strings with marks", function()
    assert.is_true(#valid > 100000)
    beside_icu(valid, same_skeleton)
    local random, texts = support.random(1), {}
    for index = 1, 20000 do
      texts[index] = random(changed)
        .. support.word(random, marks, 3)
        .. random(changed)
        .. random(marks)
    end
    beside_icu(texts, same_skeleton)
  end)

  it(
    "is at the loose level the same for what is alike at the other, but for a few letters",
    function()
      local with_two_readings = {}
      for _, character in ipairs(valid) do
        if idn.skeleton(character) ~= idn.skeleton(idn.skeleton(character, UNICODE)) then
          with_two_readings[#with_two_readings + 1] = character
        end
      end
      assert.equal("ɩ п ґ ғ ҙ ӏ", table.concat(with_two_readings, " "))
    end
  )

  it("comes with ICU's verdict on the level of restriction", function()
    local random, texts, common =
      support.random(2), {}, {
        "a",
        "1",
        "-",
        "é",
        "д",
        "α",
        "中",
        "か",
        "カ",
        "ー",
        "한",
        "ㄅ",
        "ب",
        "٣",
        "ก",
        "क",
      }
    for index = 1, 5000 do
      texts[index] = support.word(random, common, 3)
        .. random({ "", random(valid), random(changed) })
    end
    beside_icu(texts, function(text, _, is_restrictive)
      local is_in_profile, is_highly_restrictive = core.looks(text)
      assert.equal(is_restrictive, is_in_profile and is_highly_restrictive, text)
    end)
  end)

  support.needing_shared(it, pending)("is ICU's for every word of the corpus", function()
    local words = {}
    for word in
      support.run(("cat %s/corpus/labels/words-*.txt"):format(support.SHARED)):gmatch("(%S+)[^\n]*")
    do
      words[#words + 1] = word
    end
    beside_icu(words, same_skeleton)
  end)
end)

describe("the levels", function()
  it("relate what the manual says", function()
    for name, lookalike in pairs({
      paypal = "раураl",
      oil = "oi1",
      microsoft = "rnicrosoft",
      ["ソニー"] = "ソ二ー",
    }) do
      assert.equal(idn.skeleton(name, UNICODE), idn.skeleton(lookalike, UNICODE))
      assert.equal(idn.skeleton(name), idn.skeleton(idn.to_ascii(lookalike)))
    end
    for lookalike, name in pairs({
      ["аррӏе"] = "apple",
      ["0re0"] = "oreo",
      ["gọogle"] = "google",
      ["googĺe"] = "google",
      ["appłe"] = "apple",
      ["niķe"] = "nike",
      ["ᴍᴇᴛᴀ"] = "meta",
      ["niκe"] = "nike",
      ["aɗobe"] = "adobe",
      ["шallet"] = "wallet",
      ["εthєr"] = "ether",
      ["έbay"] = "ebay",
      ["waɩɩet"] = "wallet",
      ["ьinaŋce"] = "binance",
    }) do
      assert.are_not.equal(idn.skeleton(name, UNICODE), idn.skeleton(lookalike, UNICODE))
      assert.equal(idn.skeleton(name), idn.skeleton(lookalike), lookalike)
    end
    assert.are_not.equal(idn.skeleton("कि"), idn.skeleton("क"))
    support.refused("idna", idn.skeleton("\255"))
  end)
end)
