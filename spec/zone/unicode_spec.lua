-- Another version of Unicode is played by changing what the zone has recorded of it.
local core = require "idnbundle.core"
local idn = require "idnbundle"
local support = require "spec.support"
local tables = require "idnbundle.table"
local zones = require "spec.support.zones"

local UNASSIGNED = core.character(0x50000)

local function made_under(zone, dsn, version, unassigned)
  zone.store.db:query("UPDATE idn_tables SET unicode = $1, unassigned = $2", version, unassigned)
  zone:close()
  return assert(idn.open_zone(dsn))
end

zones.on_each_store({ describe, setup, teardown }, "a zone of another Unicode", function(new_dsn)
  it("gives no answer on a host that lacks one of its characters", function()
    local dsn = new_dsn()
    local zone = made_under(zones.create(dsn, { xx = { "a", UNASSIGNED } }), dsn, "99.0", "")
    for _, method in ipairs({ "check", "lookup", "search", "delete" }) do
      local detail, message = support.refused("store", zone[method](zone, "a"))
      assert.equal("other_unicode", detail.reason)
      assert.matches("needs Unicode 99.0", message)
    end
    support.refused("store", zone:write_master_file(print, { ns = { "localhost" } }))
    zone:close()
  end)

  it(
    "is served, but gives out no name until a refresh, where a variant has become valid",
    function()
      local dsn = new_dsn()
      local zone = zones.create(dsn, { xx = { "a;;" .. UNASSIGNED, "ä;;" } })
      assert(zone:register("a", { holder = "first", ns = { "ns.example.net" } }))
      local understood = tables.as_understood(support.table({ "a;;ä", "ä;;" }))
      zone.store.db:query(
        "UPDATE idn_tables SET understood = $1, understood_digest = $2",
        understood,
        core.sha256(understood)
      )
      zone = made_under(zone, dsn, "1.0", "ä")

      assert.same({ a = true }, zones.delegated(zone))
      assert.matches(
        "needs Unicode 1.0.*run refresh",
        (select(2, zone:register("ä", { holder = "second" })))
      )
      support.refused("store", zone:check("ä"))
      support.refused("store", zone:search("ä"))
      assert.equal(1, zone:refresh().changed)
      assert.same({ status = "reserved", package = "a" }, zone:check("ä"))
      assert(zone:register("aa", { holder = "second" }) and zone:verify())
      zone:close()
    end
  )

  it("works as ever where no variant depends on the difference", function()
    local dsn = new_dsn()
    local zone = made_under(zones.create(dsn, { xx = { "a;;b", "ä;;" } }), dsn, "1.0", "ä")
    assert(zone:register("ä", { holder = "h" }))
    zone:close()
  end)
end)
