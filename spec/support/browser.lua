-- Headless Chromium, through ChromeDriver's WebDriver interface.
local servers = require "spec.support.servers"
local support = require "spec.support"

local FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
  .. "--disable-component-update --disable-sync --disable-dev-shm-usage"

-- `make test` installs it.
local AXE = "build/tools/axe/node_modules/axe-core/axe.min.js"

return function(more_flags)
  local port, browser, session =
    servers.free_port(), { ENTER = "\238\128\135", DOWN = "\238\128\149" }, "/session"
  local driver = servers.listening(servers.spawn("chromedriver --port=" .. port), port)

  function browser.call(path, body, method)
    local status, answer = driver.request(method or "POST", session .. path, body or "{}")
    assert(status == 200, status ~= 200 and answer.value.message)
    return answer.value
  end

  local args = { "--user-data-dir=" .. support.path() }
  if support.is_root() then
    table.insert(args, "--no-sandbox")
  end
  for flag in FLAGS:gmatch("%S+") do
    args[#args + 1] = flag
  end
  for _, flag in ipairs(more_flags or {}) do
    args[#args + 1] = flag
  end
  local chrome = { args = args, binary = support.run("command -v chromium"):match("[^\n]+") }
  session = "/session/"
    .. browser.call("", {
      capabilities = {
        alwaysMatch = { ["goog:chromeOptions"] = chrome, unhandledPromptBehavior = "ignore" },
      },
    }).sessionId

  function browser.evaluate(expression)
    return browser.call(
      "/execute/sync",
      { script = "const $ = (s) => document.querySelector(s); return " .. expression, args = {} }
    )
  end

  function browser.devtools(command, parameters)
    return browser.call("/goog/cdp/execute", { cmd = command, params = parameters })
  end

  -- Types into whatever has the focus.
  function browser.press(keys)
    browser.call(
      ("/element/%s/value"):format(select(2, next(browser.call("/element/active", "", "GET")))),
      { text = keys }
    )
  end

  function browser.focus(selector)
    browser.evaluate(("$(%q).focus(), $(%q).select?.()"):format(selector, selector))
  end

  function browser.type(selector, keys)
    browser.focus(selector)
    browser.press(keys)
  end

  -- A real click, which fails if something covers the element.
  function browser.click(selector)
    local found = browser.call("/element", { using = "css selector", value = selector })
    browser.call(("/element/%s/click"):format(select(2, next(found))))
  end

  -- What can be seen of each element, without the marks that isolate text of another direction.
  function browser.texts(selector)
    local expression = [[Array.from(document.querySelectorAll(%q))
      .filter((node) => (node.closest("select") ?? node).checkVisibility())
      .map((node) => node.innerText.replace(/[\u2068\u2069]/g, ""))]]
    return browser.evaluate(expression:format(selector))
  end

  function browser.text(selector)
    return browser.texts(selector)[1] or ""
  end

  function browser.has(selector)
    return browser.evaluate(("$(%q) !== null"):format(selector))
  end

  function browser.wait_for(selector, text)
    local shown
    local has_come = pcall(servers.wait_until, text, function()
      shown = browser.text(selector)
      return shown:find(text, 1, true)
    end)
    assert(has_come, ("%s shows '%s', and not '%s'"):format(selector, shown, text))
  end

  function browser.value(selector)
    return browser.evaluate(("$(%q).value"):format(selector))
  end

  -- Keeps back the page's requests whose method and URL match a regular expression, until `let_through`.
  -- Like a real request, one that is kept back ends when its deadline passes.
  function browser.keep_back(pattern)
    browser.evaluate(([[(() => {
      const send = (window.realFetch ??= window.fetch);
      const gate = new Promise((resolve) => { window.openGate = resolve; });
      window.fetch = async (url, options) => {
        if (new RegExp(%q).test(`${options.method} ${url}`)) {
          await Promise.race([gate, new Promise((resolve) => { options.signal.onabort = resolve; })]);
        }
        return send(url, options);
      };
    })()]]):format(pattern))
  end

  function browser.let_through()
    browser.evaluate("openGate()")
  end

  -- The URLs that the page has asked the API for, in order.
  function browser.requests()
    return browser.evaluate([[performance.getEntriesByType("resource")
      .map(({ name }) => name.split("/v1/")[1]).filter(Boolean)]])
  end

  -- Until it has its words, the page takes no input.
  local function wait_for_page()
    servers.wait_until("the page", function()
      return browser.text("h1") ~= ""
    end)
  end

  function browser.sign_in(key)
    wait_for_page()
    browser.evaluate("$('#registrar').open = true")
    browser.type("#key", key .. browser.ENTER)
    browser.wait_for("#account", "Signed in as")
  end

  function browser.search(text, verdict)
    wait_for_page()
    browser.evaluate("$('#name').value = ''") -- on a busy machine, typing may not replace a selection
    browser.type("#name", text .. browser.ENTER)
    browser.wait_for("#verdict", verdict)
  end

  function browser.is_in_view(selector)
    local box = browser.evaluate(("$(%q).getBoundingClientRect()"):format(selector))
    return box.top >= 0 and box.bottom <= browser.evaluate("innerHeight") + 1
  end

  -- What axe-core finds wrong with the page as it stands.
  function browser.violations()
    if not browser.evaluate("'axe' in window") then
      browser.call("/execute/sync", { script = support.read(AXE), args = {} })
    end
    return browser.evaluate([[axe.run({ preload: false }).then(({ violations }) =>
      violations.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`)))]])
  end

  -- `options` may have `width`, `height`, `languages` (as in Accept-Language) and `scheme`.
  function browser.open(url, options)
    options = options or {}
    local width, height = options.width or 1000, options.height or 700
    browser.devtools(
      "Emulation.setDeviceMetricsOverride",
      { width = width, height = height, deviceScaleFactor = 1, mobile = width < 500 }
    )
    browser.devtools(
      "Emulation.setUserAgentOverride",
      { userAgent = "Chromium", acceptLanguage = options.languages or "en" }
    )
    browser.devtools(
      "Emulation.setEmulatedMedia",
      { features = { { name = "prefers-color-scheme", value = options.scheme or "light" } } }
    )
    browser.call("/url", { url = url })
    wait_for_page()
  end

  function browser.quit()
    browser.call("", "", "DELETE")
    driver.stop()
  end

  return browser
end
