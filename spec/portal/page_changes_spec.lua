local servers = require "spec.support.servers"
local start_browser = require "spec.support.browser"
local support = require "spec.support"
local zones = require "spec.support.zones"

local NS = { "ns.example.net" }

-- One family, one portal and one browser for the specs of a block.
local function start(dsn)
  local site = { zone = zones.create(dsn, { de = "de", sv = "sv" }, "same-entity") }
  site.sibling = zones.create(dsn, { de = "de" }, "same-entity", "test", "example")
  site.key = site.zone:create_key("r1").key
  site.portal, site.browser = servers.portal(dsn, "--origin", "example"), start_browser()

  function site.register(label, holder, options)
    options = options or {}
    options.holder, options.registrar, options.ns = holder, "r1", options.ns or NS
    options.languages = { "de" }
    return assert(site.zone:register(label, options))
  end

  function site.open(text, key)
    site.browser.open(("http://127.0.0.1:%d/?q=%s"):format(site.portal.port, servers.escape(text)))
    site.browser.sign_in(key or site.key)
  end

  function site.stop()
    site.portal.stop()
    site.browser.quit()
    site.zone:close()
    site.sibling:close()
  end
  return site
end

zones.on_each_store({ describe, setup, teardown }, "a stale page #outside #once", function(new_dsn)
  describe("in Chromium", function()
    local site, zone, browser
    setup(function()
      site = start(new_dsn())
      zone, browser = site.zone, site.browser
      site.open("")
    end)
    teardown(function()
      site.stop()
    end)

    local function agree()
      browser.wait_for("#confirm", "Holder: first")
      browser.click("#agree")
    end

    -- `prepare` brings each customer's package into the state in which the control is offered.
    for _, case in ipairs({
      { control = "#delete", confirm = agree },
      { control = "#transfer button", type_into = "#transfer input", confirm = agree },
      { control = "#servers button", type_into = "#servers textarea" },
      { control = "#hold" },
      { control = "#lock" },
      { control = "#deactivate", shown = "baer", prepare = "activate" },
      { control = "#release", prepare = "hold" },
      { control = "#unlock", prepare = "lock" },
      { control = "#activate", shown = "baer" },
      { control = "#register button", shown = "baer" },
      { control = "#delete_alone", has_member = true, confirm = agree },
      { control = "#delete", shown = "baer", has_member = true, confirm = agree },
    }) do
      local shown = case.shown or "bär"
      it(("changes no other customer's name by %s on %s"):format(case.control, shown), function()
        local function give_to(holder)
          site.register("bär", holder)
          if case.has_member then
            site.register("baer", holder)
          elseif case.prepare then
            assert(zone[case.prepare](zone, shown, { registrar = "r1" }))
          end
        end
        finally(function()
          assert(zone:delete("bär"))
        end)
        give_to("first")
        browser.search(shown, shown .. ".example")
        browser.wait_for("#holder", "first")
        assert(zone:delete("bär"))
        give_to("second")
        local version = zone:lookup("bär").version

        if case.type_into then
          browser.type(case.type_into, "typed.example.net")
        end
        browser.click(case.control)
        if case.confirm then
          case.confirm()
        end
        browser.wait_for("#outcome", "It has changed since this page showed it")
        assert.equal(version, zone:lookup("bär").version)
        assert.equal("Holder: second", browser.text("#holder"))
        if case.type_into then
          assert.equal("typed.example.net", browser.value(case.type_into))
        end
      end)
    end
  end)
end)

