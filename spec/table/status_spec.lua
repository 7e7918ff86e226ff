local core = require "idnbundle.core"
local idn = require "idnbundle"
local model = require "spec.support.model"
local support = require "spec.support"

local it_shared = support.needing_shared(it, pending)

describe("a variant's status, found without building the bundle,", function()
  it("is the one that the bundle gives, under random tables", function()
    local ALPHABET, related = { "a", "b", "c", "é" }, 0
    for seed = 1, 40 do
      local random = support.random(seed)
      local compiled = model.compile(model.random_rows(random, ALPHABET))
      for _ = 1, 100 do
        local label, other = support.word(random, ALPHABET, 2), support.word(random, ALPHABET, 3)
        local bundle = idn.bundle(label, { compiled })
        local expected = bundle and bundle:status(other)
        assert.equal(expected, compiled:status_of(label, other))
        if expected then
          related = related + 1
        end
      end
    end
    assert.is_true(related > 300)
  end)
end)

describe("a guard", function()
  local guard = idn.parse(
    support.ruleset_text(
      [[<char cp="0061" when="never"><var cp="0062" type="blocked"/></char>
      <char cp="0062"><var cp="0063" type="allocatable" when="last"/></char>
      <char cp="0063"/>]],
      [[<rule name="never"><start/><end/></rule>
      <rule name="last"><anchor/><look-ahead><end/></look-ahead></rule>
      <rule name="twice"><char cp="0062"/><char cp="0062"/></rule>
      <action disp="invalid" match="twice"/>]]
    )
  )

  it("lets a character that it lacks stand for itself", function()
    assert.is_nil(guard:status_of("zb", "zc"))
    assert.equal("reserved", guard:status_of("zb", "zc", true))
    assert.is_nil(guard:status_of("zb", "yc", true))
  end)

  it("ignores what would make a label invalid, but not the contexts of mappings", function()
    assert.equal("blocked", guard:status_of("aa", "bb", true))
    assert.is_nil(guard:status_of("bz", "cz", true))
  end)

  it_shared("such as the Common LGR relates cop to its Cyrillic look-alike", function()
    local common = support.corpus_table("rfc7940/second-level/common.xml")
    assert.equal("blocked", common:status_of("cop", "сор", true))
  end)
end)

describe("a key map", function()
  it("selects the labels of a set that have one key", function()
    local keymap = core.keymap({ idn.load("de").compiled })
    local names = idn.set({ "fuß", "fuss", "fus", "fusse", "süß" })
    assert.same({ "fuss", "fuß" }, keymap:select(names, "FUSS"))
    assert.same({}, keymap:select(names, "fu"))
  end)
end)
