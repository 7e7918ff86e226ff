local servers = require "spec.support.servers"
local start = require "spec.support.page_site"
local zones = require "spec.support.zones"

zones.on_each_store(
  { describe, setup, teardown },
  "a stale page #outside #once",
  function(new_dsn, store)
    local tag_if_slow = ({ SQLite = "", PostgreSQL = " #long" })[store] -- the specs below run on both
    describe("in Chromium" .. tag_if_slow, function()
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
            assert.not_matches("typed", browser.value(case.type_into))
          end
        end)
      end
    end)
  end
)

local function registrars_page(new_dsn)
  local site, zone, browser
  setup(function()
    site = start(new_dsn())
    zone, browser = site.zone, site.browser
  end)
  teardown(function()
    site.stop()
  end)

  local function act(selector, outcome)
    site.act(selector, outcome)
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

  it("takes no member that joins a related package while it asks", function()
    site.register("tür", "h")
    assert(site.sibling:register("tür", { holder = "h", registrar = "r1" }))
    site.open("tür")
    browser.type("#transfer input", "new" .. browser.ENTER)
    browser.wait_for("#moving", "tür.test")
    assert(site.sibling:register("tuer", { holder = "h", registrar = "r1" }))
    act("#agree", "It has changed")
    assert.equal("h", site.sibling:lookup("tür").holder)
  end)

  it("lists the activated variant that goes with a primary alone", function()
    site.register("ölöl", "h")
    site.register("oeloel", "h")
    assert(zone:activate("oelöl"))
    site.open("ölöl")
    browser.click("#delete_alone")
    browser.wait_for("#confirm", "alone")
    assert.same({ "ölöl.example" }, browser.texts("#going li"))
    assert.same({ "oelöl.example", "ölöl.example" }, browser.texts("#unpublished li"))
    act("#agree", "Deleted ölöl.example alone")
    assert.equal("oeloel", zone:lookup("ölöl").label)
  end)

  it("blames a member's lock and hold on the member", function()
    site.register("höhle", "h")
    site.register("hoehle", "h")
    assert(zone:lock("hoehle"))
    site.open("höhle")
    browser.wait_for("#missing", "The registry has locked hoehle.example")
    assert(zone:unlock("hoehle") and zone:hold("hoehle"))
    browser.call("/refresh")
    browser.sign_in(site.key)
    browser.wait_for("#missing", "The registry has put hoehle.example on hold")
  end)

  it("says what the operator's hold on a related name forbids, and could not be undone", function()
    site.register("löwe", "h")
    assert(site.sibling:register("löwe", { holder = "h", registrar = "r1" }))
    assert(site.sibling:hold("löwe"))
    site.open("loewe")
    browser.wait_for("#register", "The registry has put löwe.test on hold")
    assert.is_false(browser.has("#order"))
    browser.search("löwe", "löwe.example")
    browser.click("#hold")
    browser.wait_for(
      "#no-undo",
      "could not undo this for now. The registry has put löwe.test on hold"
    )
  end)

  it("warns before name servers are saved that break another name", function()
    local host = "ns.basis.example"
    site.register("basis", "h", { ns = { host }, glue = { [host] = { "192.0.2.1" } } })
    site.register("mieter", "g", { ns = { host } })
    site.open("basis")
    browser.type("#servers textarea", "ns.fehlt.example")
    browser.wait_for("#servers .remarks", "cannot be found")
    browser.click("#servers button")
    browser.wait_for("#confirm", "mieter.example relies on the name server ns.basis.example")
    assert.same({ host }, zone:lookup("basis").ns)
    act("#agree", "Saved")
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
    browser.wait_for("#notices", "You are signed out")
    assert.is_true(browser.is_in_view("#notices"))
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
    browser.type("#of-holder", "H1")
    browser.wait_for("#count", "1 to 25 of 50")
    browser.click("#next")
    browser.wait_for("#count", "26 to 50 of 50")
    browser.click("#names a")
    browser.wait_for("#manage h2", "viele251.example")
    act("#hold", "on hold")
    browser.call("/back")
    browser.wait_for("#names li", "Not working: on hold")
    assert.equal("26 to 50 of 50", browser.text("#count"))
    assert.equal("?containing=ELE2&holder=H1&offset=25", browser.evaluate("location.search"))
    assert.same({}, browser.violations())
  end)
end

zones.on_each_store(
  { describe, setup, teardown },
  "a registrar's page #outside #once",
  function(new_dsn)
    describe("in Chromium", function()
      registrars_page(new_dsn)
    end)
  end
)
