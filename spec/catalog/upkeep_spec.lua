local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local json = require "dkjson"
local support = require "spec.support"

local LATIN = catalogs.latin("ä")

describe("catalog check", function()
  it("lists leftovers, which are never taken for tables", function()
    local leftovers = {
      "com_zh_1.1.txt.part",
      "shop/#de.txt#",
      "shop/.de.txt.swp",
      "shop/de (1).txt",
      "shop/de.txt.bak",
      "shop/de.txt.orig",
      "shop/de.txt~",
      "shop/withheld/names.txt.rej",
      "shop_de_2.txt.1",
    }
    local files = { ["shop_de_1.txt"] = LATIN, [".git/config"] = "" }
    for _, name in ipairs(leftovers) do
      files[name] = catalogs.latin("ö")
    end
    local folder = catalogs.folder(files)
    local catalog = assert(idn.catalog(folder, { strict = true }))
    assert.same({ { "shop" }, {} }, { catalog:list(), catalog:search("öl.shop").languages })
    local status, output = support.cli("catalog", "check", folder)
    assert.equal(0, status)
    local prefix = "passed over: " .. folder .. "/"
    assert.equal(
      prefix .. table.concat(leftovers, "\n" .. prefix) .. "\nTLDs: 1, problems: 0\n",
      output
    )
  end)

  for name, text in pairs({
    ["shop/fr.txt"] = "junk",
    ["shop/fr.pdf"] = LATIN,
    ["shop/policy.lua"] = "return {",
    ["shop/withheld/names.txt"] = "",
    ["shop/guards/accents.txt"] = "junk",
    ["manifest.csv"] = "origin,extension\nshop,unheard-of\n",
  }) do
    it("fails for a bad " .. name .. ", as strict does", function()
      local folder = catalogs.folder({ ["shop/de.txt"] = LATIN, [name] = text })
      local status, output = support.cli("catalog", "check", folder, "--json")
      assert.equal(1, status)
      assert.matches(name, json.decode(output).problems[1].message, 1, true)
      assert.matches(name, select(2, idn.catalog(folder, { strict = true })), 1, true)
      assert(idn.catalog(folder))
    end)
  end

  it("warns of a tag that Verisign would not know", function()
    local folder = catalogs.folder({
      ["com/de.txt"] = LATIN,
      ["manifest.csv"] = "origin,extension\ncom,verisign\n",
    })
    local status, output = support.cli("catalog", "check", folder)
    assert.equal(0, status)
    assert.matches("^warning: .*manifest.csv:2: .*three letters, such as GER", output)
  end)
end)

describe("catalog diff", function()
  it("lists the TLDs, tables and rules that came, went or changed", function()
    local old = catalogs.folder({
      ["a_de_1.txt"] = LATIN,
      ["b/de.txt"] = LATIN,
      ["c/de.txt"] = LATIN,
      ["d/de.txt"] = LATIN,
      ["d/withheld/names.txt"] = "one\n",
      ["f/de.txt"] = LATIN,
    })
    local new = catalogs.folder({
      ["a_de_2.txt"] = LATIN,
      ["b/de.txt"] = catalogs.latin("ö"),
      ["d/de.txt"] = LATIN,
      ["d/withheld/names.txt"] = "two\n",
      ["e_fr_1.txt"] = LATIN,
      ["f/de.txt"] = "# A new header\n" .. LATIN,
    })
    assert.same({
      1,
      "changed\ta\tde\t1 -> 2\nchanged\tb\tde\nremoved\tc\ttld\nremoved\tc\tde\n"
        .. "changed\td\trules\nadded\te\ttld\nadded\te\tfr\t1\n",
      "",
    }, { support.cli("catalog", "diff", old, new) })
    assert.same({ 0, "", "" }, { support.cli("catalog", "diff", old, old) })
  end)
end)
