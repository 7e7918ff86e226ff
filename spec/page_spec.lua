local servers = require "spec.support.servers"
local start_browser = require "spec.support.browser"
local support = require "spec.support"
local zones = require "spec.support.zones"

describe("the portal's page in Chromium #outside", function()
  local zone, key, portal, browser, url
  setup(function()
    local dsn = support.path(".db")
    zone = zones.create(dsn, { de = "de", he = "he", ["zh-hant"] = "zh-hant" })
    assert(zone:set_default_languages({ "zh-hant" }))
    key, portal, browser = zone:create_key("r1").key, servers.portal(dsn), start_browser()
    url = ("http://127.0.0.1:%d/"):format(portal.port)
  end)
  teardown(function()
    portal.stop()
    browser.quit()
  end)

  local function open(width)
    browser.open(url, width or 1000, 800)
    browser.wait_for("#languages", "zh-hant")
  end

  local function choose_only(language)
    browser.type("[value=zh-hant]", " ")
    browser.type(("[value=%s]"):format(language), " ")
  end

  it("shows a free name's variants, and pages through them, with nothing from elsewhere", function()
    open()
    browser.press("臺灣.example")
    browser.wait_for("#verdict", "Available")
    browser.wait_for("#grid li", "台")
    browser.wait_for("#reserved h2", "Reserved: 11")
    browser.type("#reserved nav button:last-child", browser.ENTER)
    browser.wait_for("#reserved ul", "颱灣")
    browser.press(browser.ENTER) -- on the last page, the focus has moved to Previous
    browser.wait_for("#reserved ul", "台灣")
    assert.same(
      {},
      browser.evaluate(
        "performance.getEntriesByType('resource').filter((e) => !e.name.startsWith(location.origin))"
      )
    )
  end)

  it("marks the character that is the trouble, and flags mixed scripts", function()
    open()
    browser.press("aб中")
    browser.wait_for("#verdict", "is not in the zh-hant table")
    browser.wait_for("#verdict mark", "б")
    browser.wait_for("#mixed", "Cyrillic, Han, Latin")
  end)

  it(
    "registers, activates, deactivates, transfers and deletes by keyboard, keeping markup as text",
    function()
      local holder = "<img src=x onerror=alert(1)>\"'"
      open()
      choose_only("de")
      browser.type("#key", key)
      browser.type("#name", "süß")
      browser.wait_for("#register", "Register")
      browser.type("#key", browser.TAB)
      browser.press(holder .. browser.TAB .. "ns.example.net" .. browser.ENTER)
      browser.wait_for("#holder", holder)
      assert.same(
        { holder, 0 },
        { zone:lookup("süß").holder, browser.evaluate("document.images.length") }
      )
      for _, step in ipairs({ { "Activate", "active" }, { "Deactivate", "reserved" } }) do
        browser.type(("[aria-label='%s suess']"):format(step[1]), browser.ENTER)
        browser.wait_for("#outcome", step[1] .. "d.")
        assert.equal(step[2], zone:check("suess").status)
      end
      browser.type("#transfer input", "h2" .. browser.ENTER)
      browser.wait_for("#holder", "h2")
      browser.type("#delete", browser.ENTER)
      browser.call("/alert/accept")
      browser.wait_for("#verdict", "Available")
      assert.equal("available", zone:check("süß").status)
    end
  )

  it("waits for an input method editor to finish", function()
    open()
    browser.devtools(
      "Input.imeSetComposition",
      { text = "ㄊㄞˊ", selectionStart = 3, selectionEnd = 3 }
    )
    require("socket").sleep(0.4)
    assert.equal("", browser.evaluate("$('#verdict').textContent"))
    browser.devtools("Input.insertText", { text = "臺" })
    browser.wait_for("#verdict", "Available")
  end)

  it("lays a right-to-left label out from the right, and fits a phone", function()
    open(360)
    choose_only("he")
    browser.type("#name", ("שלום"):rep(6))
    browser.wait_for("#verdict", "Available")
    assert.is_true(browser.evaluate("$('#grid li').offsetLeft > $('#grid li + li').offsetLeft"))
    assert.equal(360, browser.evaluate("document.documentElement.scrollWidth"))
  end)
end)
