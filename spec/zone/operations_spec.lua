-- What an operator relies on: keys, consent to transfers, serials, backups and output files.
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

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

  local function register_with(key, label)
    return zone:with_key(key, function(registrar)
      return zone:register(label, { holder = "h", registrar = registrar })
    end)
  end

  it("has keys that expire, and keys that only read", function()
    local brief = assert(zone:create_key("one", { expires = "15 Nov 2023", rate = 5 }))
    local reader = assert(zone:create_key("one", { read_only = true }))
    assert.same({ "2023-11-15T00:00:00Z", 5 }, { brief.expires, zone:key_info(brief.key).rate })
    assert.equal("one", zone:authenticate(reader.key))
    assert.equal("read_only_key", refused("forbidden", register_with(reader.key, "ä")).reason)
    assert(register_with(brief.key, "ä"))
    now = now + 86400
    assert.equal("expired_key", refused("unauthorized", zone:authenticate(brief.key)).reason)
    for _, options in ipairs({ { expires = "2020-01-01" }, { expires = "soon" }, { rate = 0 } }) do
      refused("invalid", zone:create_key("one", options))
    end
  end)

  it("records the key of a change, and commits none after its key has expired", function()
    local key = assert(zone:create_key("one", { expires = "2023-11-15" }))
    assert(register_with(key.key, "ä"))
    assert(zone:hold("ä"))
    local events = zone:history("ä")
    assert.same({ key.id }, { events[1].api_key, events[2].api_key })
    refused(
      "unauthorized",
      zone:with_key(key.key, function()
        now = now + 86400
        return zone:register("ö", { holder = "h" })
      end)
    )
    assert.equal("available", zone:check("ö").status)
  end)

  it("needs the gaining registrar's consent for a transfer, once it is set to", function()
    local function give(label, holder, to)
      return zone:transfer(
        label,
        holder,
        { registrar = zone:lookup(label).registrar, to_registrar = to }
      )
    end
    assert(zone:register("ä", { holder = "h", registrar = "one" }))
    assert.is_false(zone:info().transfer_consent)
    assert(give("ä", "h", "two"))
    assert(zone:set_transfer_consent(true))
    assert.equal("needs_consent", refused("forbidden", give("ä", "h", "one")).reason)
    assert(give("ä", "within", "two"))

    assert.equal("ä", zone:consent("ae", "new", { registrar = "one" }).package)
    refused("forbidden", give("ä", "another", "one"))
    refused("forbidden", give("ä", "new", "three"))
    assert(zone:withdraw_consent("ä", { registrar = "one" }))
    refused("forbidden", give("ä", "new", "one"))
    assert(zone:consent("ä", "new", { registrar = "one" }))
    now = now + 30 * 86400
    refused("forbidden", give("ä", "new", "one"))

    assert(zone:consent("ä", "new", { registrar = "one" }))
    assert.equal("one", give("ä", "new", "one").registrar)
    assert(zone:transfer("ä", "h", { to_registrar = "two" })) -- the operator needs none
    refused("forbidden", give("ä", "new", "one")) -- and the consent was used up

    assert(zone:consent("ä", "new", { registrar = "one" }))
    assert(zone:delete("ä") and zone:register("ö", { holder = "h", registrar = "two" }))
    refused("forbidden", give("ö", "new", "one"))
  end)

  local function serial_of(opened)
    return tonumber(zones.text_of(opened, "write_master_file"):match("SOA %S+ %S+ (%d+)"))
  end

  it("never gives two zone files one serial, even if the clock goes back", function()
    local other = assert(idn.open_zone(dsn, nil, { clock = clock }))
    assert.same({ now, now + 1 }, { serial_of(zone), serial_of(other) })
    other:close()
    now = now - 100
    assert.equal(now + 102, serial_of(zone))
    now = now + 1000
    assert.equal(now, serial_of(zone))
    assert(zone:write_master_file(function() end, { serial = 4294967295 }))
    assert.same({ 0, 1 }, { serial_of(zone), serial_of(zone) })
  end)

  it("keeps all that in a backup", function()
    local key = assert(zone:create_key("one", { expires = "2024-01-01", rate = 7 }))
    assert(register_with(key.key, "ä") and zone:set_transfer_consent(true))
    assert(zone:consent("ä", "new", { registrar = "two" }))
    local last, backup, target = serial_of(zone), support.path(".db"), new_dsn()
    assert(zone:backup(backup) and idn.restore_zone(backup, target))
    local restored = assert(idn.open_zone(target, nil, { clock = clock }))
    assert.same({ zone:keys(), zone:history("ä") }, { restored:keys(), restored:history("ä") })
    assert.equal(last + 1, serial_of(restored))
    refused("forbidden", restored:transfer("ä", "x", { registrar = "one", to_registrar = "two" }))
    assert(restored:transfer("ä", "new", { registrar = "one", to_registrar = "two" }))
    restored:close()
  end)
