local catalogs = require "spec.support.catalogs"
local cli = require "spec.cli.support"
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

local ROWS = { "a", "p", "l", "e", "1", "а", "р", "ӏ", "е", "д" }

local function reasons_of(answer)
  local reasons = {}
  for index, warning in ipairs(answer.warnings or {}) do
    reasons[index] = warning.reason
  end
  return table.concat(reasons, " ")
end

describe("display", function()
  -- What we show, the reason, and what Chromium does where that is otherwise. docs/lookalikes.md explains each class.
  local NAMES = {
    { "münchen.de" },
    { "東京タワー.jp" },
    { "abc中文.cn" },
    { "россия.com" },
    { "москва.рф" },
    { "сахар.рф" },
    { "مثال.com" },
    { "раураl.com", "mixed_scripts" },
    { "аррӏе.com", "latin_lookalike" },
    { "сахар.com", "latin_lookalike" },
    { "ѕкуре.com", "latin_lookalike" },
    { "ɡoogle.com", "restricted_character" },
    { "☕.com", "invalid" },
    { "сахар.ru", "latin_lookalike", chromium_differs = true },
    { "νοκια.com", "latin_lookalike" },
    { "москва.com", "latin_lookalike", chromium_differs = true },
    { "göogle.com", chromium_differs = true },
    { "ソ二ー.com", chromium_differs = true },
  }

  local function ascii_of(name)
    return require("idnbundle.label.name").spell_existing(name)
  end

  it("leaves in ASCII the labels that could deceive", function()
    for _, case in ipairs(NAMES) do
      local expected = { case[1] }
      if case[2] then
        expected = { ascii_of(case[1]), case[2] }
      end
      assert.same(expected, { idn.display(ascii_of(case[1])) })
    end
    assert.equal(
      "\226\129\168مثال.com\226\129\169",
      idn.display("مثال.com", { isolate = true })
    )
    assert.equal("xn--80ak6aa92e.com\n", (cli.run(0, "to-unicode", "--safe", "аррӏе.com")))
  end)

  it("gives visible text for any bytes", function()
    local random, pieces =
      support.random(1), {
        "a",
        ".",
        "xn--",
        "\0",
        "\27",
        "\255",
        "\226\128\174",
        "א",
        "1",
        " ",
        "。",
        ("é"):rep(600),
      }
    for _ = 1, 2000 do
      local shown = idn.display(support.word(random, pieces, 6))
      assert.is_nil(shown:gsub("א", ""):find("[^%w._\\-]"), shown)
    end
  end)

  it("agrees with Chromium, but where the manual says #outside", function()
    local db = support.path(".db")
    zones.create(db, { de = "de" }):close()
    local portal = servers.portal(db)
    local browser = require "spec.support.browser"({
      ("--host-resolver-rules=MAP * 127.0.0.1:%d"):format(portal.port),
      "--disable-features=HttpsUpgrades",
      "--no-proxy-server",
    })
    finally(function()
      browser.quit()
      portal.stop()
    end)
    for number, case in ipairs(NAMES) do
      -- A page with no title of its own gets its address as shown, but may have the last page's for a moment.
      local path, title = ("/health?case=%d"):format(number), nil
      browser.call("/url", { url = "http://" .. ascii_of(case[1]) .. path })
      servers.wait_until("the title of " .. case[1], function()
        title =
          browser.call("/goog/cdp/execute", '{"cmd":"Target.getTargetInfo","params":{}}').targetInfo.title
        return title:find(path, 1, true)
      end)
      local is_in_ascii = title:find("xn--", 1, true) ~= nil
      assert.equal(
        case.chromium_differs == true,
        is_in_ascii ~= (case[2] ~= nil),
        case[1] .. " " .. title
      )
    end
  end)
end)

