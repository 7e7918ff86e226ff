-- Runs the examples in the manual, each page in a directory of its own, and follows its links.
local iana = require "spec.support.iana"
local manual = require "spec.support.manual"
local open_browser = require "spec.support.browser"
local support = require "spec.support"

local it_shared = support.needing_shared(it, pending)

local READER_OPTIONS = { ["docs/recipes/private-tree.md"] = { without_checkout = true } }

local SYNC = "$ idnbundle catalog sync"

local function stand_in_for_iana()
  local server = iana.start()
  server.put("shop_de_1.0.txt", support.read("tables/de.txt"))
  server.list({ "shop shop_de_1.0.txt" })
  return server
end

describe("the manual", function()
  for _, page in ipairs(manual.pages()) do
    local text = support.read(page)

    -- spec/rulebook/own_database_spec.lua follows the page that needs PostgreSQL.
    if (text:find("```lua") or text:find("```console")) and not text:find("$DSN", 1, true) then
      local name = "has examples that work in " .. page
      if text:find("\n%$ nginx ") then
        name = name .. " #outside"
      end
      it(name, function()
        local reader = manual.reader(READER_OPTIONS[page])
        local server = text:find(SYNC, 1, true) and stand_in_for_iana()
        finally(function()
          reader:stop_nginx()
          if server then
            server.stop()
          end
        end)
        if server then
          text = text:gsub("%" .. SYNC, "%0 --from " .. server.url)
        end
        reader:follow(text)
      end)
    end

    if text:find("%]%(") then
      it("has links that lead somewhere in " .. page, function()
        assert.same({}, manual.broken_links(page))
      end)
    end
  end

  it("has a search box that works in a browser #outside", function()
    local reader, browser = manual.reader(), open_browser()
    finally(function()
      browser.quit()
      reader:stop_nginx()
    end)
    reader:follow(support.read("docs/recipes/search-box.md"))
    browser.open(("http://127.0.0.1:%d/"):format(reader.port))
    browser.type("input", "Straße" .. browser.ENTER)
    browser.wait_for("output", "straße is a valid name (de)")
    browser.type("input", "my shop" .. browser.ENTER)
    browser.wait_for("output", "Try: my-shop")
  end)

  it_shared("has a recipe for ICANN's tests that holds with ICANN's own rulesets", function()
    local examples = support.path()
    support.run(("mkdir -p %s/rulesets"):format(examples))
    for name in support.run("ls examples/rulesets"):gmatch("[^\n]+") do
      local published = support.read(support.SHARED .. "/corpus/rfc7940/second-level/" .. name)
      support.write(examples .. "/rulesets/" .. name, published)
    end
    manual.reader({ examples = examples }):follow(support.read("docs/recipes/icann-tests.md"))
  end)
end)

describe("the check of the manual", function()
  local function assert_caught(text, complaint)
    assert.error_matches(function()
      manual.reader():follow(text)
    end, complaint)
  end

  it("catches a command that prints something else", function()
    assert_caught("```console\n$ idnbundle to-ascii ü\nxn--tdb\n```\n", "printed:\nxn%-%-tda")
  end)

  it("catches a failure behind the dots", function()
    assert_caught("```console\n$ idnbundle to-ascii 'a b'\n...\n```\n", "failed:")
  end)

  it("catches Lua that prints something else, or whose output is not shown", function()
    assert_caught("```lua\nprint(1)\n```\n\n```text\n2\n```\n", "printed:\n1")
    assert_caught("```lua\nprint(1)\n```\n", "needs a text block")
  end)

  it("catches a link to a missing page or heading", function()
    local page =
      support.write(support.path(".md"), "# A zone:check\n[a](#a-zonecheck) [b](#b) [c](c.md)")
    assert.same({ "#b", "c.md" }, manual.broken_links(page))
  end)
end)