describe("a registrar's page, in Chromium #outside #once", function()
  local site, zone, browser
  setup(function()
    site = start(support.path(".db"))
    zone, browser = site.zone, site.browser
  end)
  teardown(function()
    site.stop()
  end)

  local function act(selector, outcome)
    browser.click(selector)
    browser.wait_for("#outcome", outcome)
  end

  it("names all that a transfer takes, and takes no more", function()
    site.register("süß", "h")
    site.register("suess", "h")
    assert(site.sibling:register("süß", { holder = "h", registrar = "r1" }))
    site.open("süß")
    browser.type("#transfer input", "new" .. browser.ENTER)
    browser.wait_for("#question", "Transfer süß.example to new?")
    assert.same({ "süß.example", "suess.example", "süß.test" }, browser.texts("#moving li"))
    assert.same({}, browser.violations())
    browser.press(browser.ENTER)
    servers.wait_until("the question to go", function()
      return not browser.has("#confirm")
    end)
    assert.equal("h", zone:lookup("süß").holder)

    assert(site.sibling:delete("süß"))
    browser.click("#transfer button")
    browser.wait_for("#moving", "suess.example")
    assert(site.sibling:register("süss", { holder = "h", registrar = "r1" }))
    act("#agree", "It has changed")
    assert.equal("h", site.sibling:lookup("süss").holder)
  end)

  it("says what a deletion leaves, and deletes a primary alone", function()
    site.register("öl", "h")
    site.register("oel", "h")
    assert(site.sibling:register("öl", { holder = "h", registrar = "r1" }))
    site.open("öl.test")
    assert.matches("already registered", browser.text("#verdict"))
    browser.search("öl.example", "öl.example")
    browser.click("#delete")
    browser.wait_for("#confirm", "can still keep them")
    assert.same({ "öl.example", "oel.example" }, browser.texts("#going li"))
    assert.same({ "öl.test" }, browser.texts("#staying li"))
    browser.click("#cancel")
    browser.click("#delete_alone")
    browser.wait_for("#staying", "oel.example")
    act("#agree", "Deleted öl.example alone")
    assert.equal("oel", zone:lookup("öl").label)
  end)

  it("shows a slow change as busy, and gives each answer to its own name", function()
    site.register("langsam", "h")
    site.register("schnell", "h")
    site.open("langsam")
    browser.keep_back("^POST")
    browser.click("#hold")
    browser.wait_for("#busy", "Saving")
    assert.is_true(browser.evaluate("$('#delete').matches(':disabled')"))
    browser.search("schnell", "schnell.example")
    browser.click("#delete")
    browser.wait_for("#confirm", "schnell.example")
    act("#agree", "Deleted schnell.example")
    browser.let_through()
    browser.wait_for("#notices", "Put langsam.example on hold")
    assert.equal("Deleted schnell.example.", browser.text("#outcome"))
    assert.same({ "registrar" }, zone:lookup("langsam").holds)
    assert.same({}, browser.violations())
  end)

  it("keeps typed text through a change of language, and through another change", function()
    site.open("käse")
    browser.type("#register [name=holder]", "h")
    browser.type("#register textarea", "ns.käse.example")
    browser.wait_for("#register .glue", "ns.käse.example")
    browser.type("#register .glue input", "192.0.2.1")
    browser.click("#languages [value=sv]")
    browser.wait_for("#reserved", "kæse")
    act("#register button", "Registered")
    local package = zone:lookup("käse")
    assert.same({ "h", "sv" }, { package.holder, package.languages[1] })
    assert.same({ ["ns.xn--kse-qla.example"] = { "192.0.2.1" } }, package.glue)

    browser.type("#servers textarea", "a.example.net\nb.example.net\nc.example.net")
    act("#hold", "on hold")
    assert.equal("a.example.net\nb.example.net\nc.example.net", browser.value("textarea"))
    assert.is_true(browser.evaluate("$('textarea').scrollHeight <= $('textarea').clientHeight"))
  end)

  it("asks the server about name servers, again after a failure", function()
    site.register("möwe", "h")
    site.open("möwe")
    browser.evaluate("window.realFetch = fetch, window.fetch = () => Promise.reject(), 0")
    browser.type("#servers textarea", "ns.möwe.example NS.xn--mwe-sna.example. localhost")
    browser.wait_for("#servers .remarks", "could not be reached")
    browser.evaluate("window.fetch = realFetch, 0")
    browser.click("#servers button")
    browser.wait_for("#servers .remarks", "localhost has no dot")
    assert.same({ "IP addresses of ns.möwe.example" }, browser.texts("#servers .glue label"))

    local hosts = {}
    for number = 1, 14 do
      hosts[number] = ("n%d.a.b"):format(number)
    end
    browser.type("#servers textarea", table.concat(hosts, " "))
    browser.wait_for("#servers .remarks", "A name can have at most 13 name servers.")
  end)

  it("shows holds and locks, and says why a control is missing", function()
    site.register("streit", "h")
    site.open("streit")
    act("#hold", "on hold")
    act("#lock", "Locked")
    assert(zone:hold("streit") and zone:lock("streit"))
    browser.search("streit", "on hold")
    browser.wait_for("#missing", "only the registry can unlock it")
    assert.same({
      "The registry has put it on hold.",
      "You have put it on hold.",
      "The registry has locked it.",
      "You have locked it.",
    }, browser.texts("#restraints li"))
    assert.matches("Delete, Save name servers, and Transfer", browser.text("#missing"))
    assert.is_false(browser.has("#delete, #servers, #transfer"))

    local host = "ns.mueller.example"
    site.register("müller", "h")
    assert(zone:activate("mueller"))
    assert(zone:set_ns("müller", { host }, { glue = { [host] = { "192.0.2.1" } } }))
    browser.search("mueller", "mueller.example")
    browser.wait_for("#missing", "Deactivate. A name server lies under this spelling")
  end)

  it("warns before and after a name loses its only server", function()
    site.register("wirt", "h")
    site.register("gast", "h", { ns = { "ns.wirt.example" } })
    site.open("wirt")
    browser.click("#hold")
    browser.wait_for("#confirm", "gast.example relies on the name server ns.wirt.example")
    act("#agree", "gast.example relies on")
    browser.search("gast", "gast.example relies on")
    assert.equal(
      "Not working: its name servers cannot be found",
      browser.text("#verdict .standing")
    )
  end)

  it("says that a key only reads, and signs out when it is revoked", function()
    site.register("lesen", "h")
    local key = zone:create_key("r1", { read_only = true })
    site.open("lesen", key.key)
    browser.wait_for("#manage", "This key can only read")
    assert.is_false(browser.has("#manage button"))
    assert(zone:revoke_key(key.id))
    browser.search("frei", "Available")
    browser.wait_for("#key-refusal", "You are signed out")
    assert.not_matches("Signed in", browser.text("main"))
  end)

  it("counts, filters and pages hundreds of names with one request, and keeps the place", function()
    for number = 100, 399 do
      assert(zone:register("viele" .. number, { holder = "h" .. number % 2, registrar = "r3" }))
    end
    site.open("", zone:create_key("r3").key)
    browser.wait_for("#count", "1 to 25 of 300")
    local before = #browser.requests()
    browser.click("#next")
    browser.wait_for("#count", "26 to 50 of 300")
    assert.equal(before + 1, #browser.requests())
    assert.equal(25, #browser.texts("#names .standing"))

    browser.type("#containing", "ELE2")
    browser.type("#of-holder", "h1")
    browser.wait_for("#count", "1 to 25 of 50")
    browser.click("#next")
    browser.wait_for("#count", "26 to 50 of 50")
    browser.click("#names a")
    browser.wait_for("#manage h2", "viele251.example")
    act("#hold", "on hold")
    browser.call("/back")
    browser.wait_for("#names li", "Not working: on hold")
    assert.equal("26 to 50 of 50", browser.text("#count"))
    assert.equal("?containing=ELE2&holder=h1&offset=25", browser.evaluate("location.search"))
    assert.same({}, browser.violations())
  end)
end)
