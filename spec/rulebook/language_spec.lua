local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local function shipped(name)
  return support.read(("tables/%s.txt"):format(name))
end

local function open(files)
  return assert(idn.catalog(catalogs.folder(files), { cache = false }))
end

local function refusing(...)
  return ([[local refused = { %s = true }
    return { admit = function(request) return not refused[request.languages[1] or ""], "not that" end }]]):format(
    table.concat({ ... }, " = true, ")
  )
end

describe("the language of a new name", function()
  local HAN = { ["shop/ja.txt"] = shipped("ja"), ["shop/zh-hant.txt"] = shipped("zh-hant") }

  it("is the same for an offer, a decision and a registration", function()
    local catalog = open(HAN)
    local zone = zones.create(":memory:", { ja = "ja", ["zh-hant"] = "zh-hant" })
    assert.equal("zh-hant", catalog:offer("銀行.shop").language)
    assert.same({ "zh-hant" }, catalog:rulebook("shop"):decide("銀行").languages)
    assert.same({ "zh-hant" }, zone:register("銀行", { holder = "h" }).languages)
  end)

  it("follows the manifest's preference in a decision too, and is then no guess", function()
    local catalog = open({
      ["shop/ja.txt"] = shipped("ja"),
      ["shop/zh-hant.txt"] = shipped("zh-hant"),
      ["manifest.csv"] = "origin,prefer\nshop,ja\n",
    })
    local offer = catalog:offer("銀行.shop")
    assert.same({ "ja", false }, { offer.language, offer.language_is_guess })
    assert.same({ "ja" }, catalog:rulebook("shop"):decide("銀行").languages)
  end)

  it("is a guess only where several tables accept the name and nobody has chosen", function()
    local catalog = open(HAN)
    assert.is_true(catalog:offer("銀行.shop").language_is_guess)
    assert.is_false(catalog:offer("銀行.shop", { prefer = { "ja" } }).language_is_guess)
    assert.is_false(catalog:offer("銀行.shop", { language = "ja" }).language_is_guess)
    assert.is_true(catalog:offer("銀行.shop", { prefer = { "fr" } }).language_is_guess)
    assert.is_false(catalog:offer("ぎんこう.shop").language_is_guess)
    assert.is_false(catalog:offer("bank.shop").language_is_guess)

    local zone = zones.create(":memory:", { ja = "ja", ["zh-hant"] = "zh-hant" })
    assert.is_true(zone:search("銀行").language_is_guess)
    assert.is_false(zone:search("銀行", { languages = { "ja" } }).language_is_guess)
  end)

  it("does not go to the table that reserves the most", function()
    local catalog = open({
      ["shop/de.txt"] = catalogs.latin("ä"),
      ["shop/sv.txt"] = catalogs.latin("åö") .. "U+00E4|U+00E6\nU+00E6|U+00E4\n",
    })
    local offer = catalog:offer("bäckerei.shop")
    assert.same({ "de", true }, { offer.language, offer.choice_matters })
  end)

  it("is one that the policy admits, for a search as for an offer", function()
    local catalog = open({
      ["shop/de.txt"] = shipped("de"),
      ["shop/ja.txt"] = shipped("ja"),
      ["shop/policy.lua"] = refusing("ja", "de"),
    })
    assert.equal("not_admitted", catalog:search("suss.shop").refusal.reason)
    assert.equal("not_admitted", catalog:offer("suss.shop").refusal.reason)

    local tables = { ja = support.table({ "圀;;", "發;;" }), ["zh-tw"] = "zh-hant" }
    tables["zh-tw"] = support.table({ "圀;;", "發;;", "山;;" })
    local zone = zones.create(":memory:", tables, { source = refusing("ja") })
    local found = zone:search("圀發")
    assert.same({ "anyone", { "zh-tw" } }, { found.open_to, found.register_as })
    assert.same({ "zh-tw" }, zone:register("圀發", { holder = "h" }).languages)
  end)

  it("is told by its standard tag, and taken by the registry's own id too", function()
    local catalog = open({
      ["shop/de.txt"] = shipped("de"),
      ["manifest.csv"] = "origin,tag,epp,extension\nshop,,,verisign\nshop,de,GER,\n",
    })
    local offer = catalog:offer("bär.shop", { language = "GER" })
    assert.same({ { "de" }, "de", "GER" }, { offer.languages, offer.language, offer.epp.tag })
    assert.same(
      { "de" },
      catalog:rulebook("shop"):decide("bär", { languages = { "GER" } }).languages
    )
    assert.equal("de", catalog:search("bår.shop").refusal.language)
  end)

  it("stays the smallest table's for a row that states none", function()
    local small = support.table({ "a;;", "b;;", "c;;" })
    local large = support.table({ "a;b;b,c", "b;b;a", "c;;", "d;;" })
    local book = idn.rulebook({ origin = "shop", tables = { xx = small, yy = large } })
    local function is_free(label, row)
      return book:decide(label, { languages = { "xx" } }, { row }).allowed
    end
    assert.same({ "a", "b" }, book:decide("a").publish)
    assert.is_true(is_free("c", { label = "a", holder = "h" }))
    -- But that decision may have published b, unless the row says otherwise.
    assert.is_false(is_free("b", { label = "a", holder = "h" }))
    assert.is_true(is_free("b", { label = "a", holder = "h", active = { "a" } }))
    assert.is_true(is_free("b", { label = "a", holder = "h", languages = { "xx" } }))
  end)
end)
