-- A program written against the release that had schema version 1, on data that it stored.
-- Every later release must pass this unchanged.
local idn = require "idnbundle"
local support = require "spec.support"

describe("a zone of schema version 1", function()
  local zone
  before_each(function()
    local path = support.path(".db")
    support.run("sqlite3 " .. path .. " < spec/released/schema_1.sql")
    zone = assert(idn.open_zone(path, "example"))
  end)
  after_each(function()
    assert(zone:verify())
    zone:close()
  end)

  it("has its packages", function()
    local package = assert(zone:lookup("联想"))
    assert.same({ "聯想", "first", "r1", { "zh" }, 1, "2026-01-01T00:00:00Z" }, {
      package.label,
      package.holder,
      package.registrar,
      package.languages,
      package.tables[1].revision,
      package.created,
    })
    assert.same(
      { active = { "联想", "聯想" }, reserved = {}, blocked = {} },
      support.sets(package)
    )
    assert.same({ status = "reserved", package = "sueß" }, zone:check("聨想"))
    assert.same({ status = "active", package = "süß" }, zone:check("süss"))
    package = assert(zone:lookup(("b"):rep(20)))
    assert.same(
      { 2 ^ 20 - 1, 3 ^ 20 - 2 ^ 20 },
      { package.reserved:count(), (package.blocked:count()) }
    )
    assert.equal(2, #zone:list({ holder = "second" }))
  end)

  it("has its records, history, keys and remembered answers", function()
    local text = ""
    assert(zone:write_master_file(function(piece)
      text = text .. piece
    end, { ns = { "localhost" } }))
    for _, record in ipairs({
      "xn--qfut41e.example. IN DS 1 13 2 ABAB",
      "ns.xn--qfut41e.example. IN A 192.0.2.1",
      "xn--sue-7ka.example. IN NS ns.example.net.",
    }) do
      assert.matches(record, text, 1, true)
    end
    assert.same(
      { "operator", "activate" },
      { zone:history("süß")[2].actor, zone:history("süß")[2].action }
    )
    assert.equal("r1", zone:authenticate("idn_3580f9c3a43956c131741ce5232f6d5c0995a5cf9f8daca7"))
    assert.same({ "answer", true }, { zone:once("order-1", "content", error) })
  end)

  it("goes on under its tables and policy", function()
    support.refused("policy", zone:register("ü", { holder = "banned" }))
    support.refused("taken", zone:transfer("süß", "other"))
    support.refused("not_in_table", zone:register("联", { holder = "h", languages = { "zh" } }))
    assert.equal(
      "reserved",
      zone:register("ü", { holder = "h", ns = { "ns.example.net" } }):status("ue")
    )
    assert.truthy(
      zone:activate("ue")
        and zone:deactivate("ue")
        and zone:transfer("ü", "h2")
        and zone:delete("ü")
    )
    assert(zone:add_table("sv", assert(idn.load("sv"))))
    assert(zone:set_policy("fcfs"))
  end)
end)
