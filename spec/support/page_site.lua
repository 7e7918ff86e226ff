-- One family, one portal and one browser for the page's specs of a block.
local servers = require "spec.support.servers"
local start_browser = require "spec.support.browser"
local zones = require "spec.support.zones"

local NS = { "ns.example.net" }

return function(dsn)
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

  function site.act(selector, outcome)
    site.browser.click(selector)
    site.browser.wait_for("#outcome", outcome)
  end

  function site.stop()
    site.portal.stop()
    site.browser.quit()
    site.zone:close()
    site.sibling:close()
  end
  return site
end
