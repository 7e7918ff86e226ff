local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local support = require "spec.support"

local with_shared = support.needing_shared(it, pending)

local function open(files, options)
  return assert(idn.catalog(catalogs.folder(files), options or { cache = false }))
end

local BOTH_FORMS = support.ruleset_text(
  [[<char cp="81FA"><var cp="81FA" type="r-trad"/><var cp="53F0" type="simp"/></char>
    <char cp="7063"><var cp="7063" type="r-trad"/><var cp="6E7E" type="simp"/></char>
    <char cp="53F0"/><char cp="6E7E"/>]],
  '<action disp="activated" only-variants="simp"/><action disp="activated" only-variants="r-trad"/>'
)

local function catalog_with(extension, tag, own_tag)
  local manifest = "origin,tag,epp,extension\n中国,,,%s\n中国,%s,%s,\n"
  return open({
    ["中国/" .. tag .. ".xml"] = BOTH_FORMS,
    ["manifest.csv"] = manifest:format(extension, tag, own_tag or ""),
  })
end

local function assert_valid(command, name, xml)
  local content = ("<domain:name>%s</domain:name>"):format(idn.to_ascii(name))
  if command == "create" then
    content = content .. "<domain:authInfo><domain:pw>2fooBAR</domain:pw></domain:authInfo>"
  end
  if xml ~= "" then
    xml = "<extension>" .. xml .. "</extension>"
  end
  local whole = ([[<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command><VERB>
    <domain:VERB xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">%s</domain:VERB></VERB>
    %s<clTRID>ABC-1</clTRID></command></epp>]]):gsub("VERB", command)
  local file = support.write(support.path(".xml"), whole:format(content, xml))
  support.run(("xmllint --noout --schema %s/corpus/epp/all.xsd %s"):format(support.SHARED, file))
end

