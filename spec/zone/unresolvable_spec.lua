local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local OUTSIDE = { "ns.example.net" }
local TABLES = { zh = { "風;;风", "风;;風", "車;;车", "车;;車", "a;;", "b;;", "c;;" } }

local function names_in(warnings)
  local names = {}
  for index, warning in ipairs(warnings or {}) do
    names[index] = ("%s.%s"):format(warning.label, warning.origin)
  end
  return table.concat(names, " ")
end

zones.on_each_store(
  { describe, setup, teardown },
  "a name server that stops working",
  function(new_dsn)
    local create, zone, dsn = zones.creator(after_each, new_dsn), nil, nil

    local function register(label, ns, glue)
      return assert(zone:register(label, { holder = "h", ns = ns, glue = glue }))
    end

    before_each(function()
      zone, dsn = create(TABLES, "same-entity")
    end)

    it("is warned of beforehand, in the result, and afterwards", function()
      register("風車")
      register("风车", OUTSIDE)
      assert.is_nil(assert(zone:set_ns("風車", { "ns1.风车.example" })).warnings)
      local actions = zone:actions("风车")
      assert.same(
        { "風車.example", "風車.example" },
        { names_in(actions.warnings.delete), names_in(actions.warnings.hold) }
      )
      assert.same(actions.warnings.hold, zone:hold("风车").warnings)
      assert.is_nil(zone:release("风车").warnings)
      local warnings = zone:delete("风车").warnings
      assert.same(actions.warnings.delete, warnings)
      assert.matches("^風車.example has the name server ns1.风车.example ", warnings[1].message)
      assert.same(warnings, zone:lookup("風車").warnings)
      assert.same({ warnings[1].message }, zone:verify().warnings)
    end)

    it("is found in other packages, and in those that rely on them", function()
      register("a", { "ns.a.example" }, { ["ns.a.example"] = { "192.0.2.1" } })
      register("b", { "ns.a.example" })
      register("c", { "ns.b.example", OUTSIDE[1] })
      register("cc", { "ns.c.example" })
      assert.equal("b.example c.example", names_in(zone:set_ns("a", {}).warnings))
      assert.equal(
        "a.example b.example c.example",
        names_in(zone:set_ns("a", { "ns.b.example" }).warnings)
      )
      assert.is_nil(zone:set_ns("a", OUTSIDE).warnings)
      assert.equal("b.example c.example", names_in(zone:delete("a").warnings))
    end)

    it("is found after a link, a new variant zone and a restore", function()
      local other = zones.create(dsn, TABLES, nil, "other")
      assert(other:register("a", { holder = "h", ns = OUTSIDE }))
      register("b", { "ns.a.other" })
      register("c", { "ns.a.third" })
      assert(zone:link("other"))
      assert.equal("b.example", names_in(other:actions("a").warnings.delete))
      local third = zones.create(dsn, TABLES, nil, "third", "example")
      assert(third:register("a", { holder = "h", ns = OUTSIDE }))
      local backup = support.path(".db")
      assert(zone:backup(backup))
      for _, each in ipairs({ third, assert(idn.open_zone(backup, "third")) }) do
        assert.equal("c.example", names_in(each:delete("a").warnings))
        each:close()
      end
      other:close()
    end)

    it("is found once a link has finished what a new variant zone could not", function()
      register("c", { "ns.a.third" })
      zone.store.db:query("ALTER TABLE idn_server_uses RENAME TO idn_out_of_reach")
      local created, message = idn.create_zone(dsn, { origin = "third", variant_of = "example" })
      zone.store.db:query("ALTER TABLE idn_out_of_reach RENAME TO idn_server_uses")
      assert.is_nil(created)
      assert.matches("^the zone third was created, but .*; link it to example to finish$", message)

      local third = assert(idn.open_zone(dsn, "third"))
      assert(third:link("example"))
      assert(third:add_table("zh", support.table(TABLES.zh)))
      assert(third:register("a", { holder = "h", ns = OUTSIDE }))
      assert.equal("c.example", names_in(third:delete("a").warnings))
      third:close()
    end)

    it("is none under a withheld name, where the operator keeps servers", function()
      assert.equal("a.example", names_in(register("a", { "a.cc.example" }).warnings))
      assert(zone:set_withheld({ "cc" }))
      assert.is_nil(register("b", { "a.cc.example" }).warnings)
    end)

    it("is looked for at the end of an import, and a hundred are named", function()
      local rows = { "label,holder,ns", "a,h,ns.b.example", "b,h,ns.example.net" }
      for number = 1, 120 do
        rows[#rows + 1] = ("c"):rep(number % 60 + 1)
          .. ("a"):rep(math.ceil(number / 60))
          .. ",h,ns.gone.example"
      end
      for _, dry_run in ipairs({ true, false }) do
        local warnings =
          assert(zone:import(table.concat(rows, "\n"), { dry_run = dry_run })).server_warnings
        assert.same(
          { 101, "cca", "more_unresolvable" },
          { #warnings, warnings[1].label, warnings[101].reason }
        )
      end
    end)
  end
)
