local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local json = require "dkjson"
local language_tag = require "idnbundle.text.language_tag"
local servers = require "spec.support.servers"
local support = require "spec.support"

local with_shared = support.needing_shared(it, pending)

local function open(files, options)
  return assert(idn.catalog(catalogs.folder(files), options or { cache = false }))
end

local LATIN = catalogs.latin("äüé")
local PLAIN_HAN = support.table_text({ "臺;;", "灣;;", "山;;" })
local CHINESE =
  support.table_text({ "臺;台;台", "台;台;臺", "灣;湾;湾", "湾;湾;灣", "山;山;" })

local function language_of(files, label, prefer)
  return assert(open(files):offer(label .. ".shop", { prefer = prefer })).language
end

describe("an offer", function()
  it("has what it takes to order the name", function()
    local catalog = open({
      ["shop/zh-hant.txt"] = CHINESE,
      ["shop/ja.txt"] = PLAIN_HAN,
      ["manifest.csv"] = "origin,tag,epp,extension\nshop,,,verisign\nshop,zh-hant,CHI,\nshop,ja,JPN,\n",
    })
    local offer = assert(catalog:offer("https://www.臺灣.shop/"))
    assert.same({ "ja", "zh-hant" }, offer.languages)
    assert.same(
      { idn.to_ascii("臺灣.shop"), "zh-hant", true },
      { offer.name, offer.language, offer.choice_matters }
    )
    assert.same({ count = 2, exact = true, labels = { "臺灣", "台湾" } }, offer.active)
    assert.same({ "verisign", "CHI" }, { offer.epp.extension, offer.epp.tag })
    assert.equal(1, offer.choices[1].active.count)
    assert.equal("JPN", catalog:offer("臺灣.shop", { language = "ja" }).epp.tag)
    assert.equal("no_language", select(3, catalog:offer("臺灣.shop", { language = "de" })).reason)
    assert.is_false(catalog:offer("山.shop").choice_matters)
  end)

  it("promises no more active labels than an order gets, although the TLD has no rules", function()
    local catalog, label =
      open({ ["shop/xx.txt"] = support.table_text({ "α;β,γ;" }) }), ("α"):rep(7)
    assert.equal(129, idn.bundle(label, catalog:tables("shop").xx).active:count())
    assert.equal(1, catalog:offer(label .. ".shop").active.count)
    assert.same({ label }, catalog:rulebook("shop"):decide(label).publish)
  end)

  it("has only the verdict, the language and the warnings if it is brief", function()
    local catalog = open({ ["shop/de.txt"] = LATIN, ["_all/lists/brands.txt"] = "bar\n" })
    local whole, brief = catalog:offers("bär")[1], catalog:offers("bär", { brief = true })[1]
    assert.same({ "de", whole.warnings }, { brief.language, assert(brief.warnings) })
    assert.is_nil(brief.active or brief.reserved or brief.blocked or brief.choices)
    assert.same({ "bar", "baar" }, catalog:offers("bår")[1].suggestions)
    assert.same({}, catalog:offers("bår", { brief = true })[1].suggestions)
  end)

  it("agrees with a preview that a plain ASCII name needs no table", function()
    local catalog = open({ ["shop/zh.txt"] = CHINESE })
    assert.is_nil(catalog:search("plain.shop").refusal)
    assert.same({ "plain" }, support.list(catalog:bundle("shop", "plain").active))
  end)

  it("has no language and no element for a plain ASCII name", function()
    local offer = open({
      ["shop/de.txt"] = LATIN,
      ["manifest.csv"] = "origin,extension\nshop,idn\n",
    }):offer("Plain.shop")
    assert.same(
      { "plain.shop", false, 1 },
      { offer.name, offer.choice_matters, offer.active.count }
    )
    assert.is_nil(offer.language or offer.epp)
  end)

  it("is the answer of a search where the name is refused", function()
    local catalog = open({ ["shop/de.txt"] = LATIN })
    for _, text in ipairs({ "bår.shop", "-a.shop", "bär.nowhere", "bär" }) do
      assert.same(catalog:search(text), catalog:offer(text))
    end
  end)

  it("follows the TLD's policy, and takes a language that the policy admits", function()
    local catalog = open({
      ["shop/zh.txt"] = CHINESE,
      ["shop/ja.txt"] = PLAIN_HAN,
      ["shop/policy.lua"] = [[return { preset "block-all", { admit = function(request)
        request.notes.price = 9
        return request.languages[1] == "zh", "only in Chinese"
      end } }]],
    })
    local offer = assert(catalog:offer("臺灣.shop", { prefer = { "ja" } }))
    assert.same(
      { "zh", 1, 3, { price = 9 } },
      { offer.language, offer.active.count, offer.blocked.count, offer.notes }
    )
  end)

  it("suggests the TLD that a mistyped ending was meant as", function()
    local catalog =
      open({ ["shop/de.txt"] = LATIN, ["show/zh.txt"] = CHINESE, ["рус/de.txt"] = LATIN })
    assert.same({ "bär.shop" }, catalog:search("bär.shpo").suggestions)
    assert.same({ "bär.shop" }, catalog:offer("bär.sho").suggestions)
    assert.same({ "bär.рус" }, catalog:search("bär.рсу").suggestions)
    assert.same({}, catalog:search("bär.museum").suggestions)
  end)
end)

