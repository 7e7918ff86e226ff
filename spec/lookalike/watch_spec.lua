local catalogs = require "spec.support.catalogs"
local cli = require "spec.cli.support"
local idn = require "idnbundle"
local support = require "spec.support"

local function file_of(text)
  return support.write(support.path(), text)
end

local function kinds_of(brands, text)
  local kinds = {}
  for index, hit in ipairs(assert(brands:hits(text))) do
    kinds[index] = hit.name .. " " .. hit.kind
  end
  return table.concat(kinds, ", ")
end

describe("a watch list", function()
  it("gives the listed names that a label looks like, but is not", function()
    local brands =
      assert(idn.watchlist({ "apple", "www.Apple.com", { label = "google" }, "apple" }))
    assert.same({ "apple", "www.Apple.com" }, brands:match("xn--80ak6aa92e"))
    assert.same({ "google" }, brands:match("login.g\204\163oogle.example"))
    for _, text in ipairs({ "APPLE", "pear", "", "\255", ("a"):rep(5000) }) do
      assert.same({}, brands:match(text))
    end
    assert.same({}, idn.watchlist({ "oreo" }, { level = "unicode" }):match("0re0"))
    assert.equal(2, support.refused("idna", idn.watchlist({ "a", "b c" })).index)
  end)

  it("takes a letter for both of those that it passes for", function()
    local brands = assert(idn.watchlist({ "nike", "lumo" }))
    for label, brand in pairs({ ["nɩke"] = "nike", ["nӏké"] = "nike", ["ɩumo"] = "lumo" }) do
      assert.same({ brand }, brands:match(label))
    end
  end)

  it("says where in a host each hit is", function()
    local options = { tables = { idn.load("zh-hant") }, origins = { "nsw.au" } }
    local brands = assert(idn.watchlist({ "paypal", "omni-bank", "臺灣銀行" }, options))
    for text, expected in pairs({
      ["paypa1"] = "paypal lookalike",
      ["_dmarc.paypa1.co.uk"] = "paypal lookalike",
      ["https://a:b@PAYPA1.example:8080/paypal?x"] = "paypal lookalike",
      ["台湾銀行.example"] = "臺灣銀行 variant",
      ["paypal.com.evil.example"] = "paypal label",
      ["paypa1.paypal.example"] = "paypal label",
      ["paypa1-login.example"] = "paypal word",
      ["my-0mni-bank-login.paypa1.example"] = "paypal lookalike, omni-bank word",
      ["台湾銀行-1.example"] = "臺灣銀行 word",
      ["paypal.example"] = "",
      ["login.paypal.co.uk"] = "",
      ["paypal.nsw.au"] = "",
      ["paypal-help.paypal.com"] = "",
      ["mypaypal.example"] = "",
      ["shop.paypal"] = "",
      ["omni.bank.example"] = "",
    }) do
      assert.equal(expected, kinds_of(brands, text), text)
    end
    assert.equal("bad_field", select(3, brands:hits("my shop")).reason)
  end)

  it("watches the registered label of a brand, or says that it cannot tell", function()
    for _, brand in ipairs({
      "login.omnibank.example",
      "https://www.omnibank.de/",
      "a.omnibank.co.uk",
    }) do
      local brands = assert(idn.watchlist({ brand }))
      assert.same({ { brand }, {} }, { brands:match("0mnibank"), brands:match("l0gin") })
    end
    for _, brand in ipairs({ "login.omnibank.de", "omnibank.uk.com" }) do
      assert.matches("could be the registered label", (select(2, idn.watchlist({ brand }))))
    end
    assert(idn.watchlist({ "login.omnibank.de" }, { origins = { "de" } }))
  end)
end)

describe("watch", function()
  local function found_in(text, ...)
    local names = {}
    local brands = file_of("omnibank\nlumo\n")
    for index, row in ipairs(cli.as_json(1, "watch", brands, "--file", file_of(text), ...)) do
      names[index] = row.ascii
    end
    return table.concat(names, " ")
  end

  it("scans a zone file, and writes what is safe to open", function()
    local brands = file_of("apple\n-apple\n")
    local names = file_of(
      "$ORIGIN example.\napple IN NS ns.test.\nxn--80ak6aa92e NS ns.test.\n-app1e NS ns.test.\n"
    )
    assert.equal(
      "line,ascii,unicode,looks_like,kind\r\n3,xn--80ak6aa92e,аррӏе,apple,lookalike\r\n"
        .. "4,'-app1e,'-app1e,'-apple apple,lookalike\r\n",
      (cli.run(1, "watch", brands, "--file", names))
    )
    assert.same({}, (cli.as_json(0, "watch", file_of("a\nb\n"), "--file", file_of("a\nb\n"))))
  end)

  it("reads URLs, certificates and hosts files", function()
    for _, text in ipairs({
      "date,URL,note\n2026/03/01,https://ornnibank.example/a,Bank\n2026/03/01,http://lum0.example,Shop\n",
      'id,common_name,name_value\n1,a.example,"a.example\n*.a.example\nornnibank.example"\n2,lum0.example,lum0.example\n',
      'id,common_name,name_value\n1,*.a.example,"*.a.example\r\nornnibank.example"\n2,*.b.example,"b.example\nlum0.example"\n',
      "# block list\n0.0.0.0 ornnibank.example # new\n127.0.0.1 a.example lum0.example\n",
      "0.0.0.0\tornnibank.example\n0.0.0.0\tlum0.example\n",
    }) do
      assert.equal("ornnibank.example lum0.example", found_in(text), text)
    end
    assert.equal(
      "*.xn--lmo-hoa.example _a.xn--lmo-hoa.example",
      found_in("*.lümo.example\n_a.lümo.example\n")
    )
  end)

  it("finds variants by a table or a catalog", function()
    local rows = support.table_text({ "l", "m", "o", "u;;y", "y;;u" })
    assert.equal("lymo.shop", found_in("lymo.shop\n", "--table", file_of(rows)))
    local folder = catalogs.folder({ ["other/x.txt"] = rows })
    assert.equal("lymo.shop", found_in("lymo.shop\n", "--catalog", folder))
  end)

  it("is not clean over what it could not read, or over nothing", function()
    local brands = file_of("lumo\n")
    local _, errors =
      cli.run(1, "watch", brands, "--file", file_of('[\n{"site": "a.example"}\n]\n'))
    assert.matches("could not be read", errors)
    _, errors = cli.run(2, "watch", brands, "--file", file_of(""))
    assert.matches("has no names", errors)
  end)
end)