describe("the extension of an EPP command", function()
  local NAMESTORE = "<namestoreExt:subProduct>XN--FIQS8S<"
  local TANGO = {
    check = "<idn:lang>zho</idn:lang></idn:check>",
    create = "<idn:lang>zho</idn:lang><idn:variants><idn:nameVariant>xn--kprw13d.xn--fiqs8s<",
    update = "<idn:add><idn:nameVariant>xn--kpry57d.xn--fiqs8s</idn:nameVariant></idn:add><idn:rem>",
  }

  -- What each command has. Any other is empty.
  for extension, expected in pairs({
    none = {},
    idn = { create = "<idn:table>zho</idn:table><idn:uname>臺灣.中国</idn:uname>" },
    idnadomain = { create = 'language="zho">臺灣.中国<' },
    verisign = { check = NAMESTORE, create = ">zho</idnLang:tag>", ascii = NAMESTORE },
    ari = {
      create = "<idn:languageTag>zho</idn:languageTag>",
      update = "</variant:rem><variant:add><variant:variant>xn--kpry57d.xn--fiqs8s<",
    },
    neulevel = { create = ">IDNLang=zho<" },
    tango = TANGO,
    core = TANGO,
    cnnic = {
      create = "<cdn:SCDN>台湾.中国</cdn:SCDN><cdn:TCDN>臺灣.中国</cdn:TCDN>",
      update = "<cdn:add><cdn:VCDN>台灣.中国</cdn:VCDN></cdn:add><cdn:rem><cdn:VCDN>台湾.中国<",
    },
    bundling = { create = 'uLabel="臺灣.中国">xn--nnx388a.xn--fiqs8s<' },
  }) do
    with_shared("of the kind " .. extension .. " is valid in its whole command", function()
      local catalog = catalog_with(extension, "zh", "zho")
      local function check(name, command, content, options)
        local xml = assert(catalog:epp(name, command, options))
        if content then
          assert.matches(content, xml, 1, true)
        else
          assert.equal("", xml)
        end
        assert_valid(command, name, xml)
        return xml
      end
      check("臺灣.中国", "check", expected.check)
      local element = catalog:offer("臺灣.中国").epp or { xml = "" }
      local xml = check("臺灣.中国", "create", expected.create)
      assert.equal(element.xml, (xml:gsub("^<namestoreExt.*namestoreExt>", "")))
      for _, command in ipairs({ "check", "create", "update" }) do
        check("shop.中国", command, expected.ascii)
      end
      local changes = { add = { "台灣.中国" }, remove = { "台湾" } }
      if expected.update then
        check("臺灣.中国", "update", expected.update, changes)
      else
        assert.equal("no_epp", select(3, catalog:epp("臺灣.中国", "update", changes)).reason)
      end
    end)
  end

  with_shared("names a script, and keeps the manifest's text as text", function()
    local xml = catalog_with("tango", "und-hani"):epp("臺灣.中国", "create")
    assert.matches("<idn:script>Hani</idn:script>", xml)
    assert_valid("create", "臺灣.中国", xml)
    xml = catalog_with("idn", "zh", "<a&b>%s"):epp("臺灣.中国", "create")
    assert.matches("&lt;a&amp;b&gt;%s", xml, 1, true)
    assert_valid("create", "臺灣.中国", xml)
  end)

  it("is refused with a name or a variant that the rules refuse", function()
    local catalog = open({
      ["shop/de.txt"] = support.read("tables/de.txt"),
      ["shop/policy.lua"] = 'return { max_active = 2, preset("pattern", { deny = "ae.*ae" }) }',
      ["shop/withheld/kept.txt"] = "nic\n",
      ["manifest.csv"] = "origin,extension\nshop,ari\n",
    })
    local function reason_of(...)
      return select(3, catalog:epp(...)).reason
    end
    assert.equal("withheld", reason_of("nic.shop", "create"))
    assert.equal("missing_character", reason_of("臺.shop", "check"))
    assert.equal("unknown_origin", reason_of("a.club", "update"))
    assert.equal("no_origin", reason_of("a", "check"))
    assert.equal("no_language", reason_of("bär.shop", "create", { language = "sv" }))
    assert.matches(
      "baerä",
      idn.to_unicode(
        catalog:epp("bärä.shop", "update", { add = { "baerä" } }):match("xn%-%-[^<]*")
      )
    )
    for reason, changes in pairs({
      unrelated = { add = { "other" } },
      blocked = { add = { "baerae" } },
      too_many_active = { add = { "baerä", "bärae" } },
    }) do
      assert.equal(reason, reason_of("bärä.shop", "update", changes))
    end
    assert.equal("unrelated", reason_of("bärä.shop", "update", { remove = { "bärä" } }))
  end)

  it("has a language for which Verisign has an id, or says what the manifest lacks", function()
    local catalog = open({
      ["com/latn.txt"] = catalogs.latin("üé"),
      ["com/de.txt"] = catalogs.latin("üäöß"),
      ["manifest.csv"] = "origin,tag,epp,extension\ncom,de,GER,verisign\n",
    })
    assert.matches("dotCOM<.*>GER<", catalog:epp("müller.com", "create"))
    assert.equal("de", catalog:offer("müller.com").language)
    local _, message, detail = catalog:epp("café.com", "create")
    assert.equal("no_epp", detail.reason)
    assert.matches("the manifest lacks an epp id for the table latn of com", message)
    local offer = catalog:offer("café.com")
    assert.same({ "no_epp" }, { offer.epp_failure.reason, offer.epp, offer.refusal })
  end)

  it("takes each Chinese form from a table that gives it, and leaves out any other", function()
    local hans, hant =
      { "联;联;聯", "聯;联;联", "想;想;" }, { "联;聯;聯", "聯;聯;联", "想;想;" }
    local catalog = open({
      ["both/zh-hans.txt"] = support.table_text(hans),
      ["both/zh-tw.txt"] = support.table_text(hant),
      ["one/zh-cn.txt"] = support.table_text(hans),
      ["unsure/zh.txt"] = support.table_text(hans),
      ["manifest.csv"] = "origin,extension\n_all,cnnic\n",
    })
    for _, name in ipairs({ "联想.both", "聯想.both" }) do
      for _, language in ipairs({ "zh-hans", "zh-tw" }) do
        assert.matches(
          "SCDN>联想%..*TCDN>聯想%.",
          catalog:epp(name, "create", { language = language })
        )
      end
    end
    assert.matches(
      '"><cdn:SCDN>联想.one</cdn:SCDN></cdn:create>',
      catalog:epp("联想.one", "create")
    )
    assert.equal("", catalog:epp("联想.unsure", "create"))
  end)

  it("may have one tag for two tables", function()
    local catalog = open({
      ["com/zh-hant.txt"] = support.table_text({ "臺;台;台", "台;台;臺", "山;山;" }),
      ["com/zh-hans.txt"] = support.table_text({ "联;;", "山;;" }),
      ["manifest.csv"] = "origin,tag,epp,extension\ncom,zh-hant,CHI,verisign\ncom,zh-hans,CHI,\n",
    }, { strict = true })
    assert.same({ "zh-hans", "zh-hant" }, catalog:search("山.com").languages)
    for label, language in pairs({ ["臺"] = "zh-hant", ["联"] = "zh-hans" }) do
      local offer = catalog:offer(label .. ".com")
      assert.same({ language, "CHI" }, { offer.language, offer.epp.tag })
      assert.equal(label, assert(catalog:bundle("com", label, { languages = { "CHI" } })).label)
    end
  end)

  it("gives no element where it is misspelt or contradicts itself", function()
    for _, rows in ipairs({
      "shop,de,GER,idm",
      "shop,de,GER,idn\nshop,,,ari",
      "shop,de,GER,idn\nshop,de,DEU,",
    }) do
      local catalog = open({
        ["shop/de.txt"] = catalogs.latin("ä"),
        ["manifest.csv"] = "origin,tag,epp,extension\n" .. rows .. "\n",
      })
      local offer = catalog:offer("bär.shop")
      assert.same({ nil, "no_epp" }, { offer.epp, offer.epp_failure.reason })
      assert.equal("no_epp", select(3, catalog:epp("bär.shop", "create")).reason)
      assert.equal(1, #catalog:problems())
    end
  end)

  it("knows a table by its tag if its file has kept a name of IANA's kind", function()
    local catalog = open({
      ["app/google_de_1.0.txt"] = catalogs.latin("ä"),
      ["app/app_de_2.0.txt"] = catalogs.latin("ö"),
      ["manifest.csv"] = "origin,tag,epp,extension\napp,de,GER,idn\n",
    }, { strict = true })
    assert.equal("GER", catalog:offer("öl.app").epp.tag)
    assert.equal("not_in_table", catalog:offer("bär.app").refusal.code)
  end)
end)