describe("the language of an offer", function()
  local function same_tables(tags, text)
    local files = {}
    for tag in tags:gmatch("%S+") do
      files["shop/" .. tag .. ".txt"] = text
    end
    return files
  end

  it("is first the customer's, by meaning", function()
    for _, case in ipairs({
      { "ja zh zh-tw zh-hant zh-hans", { "zh-TW" }, "zh-hant" },
      { "ja zh zh-tw zh-cn", { "zh-TW" }, "zh-tw" },
      { "ja zh zh-cn", { "zh-TW" }, "zh" },
      { "ja zh-cn", { "zh-TW", "ja" }, "ja" },
      { "jpan zh", { "ko", "JA_jp" }, "jpan" },
      { "da de und-latn", { "de-AT" }, "de" },
    }) do
      assert.equal(case[3], language_of(same_tables(case[1], PLAIN_HAN), "山", case[2]))
    end
    assert.equal("de", language_of(same_tables("de latn", LATIN), "ü", { "und-Latn", "de" }))
  end)

  it("is then the manifest's", function()
    local files = same_tables("da de latn", LATIN)
    files["manifest.csv"] = "origin,prefer\nshop,fr de\n"
    assert.equal("de", language_of(files, "müller", { "en" }))
    assert.equal("da", language_of(files, "müller", { "da" }))
  end)

  it("is then that with the most active labels, however many others are reserved", function()
    local reserving = support.table_text({ "臺;臺;台", "台;台;", "灣;灣;" })
    assert.equal(
      "ko",
      language_of({ ["shop/ko.txt"] = CHINESE, ["shop/zh.txt"] = reserving }, "臺灣")
    )
    assert.equal(
      "zh",
      language_of({ ["shop/ko.txt"] = reserving, ["shop/zh.txt"] = PLAIN_HAN }, "臺灣")
    )
  end)

  it("is then Chinese for Han, a whole script, and the smallest table", function()
    assert.equal(
      "zh",
      language_of(
        { ["shop/ja.txt"] = PLAIN_HAN, ["shop/hani.txt"] = PLAIN_HAN, ["shop/zh.txt"] = CHINESE },
        "山"
      )
    )
    local files = { ["shop/da.txt"] = catalogs.latin("ü"), ["shop/de.txt"] = LATIN }
    assert.equal("da", language_of(files, "müller"))
    files["shop/und-Latn.txt"] = LATIN
    assert.equal("und-Latn", language_of(files, "müller"))
  end)

  it("reads a browser's list", function()
    assert.same(
      { "zh-TW", "zh", "en" },
      language_tag.read_list("en;q=0.5, zh-TW,*;q=0.1, de;q=0,zh; q=0.9")
    )
  end)

  with_shared("is Chinese for every Chinese word that a Chinese table accepts #once", function()
    local corpus, count = support.SHARED .. "/corpus/", 0
    local random, one_in = support.random(1), support.seeds(10, 1)
    local catalog = open({
      ["shop/ja.txt"] = support.read(corpus .. "rfc3743/google_jpan_1.0.txt"),
      ["shop/zh-hans.txt"] = support.read(corpus .. "rfc3743/google_zh-hans_1.0.txt"),
      ["shop/zh-tw.txt"] = support.read(corpus .. "rfc3743/twnic_zh-tw_4.0.1-body.txt"),
    })
    for _, list in ipairs({ "zh_cn", "zh_tw" }) do
      for line in io.lines(("%slabels/words-%s.txt"):format(corpus, list)) do
        local word = line:match("%S+")
        local offer = random(one_in) == 1 and assert(catalog:offer(word .. ".shop"))
        if offer and table.concat(offer.languages):find("zh") and offer.label ~= offer.alabel then
          assert.matches("^zh", offer.language, word)
          count = count + 1
        end
      end
    end
    assert.is_true(count > 75000 / one_in)
  end)
end)