describe("warnings of a name's looks", function()
  local files = {
    ["shop/x.txt"] = support.table_text(ROWS),
    ["shop/lists/brands.txt"] = "apple\n",
    ["plain/x.txt"] = support.table_text(ROWS),
  }
  local EXPECTED = {
    apple = "",
    ["да"] = "",
    app1e = "brand_lookalike",
    ["aдe"] = "mixed_scripts",
    ["аррӏе"] = "latin_lookalike brand_lookalike",
    ["аpple"] = "mixed_scripts latin_lookalike brand_lookalike",
  }

  it("come with searches and offers, and refuse nothing", function()
    local catalog, zone =
      assert(idn.catalog(catalogs.folder(files), { cache = false })),
      zones.create(":memory:", { x = ROWS })
    assert(zone:set_list("brands", { "apple" }))
    for label, expected in pairs(EXPECTED) do
      for _, answer in ipairs({
        catalog:search(label .. ".shop"),
        catalog:offers(label)[2],
        (zone:search(label)),
      }) do
        assert.same({ expected }, { reasons_of(answer), answer.refusal, answer.obstacle })
      end
      assert.equal((expected:gsub(" ?brand_lookalike", "")), reasons_of(catalog:offers(label)[1]))
    end
    assert.equal("apple", zone:search("аррӏе").warnings[1].word)
  end)

  it("are given for just what display hides and a watch list catches", function()
    local tables = { assert(idn.load("de")) }
    for label, word in pairs({
      ["ѕкуре"] = "skype",
      ["νοκια"] = "vokia",
      ["мета"] = "meta",
    }) do
      assert.same({ word }, idn.watchlist({ word }):match(label))
      assert.equal("latin_lookalike", select(2, idn.display(label .. ".com")))
      assert.equal(word, idn.match(label, tables).warnings[1].word)
    end
    for _, label in ipairs({ "qq音乐", "3c产品", "kbs한국", "россия" }) do
      assert.equal(label, idn.display(label))
      assert.is_nil(idn.match(label, tables).warnings)
    end
    local cyrillic = support.table_text({ "с", "а", "х", "р" })
    local folder = catalogs.folder({ ["рф/ru.txt"] = cyrillic, ["shop/ru.txt"] = cyrillic })
    local catalog = assert(idn.catalog(folder, { cache = false }))
    assert.equal("", reasons_of(catalog:search("сахар.рф")))
    assert.equal("latin_lookalike", reasons_of(catalog:search("сахар.shop")))
  end)

  it("name the brands of any TLD where none is chosen", function()
    local catalog = assert(idn.catalog(catalogs.folder(files), { cache = false }))
    assert.same({ "apple" }, catalog:match("app1e").warnings[1].names)
  end)

  it("suggest the final sigma that mapping loses", function()
    local greek = { "ο", "δ", "σ;;ς", "ς;;σ", "-", "1" }
    local catalog = assert(idn.catalog(
      catalogs.folder({
        ["_all/el.txt"] = support.table_text(greek),
        ["manifest.csv"] = "origin,protocol\nnew,\nold,idna2003\n",
      }),
      { cache = false }
    ))
    for _, answer in ipairs({
      catalog:search("ΟΔΟΣ.new"),
      catalog:offer("ΟΔΟΣ.new"),
      catalog:match("ΟΔΟΣ"),
      (zones.create(":memory:", { el = greek }):search("ΟΔΟΣ")),
    }) do
      assert.same(
        { "οδοσ", "final_sigma" },
        { answer.label, reasons_of(answer), answer.refusal }
      )
      assert.same({ "οδος" }, answer.suggestions)
    end
    assert.same({ "δος-οδος1" }, catalog:search("ΔΟΣ-ΟΔΟΣ1.new").suggestions)
    for _, name in ipairs({ "ΟΔΟΣ.old", "οδος.new", "δοσδ.new" }) do
      assert.equal("", reasons_of(catalog:search(name)), name)
    end
  end)

  it("become refusals under the preset", function()
    local zone = zones.create(":memory:", { x = ROWS })
    assert(zone:set_list("brands", { "apple" }))
    assert(zone:set_policy("no-lookalikes"))
    local detail, message = support.refused("policy", zone:register("аррӏе", { holder = "h" }))
    assert.same(
      { "lookalike", "looks like apple" },
      { detail.policy_code, message:match("looks like apple") }
    )
    assert(zone:register("apple", { holder = "h" }))
    assert(
      zone:set_policy({ source = 'return { preset("no-lookalikes", { level = "unicode" }) }' })
    )
    assert(zone:register("аррӏе", { holder = "h" }))
  end)

  it("keep a listed name's variant out of the DNS if it looks like another listed name", function()
    local zone =
      zones.create(":memory:", { y = assert(idn.parse("U+0061\nU+006C|U+0031\nU+0031\n")) })
    assert(zone:register("all", { holder = "h", languages = { "y" } }))
    assert(zone:set_policy("no-lookalikes"))
    assert(zone:set_list("brands", { "all", "аll" }))
    local _, message = support.refused("policy", zone:activate("al1"))
    assert.matches("looks like аll", message)
    assert(zone:set_list("brands", { "all" }))
    assert(zone:activate("al1"))
  end)

  it("are on the page, and the sets are served a page at a time #outside", function()
    local db = support.path(".db")
    zones.create(db, { x = ROWS }):close()
    local portals, browser =
      { servers.serve("--catalog", catalogs.folder(files), "--origin", "shop"), servers.portal(db) },
      require "spec.support.browser"()
    finally(function()
      browser.quit()
      portals[1].stop()
      portals[2].stop()
    end)
    for _, portal in ipairs(portals) do
      local _, first = portal.request("GET", "/v1/labels/apple/lookalikes?limit=2")
      assert.same(
        { 47, { "app1e", "app1е" }, 0 },
        { first.open.count, first.open.labels, first.protected.count }
      )
      local _, second = portal.request(
        "GET",
        "/v1/labels/apple/lookalikes?limit=1&after=" .. servers.escape(first.open.next)
      )
      assert.same({ "applе" }, second.open.labels)
      assert.equal(400, (portal.request("GET", "/v1/labels/apple/lookalikes?level=x")))
    end
    browser.call(
      "/url",
      { url = ("http://127.0.0.1:%d/?q=%s"):format(portals[1].port, servers.escape("аpple")) }
    )
    browser.wait_for("#latin", "could be read as apple")
    browser.wait_for("#brand", "looks like apple")
  end)
end)
