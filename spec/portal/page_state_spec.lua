-- What the page keeps from one answer to the next: drafts and messages.
local servers = require "spec.support.servers"
local start = require "spec.support.page_site"
local support = require "spec.support"

describe("the page, in Chromium #outside #once", function()
  local site, zone, browser
  setup(function()
    site = start(support.path(".db"))
    zone, browser = site.zone, site.browser
  end)
  teardown(function()
    site.stop()
  end)

  -- Has the requests that match a regular expression answered as a proxy might.
  local function answer_with(pattern, status, body)
    browser.evaluate(([[(() => {
      const send = (window.realFetch ??= window.fetch);
      window.fetch = async (url, options) =>
        new RegExp(%q).test(url) ? new Response(%q, { status: %d }) : send(url, options);
    })()]]):format(pattern, body, status))
  end

  local function answer_truly()
    browser.evaluate("window.fetch = realFetch, 0")
  end

  describe("keeps a draft", function()
    it(
      "marked, beside the stored servers, until it is discarded or the name has another holder",
      function()
        local host = "ns.xn--br-via.example"
        local function register(holder)
          site.register("bär", holder, { ns = { host }, glue = { [host] = { "192.0.2.1" } } })
        end
        local function leave_and_return()
          browser.search("frei", "Available")
          browser.search("bär", "bär.example")
        end
        register("first")
        site.open("bär")
        assert.equal("", browser.text("#servers .unsaved"))
        browser.type("#servers textarea", "typed.example.net")
        leave_and_return()
        assert.equal("typed.example.net", browser.value("#servers textarea"))
        assert.matches("not saved", browser.text("#servers .unsaved"))
        assert.same({ "ns.bär.example\n192.0.2.1" }, browser.texts("#stored-servers li"))
        assert.same({}, browser.violations())
        browser.click("#servers .unsaved button")
        assert.equal("ns.bär.example", browser.value("#servers textarea"))
        assert.equal("", browser.text("#servers .unsaved"))

        browser.type("#servers textarea", "typed.example.net")
        assert(zone:delete("bär"))
        register("second")
        leave_and_return()
        assert.equal("ns.bär.example", browser.value("#servers textarea"))

        assert(zone:lock("bär"))
        site.open("bär", zone:create_key("r1", { read_only = true }).key)
        assert.matches("192.0.2.1", browser.text("#stored-servers"))
      end
    )

    it("out of another name's form", function()
      site.register("öl", "h")
      assert(zone:activate("oel"))
      site.open("neu")
      browser.type("#register textarea", "typed.example.net")
      browser.search("oel", "oel.example")
      assert.equal("ns.example.net", browser.value("#register textarea"))
    end)

    it("and a filter from the next registrar", function()
      local key = zone:create_key("r1")
      site.open("erster", key.key)
      browser.type("#of-holder", "secret" .. browser.ENTER)
      browser.search("zweiter", "zweiter.example")
      browser.type("#register [name=holder]", "secret")
      browser.type("#register textarea", "secret.example.net")
      assert(zone:revoke_key(key.id))
      browser.evaluate("dispatchEvent(new Event('focus'))")
      browser.wait_for("#notices", "You are signed out")
      browser.sign_in(zone:create_key("r2").key)
      local typed =
        "location.search + [...document.querySelectorAll('input, textarea')].map((it) => it.value)"
      assert.not_matches("secret", browser.evaluate(typed))
      browser.call("/back")
      browser.wait_for("#verdict", "erster")
      assert.not_matches("secret", browser.evaluate(typed))
    end)
  end)

  describe("drops", function()
    it("a success when the next save is refused, and a failure when its retry works", function()
      site.register("äääää", "h")
      site.open("äääää")
      site.act("#servers button", "Saved")
      browser.evaluate("$('#servers textarea').value = 'a..b'")
      browser.click("#servers button")
      browser.wait_for("#servers .remarks", "not valid")
      assert.is_false(browser.has("#outcome"))

      answer_with("packages", 503, "")
      site.act("#reserved button", "could not be reached")
      answer_truly()
      browser.click("#reserved button")
      servers.wait_until("more labels", function()
        return #browser.texts("#reserved a") > 6
      end)
      assert.is_false(browser.has("#outcome"))
    end)

    it("a prompt on Back, and the picker's status on a new choice", function()
      site.register("tür", "h")
      site.open("frei")
      browser.search("tür", "tür.example")
      browser.click("#delete")
      browser.wait_for("#confirm", "tür")
      browser.call("/back")
      browser.wait_for("#verdict", "Available")
      assert.is_false(browser.has("#confirm"))

      browser.search("tür", "tür.example")
      browser.wait_for("#picked", "In the DNS")
      browser.keep_back("variant=")
      browser.click("#grid [value=ue]")
      assert.matches("^tuer.example%s+Checking", browser.text("#picked"))
      browser.let_through()
      browser.wait_for("#picked", "Reserved")
    end)
  end)

  it("words what a proxy answers, and a refusal for the rate", function()
    site.register("süd", "h")
    site.open("")
    for number, body in ipairs({ '{"message":"down"}', "null", '{"error":"down"}' }) do
      answer_with("search", 503, body)
      browser.search("name" .. number, "could not be reached")
    end
    answer_with("holder=", 429, "")
    browser.search("sued", "sued.example")
    browser.wait_for("#details .notice", "too many requests")
  end)

  it("asks for a language that it would only guess, before it registers", function()
    site.open("räder")
    assert.matches("Which language", browser.text("#language"))
    assert.equal("", browser.value("#languages"))
    browser.type("#register [name=holder]", "h" .. browser.ENTER)
    assert.is_true(browser.evaluate("$('#languages').matches(':user-invalid')"))
    browser.click("#languages [value=de]")
    browser.wait_for("#language", "Language")
    browser.wait_for("#reserved", "raeder")
    site.act("#register button", "Registered")
  end)

  it("finds my names by a variant, an ending or a part of the holder", function()
    assert(
      zone:register("müde", { holder = "MÜLLER AG", registrar = "r5", languages = { "de" } })
    )
    assert(zone:activate("muede"))
    assert(site.sibling:register("wach", { holder = "b", registrar = "r5" }))
    site.open("", zone:create_key("r5").key)
    for _, case in ipairs({
      { "#containing", "ued", "müde.example" },
      { "#containing", ".test", "wach.test" },
      { "#containing", " ", "müde.example wach.test" },
      { "#of-holder", "müller", "müde.example" },
      { "#of-holder", "  ", "müde.example wach.test" },
    }) do
      browser.type(case[1], case[2] .. browser.ENTER)
      servers.wait_until(case[3], function()
        return table.concat(browser.texts("#names a"), " ") == case[3]
      end)
    end
  end)

  it("reads a name in quotation marks, and breaks no name or word on a phone", function()
    local url = "http://127.0.0.1:%d/?q=%s"
    local name = "„die-längste-bärenhöhle.example“"
    browser.open(
      url:format(site.portal.port, servers.escape(name)),
      { width = 390, languages = "de" }
    )
    browser.wait_for("#choices", "Schwedisch")
    local broken =
      browser.evaluate([[[...document.querySelectorAll(".domain > span, #choices tbody th")]
      .filter((node) => {
        const range = new Range();
        range.selectNodeContents(node);
        return new Set([...range.getClientRects()].map(({ top }) => top)).size > 1;
      }).map((node) => node.textContent)]])
    assert.same({}, broken)
    assert.is_true(browser.evaluate("document.documentElement.scrollWidth <= 390"))
    assert.same({}, browser.violations())
    browser.search(("w"):rep(63), "www.example")
    assert.is_true(browser.evaluate("document.documentElement.scrollWidth <= 390"))
  end)

  it("words refusals and warnings as idn.message does", function()
    local details = { { reason = "final_sigma", word = "οδος" } }
    for reason, kind in pairs(require "idnbundle.base.reasons") do
      if kind.is_verdict then
        details[#details + 1] =
          { code = kind.code, reason = reason, package = "a", ending = "b", codepoint = 0x301 }
      end
    end
    for _, more in ipairs({
      { policy_code = "min_length", limit = 3 },
      { policy_code = "min_length" },
      { policy_code = "mixed_scripts", scripts = { "Cherokee" }, script_codes = { "Cher" } },
      { limit_of = "name_servers", limit = 13 },
    }) do
      more.code, more.reason = "policy", "not_admitted"
      details[#details + 1] = more
    end
    browser.open(("http://127.0.0.1:%d/"):format(site.portal.port), { languages = "de" })
    local worded = browser.evaluate(
      ([[import("./page/refusals.js").then(({ wordRefusal, wordWarning }) =>
      %s.map((detail) => (detail.code ? wordRefusal(detail) : wordWarning(detail)).textContent.replace(/[\u2068\u2069]/g, "")))]]):format(
        require("dkjson").encode(details)
      )
    )
    for index, detail in ipairs(details) do
      assert.equal(require("idnbundle").message(detail, "de"), worded[index])
    end
  end)
end)
