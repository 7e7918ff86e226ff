local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local reasons = require "idnbundle.base.reasons"
local support = require "spec.support"

local LANGUAGES = { "en", "de", "ar", "zh-CN", "zh-TW" }

describe("idn.message", function()
  local catalog = assert(idn.catalog(
    catalogs.folder({
      ["_all/x.txt"] = support.table_text({ "a", "b", "l", "1", "ä", "д" }),
      ["manifest.csv"] = "origin,min_length,ascii,policy\nlong,3,,\nidn,,no,\none,,,single-script\nsafe,,,no-lookalikes\n",
      ["safe/lists/brands.txt"] = "all\n",
    }),
    { cache = false }
  ))

  it("words the built-in refusals from their fields", function()
    for name, expected in pairs({
      ["ab.long"] = "Ein Name muss mindestens 3 Zeichen haben.",
      ["ab.idn"] = "Ein Name muss hier ein anderes Zeichen als a bis z, Ziffern und Bindestriche enthalten.",
      ["aд.one"] = "Ein Name darf keine Schriften mischen: Kyrillisch, Lateinisch.",
      ["a1l.safe"] = "Dieser Name sieht all zu ähnlich.",
      ["a.nowhere"] = "Namen mit der Endung .nowhere werden hier nicht angeboten.",
    }) do
      assert.equal(expected, idn.message(catalog:search(name).refusal, "de-AT"))
    end
    assert.equal(63, catalog:search(("a"):rep(64) .. ".one").refusal.limit)
    assert.equal("A name cannot contain “!”.", idn.message((select(3, idn.prepare("a!")))))
    assert.matches("U%+0007", idn.message((select(3, idn.prepare("a\7")))))
  end)

  it("words warnings", function()
    local warning = catalog:search("aдb.long").warnings[1]
    assert.matches("西里爾文字、拉丁字母", idn.message(warning, "fr, zh-HK;q=0.5"))
    assert.matches("^This name mixes scripts: Cyrillic, Latin", idn.message(warning, "fr"))
  end)

  it("has a sentence of its own for every refusal, in every language", function()
    for reason, kind in pairs(reasons) do
      local detail = { code = kind.code, reason = reason, package = "a", ending = "b" }
      local seen = { [idn.message({ code = "internal", reason = "bug" })] = true }
      for _, language in ipairs(LANGUAGES) do
        local sentence = idn.message(detail, language)
        assert.is_true(not (seen[sentence] or sentence:find("{")) or not kind.is_verdict, reason)
        seen[sentence] = true
      end
    end
  end)

  it("falls back where a script uses a built-in code without its numbers", function()
    local function detail_of(code)
      local source = ('return { admit = function() return false, "no", %s end }'):format(code)
      return select(3, idn.bundle("a", { idn.load("de") }, { policy = { source = source } }))
    end
    assert.matches("rules do not allow", idn.message(detail_of('"min_length"')))
    assert.matches("at least 5", idn.message(detail_of('{ code = "min_length", limit = 5 }')))
    assert.equal("script_fault", detail_of('{ reason = "registered" }').reason)
  end)
end)
