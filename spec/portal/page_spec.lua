local idn = require "idnbundle"
local servers = require "spec.support.servers"
local start_browser = require "spec.support.browser"
local support = require "spec.support"
local zones = require "spec.support.zones"

local PHONE = { width = 360, height = 640 }

local POLICY = [[return {
  preset "same-entity",
  admit = function(request)
    return request.holder ~= "banned", "this holder is banned"
  end,
}]]

-- The sequence "qq" and the letter "w" are variants of each other.
local SEQUENCES = [[<char cp="0061"/><char cp="0071"/>
  <char cp="0071 0071"><var cp="0077" type="allocatable"/></char>
  <char cp="0077"><var cp="0071 0071" type="allocatable"/></char>]]

describe("the page of a family of zones, in Chromium #outside #once", function()
  local zone, sibling, key, portal, browser
  setup(function()
    local dsn = support.path(".db")
    local tables = { de = "de", sv = "sv", he = "he", ["zh-hant"] = "zh-hant" }
    tables["und-Grek"] = zones.ruleset("xy", "xy:blocked yx:blocked")
    tables.fi = assert(idn.parse(support.ruleset_text(SEQUENCES)))
    zone = zones.create(dsn, tables, { source = POLICY })
    sibling = zones.create(dsn, { ["zh-hans"] = "zh-hans" }, "same-entity", "测试", "example")
    assert(zone:set_default_languages({ "zh-hant" }))
    assert(zone:set_withheld({ "nic" }))
    assert(
      zone:register("聯想", { holder = "first", registrar = "r2", ns = { "ns.example.net" } })
    )
    assert(zone:register("xx", { holder = "first", registrar = "r2", languages = { "und-Grek" } }))
    key = zone:create_key("r1").key
    portal, browser = servers.portal(dsn, "--origin", "example"), start_browser()
  end)
  teardown(function()
    portal.stop()
    browser.quit()
  end)

  local function open(text, options)
    local query = ""
    if text then
      query = "?q=" .. servers.escape(text)
    end
    browser.open(("http://127.0.0.1:%d/%s"):format(portal.port, query), options)
  end

  local function search(text, verdict)
    browser.search(text, verdict)
  end

  local function sign_in()
    browser.sign_in(key)
  end

  local function act(selector, outcome)
    browser.click(selector)
    browser.wait_for("#outcome", outcome)
    assert.is_true(browser.is_in_view("#outcome"))
  end

  describe("for a customer", function()
    it("picks the language, names it, and lets it be changed", function()
      open()
      browser.press("Straße")
      browser.wait_for("#verdict", "Available")
      assert.equal("Language: German", browser.text("#language"))
      search("bär", "bär.example")
      assert.same({ "German", "Swedish" }, browser.texts("#languages option"))
      browser.click("#languages [value=sv]")
      browser.call("/refresh")
      browser.wait_for("#verdict", "bär.example")
      assert.equal("sv", browser.evaluate("$('#languages').value"))
    end)

    it("tells who can have a name", function()
      open("nic")
      browser.wait_for("#verdict", "The registry keeps this name back")
      assert.equal("Cannot be registered", browser.text("#verdict h2"))
      search("联想", "Only the holder of 聯想.example can register it")
      assert.equal("Kept for one holder", browser.text("#verdict h2"))
      search("聯想", "Taken")
      assert.equal("In the DNS", browser.text("#verdict .standing"))
      search("xy", "It is too like xx.example, so nobody can have it")
      assert.equal("", browser.text("#language"))
      search("xx", "Not working: no name servers")
    end)

    it("words a refusal, marks the character, and offers suggestions", function()
      open("aб中")
      browser.wait_for("#verdict", "This name cannot contain “б”")
      assert.equal("б", browser.text("#verdict mark"))
      browser.wait_for("#mixed", "Cyrillic, Han, and Latin")
      search("shop.com", "Names that end in .com are not offered here")
      search("my shop", "A name cannot contain a space.")
      assert.same({}, browser.violations())
      browser.click("#suggestions a")
      browser.wait_for("#verdict", "Available")
      assert.equal("my-shop", browser.evaluate("$('#name').value"))
      browser.call("/back")
      browser.wait_for("#verdict", "a space")
    end)

    it("takes the ending from the box or from the list, and keeps it in the URL", function()
      open("https://www.银行.测试/path")
      browser.wait_for("#verdict", "银行.测试")
      assert.equal("xn--0zwm56d", browser.evaluate("$('#origin').value"))
      browser.click("#origin [value=example]")
      browser.wait_for("#verdict", "银行.example")
      browser.click("#origin [value=xn--0zwm56d]")
      browser.call("/refresh")
      browser.wait_for("#verdict", "银行.测试")
    end)

    it("compares the languages where the choice matters, and keeps their order", function()
      open("bär")
      browser.wait_for("#choices", "baer")
      assert.same({ "German", "Swedish" }, browser.texts("#choices tbody th"))
      assert.same({}, browser.violations())
      browser.focus("#languages")
      browser.press(browser.DOWN .. browser.DOWN)
      browser.wait_for("#reserved", "bær")
      assert.same({ "German", "Swedish" }, browser.texts("#languages option"))
      assert.equal("languages", browser.evaluate("document.activeElement.id"))
      open("bär", { languages = "sv" })
      browser.wait_for("#verdict", "bär.example")
      assert.equal("sv", browser.value("#languages"))
      search("hello", "hello.example")
      assert.equal("", browser.text("#language"))
    end)

    it("suggests only what can be had, and shows an ending as it was typed", function()
      open("https://shop.bücher.example/")
      browser.wait_for("#verdict", "Names that end in .bücher.example are not offered")
      assert.equal("shop.bücher.example", browser.text(".spelling"))
      assert.same({ "bücher.example" }, browser.texts("#suggestions a"))
      for _, text in ipairs({
        "https://www.bücher.com/",
        "www.聯想.com",
        "St. Pauli",
        "my shop.com",
      }) do
        search(text, "Try instead")
        for index = 1, #browser.texts("#suggestions a") do
          browser.click(("#suggestions li:nth-child(%d) a"):format(index))
          browser.wait_for("#verdict", "Anyone can register")
          browser.call("/back")
          browser.wait_for("#verdict", "Try instead")
        end
      end
    end)

    it("names the ending that refuses a name, and points to those that accept it", function()
      open("schön.测试")
      browser.wait_for("#verdict", "cannot contain “ö” under .测试")
      assert.same({ "schön.example" }, browser.texts("#other-endings a"))
      search("xn--abc", "not a correctly encoded name")
    end)

    it("promises no nearest spellings where it has none", function()
      open(("臺"):rep(55))
      browser.wait_for("#reserved", "None could be listed")
      assert.equal("Reserved: too many to count", browser.text("#reserved h3"))
    end)

    it("leaves no answer under another question, and gives up on a search that hangs", function()
      open("straße")
      browser.wait_for("#verdict", "Available")
      browser.keep_back("search")
      browser.evaluate(
        "((real) => { AbortSignal.timeout = (ms) => real(ms / 10); })(AbortSignal.timeout.bind(AbortSignal))"
      )
      browser.type("#name", "聯想")
      assert.not_matches("Available", browser.text("main"))
      browser.wait_for("#verdict", "Searching")
      browser.wait_for("#verdict", "The server could not be reached")
    end)

    it("falls back on English, and says so if it has no words at all", function()
      local function block(pattern)
        browser.devtools("Network.setBlockedURLs", { urls = { pattern } })
      end
      finally(function()
        block("nothing-like-this")
      end)
      browser.devtools("Network.enable", { maxPostDataSize = 0 })
      block("*/de.json")
      open("straße", { languages = "de" })
      browser.wait_for("#verdict", "Available")
      assert.equal("en", browser.evaluate("$('html').lang"))
      block("*/locales/*")
      browser.call("/refresh")
      browser.wait_for("#no-words", "could not be loaded")
    end)

    it("lists variants nearest first, with nothing from elsewhere", function()
      open("臺灣")
      browser.wait_for("#reserved h3", "Reserved: 11")
      browser.click("#reserved button")
      servers.wait_until("the rest", function()
        return browser.text("#reserved button") == ""
      end)
      local one_apart = {}
      for index, label in ipairs(browser.texts("#reserved a")) do
        one_apart[index] = "2"
        if label:find("臺") or label:find("灣") then
          one_apart[index] = "1"
        end
      end
      assert.matches("^1+2+$", table.concat(one_apart))
      assert.equal(11, #one_apart)
      assert.not_matches("DNS", browser.text("main"))
      assert.same(
        {},
        browser.evaluate(
          "performance.getEntriesByType('resource').filter((e) => !e.name.startsWith(location.origin))"
        )
      )
    end)

    it("picks one label among more than 10^15, with the answer in view on a phone", function()
      open(("臺"):rep(22), PHONE)
      browser.wait_for("#picked", "that you searched for")
      assert.matches("^Reserved: %a[%a ]+$", browser.text("#reserved h3"))
      assert.is_true(browser.evaluate("$('#reserved a').offsetHeight") >= 44)
      browser.click("#grid .column:nth-child(12) [value=台]")
      local picked = ("臺"):rep(11) .. "台" .. ("臺"):rep(10) .. ".example"
      browser.wait_for("#picked", picked .. "\nWould be reserved")
      assert.is_true(browser.is_in_view("#picked"))
      assert.equal(360, browser.evaluate("document.documentElement.scrollWidth"))
    end)

    it("picks the variant of one of two sequences that overlap", function()
      browser.open(("http://127.0.0.1:%d/?q=aqqq&languages=fi"):format(portal.port))
      browser.wait_for("#picked", "aqqq")
      browser.click("#grid .column:nth-child(2) [value=w]")
      browser.wait_for("#picked", "awq.example")
      browser.click("#grid .column:nth-child(3) [value=w]")
      browser.wait_for("#picked", "aqw.example")
    end)

    it("waits for an input method editor to finish", function()
      open()
      browser.devtools(
        "Input.imeSetComposition",
        { text = "ㄊㄞˊ", selectionStart = 3, selectionEnd = 3 }
      )
      require("socket").sleep(0.5)
      assert.equal("", browser.text("#verdict"))
      browser.devtools("Input.insertText", { text = "臺" })
      browser.wait_for("#verdict", "Available")
    end)

    it("speaks the first of the browser's languages that it has", function()
      for _, case in ipairs({
        { "fr,de-AT,en", "de", "ltr", "Verfügbar" },
        { "zh-TW", "zh-Hant", "ltr", "可以註冊" },
        { "zh", "zh-Hans", "ltr", "可以注册" },
        { "fr", "en", "ltr", "Available" },
        { "ar-EG", "ar", "rtl", "متاح" },
      }) do
        open("straße", { languages = case[1], width = 360, scheme = "dark" })
        browser.wait_for("#verdict h2", case[4])
        assert.same({ case[2], case[3] }, browser.evaluate("[$('html').lang, $('html').dir]"))
      end
      browser.wait_for("#language", "الألمانية")
      assert.equal(360, browser.evaluate("document.documentElement.scrollWidth"))
      assert.same({}, browser.violations())
    end)

    it("lays a right-to-left label out from the right", function()
      open("שלום")
      browser.wait_for("#picked", "שלום")
      assert.is_true(browser.evaluate("$('.column').offsetLeft > $('.column + *').offsetLeft"))
    end)
  end)

  describe("for a registrar", function()
    it("refuses a wrong key, and offers nothing on another registrar's names", function()
      open("联想")
      browser.click("#registrar summary")
      browser.type("#key", "wrong" .. browser.ENTER)
      browser.wait_for("#outcome", "That key is not valid")
      browser.type("#key", key .. browser.ENTER)
      browser.wait_for("#account", "Signed in")
      for _, case in ipairs({ { "联想", "Kept for" }, { "聯想", "Taken" }, { "nic", "Cannot" } }) do
        search(case[1], case[2])
        assert.is_false(browser.has("#register, #manage"))
      end
      assert.is_nil(browser.evaluate("location.href"):find(key, 1, true))
    end)

    it("asks the policy about the holder before it offers to register", function()
      open("geschäft")
      sign_in()
      browser.type("#register [name=holder]", "banned")
      browser.wait_for("#register .objection", "this holder is banned")
      assert.is_true(browser.evaluate("$('#register button').disabled"))
    end)

    it("takes a name through its life on a phone, keeping markup as text", function()
      local holder = "<img src=x onerror=alert(1)>\"'"
      open("süß", PHONE)
      sign_in()
      browser.type("#register [name=holder]", holder)
      browser.type("#register textarea", "ns.example.net")
      act("#register button", "Registered süß.example")
      browser.wait_for("#holder", holder)
      assert.same({ holder, false }, { zone:lookup("süß").holder, browser.has("img") })
      assert.is_false(browser.has("#activate, #release"))

      act("#hold", "on hold")
      assert.equal("registrar", zone:lookup("süß").hold)
      assert.not_matches("In the DNS", browser.text("main"))
      act("#release", "Released")
      assert.equal("In the DNS", browser.text("#manage .standing"))

      search("suess", "suess.example")
      assert.same({ "Activate" }, browser.texts("#manage button"))
      act("#activate", "Activated")
      assert.equal("active", zone:check("suess").status)
      act("#deactivate", "Deactivated")
      assert.equal("reserved", zone:check("suess").status)

      browser.click("#manage a")
      browser.wait_for("#manage h2", "süß.example")
      browser.type("#transfer input", "h2")
      browser.click("#transfer button")
      browser.wait_for("#confirm", holder)
      act("#agree", "Transferred")
      assert.equal("h2", zone:lookup("süß").holder)
      browser.click("#delete")
      browser.wait_for("#confirm", "What leaves the DNS")
      browser.click("#agree")
      browser.wait_for("#outcome", "Deleted")
      assert.is_true(browser.is_in_view("#outcome"))
      assert.equal("available", zone:check("süß").status)
    end)

    it("registers a member, lists it, and edits its own name servers and glue", function()
      local ns = { "ns.example.net" }
      assert(sibling:register("广场", { holder = "h", registrar = "r1", ns = ns }))
      open("廣場.测试", PHONE)
      sign_in()
      assert.equal("h", browser.evaluate("$('#register [name=holder]').value"))
      browser.type("#register textarea", "\238\128\131") -- Backspace
      act("#register button", "Registered 廣場.测试")
      browser.wait_for("#my-names .members", "廣場.测试")
      assert.same(
        { "In the DNS", "Not working: no name servers" },
        browser.texts("#my-names .standing")
      )
      assert.is_false(browser.has("#deactivate, #transfer"))

      browser.type("#servers textarea", "ns.广场.测试 ns.廣場.测试")
      browser.wait_for("#servers .glue", "IP addresses of ns.廣場.测试")
      assert.equal(1, #browser.texts("#servers .glue label"))
      browser.type("#servers .glue input", "192.0.2")
      act("#servers button", "not valid")
      assert.same({}, browser.violations())
      browser.type("#servers .glue input", "192.0.2.1 2001:db8::1")
      act("#servers button", "Saved")
      local package = sibling:lookup("广场")
      assert.same(ns, package.ns)
      assert.same({ "192.0.2.1", "2001:db8::1" }, select(2, next(package.members[1].glue)))

      assert(sibling:hold("广场"))
      browser.click("#my-names a")
      browser.wait_for("#manage", "only the registry can release it")
      assert.is_false(browser.has("#release, #delete"))
      browser.click("#account button")
      browser.wait_for("#sign-in", "API key")
      assert.is_false(browser.has("#manage, #my-names *"))
    end)
  end)
end)
