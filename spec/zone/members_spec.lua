local arguments = require "idnbundle.base.arguments"
local support = require "spec.support"
local zones = require "spec.support.zones"

local list, refused = support.list, support.refused

local DS = "12345 13 2 " .. ("AB"):rep(32)

local function by_owner(options)
  return arguments.merge({ holder = "h1", registrar = "r1" }, options or {})
end

zones.on_each_store({ describe, setup, teardown }, "members and holds", function(new_dsn)
  local zone, now

  local function records(options)
    local text = zones.text_of(zone, "write_master_file", options)
    support.run("named-checkzone -i local example " .. support.write(support.path(), text))
    return (text:match("IN NS localhost.\n(.*)"):gsub("%.example%. IN", ""))
  end

  before_each(function()
    now = 86400
    local rows = { "a;a,p;b,c", "b;;d", "d;;", "q;;d" }
    zone = zones.create(new_dsn(), { xx = rows, yy = { "a;;" } }, "same-entity")
    function zone.clock()
      return now
    end
    assert(zone:set_default_languages({ "xx" }))
    assert(zone:register("a", by_owner({ ns = { "one.net" } })))
  end)
  after_each(function()
    assert(zone:verify())
    zone:close()
  end)

  it("have their own records and creation time", function()
    now = 2 * 86400
    assert.equal("b", zone:try("b", by_owner()).member)
    local package = assert(zone:register("b", by_owner({ ns = { "two.net" }, ds = { DS } })))
    assert.same({
      {
        label = "b",
        alabel = "b",
        languages = { "xx" },
        created = "1970-01-03T00:00:00Z",
        ns = { "two.net" },
        glue = {},
        holds = {},
        locks = {},
      },
    }, package.members)
    assert.same({ "a", { "one.net" }, 1 }, { package.label, package.ns, zone:info().packages })
    assert.equal("b NS two.net.\nb DS " .. DS .. "\na NS one.net.\np NS one.net.\n", records())
    assert(zone:set_ns("b", { "ns.b.example" }, { glue = { ["ns.b.example"] = { "192.0.2.1" } } }))
    assert(zone:set_ns("p", { "three.net" }))
    assert(zone:set_ds("b", {}))
    assert.equal(
      "b NS ns.b.example.\nns.b A 192.0.2.1\na NS three.net.\np DNAME a.example.\n",
      records({ dname = true })
    )
    refused(
      "invalid",
      zone:set_ns("b", { "ns.a.example" }, { glue = { ["ns.a.example"] = { "::1" } } })
    )
  end)

  it("are registered once, by their own entity, even if no table allows them", function()
    refused("taken", zone:register("c", by_owner({ holder = "h2" })))
    refused("taken", zone:register("c", by_owner({ registrar = "r2" })))
    refused("taken", zone:register("a", by_owner()))
    assert(zone:register("c", by_owner()))
    assert.equal("registered", refused("taken", zone:register("c", by_owner())).reason)
    assert.equal("a NS one.net.\np NS one.net.\n", records())
  end)

  it("stay in the DNS if they were active already", function()
    assert(zone:register("p", by_owner()))
    assert(zone:set_ns("a", { "two.net" }))
    assert.equal("p NS one.net.\na NS two.net.\n", records())
  end)

  it("keep others from their own variants for as long as they are registered", function()
    assert(zone:register("b", by_owner()))
    refused("taken", zone:register("d", { holder = "h2" }))
    refused("taken", zone:register("q", { holder = "h2" }))
    assert(zone:delete("b"))
    assert(zone:register("q", { holder = "h2" }))
    refused("taken", zone:register("b", by_owner()))
  end)

  it("are reserved again when deleted, and go with their primary", function()
    assert(zone:register("b", by_owner({ ds = { DS } })))
    refused("invalid", zone:deactivate("b"))
    assert(zone:register("q", by_owner()))
    refused("invalid", zone:move("b", "q"))
    local package = zone:delete("b")
    assert.same({ { "b", "c" }, {}, {} }, { list(package.reserved), package.members, package.ds })
    refused("not_found", zone:delete("b")) -- a request that is sent twice spares the package
    refused("not_found", zone:hold("b"))
    assert(zone:register("b", by_owner()))
    assert(zone:delete("a"))
    assert.equal("available", zone:check("b").status)
    assert.same({}, zone:register("a", by_owner()).members)
  end)

  it("are not made under a language that the zone lacks", function()
    for _, language in ipairs({ "", "zz" }) do
      refused("not_found", zone:register("b", by_owner({ languages = { language } })))
    end
  end)

  it("survive a change of languages", function()
    assert(zone:register("b", by_owner({ ns = { "two.net" } })))
    assert.same({ "a", "b" }, list(zone:set_languages("a", { "yy" }).active))
    assert.equal("b NS two.net.\na NS one.net.\n", records())
  end)

  it("obey the policy and the cap on active labels", function()
    assert(zone:set_policy({
      source = [[return { preset "same-entity", max_active = 3,
        admit = function(request) return request.data.paid == true, "pay first" end }]],
    }))
    refused("policy", zone:register("b", by_owner()))
    refused("policy", zone:register("c", by_owner()))
    assert(zone:register("c", by_owner({ data = { paid = true } })))
    refused("limit", zone:register("b", by_owner({ data = { paid = true } })))
  end)

  it("are held on their own, while activated variants share the primary's hold", function()
    assert(zone:register("b", by_owner({ ns = { "two.net" } })))
    assert.equal("operator", zone:hold("p").hold)
    assert.equal("b NS two.net.\n", records())
    assert.equal("active", zone:check("a").status)
    assert(zone:release("a"))
    assert.equal("registrar", zone:hold("b", { registrar = "r1" }).members[1].hold)
    assert.equal("a NS one.net.\np NS one.net.\n", records())
  end)

  it("leave the operator's hold to the operator", function()
    assert(zone:hold("a"))
    assert.equal("operator", zone:hold("a", { registrar = "r1" }).hold)
    assert.equal("operator", zone:release("a", { registrar = "r1" }).hold)
    refused("forbidden", zone:release("a", { registrar = "r1" }))
    refused("forbidden", zone:delete("a", { registrar = "r1" }))
    assert.is_nil(zone:release("a").hold)
  end)

  it("have their own variants recomputed by a refresh, and carried by an export", function()
    assert(zone:register("b", by_owner()))
    local newer = support.table({ "a;a,p;b,c", "b;;e", "w;;e", "z;;b" })
    assert(zone:add_table("xx", newer))
    assert(zone:refresh())
    refused("taken", zone:register("w", { holder = "h2" }))

    -- An older name of another holder has the member's label as a variant.
    assert(zone:import("label,holder,created\nz,h2,1970-01-01"))
    local copy = zones.create(support.path(".db"), { xx = newer }, "same-entity")
    assert.equal(3, assert(copy:import(zones.text_of(zone, "export"))).imported)
    assert.same({ status = "active", package = "a" }, copy:check("b"))
    refused("taken", copy:register("w", { holder = "h3" }))
    assert(copy:verify())
  end)

  it("are not read into a status that only sounds like a hold", function()
    assert(zone:import("label,holder,status,primary\nq,h1,no hold,ns.example.net"))
    assert.is_nil(zone:lookup("q").hold)
  end)

  it("are made by an import of an entity's own variants", function()
    local text = "label,holder,registrar,ns,status\nb,h1,r1,two.net,clientHold\nc,h2,r1,,ok\n"
    local report = assert(zone:import(text, { skip_bad_rows = true }))
    assert.same({ 1, "not_in_table" }, { report.imported, report.problems[1].code })
    local member = zone:lookup("a").members[1]
    assert.same({ "b", "registrar", { "two.net" } }, { member.label, member.hold, member.ns })
    refused("invalid", zone:import("label,holder\nb,h2"))
    refused("invalid", zone:import("label,holder,member_of\nc,h2,a"))
  end)
end)
