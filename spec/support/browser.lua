-- Headless Chromium, through ChromeDriver's WebDriver interface.
local json = require "dkjson"
local servers = require "spec.support.servers"
local support = require "spec.support"

local FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
  .. "--disable-component-update --disable-sync --disable-dev-shm-usage"

return function()
  local port, browser, session =
    servers.free_port(), { TAB = "\238\128\132", ENTER = "\238\128\135" }, "/session"
  local driver = servers.listening(servers.spawn("chromedriver --port=" .. port), port)

  function browser.call(path, body, method)
    local status, answer = driver.request(method or "POST", session .. path, body or "{}")
    assert(status == 200, json.encode(answer))
    return answer.value
  end

  local args = {
    "--user-data-dir=" .. support.path(),
    support.run("id -u") == "0\n" and "--no-sandbox" or nil,
  }
  for flag in FLAGS:gmatch("%S+") do
    args[#args + 1] = flag
  end
  local options = { args = args, binary = support.run("command -v chromium"):match("[^\n]+") }
  session = "/session/"
    .. browser.call("", {
      capabilities = {
        alwaysMatch = { ["goog:chromeOptions"] = options, unhandledPromptBehavior = "ignore" },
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

  function browser.wait_for(selector, text)
    servers.wait_until(text .. " in " .. selector, function()
      local shown = browser.evaluate(
        ("$(%q)?.checkVisibility() && $(%q).innerText || ''"):format(selector, selector)
      )
      return shown:find(text, 1, true)
    end)
  end

  function browser.open(url, width, height)
    browser.devtools(
      "Emulation.setDeviceMetricsOverride",
      { width = width, height = height, deviceScaleFactor = 1, mobile = width < 500 }
    )
    browser.call("/url", { url = url })
  end

  function browser.quit()
    browser.call("", "", "DELETE")
    driver.stop()
  end

  return browser
end
