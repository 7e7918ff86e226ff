-- PostgreSQL when a server, a client or the statistics misbehave, and behind a pooler.
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

local function csv_of(count, prefix)
  local lines = { "label,holder,ns" }
  for index = 1, count do
    lines[#lines + 1] = ("%sü%d,h%d,ns.example.net"):format(prefix or "", index, index)
  end
  return table.concat(lines, "\n")
end

describe("PostgreSQL", function()
  local server, dsn, zone
  setup(function()
    server = servers.postgres()
  end)
  teardown(function()
    server.control("stop -m immediate")
  end)
  before_each(function()
    dsn = server.new_database()
    zones.create(dsn, { de = "de" }):close()
    zone = assert(idn.open_zone(dsn, nil, { deadline = 1 }))
    assert(zone:register("ä", { holder = "h" }))
  end)
  after_each(function()
    zone:close()
  end)

  local function wait_for_count(sql, count)
    servers.wait_until(sql, function()
      return tonumber(server.sql(dsn, "SELECT count(*) FROM " .. sql)) == count
    end)
  end

  -- A process that takes the family's lock alone, and then says nothing until a file appears.
  local function hold_family(deadline)
    local flag = support.path()
    local holder = servers.spawn_lua(
      [[
      local zone = assert(require("idnbundle").open_zone(arg[1], nil, { deadline = tonumber(arg[3]) }))
      local function wait()
        while not io.open(arg[2]) do require("socket").sleep(0.02) end
      end
      print(select(2, zone:import("label,holder\nfrozen,h", { progress = wait })))
    ]],
      dsn,
      flag,
      deadline
    )
    wait_for_count("pg_locks WHERE locktype = 'advisory' AND granted", 1)
    function holder.release()
      support.write(flag, "")
      return holder.wait()
    end
    return holder
  end

  it("is given up on when its process stops answering, and is then connected to afresh", function()
    for _, call in ipairs({ "check", "lookup", "delete" }) do
      assert(zone:check("ä"))
      server.signal_backends("STOP")
      local result, message, detail = zone[call](zone, "ä")
      local again = zone:check("ae")
      server.signal_backends("CONT")
      assert.equal("timed_out", refused("store", result, message, detail).reason)
      assert.matches("deadline is 1 seconds", message)
      assert.equal("reserved", again.status)
    end
  end)

  it("is given up on when it does not even take connections", function()
    local function resume()
      server.signal_postmaster("CONT")
      server.signal_backends("CONT")
      collectgarbage("restart")
    end
    finally(resume)
    collectgarbage("stop") -- or it would close what has been left open
    server.signal_postmaster("STOP")
    server.signal_backends("STOP")
    assert.equal("timed_out", refused("store", zone:check("ä")).reason)
    assert.matches("timeout", (select(2, refused("store", zone:register("ö", { holder = "h" })))))
    server.signal_postmaster("CONT")
    server.signal_backends("CONT")
    wait_for_count("pg_stat_activity WHERE application_name = 'idnbundle'", 0)
  end)

  it("has a query cancelled that it is late with", function()
    local locker = servers.spawn_lua(
      [[
      local connection = require("idnbundle.store.pg_connection").open(arg[1], 60)
      connection:run("BEGIN; LOCK idn_keys")
      require("socket").sleep(60)
    ]],
      dsn
    )
    finally(locker.stop)
    wait_for_count("pg_locks WHERE relation = 'idn_keys'::regclass", 1)
    assert.equal("timed_out", refused("store", zone:check("ä")).reason)
    assert.equal("timed_out", refused("store", zone:lookup("ä")).reason)
    wait_for_count("pg_locks WHERE NOT granted", 0)
  end)

  it("takes the family's lock from a client that has frozen", function()
    local holder = hold_family(1)
    local patient = assert(idn.open_zone(dsn))
    assert(patient:register("frozen", { holder = "second" }))
    patient:close()
    holder.release()
    assert.matches("already registered", support.read(holder.log))
    assert.equal("second", zone:lookup("frozen").holder)
  end)

  it("revokes a key while the family is locked, and a write that was waiting then fails", function()
    local key = zone:create_key("one")
    local holder = hold_family(60)
    local writer = servers.spawn_lua(
      [[
      local zone = assert(require("idnbundle").open_zone(arg[1]))
      print(select(3, zone:with_key(arg[2], function(registrar)
        return zone:register("late", { holder = "h", registrar = registrar })
      end)).reason)
    ]],
      dsn,
      key.key
    )
    wait_for_count("pg_locks WHERE NOT granted", 1)
    assert(zone:revoke_key(key.id))
    holder.release()
    writer.wait()
    assert.equal("bad_key\n", support.read(writer.log))
    assert.equal("available", zone:check("late").status)
  end)

  it(
    "imports without scanning its tables, whatever a dry run has left in the statistics",
    function()
      local importer = assert(idn.open_zone(dsn))
      assert(importer:delete("ä"))
      assert(importer:import(csv_of(600), { dry_run = true }))
      server.sql(dsn, "ANALYZE")
      local variants = csv_of(600):gsub("ü", "ue"):gsub("^[^\n]*", "")
      assert.equal(600, #assert(importer:import(csv_of(600) .. variants)).collisions)
      assert(importer:verify())
      importer:close()
      zone:close()
      wait_for_count("pg_stat_activity WHERE application_name = 'idnbundle'", 0)
      local read = server.sql(
        dsn,
        [[SELECT (SELECT sum(seq_tup_read) FROM pg_stat_user_tables WHERE relname IN ('idn_keys', 'idn_packages'))
        + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes WHERE relname IN ('idn_keys', 'idn_packages'))]]
      )
      assert.is_true(tonumber(read) < 30 * 1200, read) -- a scan for each row would read 700,000
    end
  )

  it("gives a zone file to a role that can only read", function()
    server.sql(dsn, "CREATE ROLE reader LOGIN; GRANT pg_read_all_data TO reader")
    local reader = assert(idn.open_zone((dsn:gsub("user=idn", "user=reader"))))
    assert.is_true(
      assert(reader:write_master_file(function() end, { ns = { "localhost" } })).unrecorded_serial
    )
    reader:close()
  end)

  it("imports the very rows that SQLite does", function()
    local text = csv_of(1300) .. "\nue7,other,\nü1299,h1299,\nü8,other,\n-bad,h,\nue1300,h,"
    local options = {
      clock = function()
        return 1700000000
      end,
    }
    local results = {}
    for index, target in ipairs({ support.path(".db"), server.new_database() }) do
      zones.create(target, { de = "de" }):close()
      local opened = assert(idn.open_zone(target, nil, options))
      local report = assert(opened:import(text, { skip_bad_rows = true }))
      assert(opened:verify())
      results[index] = { report, zones.text_of(opened, "export"), opened:history("ü7") }
      opened:close()
    end
    assert.same(results[1], results[2])
    assert.same(
      { 1302, 1, 2 },
      { results[2][1].imported, results[2][1].unchanged, #results[2][1].problems }
    )
  end)

  it(
    "is the primary among several hosts, whichever is listed first, and after a failover",
    function()
      local standby = servers.postgres(server)
      finally(function()
        standby.control("stop -m immediate")
        server.control("start")
      end)
      local both = dsn:gsub("host=", "%0" .. standby.directory .. ",")
      local either = assert(idn.open_zone(both))
      assert(either:register("ö", { holder = "h" }))

      local reader = assert(idn.open_zone((dsn:gsub("host=.*", "host=" .. standby.directory))))
      assert.equal("read_only", refused("store", reader:register("ü", { holder = "h" })).reason)
      assert.is_true(
        reader:write_master_file(function() end, { ns = { "localhost" } }).unrecorded_serial
      )
      reader:close()
      local status, _, errors =
        support.cli("serve", "--db", (dsn:gsub("host=.*", "host=" .. standby.directory)))
      assert.same({ 2, true }, { status, errors:find("is a standby") ~= nil })

      server.control("stop -m fast")
      refused("store", either:check("ö"))
      standby.control("promote")
      assert.equal("reserved", either:check("oe").status)
      assert(either:register("ü", { holder = "h" }))
      either:close()
    end
  )

  it("works behind PgBouncer in transaction mode", function()
    local pooler = servers.pgbouncer(server)
    finally(pooler.stop)
    local pooled_dsn = pooler.dsn_for(server.new_database())
    local pooled = zones.create(pooled_dsn, { de = "de" }, "same-holder")
    assert.equal(700, assert(pooled:import(csv_of(700, "a"))).imported)
    local racers = {}
    for index, pattern in ipairs({ "ü%d", "ue%d", "ü%d", "ue%d" }) do
      racers[index] = servers.spawn_lua(
        [[
        local zone = assert(require("idnbundle").open_zone(arg[1]))
        for number = 1, 40 do
          local _, message, detail = zone:register(arg[2]:format(number), { holder = arg[3] })
          assert(not detail or detail.code == "taken", message)
        end
      ]],
        pooled_dsn,
        pattern,
        index
      )
    end
    for _, racer in ipairs(racers) do
      assert.equal(0, racer.wait(), support.read(racer.log))
    end
    assert(pooled:add_table("sv", (idn.load("sv"))))
    assert.equal(740, assert(pooled:verify()).packages)
    assert.equal("reserved", pooled:check("aue7").status)
    assert.equal(740, assert(pooled:backup(support.path(".db"))).packages)
    pooled:close()
  end)
end)
