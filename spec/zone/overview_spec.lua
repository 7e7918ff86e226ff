local support = require "spec.support"
local zones = require "spec.support.zones"

local NS = { "ns.example.net" }
local POLICY = { source = [[return { preset "same-entity", deactivate_base = true }]] }

zones.on_each_store({ describe, setup, teardown }, "a family's overview", function(new_dsn)
  describe("of one registrar", function()
    local zone, sibling
    setup(function()
      local dsn = new_dsn()
      zone = zones.create(dsn, { de = "de" }, POLICY)
      sibling = zones.create(dsn, { de = "de" }, POLICY, "test", "example")
      local function register(target, label, holder, ns)
        assert(target:register(label, { holder = holder, registrar = "r", ns = ns }))
      end
      register(zone, "bär", "a", NS)
      register(zone, "baer", "a", {})
      register(sibling, "bär", "a", { "ns.gone.example" })
      register(zone, "held", "b", NS)
      register(zone, "off", "b", NS)
      assert(zone:hold("held"))
      assert(zone:deactivate("off"))
      assert(zone:register("other", { holder = "a", registrar = "r2" }))
    end)
    teardown(function()
      zone:close()
      sibling:close()
    end)

    local function names(options)
      options.registrar = "r"
      local page, shown = assert(zone:overview(options)), {}
      for index, package in ipairs(page.packages) do
        shown[index] = ("%s.%s %s"):format(package.label, package.origin, package.standing)
      end
      return shown, page
    end

    it("gives each name's standing, in every zone", function()
      local shown, page = names({})
      assert.same({
        "bär.example in_dns",
        "bär.test unresolvable",
        "held.example on_hold",
        "off.example reserved",
      }, shown)
      assert.same({ { label = "baer", standing = "no_servers" } }, page.packages[1].members)
      assert.equal("unresolvable", sibling:lookup("bär", { standing = true }).standing)
    end)

    it("filters by holder, and by part of a primary or a member, which is no pattern", function()
      for containing, count in pairs({
        ["ÄR"] = 2,
        aer = 1,
        ["xn--br-via.test"] = 1,
        ["%"] = 0,
        _ = 0,
      }) do
        assert.equal(count, select(2, names({ containing = containing })).count, containing)
      end
      assert.same({ "off.example reserved" }, (names({ holder = "b", containing = "f" })))
      support.refused("invalid", zone:overview({ containing = "a\0" }))
    end)

    it("gives the last page for an offset past the end", function()
      local shown, page = names({ offset = 30, limit = 3 })
      assert.same({ { "off.example reserved" }, 3, 4 }, { shown, page.offset, page.count })
    end)

    it("tells which hosts need glue, for a primary, a member and a new name", function()
      local hosts =
        { "ns.bär.example", "NS.xn--br-via.example.", "ns.baer.example", "ns.neu.example", "ns" }
      local function summary(label)
        local parts = {}
        for index, report in ipairs(assert(zone:check_ns(label, hosts))) do
          parts[index] = report.warning or tostring(report.needs_glue)
        end
        return table.concat(parts, " ")
      end
      assert.equal("true unresolvable_server unresolvable_server no_dot", summary("bär"))
      assert.equal("false true unresolvable_server no_dot", summary("baer"))
      assert.equal("false unresolvable_server true no_dot", summary("neu"))
    end)

    it("keeps the addresses of both spellings of a host", function()
      local glue =
        { ["ns.öl.example"] = { "192.0.2.1" }, ["ns.xn--l-0ga.example"] = { "192.0.2.2" } }
      local package =
        assert(zone:register("öl", { holder = "c", ns = { "ns.öl.example" }, glue = glue }))
      assert.same({ ["ns.xn--l-0ga.example"] = { "192.0.2.2", "192.0.2.1" } }, package.glue)
    end)
  end)
end)