describe("offers", function()
  local FILES = {
    ["a/de.txt"] = LATIN,
    ["b/de.txt"] = "# Another registry\n" .. LATIN,
    ["c/zh.txt"] = CHINESE,
    ["d/de.txt"] = LATIN,
    ["d/withheld/names.txt"] = "bär\n",
    ["e/de.txt"] = LATIN,
    ["f/zh.txt"] = CHINESE,
    ["manifest.csv"] = "origin,extension\nb,idn\ne,ari\nf,cnnic\n",
  }

  it("are the offer of each TLD, the typed one first", function()
    local catalog = open(FILES)
    for _, label in ipairs({ "bär", "臺灣", "plain", "a b" }) do
      local expected = {}
      for origin in ("eabcdf"):gmatch(".") do
        table.insert(expected, catalog:offer(label, { origin = origin }))
      end
      assert.same(expected, catalog:offers(label .. ".e"))
    end
    local some = catalog:offers("bär", { origins = { "D", "nowhere", "a", "a" } })
    assert.same(
      { "withheld", "unknown_origin", 3 },
      { some[1].refusal.reason, some[2].refusal.reason, #some }
    )
  end)

  it("name the line of the rule that refuses in each TLD's own file", function()
    local ruleset = [[
<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><meta></meta>
<data><char cp="0061"/><char cp="00E4"/></data>
<rules><rule name="doubled"><char cp="00E4 00E4"/></rule>
<action disp="invalid" match="doubled"/></rules></lgr>]]
    local catalog = open({
      ["a/de.xml"] = catalogs.with_own_header(ruleset, "a", 2),
      ["b/de.xml"] = catalogs.with_own_header(ruleset, "b", 0),
      ["c/de.xml"] = catalogs.with_own_header(ruleset, "c", 4),
    })
    local offers, places = catalog:offers("ää"), {}
    for index, offer in ipairs(offers) do
      assert.same(catalog:offer("ää", { origin = offer.origin }), offer)
      places[index] = offer.refusal.file:match("%a/de.xml$") .. ":" .. offer.refusal.line
    end
    assert.same({ "a/de.xml:6", "b/de.xml:4", "c/de.xml:8" }, places)
  end)

  it("name a table by its standard tag, whatever its registry calls it", function()
    local catalog = open({
      ["a/de.txt"] = LATIN,
      ["a/fr.txt"] = "not a table",
      ["b/de.txt"] = LATIN,
      ["manifest.csv"] = "origin,tag,epp\na,de,LATN\na,fr,LATN\nb,de,LATN\n",
    })
    local offers = catalog:offers("bör")
    assert.same({ "de", "de" }, { offers[1].refusal.language, offers[2].refusal.language })
    assert.same(catalog:offer("bör.b"), offers[2])
  end)

  it("show a TLD that fails as a refusal, and its cause only to the operator", function()
    local catalog =
      open({ ["a/de.txt"] = LATIN, ["a/policy.lua"] = "return {", ["b/de.txt"] = LATIN })
    local offers = catalog:offers("bär")
    assert.is_true(offers[1].has_failed)
    assert.not_matches("policy.lua", json.encode(offers))
    assert.equal("xn--br-via.b", offers[2].name)
    assert.matches("policy.lua", catalog:problems()[1].message)
  end)

  it("have a command #outside", function()
    local folder = catalogs.folder(FILES)
    local status, output =
      support.cli("offer", "bär.b", "--catalog", folder, "--prefer", "de-AT,en")
    assert.equal(0, status)
    assert.matches(
      "^bär.b\tyes\txn%-%-br%-via.b\tde\n  active: 1 %(bär%)\n.*  epp: <idn:data",
      output
    )
    assert.equal(1, (support.cli("offer", "bär.c", "--catalog", folder)))
    local _, all = support.cli("offer", "bär.c", "--catalog", folder, "--all", "--json")
    assert.same({ 6, "c" }, { #json.decode(all), json.decode(all)[1].origin })
  end)

  it("have a route, which prefers the browser's languages #outside", function()
    local folder = catalogs.folder({
      ["a/zh.txt"] = CHINESE,
      ["a/ja.txt"] = PLAIN_HAN,
      ["b/de.txt"] = LATIN,
      ["manifest.csv"] = "origin,extension\na,idn\n",
    })
    local portal = servers.serve("--catalog", folder)
    finally(portal.stop)
    local path, japanese =
      "/v1/offers?q=" .. servers.escape("臺灣.a"), { ["Accept-Language"] = "ja,en;q=0.5" }
    local _, body, headers = portal.request("GET", path)
    local expected = json.decode(json.encode(idn.catalog(folder):offer("臺灣.a")))
    expected.unicode_origin = "a"
    assert.same({ expected, "Accept-Language" }, { body.offers[1], headers.vary })
    assert.not_matches(folder, json.encode(body), 1, true)
    assert.equal("ja", select(2, portal.request("GET", path, nil, japanese)).offers[1].language)
    assert.equal(
      "zh",
      select(2, portal.request("GET", path .. "&prefer=zh", nil, japanese)).offers[1].language
    )
    assert.equal("ja", select(2, portal.request("GET", path .. "&languages=ja")).offers[1].language)
    assert.equal(1, #select(2, portal.request("GET", path .. "&origins=a")).offers)
    assert.equal(
      422,
      (portal.request("GET", path .. "&origins=" .. ("abcdefghijklmnopqrstu"):gsub(".", "x%0,")))
    )
  end)
end)

describe("a shop", function()
  local FILES =
    { ["manifest.csv"] = "origin\ntw\ncom.tw\nexample\n", ["_all/de.txt"] = catalogs.latin("öß") }

  it("does not sell one of its own TLDs", function()
    local catalog = open(FILES)
    assert.equal("is_origin", catalog:offer("com.tw").refusal.reason)
    assert.equal("is_origin", catalog:rulebook("tw"):decide("com", { holder = "h" }).refusal.reason)
    assert.equal(2, #catalog:origins("com"))
    assert.is_nil(catalog:offer("com.com.tw").refusal)
  end)

  it("takes a dot for a part of the name, where no TLD can follow it", function()
    local catalog = open(FILES)
    for text, expected in pairs({
      ["dr.größe"] = "dr-größe.example",
      ["st.pauli"] = "st-pauli.example",
      ["größe.xyz"] = "größe.example",
      ["dr.exampel"] = "dr.example",
    }) do
      assert.same({ expected }, catalog:search(text, { origin = "example" }).suggestions)
    end
    assert.same({ "dr-größe" }, catalog:search("dr.größe").suggestions)
  end)
end)
