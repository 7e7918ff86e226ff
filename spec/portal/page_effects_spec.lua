-- What a prompt lists is what then changes in the zone files.
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local start = require "spec.support.page_site"
local support = require "spec.support"
local zones = require "spec.support.zones"

local NS = { "ns.example.net" }

local function difference(these, those)
  local names = {}
  for _, name in ipairs(support.keys(these)) do
    if these[name] ~= those[name] then
      names[#names + 1] = name
    end
  end
  return names
end

local function sorted(list)
  table.sort(list)
  return list
end

zones.on_each_store({ describe, setup, teardown }, "a prompt #outside #once", function(new_dsn)
  describe("in Chromium", function()
    local site, browser
    setup(function()
      site = start(new_dsn())
      browser = site.browser
      site.open("")
    end)
    teardown(function()
      site.stop()
    end)

    -- The names in the zone files, and the holder of each registered name.
    local function state()
      local published, holders = {}, {}
      for _, zone in ipairs({ site.zone, site.sibling }) do
        local pieces = {}
        assert(zone:write_master_file(function(text)
          pieces[#pieces + 1] = text
        end, { ns = { "a.example.net" } }))
        for owner in table.concat(pieces):gmatch("\n([^%s.]+%.%a+)%. [^\n]*NS ") do
          published[idn.to_unicode(owner)] = true
        end
        for _, package in ipairs(assert(zone:list())) do
          holders[package.label .. "." .. zone.origin] = package.holder
          for _, member in ipairs(package.members) do
            holders[member.label .. "." .. zone.origin] = package.holder
          end
        end
      end
      return published, holders
    end

    -- Some of these steps are refused, which is as good.
    local function seed_package(random, stem)
      local spellings = { "ää" .. stem, "aeä" .. stem, "äae" .. stem, "aeae" .. stem }
      site.register(spellings[1], "h")
      for _ = 1, 7 do
        local zone, label = random({ site.zone, site.zone, site.sibling }), random(spellings)
        local step =
          random({ "register", "register", "activate", "activate", "activate", "hold", "lock" })
        if step == "register" then
          zone:register(label, { holder = "h", registrar = "r1", ns = random({ NS, NS, {} }) })
        elseif step == "activate" or random(3) == 1 then
          zone[step](zone, label, random({ { registrar = "r1" }, {} }))
        end
      end
      return random({ spellings[1], spellings[1], spellings[2] })
    end

    it("lists just what then changes", function()
      local random, names_seen = support.random(38), 0
      for round = 1, 12 do
        local label = seed_package(random, "x" .. round)
        browser.search(label .. ".example", label .. ".example")
        browser.wait_for("#manage h2", label)
        local controls = {}
        for _, control in ipairs({ "#delete", "#delete", "#delete_alone", "#transfer button" }) do
          if browser.has(control) then
            controls[#controls + 1] = control
          end
        end
        if controls[1] then
          local control = random(controls)
          if control == "#transfer button" then
            browser.type("#transfer input", "new")
          end
          browser.click(control)
          servers.wait_until("the prompt", function()
            return browser.has("#confirm")
          end)
          local listed = {
            published = sorted(browser.texts("#published li")),
            unpublished = sorted(browser.texts("#unpublished li")),
            taken = sorted(browser.texts("#going li, #moving li")),
          }
          local published, holders = state()
          site.act("#agree", "ed " .. label)
          local now_published, now_holders = state()
          assert.same({
            published = difference(now_published, published),
            unpublished = difference(published, now_published),
            taken = difference(holders, now_holders),
          }, listed)
          names_seen = names_seen + #listed.unpublished
        end
      end
      assert.is_true(names_seen >= 5)
    end)
  end)
end)
