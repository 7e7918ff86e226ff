local idn = require "idnbundle"
local zones = require "spec.support.zones"

zones.on_each_store({ describe, setup, teardown }, "a zone in service", function(new_dsn)
  local dsn, zone, now
  local function clock()
    return now
  end
  before_each(function()
    dsn, now = new_dsn(), 1700000000 -- 14 November 2023
    zones.create(dsn, { de = "de" }):close()
    zone = assert(idn.open_zone(dsn, nil, { clock = clock }))
  end)
  after_each(function()
    zone:close()
  end)

  it("goes on from a given serial that has wrapped round", function()
    for _, serial in ipairs({ 4000000000, 100 }) do
      assert(zone:write_master_file(function() end, { ns = { "localhost" }, serial = serial }))
    end
    assert.equal(now, zones.serial_of(zone))
    assert(zone:write_master_file(function() end, { ns = { "localhost" }, serial = 5 }))
    assert.equal(now + 1, zones.serial_of(zone))
  end)

  it("never gives two zone files one serial, even if the clock goes back", function()
    local other = assert(idn.open_zone(dsn, nil, { clock = clock }))
    assert.same({ now, now + 1 }, { zones.serial_of(zone), zones.serial_of(other) })
    other:close()
    now = now - 100
    assert.equal(now + 102, zones.serial_of(zone))
    now = now + 1000
    assert.equal(now, zones.serial_of(zone))
    assert(zone:write_master_file(function() end, { ns = { "localhost" }, serial = 4294967295 }))
    assert.same({ 0, 1 }, { zones.serial_of(zone), zones.serial_of(zone) })
  end)
end)
