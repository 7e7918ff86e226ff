-- Zones too large for a change of key map to be one transaction.
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local stop_clock = require "spec.support.clock"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

local SIZE = 2100
local PLAIN = assert(idn.parse("U+0030..U+0039\nU+0061..U+007A"))
local JOINING = support.table({ "n;;m", "m;;n" })

-- Runs the job in arg[2]. It commits a batch of 500 packages, and stops for good in the next.
local STALLING_JOB = [[
  local idn, clock = require "idnbundle", require("spec.support.clock")()
  local zone = assert(idn.open_zone(arg[1], "a"))
  local function progress(done)
    if done == 500 then
      clock.end_batch()
    elseif done == 1000 then
      print("stalled")
      io.stdout:flush()
      require("socket").sleep(60)
    end
  end
  if arg[2] == "link" then
    zone:link("b", { progress = progress })
  elseif arg[2] == "refresh" then
    zone:refresh({ progress = progress })
  else
    zone:add_table("yy", idn.parse("006E;;006D"), { guard = true, progress = progress })
  end
]]

zones.on_each_store({ describe, setup, teardown }, "a large zone", function(new_dsn)
  local dsn, zone, other, clock
  before_each(function()
    dsn, clock = new_dsn(), stop_clock()
    zone = zones.create(dsn, { xx = PLAIN }, "same-entity", "a")
    other = idn.open_zone(dsn, "a")
    local rows = { "label" }
    for index = 1, SIZE do
      rows[index + 1] = "n" .. index
    end
    assert(zone:import(table.concat(rows, "\n"), { holder = "h1" }))
  end)
  after_each(function()
    clock.restart()
    assert(zone:verify())
    assert.equal(1, #zone.store:filed_families())
    zone:close()
    other:close()
  end)

  -- Has `act` run between two batches of a job, after its 500th package.
  local function between_batches(act)
    local give_way, acted = zone.store.give_way, false
    function zone.store.give_way(store)
      if not acted then
        acted = true
        act()
      end
      give_way(store)
    end
    return function(done)
      if done == 500 and not acted then
        clock.end_batch()
      end
    end
  end

  it("takes writes and gives right answers while it is re-keyed", function()
    local progress = between_batches(function()
      assert(other:register("nx", { holder = "h1" }))
      assert(other:delete("n1") and other:delete("n2000"))
      assert.equal("active", other:check("n2").status)
      assert(other:register("m3", { holder = "h2" })) -- the guard is not in force yet
      assert(other:verify())
    end)
    assert(zone:add_table("yy", JOINING, { guard = true, progress = progress }))
    for _, label in ipairs({ "mx", "m2", "m2001" }) do
      refused("taken", other:register(label, { holder = "h2" }))
    end
    assert(other:register("m1", { holder = "h2" }) and other:register("m2000", { holder = "h2" }))
    assert.same({ "n3.a m3.a" }, zones.show_conflicts(zone:conflicts()))
  end)

  it("starts again if another change of tables overtakes it", function()
    local progress = between_batches(function()
      assert(other:add_table("zz", support.table({ "1;;l" }), { guard = true }))
    end)
    assert(zone:add_table("yy", JOINING, { guard = true, progress = progress }))
    refused("taken", zone:register("m7", { holder = "h2" }))
    refused("taken", zone:register("nl", { holder = "h2" }))
  end)

  it("takes writes while a link records which names rely on the new zone", function()
    local second = zones.create(dsn, { xx = PLAIN }, nil, "b")
    assert(second:register("host", { holder = "h2", ns = { "ns.example.net" } }))
    assert(zone:set_ns("n1", { "ns.host.b" }) and zone:set_ns("n2000", { "ns.host.b" }))
    local add_server_uses_of, visited, visited_before_write = zone.store.add_server_uses_of, 0, nil
    function zone.store.add_server_uses_of(...)
      visited = visited + 1
      if visited == 500 then
        clock.end_batch()
      end
      add_server_uses_of(...)
    end
    local give_way = zone.store.give_way
    function zone.store.give_way(store)
      if visited > 0 and not visited_before_write then
        visited_before_write = visited
        assert(other:set_ns("n2", { "ns.host.b" }))
      end
      give_way(store)
    end
    assert(zone:link("b"))
    assert.equal(500, visited_before_write)
    assert.equal(3, #second:delete("host").warnings)
    second:close()
  end)

  it("is left as it was by a table that would crowd one key", function()
    refused("limit", zone:add_table("yy", support.table({ "0;;1,2,3,4,5,6,7,8,9" })))
    assert.equal(1, #zone:info().tables)
    assert(zone:add_table("xx", PLAIN))
  end)

  it("verifies after kill -9 part way through a job, and can finish it", function()
    local second = zones.create(dsn, { xx = PLAIN }, nil, "b")
    assert(second:register("n9", { holder = "h2" }))
    for _, job in ipairs({ "add_table", "link", "refresh" }) do
      if job == "refresh" then
        assert(zone:add_table("xx", idn.parse("U+0030..U+0039\nU+006E|U+006D")))
      end
      local process = servers.spawn_lua(STALLING_JOB, dsn, job)
      servers.wait_until("the job to stall", function()
        return support.read(process.log):find("stalled")
      end)
      assert.equal(137, process.stop("KILL"))
      assert(zone:register("n0" .. #job, { holder = "h1", languages = { "xx" } }))
      assert(zone:verify() and second:verify())
      if job == "add_table" then
        assert(zone:add_table("yy", JOINING, { guard = true }))
        refused("taken", zone:register("m1", { holder = "h2" }))
      elseif job == "link" then
        assert.same({ "n9.a n9.b" }, zones.show_conflicts(zone:link("b").conflicts))
      else
        local registered_since = 2 -- after the first two jobs
        assert.equal(SIZE + registered_since - 500, zone:refresh().changed)
      end
    end
    second:close()
  end)
end)
