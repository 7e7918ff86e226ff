local core = require "idnbundle.core"
local idn = require "idnbundle"
local model = require "spec.support.model"
local support = require "spec.support"

local list, refused, sets = support.list, support.refused, support.sets
local it_shared = support.needing_shared(it, pending)

local function examples(languages, options)
  local tables = {}
  for language in languages:gmatch("%S+") do
    tables[#tables + 1] = assert(idn.load("rfc3743-" .. language, options))
  end
  return tables
end

local function words(text)
  local found = {}
  for word in text:gmatch("%S+") do
    found[word] = true
  end
  return support.keys(found)
end

describe("RFC 3743 section 4", function()
  local function expect(label, tables, active, reserved)
    assert.same(
      { active = words(active), reserved = words(reserved), blocked = {} },
      sets(idn.bundle(label, tables))
    )
  end

  it("examples 1 and 2", function()
    for _, languages in ipairs({ "zh-cn zh-cn zh-tw", "ja" }) do
      expect(
        "清真教",
        examples(languages),
        "清真教",
        "清眞教 清眞敎 清真敎 淸眞教 淸眞敎 淸真教 淸真敎"
      )
    end
  end)

  it("example 3", function()
    local detail, message =
      refused("not_in_table", idn.bundle("清真教", examples("zh-cn zh-tw ja ko")))
    assert.same({
      code = "not_in_table",
      reason = "missing_character",
      position = 1,
      codepoint = 0x6E05,
      language = "ko",
    }, detail)
    assert.equal("清 (U+6E05) at position 1 is not in the ko table", message)
  end)

  it("example 4", function()
    expect(
      "聯想集團",
      examples("zh-cn zh-tw"),
      "联想集团 聯想集團",
      "联想集団 联想集團 聯想集团 聯想集団 聨想集团 聨想集団 聨想集團"
    )
  end)

  it("example 5 follows the procedure, and with closure gives the printed result", function()
    expect(
      "联想集团",
      examples("zh-cn"),
      "联想集团",
      "联想集團 聯想集团 聯想集團"
    )
    expect(
      "联想集团",
      examples("zh-cn", { closure = true }),
      "联想集团",
      "联想集団 联想集團 聯想集团 聯想集団 聯想集團 聨想集团 聨想集団 聨想集團"
    )
    refused("not_in_table", examples("zh-cn", { closure = true })[1]:check("聨"))
  end)

  it("example 6", function()
    local detail = refused("not_in_table", idn.bundle("联想集团", examples("zh-cn zh-tw")))
    assert.same({ 0x8054, "zh-tw" }, { detail.codepoint, detail.language })
  end)

  it("example 7", function()
    expect(
      "聯想集團",
      examples("ja ko"),
      "聯想集團",
      "聯想集団 聨想集團 聨想集団"
    )
  end)
end)

describe("bundles", function()
  it("give RFC 4290's 32 labels for all-lollypops", function()
    local bundle = idn.bundle(
      "all-lollypops",
      { (idn.parse("U+002D\nU+0061..U+006B\nU+006C|U+0031\nU+006D..U+007A")) }
    )
    assert.same({ 1, 31 }, { bundle.active:count(), (bundle.reserved:count()) })
    assert.same(
      { "active", "reserved" },
      { bundle:status("ALL-lollypops"), bundle:status("a11-1o11ypops") }
    )
    assert.is_nil(bundle:status("all-lollipops"))
  end)

  -- Hyphens, marks, joiners, digits and Hebrew make many of the products invalid.
  for name, alphabet in pairs({
    letters = { "a", "b", "c", "é", "臺" },
    ["troublesome characters"] = {
      "a",
      "l",
      "-",
      "·",
      "1",
      "א",
      "١",
      core.character(0x301),
      "☃",
    },
  }) do
    it("agree with a brute-force product over " .. name, function()
      local random, compared = support.random(#name), 0
      for _ = 1, 150 do
        local rows = { model.random_rows(random, alphabet), model.random_rows(random, alphabet) }
        if random(2) ~= 1 then
          rows[2] = nil
        end
        local tables = { model.compile(rows[1]), rows[2] and model.compile(rows[2]) }
        for _ = 1, 8 do
          local label = support.word(random, alphabet, 4)
          if idn.prepare(label) == label then
            local expected, bundle = model.bundle(label, rows), idn.bundle(label, tables)
            assert.same(expected and model.sets(expected), bundle and sets(bundle), label)
            if bundle then
              assert.same({ #model.sets(expected).reserved, true }, { bundle.reserved:count() })
              compared = compared + 1
            end
          end
        end
      end
      assert.is_true(compared > 100)
    end)
  end

  it("map variants as labels are mapped, by protocol", function()
    local mapped = support.table({ "a;;B,ß," .. core.character(0xF900) })
    assert.same({ "b", "ß", core.character(0x8C48) }, list(idn.bundle("a", { mapped }).reserved))
    local old = idn.bundle("a", { mapped }, { protocol = "idna2003" })
    assert.same({ "b", "ss", core.character(0x8C48) }, list(old.reserved))
  end)

  it("map a sequence back under closure", function()
    local de = idn.load("de", { closure = true })
    assert.same({ "straße" }, list(idn.bundle("strasse", { de }).reserved))
    assert.equal(idn.load("de"):info().entries, de:info().entries)
  end)

  it("count exactly when some variants are too long", function()
    local random = support.random(5)
    for _ = 1, 12 do
      local characters = {}
      for index = 1, 4 do
        if random(2) == 1 then
          characters[index] = core.character(0x4E00 + random(20000))
        else
          characters[index] = core.character(0x20000 + random(40000))
        end
      end
      local rows = {
        [characters[1]] = { {}, { characters[2], characters[3], characters[4] } },
        a = { {}, {} },
      }
      local label = ("a"):rep(25 + random(20)) .. characters[1]:rep(4)
      local expected = model.sets(model.bundle(label, { rows })).reserved
      local reserved = idn.bundle(label, { model.compile(rows) }).reserved
      assert.same({ #expected, true }, { reserved:count() })
      assert.same(expected, list(reserved))
    end
  end)

  it("do not walk families of labels that the Bidi rule refuses", function()
    local reserved = idn.bundle("ب" .. ("1"):rep(25), { (idn.load("ar")) }).reserved
    assert.same({ "ب" .. ("١"):rep(25) }, list(reserved))
  end)

  it_shared("answer for 5^20 and 8^50 variants", function()
    local tw = support.corpus_table("rfc3743/twnic_zh-tw_4.0.1-body.txt")
    local tai = idn.bundle(("臺"):rep(20), { tw })
    assert.same({ 5 ^ 20 - 1, true }, { tai.reserved:count() })
    assert.equal("reserved", tai:status(("台颱"):rep(10)))
    assert.equal(("台"):rep(19) .. "檯", tai.reserved:page()[2])
    assert.is_true(#tai.reserved:encode() < 1024)

    local rock = idn.bundle(("岩"):rep(50), { tw })
    local bound, exact = rock.reserved:count()
    assert.is_true(bound >= 8 ^ 50 and bound < 8 ^ 50 * 1.001 and not exact)
    assert.equal("active", rock:status(("岩"):rep(49) .. "巖"))
    for _, label in ipairs(rock.reserved:page()) do
      assert.equal(label, idn.prepare(label))
    end
    assert.equal(100, #rock.reserved:page())
  end)
end)

describe("shipped tables", function()
  it("load by name, under the strict grammar", function()
    local names = require("idnbundle.table").SHIPPED
    for _, name in ipairs(names) do
      assert.equal(
        name:gsub("^rfc3743%-", ""),
        assert(idn.load(name, { strict = true })):info().language
      )
    end
    assert.equal(#names, select(2, support.run("ls tables"):gsub("%.txt", "")))
  end)

  it("and the Unicode properties are what their generators write #outside", function()
    local directory = support.path()
    support.run(
      ("mkdir %s && lua5.4 tools/generate_tables.lua /usr/share/unicode %s"):format(
        directory,
        directory
      )
    )
    for _, name in ipairs({ "zh-hans", "zh-hant", "ja", "ko" }) do
      support.run(("cmp %s/%s.txt tables/%s.txt"):format(directory, name, name))
    end
    support.run(
      "lua5.4 tools/generate_properties.lua /usr/share/unicode | cmp - src/rules/properties.c"
    )
  end)

  it("know their languages' variants", function()
    for _, case in ipairs({
      { "zh-hans", "聯想", "联想", "active" },
      { "zh-hant", "联想", "聯想", "active" },
      { "ja", "国の", "國の", "reserved" },
      { "de", "müßig", "muessig", "reserved" },
      { "sv", "sjö", "sjø", "reserved" },
      { "he", "שלום", "שלומ", "reserved" },
      { "ar", "مدرسة", "مدرسه", "reserved" },
      { "ko", "한국", "한국", "active" },
    }) do
      assert.equal(case[4], idn.bundle(case[2], { (idn.load(case[1])) }):status(case[3]), case[1])
    end
  end)
end)
