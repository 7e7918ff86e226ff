local Group = require "idnbundle.table.group"
local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local socket = require "socket"
local support = require "spec.support"

local it_shared = support.needing_shared(it, pending)
local latin, refused = catalogs.latin, support.refused

local RULESET = support.ruleset_text(
  '<char cp="0061"/><char cp="00E4" when="first"/>',
  '\n<rule name="first"><look-behind><start/></look-behind><anchor/></rule>'
)

local function with_meta(meta)
  return (RULESET:gsub("<data>", "<meta>" .. meta .. "</meta>%0"))
end

local function origins_of(catalog, label)
  local shown = {}
  for index, place in ipairs(assert(catalog:origins(label))) do
    shown[index] = place.origin .. ":" .. table.concat(place.languages, ",")
  end
  return table.concat(shown, " ")
end

describe("a catalog", function()
  local catalog
  setup(function()
    catalog = assert(idn.catalog(catalogs.folder({
      ["shop_de_1.9.txt"] = latin("é"),
      ["shop_de_1.10.txt"] = latin("äß"),
      ["shop_und-latn_5.txt"] = latin("äßé"),
      ["shop_fr_1.txt"] = "U+00E9\nU+00E\n",
      ["shop_fr_0.txt"] = latin("é"),
      ["tw_de_1.txt"] = "# Another header\n" .. latin("äß"),
      ["com.tw/es.txt"] = latin("ñ"),
      ["xn--fiqs8s_zh-cn_4.0.html"] = "<html><body><pre>\nU+8054\nU+60F3\n</pre>",
      ["ישראל/en.txt"] = latin("é"),
      ["notes.md"] = "",
      [".hidden"] = "",
      ["manifest.csv"] = "Origin;Tag;EPP\n.中国;ZH-CN;CHI\nplain;;\nshop;xx;yy\n",
    })))
  end)

  it("understands what people type or paste", function()
    for _, text in ipairs({
      "straße.shop",
      "  Straße.SHOP.\n",
      "straße。shop",
      "straße．shop｡",
      "www.xn--strae-oqa.shop",
      "HTTPS://user@WWW.stra%C3%9Fe.shop:8443/a.b?c#d",
      "straße.shop/index.html",
      "\226\128\142straße.shop\227\128\128",
    }) do
      assert.same({
        label = "straße",
        alabel = "xn--strae-oqa",
        origin = "shop",
        languages = { "de", "und-latn" },
        suggestions = {},
      }, catalog:search(text, { origin = "tw" }), text)
    end
    for text, expected in pairs({
      ["a.com.tw"] = "a com.tw",
      ["com.tw"] = "com tw",
      ["www.com.tw"] = "www com.tw",
      ["www.shop"] = "www shop",
      ["www.bär"] = "bär tw",
      ["联想.中国"] = "联想 xn--fiqs8s",
      ["ac/dc"] = "ac/dc tw",
    }) do
      local answer = catalog:search(text, { origin = ".TW" })
      assert.equal(expected, answer.label .. " " .. answer.origin)
    end
  end)

  it("answers, and does not fail, for an unknown origin or none", function()
    for _, text in ipairs({ "a.org", "a.co.tw", "a.b c", "a" }) do
      assert.equal("not_found", catalog:search(text).refusal.code, text)
    end
    assert.equal("unknown_origin", catalog:search("a", { origin = "org" }).refusal.reason)
    assert.equal(
      "input_too_long",
      catalog:search(("a"):rep(100000), { origin = "tw" }).refusal.reason
    )
    refused("not_found", catalog:tables("org"))
    refused("not_found", idn.catalog(support.path()))
  end)

  it("needs no table for plain ASCII, but minds a right-to-left origin", function()
    assert.same(
      { label = "a", alabel = "a", origin = "plain", languages = {}, suggestions = {} },
      catalog:search("a.plain")
    )
    assert.same({ "bar", "baer" }, { support.unpack(catalog:search("bär.中国").suggestions) })
    assert.equal("bidi", catalog:search("1é.ישראל").refusal.code)
    assert.equal("com.tw:es plain: shop:de,und-latn tw:de xn--fiqs8s:", origins_of(catalog, "1a"))
  end)

  it("lists the origins that accept a label, under their standard tags", function()
    assert.equal("shop:de,und-latn tw:de", origins_of(catalog, "Bär"))
    assert.equal("shop:und-latn xn--4dbrk0ce:en", origins_of(catalog, "é"))
    assert.equal("xn--fiqs8s:zh-cn", origins_of(catalog, "联想"))
    assert.equal("", origins_of(catalog, "ø"))
    assert.same({ "联想" }, catalog:match("聯想").suggestions)
    refused("idna", catalog:origins("a b"))
  end)

  it("reports what it cannot read, and lets no older version stand in", function()
    local shown = {}
    for index, problem in ipairs(catalog:problems()) do
      shown[index] = ("%s %s %s"):format(
        problem.file:match("[^/]*$"),
        problem.reason,
        problem.line or "-"
      )
    end
    assert.same(
      { "notes.md bad_table_name -", "manifest.csv bad_row 4", "shop_fr_1.txt bad_table 2" },
      shown
    )
    assert.same({ "de", "und-latn" }, support.keys(catalog:tables("shop")))
    assert.same({ 2, 0 }, { #catalog:problems("shop"), #catalog:problems("tw") })
  end)

  it("reports a manifest that it cannot read under every origin", function()
    local files = { ["shop_xx_1.txt"] = "U+0061", ["manifest.csv"] = "origin\n\214\208\185\250\n" }
    local problems = assert(idn.catalog(catalogs.folder(files))):problems("shop")
    assert.matches("manifest.csv: .*UTF%-8", problems[1].message)
  end)

  it(
    "gives tables that are like any other, though files with one body share their compiled form",
    function()
      local files = {
        ["a_xx_1.xml"] = with_meta("<version>1</version>"),
        ["b_yy_1.xml"] = with_meta(
          "\n\n<version>2</version><description><![CDATA[ ]]></description>"
        ),
        ["c_xx_1.xml"] = with_meta("<description><![CDATA[<data>]]></description>"),
        ["d_xx_1.xml"] = with_meta("<nonsense/>"),
        ["e_xx_1.txt"] = "Version: 3\nU+0061|U+0062\nU+0061\n",
        ["f_xx_1.txt"] = "# Date: 1/2/2020\n\nVersion: 4\nU+0061|U+0062\nU+0061\n",
        ["g_xx_1.txt"] = "z U+007A\nU+0061|U+0062\nU+0061\n",
      }
      local folder = catalogs.folder(files)
      local shared = assert(idn.catalog(folder))
      assert.equal(1, #Group.distinct({ shared:tables("a").xx, shared:tables("b").yy }))
      assert.equal(1, #Group.distinct({ shared:tables("e").xx, shared:tables("f").xx }))
      assert.equal(2, #Group.distinct({ shared:tables("a").xx, shared:tables("e").xx }))
      for name in pairs(files) do
        local origin, tag = name:match("(.)_(..)")
        local own, ours =
          idn.load(folder .. "/" .. name, { language = tag }), shared:tables(origin)[tag]
        assert.equal(own == nil, ours == nil, name)
        if own then
          assert.same({ own:check("aä") }, { ours:check("aä") })
          assert.same(own:entries()(), ours:entries()())
          assert.same(
            idn.explain("a", { own }, { variant = "b" }),
            idn.explain("a", { ours }, { variant = "b" })
          )
          assert.same(
            { own:info().digest, own:info().version, own.source },
            { ours:info().digest, ours:info().version, ours.source }
          )
          assert.same(
            support.sets(idn.bundle("a", { own })),
            support.sets(idn.bundle("a", { ours }))
          )
        end
      end
    end
  )

  describe("and its cache", function()
    local folder, cache
    local function open_counting(options)
      local opened, open = {}, io.open
      io.open = function(path, ...) -- luacheck: ignore 122
        if path:sub(1, #folder) == folder then
          opened[#opened + 1] = path:match("[^/]*$")
        end
        return open(path, ...)
      end
      local result = idn.catalog(folder, options)
      local languages = result:search("bär.a").languages
      io.open = open -- luacheck: ignore 122
      return table.concat(opened, " "), languages
    end

    before_each(function()
      folder = catalogs.folder({ ["a_de_1.txt"] = latin("ä"), ["b_de_1.txt"] = latin("ö") })
      cache = { cache = support.path() }
      socket.sleep(0.06) -- a file that has only just changed is not remembered
      assert.equal("a_de_1.txt b_de_1.txt", (open_counting(cache)))
    end)

    it("read only the files that a search needs", function()
      assert.same({ "a_de_1.txt", { "de" } }, { open_counting(cache) })
      assert.same({ "a_de_1.txt", { "de" } }, { open_counting({ lazy = true }) })
    end)

    it("notice a file that has changed, even with its size and time kept", function()
      local path = folder .. "/a_de_1.txt"
      support.run(("cp -p %s %s.old"):format(path, cache.cache))
      support.write(path, latin("ü"))
      support.run(("touch -r %s.old %s"):format(cache.cache, path))
      assert.same({}, select(2, open_counting(cache)))
    end)

    it("do without one that is damaged, or cannot be written", function()
      support.write(cache.cache, (support.read(cache.cache):gsub("(file %S+ )%x", "%1g")))
      assert.same({ "a_de_1.txt b_de_1.txt", { "de" } }, { open_counting(cache) })
      assert.same({ "de" }, select(2, open_counting({ cache = "/no/such/folder/cache" })))
    end)

    it("say so if a file changes after the catalog was opened", function()
      local opened = idn.catalog(folder, cache)
      support.write(folder .. "/a_de_1.txt", latin("ü"))
      assert.equal("file_changed", refused("io", opened:search("bär.a")).reason)
    end)
  end)

  it_shared("of the corpus agrees with a loop over check, and compiles each table once", function()
    local paths, files, expected, list = support.corpus_paths(), {}, {}, {}
    for index, path in ipairs(paths) do
      list[index] = support.corpus_table(path)
      if path:find("norid") then -- which lists only what it adds to ASCII
        list[index] = idn.parse(list[index].source .. "\n" .. catalogs.latin(""))
      end
      for copy = 1, 2 do
        local origin, tag = "tld" .. (index * copy) % 9, "t" .. index .. copy
        files[("%s_%s_1.txt"):format(origin, tag)] =
          catalogs.with_own_header(list[index].source, origin, index + copy)
        expected[#expected + 1] = { origin = origin, tag = tag, table = list[index] }
      end
    end
    local corpus, loaded = assert(idn.catalog(catalogs.folder(files))), {}
    assert.same({}, corpus:problems())
    for _, label in ipairs(catalogs.seeded_labels(support.random(3), list, 300)) do
      local wanted, found = {}, {}
      for _, file in ipairs(expected) do
        wanted[file.tag] = file.table:check(label) and file.origin
      end
      for _, place in ipairs(corpus:origins(label) or {}) do
        assert.same(place.languages, corpus:search(label, { origin = place.origin }).languages)
        for _, tag in ipairs(place.languages) do
          found[tag] = place.origin
        end
      end
      assert.same(wanted, found, label)
    end
    for _, file in ipairs(expected) do
      loaded[#loaded + 1] = corpus:tables(file.origin)[file.tag]
    end
    assert.is_true(#Group.distinct(loaded) <= #paths)
  end)
end)