end)

describe("an SQLite file", function()
  local path
  before_each(function()
    path = support.path(".db")
    local zone = zones.create(path, { de = "de" })
    assert(zone:register("ä", { holder = "h", ns = { "ns.example.net" } }))
    zone:close()
  end)

  it("that is a backup is not changed by verify or restore, whatever its schema", function()
    local current, released = support.path(".db"), support.path(".db")
    assert.equal(0, (support.cli("backup", current, "--db", path)))
    support.run(("sqlite3 %s <spec/released/schema_1.sql"):format(released))
    for _, backup in ipairs({ current, released }) do
      local before = support.read(backup)
      assert.matches("^sound", support.run(support.command("verify", "--db", backup)))
      support.run(support.command("restore", backup, "--db", support.path(".db")))
      if backup == current then
        assert.matches("IN SOA", support.run(support.command("zonefile", "--db", backup)))
      end
      local kept = assert(idn.open_zone(backup, nil, { keep_file = true }))
      assert.equal("read_only", refused("store", kept:register("new", { holder = "h" })).reason)
      kept:close()
      assert.is_true(before == support.read(backup))
      assert.equal(backup .. "\n", support.run("ls " .. backup .. "*"))
    end
  end)

  it("that is locked is waited for without spinning, and only until the deadline", function()
    local backup = support.path(".db")
    assert.equal(0, (support.cli("backup", backup, "--db", path)))
    for _, locked in ipairs({ path, backup }) do
      local locker = servers.spawn_lua(
        [[
        local connection = require("idnbundle.sqlite").open(arg[1], false, 0)
        assert(connection:prepare("BEGIN IMMEDIATE"):run())
        io.stderr:write("locked")
        require("socket").sleep(60)
      ]],
        locked
      )
      servers.wait_until("the lock", function()
        return support.read(locker.log) == "locked"
      end)
      local zone = assert(idn.open_zone(locked, nil, { deadline = 0.5 }))
      local db, statements = zone.store.db, 0
      function db.query(...)
        statements = statements + 1
        return getmetatable(db).query(...)
      end
      local result, message, detail = zone:register("ö", { holder = "h" })
      local tries, totals = statements, zone:write_master_file(function() end)
      locker.stop()
      assert.is_true(totals.unrecorded_serial)
      assert.equal("timed_out", refused("store", result, message, detail).reason)
      assert.is_true(tries < 40)
      assert(zone:register("ö", { holder = "h" }))
      zone:close()
    end
  end)

  it("is exported with -o over a file whose mode stays, or into a pipe", function()
    local expected = support.run(support.command("export", "--db", path))
    for _, mode in ipairs({ "600", "664" }) do
      local file = support.write(support.path(), "old")
      support.run(("chmod %s %s"):format(mode, file))
      support.run(support.command("export", "--db", path, "-o", file))
      assert.same(
        { expected, mode .. "\n" },
        { support.read(file), support.run("stat -c %a " .. file) }
      )
    end
    local log = support.write(support.path(), "earlier\n")
    support.run(support.command("export", "--db", path, "-o", "/dev/stdout") .. " >>" .. log)
    assert.equal("earlier\n" .. expected, support.read(log))
    local pipe = support.path()
    local export = support.command("export", "--db", path, "-o", pipe)
    local script = "mkfifo %s; timeout 20 cat %s & timeout 20 %s && wait && test -p %s"
    assert.equal(expected, support.run(script:format(pipe, pipe, export, pipe)))
  end)
end)
