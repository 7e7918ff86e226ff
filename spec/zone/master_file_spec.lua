local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

local DS, by = zones.DS, zones.by

zones.on_each_store({ describe, setup, teardown }, "a zone, in its master file,", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  it("writes a master file that named-checkzone accepts", function()
    local zone = create({ xx = { "ü;ü,u,v;w", "b;;", "c;;" } })
    local host = "ns.xn--tda.example"
    refused("invalid", zone:register("ü", by("h", { ns = { host } })))
    assert(
      zone:register(
        "ü",
        by("h", { ns = { "ns.ü.example" }, glue = { [host] = { "192.0.2.1", "2001:DB8::1" } } })
      )
    )
    assert(zone:set_ds("u", { DS:lower() }))
    assert(zone:register("b", by("h", { ns = { "ns.example.net" } })))
    assert(zone:register("c", by("h")))
    local options = {
      ns = { "a.nic.example" },
      glue = { ["a.nic.example"] = { "192.0.2.53" } },
      hostmaster = "dns.admin@example.net",
      serial = 7,
    }
    for dname, variant in pairs({
      [false] = "v.example. IN NS ns.xn--tda.example.",
      [true] = "v.example. IN DNAME xn--tda.example.",
    }) do
      options.dname = dname
      local text = zones.text_of(zone, "write_master_file", options)
      assert.equal(
        table.concat({
          "u.example. IN NS ns.xn--tda.example.",
          "u.example. IN DS " .. DS,
          variant,
          "xn--tda.example. IN NS ns.xn--tda.example.",
          "ns.xn--tda.example. IN A 192.0.2.1",
          "ns.xn--tda.example. IN AAAA 2001:db8::1",
          "b.example. IN NS ns.example.net.\n",
        }, "\n"),
        text:match("192.0.2.53\n(.*)")
      )
      assert.matches(
        "loaded serial 7\nOK",
        support.run("named-checkzone -i local example " .. support.write(support.path(), text))
      )
    end
  end)

  it("lets no input add a record, and keeps other text as it is", function()
    local zone = create({ xx = { "a;;b" } })
    local holder = "'); DROP TABLE idn_packages; --\n<b>\"$1"
    assert.equal(
      holder,
      zone:register("a", by(holder)) and zone:list({ holder = holder })[1].holder
    )
    for _, host in ipairs({
      "a.net.\nevil IN A 192.0.2.1",
      "a b.net",
      "a;.net",
      "$INCLUDE",
      "",
      "192.0.2.1",
    }) do
      refused("invalid", zone:set_ns("a", { host }))
    end
    for _, address in ipairs({ "192.0.2.1\nx", "256.0.0.1", "1::2::3", "1:2:3", ":1::2", "12345::" }) do
      refused(
        "invalid",
        zone:set_ns("a", { "ns.a.example" }, { glue = { ["ns.a.example"] = { address } } })
      )
    end
    refused(
      "invalid",
      zone:set_ns(
        "a",
        { "ns.other.example" },
        { glue = { ["ns.other.example"] = { "192.0.2.1" } } }
      )
    )
    for _, ds in ipairs({ DS .. "\nx IN A 192.0.2.1", DS .. "AB", "70000 13 2 " .. ("AB"):rep(32) }) do
      refused("invalid", zone:set_ds("a", { ds }))
    end
    refused("invalid", zone:set_ds("b", { DS }))
  end)

  it("lets no package add to the zone's own name servers, or alias them away", function()
    local zone = create({ xx = { "a;b;", "c;;" } })
    assert(zone:register("a", by("h", { ns = { "ns.example.net" } })))
    assert(
      zone:register(
        "c",
        by("h", { ns = { "ns.c.example" }, glue = { ["ns.c.example"] = { "203.0.113.66" } } })
      )
    )
    local text = zones.text_of(zone, "write_master_file", {
      ns = { "ns.b.example", "ns.c.example" },
      glue = { ["ns.b.example"] = { "192.0.2.1" }, ["ns.c.example"] = { "192.0.2.2" } },
      dname = true,
    })
    assert.is_nil(text:find("203.0.113.66"))
    support.run("named-checkzone -i local example " .. support.write(support.path(), text))
  end)

  it("activates no label over a name server without its glue", function()
    local zone = create({ xx = { "a;;b" } })
    assert(zone:register("a", by("h", { ns = { "ns.b.example" } })))
    assert.equal("glue", refused("invalid", zone:activate("b")).reason)
    assert(zone:activate("b", { glue = { ["ns.b.example"] = { "192.0.2.1" } } }))
    local copy = zones.create(support.path(".db"), { xx = { "a;;b" } })
    assert(copy:import(zones.text_of(zone, "export")))
  end)

  it("aliases no label under which another package has a name server", function()
    local zone = create({ xx = { "a;b,c;", "q;;" } })
    assert(zone:register("a", by("h", { ns = { "ns.example.net" } })))
    assert(zone:register("q", by("h", { ns = { "ns.b.example" } })))
    local text = zones.text_of(zone, "write_master_file", { dname = true })
    assert.matches("b.example. IN NS ns.example.net.\nc.example. IN DNAME", text, 1, true)
    assert.matches("ns.b.example under b", zone:verify().warnings[1], 1, true)
  end)

  it("streams the master file from one snapshot", function()
    local zone, dsn = create({ de = "de" })
    local rows = { "label,holder,ns" }
    for index = 1, 600 do
      rows[index + 1] = ("n%d,h,ns.example.net"):format(index)
    end
    assert(zone:import(table.concat(rows, "\n")))
    local other = idn.open_zone(dsn)
    local totals = zone:write_master_file(function(text)
      return text:find("^n1%.") and assert(other:delete("n600"))
    end, { ns = { "localhost" } })
    other:close()
    assert.same({ 600, "available" }, { totals.packages, zone:check("n600").status })
  end)
end)
