local catalogs = require "spec.support.catalogs"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local meter = require "idnbundle.base.meter"
local support = require "spec.support"
local zones = require "spec.support.zones"

local it_shared = support.needing_shared(it, pending)

describe("the meter", function()
  local chinese = assert(idn.load("zh-hant"))
  local function build(label)
    return failure.check(idn.bundle(label, chinese))
  end

  it("is one for all the builds of a request", function()
    build("臺灣0") -- the first use of a table costs more
    local steps = support.steps(build, "臺灣0")
    local built = 0
    local _, caught = failure.catch(meter.run_with, 10 * steps, function()
      for count = 1, 100 do
        build("臺灣" .. count)
        built = count
      end
    end)
    assert.same({ "limit", "steps" }, { caught.code, caught.limit_of })
    assert.is_true(built >= 5 and built <= 10, built)
    assert(idn.bundle("臺灣", chinese), "the next call has its own")
  end)

  it("bounds walks as well as builds", function()
    local labels = build(("臺"):rep(12)).reserved
    local _, caught = failure.catch(meter.run_with, 1000, function()
      for _ in labels:labels() do
      end
    end)
    assert.equal("steps", caught.limit_of)
  end)

  it("lets work that only informs go undone, and passes on any other failure", function()
    meter.run_with(1, function()
      local result, ran_out = meter.try(meter.spend, 1000000)
      assert.same({ nil, "steps" }, { result, ran_out.limit_of })
      assert.equal(
        "no_file",
        select(2, failure.catch(meter.try, failure.raise, "no_file", "")).reason
      )
    end)
  end)
end)

describe("a costly label #once", function()
  local function each_costly(check)
    for line in io.lines(support.SHARED .. "/inputs/costly.txt") do
      local tags, label = line:match("^([^#]+)\t(.+)$")
      if tags then
        local files, tables = {}, {}
        for tag in tags:gmatch("%S+") do
          tables[tag] = support.corpus_table(("rfc7940/second-level/%s.xml"):format(tag))
          for _, origin in ipairs({ "shop", "club", "site" }) do
            files[("%s/%s.xml"):format(origin, tag)] = tables[tag].source
          end
        end
        check(label, assert(idn.catalog(catalogs.folder(files), { cache = false })), tables)
      end
    end
  end

  it_shared(
    "takes no more than a request's steps on any road, and is never refused alone",
    function()
      each_costly(function(label, catalog, tables)
        local zone, book = zones.create(":memory:", tables), catalog:rulebook("shop")
        local rows = {}
        for index, variant in ipairs(catalog:bundle("shop", label).blocked:nearest(label, 8)) do
          rows[index] = { label = variant, holder = "holder " .. index }
        end
        local requests = {
          offer = function()
            assert.is_nil(catalog:offer(label .. ".shop").refusal)
          end,
          offers = function()
            assert.equal(3, #catalog:offers(label))
          end,
          lookalikes = function()
            assert.is_nil(catalog:lookalikes(label .. ".shop")[1].refusal)
          end,
          decide = function()
            assert.is_true(book:decide(label).allowed)
          end,
          ["decide with rows"] = function()
            local decision, _, detail = book:decide(label, {}, rows)
            assert.is_true(
              detail and detail.code == "limit" or decision.allowed == not rows[1],
              label
            )
          end,
          search = function()
            assert.is_true(zone:search(label, { choices = true }).can_register)
          end,
        }
        for name, request in pairs(requests) do
          assert.is_true(
            support.steps(request) < 1.5 * meter.REQUEST_STEPS,
            name .. " of " .. label
          )
        end
        assert(zone:register(label, { holder = "h" }))
      end)
    end
  )
end)

describe("a request whose meter runs out", function()
  local catalog = assert(idn.catalog(catalogs.folder({
    ["shop/zh-hans.txt"] = support.read("tables/zh-hans.txt"),
    ["shop/zh-hant.txt"] = support.read("tables/zh-hant.txt"),
  })))
  assert(catalog:load())
  local book, rows = catalog:rulebook("shop"), { { label = "臺灣銀行", holder = "first" } }
  local zone = zones.create(":memory:", { zh = "zh-hant" })
  assert(zone:register("臺灣銀行", { holder = "first" }))

  it("never frees a name, wherever it stops", function()
    local failures, refusals = 0, 0
    for steps = 1, 6000, 37 do
      meter.run_with(steps, function()
        local decision, _, detail = book:decide("台灣銀行", { holder = "second" }, rows)
        if decision then
          assert.is_false(decision.allowed, steps)
          refusals = refusals + 1
        else
          assert.equal("steps", detail.limit_of)
          failures = failures + 1
        end
      end)
      meter.run_with(steps, function()
        assert.is_nil(zone:register("台灣銀行", { holder = "second" }), steps)
      end)
      meter.run_with(steps, function()
        assert.is_false(
          (zone:search("台灣銀行") or { can_register = false }).can_register,
          steps
        )
      end)
    end
    assert.is_true(failures > 0 and refusals > 0)
  end)

  it("says of an offer that it is unsure, or else gives all of it", function()
    local name = ("臺"):rep(15) .. ".shop"
    local whole, unsure = catalog:offer(name), 0
    for steps = 1, support.steps(catalog.offer, catalog, name), 53 do
      local offer, _, detail = meter.run_with(steps, catalog.offer, catalog, name)
      if not offer then
        assert.equal("steps", detail.limit_of)
      elseif offer.is_unsure then
        unsure = unsure + 1
      else
        assert.same(whole, offer, steps)
      end
    end
    assert.is_true(unsure > 0)
  end)
end)
