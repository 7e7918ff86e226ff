local support = require "spec.support"
local zones = require "spec.support.zones"

local by, ALONE = zones.by, { alone = true }

zones.on_each_store({ describe, setup, teardown }, "deleting a primary alone", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  it("puts the oldest member in its place, with its own records", function()
    local zone = create({ xx = { "a;;b,c", "b;;a,c", "c;;a,b" } }, "same-entity")
    assert(
      zone:register("aa", by("h", { ns = { "a.example.net" }, ds = { zones.DS } }))
        and zone:activate("ab")
    )
    assert(zone:register(
      "cc",
      by("h", {
        ns = { "ns.cc.example" },
        glue = { ["ns.cc.example"] = { "192.0.2.1" } },
        ds = { zones.DS },
      })
    ))
    assert(zone:register("bb", by("h", { ns = { "b.example.net" } })) and zone:lock("cc"))
    assert.is_true(zone:actions("aa").delete_alone)
    local package = assert(zone:delete("aa", ALONE))
    assert.same({ "cc", { "ns.cc.example" }, { cc = { zones.DS } }, { "operator" }, "bb", 1 }, {
      package.label,
      package.ns,
      package.ds,
      package.locks,
      package.members[1].label,
      #package.members,
    })
    assert.same({ status = "reserved", package = "cc" }, zone:check("aa"))
    assert.same({ bb = true, cc = true }, zones.delegated(zone))
    assert.same({ bb = true, cc = true }, zones.follower(zone)())
    support.refused("not_found", zone:delete("aa", ALONE)) -- as when a request is sent twice
    assert.equal("bb", zone:delete("cc", ALONE).label)
    assert(zone:delete("bb", ALONE))
    assert.same({}, zone:list())
  end)

  it(
    "keeps its variants from strangers through a refresh and an export, though they are not the heir's",
    function()
      local tables = { xx = { "a;;b,c", "b;;d", "c;;", "d;;" } }
      local zone = create(tables, "same-entity")
      assert(
        zone:register("a", by("h")) and zone:register("b", by("h")) and zone:delete("a", ALONE)
      )
      local imported = zones.create(new_dsn(), tables, "same-entity")
      assert(imported:import(zones.text_of(zone, "export")))
      for _, step in ipairs({ "verify", "refresh" }) do
        for _, each in ipairs({ zone, imported }) do
          assert(each[step](each))
          for _, label in ipairs({ "a", "c", "d" }) do
            support.refused("taken", each:try(label, by("stranger")))
          end
        end
      end
      imported:close()
    end
  )

  it("leaves the heir the package's history, and its registrar no stranger's", function()
    local zone = create({ xx = { "a;;b,c", "b;;a,c", "c;;a,b" } }, "same-entity")
    for _, registrar in ipairs({ "earlier", "r" }) do
      for _, label in ipairs({ "a", "b", "c" }) do
        assert(zone:register(label, by(registrar .. "'s", { registrar = registrar })))
      end
      assert(zone:delete("a", ALONE) and zone:hold("c") and zone:delete("b", ALONE))
      if registrar == "earlier" then
        assert(zone:delete("c"))
      end
    end
    local function told(label, options)
      local lines = {}
      for index, event in ipairs(assert(zone:history(label, options))) do
        lines[index] = event.action .. " " .. event.package
      end
      return table.concat(lines, ", ")
    end
    local life = "register a, register_member a, register_member a, delete a, "
      .. "promote b, hold b, delete b, promote c"
    assert.equal(life, told("c", { registrar = "r" }))
    assert.equal(life .. ", delete c, " .. life, told("c"))
    assert.equal(#zone:history("c"), #zone:history("a"))
    assert(zone:transfer("c", "new", { to_registrar = "s" }))
    assert.equal("transfer c", told("c", { registrar = "s" }))
  end)

  it("leaves an export that imports again, though no table allows the heir", function()
    local tables = { xx = { "a;;b,d", "b;;a" } }
    local zone = create(tables, "same-entity")
    assert(zone:register("a", by("h")) and zone:register("d", by("h", { ns = { "x.test" } })))
    assert(zone:delete("a", ALONE) and zone:refresh())
    local text, imported = zones.text_of(zone, "export"), zones.create(new_dsn(), tables)
    assert.is_nil(imported:import("label,holder,active,moved\nd,h,d,a reserved"))
    assert(imported:import(text) and imported:verify())
    assert.same(zones.contents(zone), zones.contents(imported))
    assert.equal(text, zones.text_of(imported, "export"))
    imported:close()
  end)

  it("keeps any number of variants", function()
    local zone = create({ xx = { "a;;b,c", "b;;", "c;;" } }, "same-entity")
    local long = ("a"):rep(40)
    assert(zone:register(long, by("h")) and zone:register(("b"):rep(40), by("h")))
    assert(zone:delete(long, ALONE) and zone:refresh())
    assert.equal("reserved", zone:check(("c"):rep(40)).status)
    assert.same({ ("b"):rep(40) .. ".example" }, zone:export(function() end).cut_short)
  end)
end)
