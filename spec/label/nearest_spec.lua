local core = require "idnbundle.core"
local idn = require "idnbundle"
local support = require "spec.support"

-- The fewest changes from one word to another, where the longer only has letters added.
local function distance(a, b)
  if #a > #b then
    return distance(b, a)
  elseif #a == 0 then
    return #b
  end
  local aligned = distance(a:sub(2), b:sub(2))
  if a:sub(1, 1) ~= b:sub(1, 1) then
    aligned = aligned + 1
  end
  if #a == #b then
    return aligned
  end
  return math.min(aligned, 1 + distance(a, b:sub(2)))
end

local function rank(label, other)
  local rarity = 0
  for _, codepoint in ipairs(core.codepoints(other)) do
    rarity = rarity + codepoint
  end
  return distance(label, other) * 10000 + rarity
end

describe("the nearest labels of a set", function()
  it("come in the order that sorting them all would give", function()
    local ALPHABET = { "a", "b", "c" }
    for seed = 1, 100 do
      local random, words, expected, actual = support.random(seed), {}, {}, {}
      for index = 1, random(40) do
        words[index] = support.word(random, ALPHABET, 5)
      end
      local set, label = idn.set(words), support.word(random, ALPHABET, 5)
      local nearest = set:nearest(label, 1000)
      for index, word in ipairs(support.list(set)) do
        expected[index], actual[index] = rank(label, word), rank(label, nearest[index])
      end
      table.sort(expected)
      assert.same(expected, actual)
      assert.same({ support.unpack(nearest, 1, math.min(3, #nearest)) }, set:nearest(label, 3))
      table.sort(nearest)
      assert.same(support.list(set), nearest)
    end
  end)

  it("put common Chinese characters first, among any number of variants", function()
    local chinese = { (idn.load("zh-hant")) }
    assert.same(
      { "台灣", "臺湾" },
      idn.bundle("臺灣", chinese).reserved:nearest("xn--nnx388a", 2)
    )
    local many = idn.bundle(("臺"):rep(20), chinese)
    assert.same({ "台" .. ("臺"):rep(19) }, many.reserved:nearest(many.label, 1))
    assert.equal(1000, #many.reserved:nearest(many.label, 1000))
    assert.same({ {}, {} }, { many.blocked:nearest("a"), many.reserved:nearest("a", 0) })
  end)

  it("leave out what is no valid label, and say when there is too much of that", function()
    local table_of_ten = support.table({ "a;;b,c,d,e,f,g,h,i,j", "x;;·" })
    local reserved = idn.bundle("x" .. ("a"):rep(15), { table_of_ten }).reserved
    assert.same({ "x" .. ("a"):rep(14) .. "b" }, reserved:nearest("x" .. ("a"):rep(15), 1))
    assert.same({ {}, true }, { reserved:without("x"):nearest("a", 1) })
  end)
end)
