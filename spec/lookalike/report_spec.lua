local catalogs = require "spec.support.catalogs"
local cli = require "spec.cli.support"
local differences_of = require "idnbundle.lookalike.differences"
local idn = require "idnbundle"
local support = require "spec.support"

local function open(files)
  return assert(idn.catalog(catalogs.folder(files), { cache = false }))
end

local LATIN = catalogs.latin("öóí")

describe("a brand report", function()
  for what, rules in pairs({
    policy = {
      ["_all/policy.lua"] = 'return { preset "no-lookalikes" }',
      ["_all/lists/brands.txt"] = "oil\n",
    },
    ["list that a TLD's policy reads"] = {
      ["shop/policy.lua"] = 'return { preset "no-lookalikes" }',
      ["_all/lists/brands.txt"] = "oil\n",
    },
    ["withheld list"] = { ["_all/withheld/ours.txt"] = "öil\n" },
    guard = {
      ["_all/guards/g.txt"] = support.table_text({ "o;;ö", "ö;;o" }),
      ["shop/policy.lua"] = 'return { preset "same-holder" }',
    },
    preset = {
      ["manifest.csv"] = "origin,policy\n_all,no-lookalikes\n",
      ["shop/lists/brands.txt"] = "oil\n",
    },
  }) do
    it("takes no " .. what .. " under _all for protection, unless it is the registry's", function()
      rules["shop/de.txt"] = LATIN
      local catalog = open(rules)
      local found = assert(catalog:lookalikes("oil"))[1]
      assert.is_true(found.open:contains("öil") and found.protected:is_empty())
      found = assert(catalog:lookalikes("oil", { as_registry = true }))[1]
      assert.is_true(found.protected:contains("öil") and not found.open:contains("öil"))
    end)
  end

  it("has the variants that any table of the catalog gives", function()
    local catalog = open({
      ["tw/zh.txt"] = support.table_text({ "臺;;台", "台;;臺", "山;;" }),
      ["jp/ja.txt"] = support.table_text({ "臺", "台", "山" }),
    })
    local found = assert(catalog:lookalikes("臺山"))
    assert.same({ "jp", { "台山" } }, { found[1].origin, support.list(found[1].open) })
    assert.same(
      { {}, { "台山" } },
      { support.list(found[2].open), support.list(found[2].protected) }
    )
    assert.same({
      {
        label = "台山",
        origin = "jp",
        name = idn.to_ascii("台山.jp"),
        kind = "variant",
        changes = 1,
        differences = { { position = 1, from = "臺", to = "台" } },
      },
    }, catalog:top_lookalikes("臺山", 5).names)
  end)

  it("reports no protection where the name is withheld, and no withheld name as open", function()
    local files = { ["shop/de.txt"] = LATIN, ["shop/withheld/kept.txt"] = "oil\nöil\n" }
    local found = assert(open(files):lookalikes("oil"))[1]
    assert.same({ "withheld", true }, { found.refusal.reason, found.protected:is_empty() })
    assert.same({ false, true }, { found.open:contains("öil"), found.open:contains("óil") })
    assert.not_matches(
      "protected",
      (cli.run(0, "lookalikes", "oil", "--catalog", catalogs.folder(files)))
    )
  end)
end)

describe("the top look-alikes", function()
  local FILES = {
    ["a/de.txt"] = LATIN,
    ["b/de.txt"] = LATIN,
    ["b/withheld/kept.txt"] = "rnoil\nmoi1\n",
    ["c/x.txt"] = support.table_text({ "m", "o;;u", "u;;o", "i", "l", "о", "і" }),
    ["d/de.txt"] = LATIN,
    ["d/policy.lua"] = 'return { preset "no-lookalikes" }',
    ["d/lists/brands.txt"] = "moil\n",
  }

  it("are the best of all the open ones, for any length of list", function()
    local catalog, all, is_open = open(FILES), {}, {}
    local unicode = { level = "unicode" }
    for _, found in ipairs(assert(catalog:lookalikes("moil"))) do
      local close = catalog:lookalikes("moil." .. found.origin, unicode)[1].open
      for label in found.open:labels() do
        local rank = select(2, differences_of("moil", label))
        if not close:contains(label) then
          rank = rank + 100
        end
        all[#all + 1], is_open[label .. "." .. found.origin] = rank, rank
      end
    end
    table.sort(all)
    for _, count in ipairs({ 0, 1, 3, 7, 20, 1000 }) do
      local top, seen = assert(catalog:top_lookalikes("moil", count)), {}
      assert.same({ math.min(count, #all) }, { #top.names, top.is_unsure })
      for index, row in ipairs(top.names) do
        local name = row.label .. "." .. row.origin
        assert.same(
          { all[index], all[index] > 100 },
          { is_open[name], row.kind == "loose", seen[name] }
        )
        seen[name] = true
      end
    end
  end)

  it("say which characters differ", function()
    for lookalike, expected in pairs({
      rnoil = { { { position = 1, from = "m", to = "rn" } }, 2 },
      m0i1 = {
        { { position = 2, from = "o", to = "0" }, { position = 4, from = "l", to = "1" } },
        2,
      },
      mil = { { { position = 2, from = "o", to = "" } }, 1 },
      moils = { { { position = 5, from = "", to = "s" } }, 1 },
    }) do
      assert.same(expected, { differences_of("moil", lookalike) })
    end
    assert.equal(
      "moi1.a\tmoi1.a\tunicode\t1 (U+0031) for l at 4\n",
      (cli.run(0, "lookalikes", "moil.a", "--catalog", catalogs.folder(FILES), "--top", "1"))
    )
  end)
end)
