local servers = require "spec.support.servers"
local start_browser = require "spec.support.browser"
local support = require "spec.support"

describe("the page of a catalog, in Chromium #outside", function()
  local portal, browser
  setup(function()
    local folder, port = support.path(), servers.free_port()
    support.run("mkdir " .. folder)
    local function offer(origin, tag, shipped)
      local text = support.read(("tables/%s.txt"):format(shipped or tag))
      support.write(("%s/%s_%s_1.txt"):format(folder, origin, tag), text)
    end
    for number = 1, 60 do
      offer("tld" .. number, "de")
    end
    offer("asia", "zh-hant")
    offer("odd", "und-latn", "sv")
    offer("odd", "qqq", "de")
    local command = support.command("serve", "--catalog", folder, "--listen", "127.0.0.1:" .. port)
    portal, browser = servers.listening(servers.spawn(command), port), start_browser()
  end)
  teardown(function()
    portal.stop()
    browser.quit()
  end)

  local function open(text, options)
    browser.open(("http://127.0.0.1:%d/?q=%s"):format(portal.port, servers.escape(text)), options)
  end

  it("lists the endings that accept a name, and never calls it available", function()
    open("Straße", { width = 360 })
    browser.wait_for("#endings h2", "61")
    assert.equal(24, #browser.texts("#endings a"))
    assert.same({}, browser.violations())
    browser.click("#endings button")
    assert.equal(61, #browser.texts("#endings a"))
    browser.type("#endings input", ".tld42")
    assert.same({ ".tld42" }, browser.texts("#endings a"))
    browser.click("#endings a")
    browser.wait_for("#verdict", "The rules of .tld42 accept this name")
    assert.equal("Language: German", browser.text("#language"))
    assert.equal("?q=stra%C3%9Fe&origin=tld42", browser.evaluate("location.search"))
    assert.not_matches("[Aa]vailable", browser.text("main"))
    assert.equal("", browser.text("#registrar"))
  end)

  it("shows where a name that one ending refuses would do, and its variants there", function()
    open("臺灣.tld1", { scheme = "dark" })
    browser.wait_for("#verdict", "cannot contain “臺”")
    assert.same({ ".asia" }, browser.texts("#endings a"))
    browser.click("#endings a")
    browser.wait_for("#reserved h3", "Reserved: 11")
    browser.click("#grid [value=台]")
    browser.wait_for("#picked", "台灣.asia Would be reserved")
    assert.same({}, browser.violations())
  end)

  it("words a refusal and suggests names without an ending", function()
    open("my shop", { languages = "de" })
    browser.wait_for("#verdict", "Ein Name darf kein Leerzeichen enthalten.")
    assert.same({ "my-shop", "myshop" }, browser.texts("#suggestions a"))
  end)

  it("names a script's table, and shows an unknown tag as it is", function()
    open("bär.odd")
    browser.wait_for("#verdict", "bär.odd")
    local names = browser.texts("#languages option")
    table.sort(names)
    assert.same({ "Latin script", "qqq" }, names)
  end)
end)
