local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local model = require "spec.support.model"
local support = require "spec.support"

local it_shared = support.needing_shared(it, pending)

local function in_a_bundle(tables, label, other)
  for _, language_table in ipairs(tables) do
    local bundle = idn.bundle(label, { language_table })
    if bundle and bundle:status(other) then
      return true
    end
  end
  return false
end

describe("an index", function()
  it("agrees with bundles in both directions, and gives related labels one key", function()
    local ALPHABET, related = { "a", "b", "c", "é" }, 0
    for seed = 1, 30 do
      local random, tables = support.random(seed), {}
      for index = 1, 3 do
        tables[index] = model.compile(model.random_rows(random, ALPHABET))
      end
      local index = assert(idn.index(tables))
      assert.equal(index.digest, idn.index({ tables[3], tables[1], tables[2] }).digest)
      for _ = 1, 100 do
        local a, b = support.word(random, ALPHABET, 3), support.word(random, ALPHABET, 3)
        local expected = a == b or in_a_bundle(tables, a, b) or in_a_bundle(tables, b, a)
        assert.equal(expected, index:related(a, b))
        if expected then
          assert.equal(index:key(a), index:key(b))
          related = related + 1
        end
      end
    end
    assert.is_true(related > 500)
  end)

  it_shared("does so under ICANN's rulesets", function()
    local tables, related = {}, 0
    for _, path in ipairs(support.corpus_paths()) do
      if path:find("second%-level") and not path:find("common") then
        tables[#tables + 1] = support.corpus_table(path)
      end
    end
    local index, random = assert(idn.index(tables)), support.random(5)
    for number, label in ipairs(catalogs.seeded_labels(random, tables, 600)) do
      local bundle = idn.bundle(label, { tables[number % #tables + 1] })
      if bundle then
        for _, variant in ipairs(bundle:all():nearest(label, 4)) do
          assert.is_true(index:related(label, variant) and index:related(variant, label))
          assert.equal(index:key(label), index:key(variant))
          related = related + 1
        end
      end
    end
    assert.is_true(related > 400)
  end)

  it("takes either form of a label, and guards, and changes its digest with its keys", function()
    local german, plain = idn.load("de"), idn.parse(catalogs.latin("ß"))
    assert.equal("strasse", idn.index({ german }):key("xn--strae-oqa"))
    assert.equal(idn.index({ german }).digest, idn.index({ german, plain }).digest)
    assert.is_not.equal(idn.index({ german }).digest, idn.index({ plain }).digest)
    assert.is_true(
      idn.index({ plain }, { guards = { support.table({ "a;;b" }) } }):related("bz", "az")
    )
    support.refused("idna", idn.index({ german }):key("a b"))
    support.refused("idna", idn.index({ german }):related("a", "-"))
  end)
end)
