local idn = require "idnbundle"
local schema = require "idnbundle.store.schema"
local servers = require "spec.support.servers"
local socket = require "socket"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

local TABLES = { de = "de" }

-- Registers names until something stops it, and prints each one that was acknowledged.
local WRITER = [[
  local zone = assert(require("idnbundle").open_zone(arg[1]))
  io.stdout:setvbuf("no")
  for index = 1, 100000 do
    local package, _, detail = zone:register(("ü%s-%d"):format(arg[2], index), { holder = ("h"):rep(200) })
    io.write((package and "ok " .. package.label or "failed " .. detail.code) .. "\n")
    if not package then break end
  end
  zone:close()
]]

local function assert_all_there(dsn, log)
  local zone, count = assert(idn.open_zone(dsn)), 0
  for label in log:gmatch("ok (%S+)\n") do
    assert.equal("active", zone:check(label).status, label)
    count = count + 1
  end
  assert(zone:verify())
  zone:close()
  return count
end

local function sqlite(path, sql)
  return support.run(("sqlite3 %s %s"):format(path, support.quote(sql)))
end

describe("the SQLite store", function()
  local path
  before_each(function()
    path = support.path(".db")
    local zone = zones.create(path, TABLES)
    assert(zone:register("ä", { holder = "h" }))
    assert(zone:register("ö", { holder = "h" }))
    zone:close()
  end)

  it("keeps every acknowledged change through kill -9", function()
    local random = support.random(9)
    for round = 1, 8 do
      local writer = servers.spawn_lua(WRITER, path, round)
      servers.wait_until("a first write", function()
        return support.read(writer.log):find("ok")
      end)
      socket.sleep(random(50) / 1000)
      assert.equal(137, writer.stop("KILL"))
      assert.is_true(assert_all_there(path, support.read(writer.log)) > 0)
    end
  end)

  it("keeps every acknowledged change on a full disk", function()
    local writer, disk = support.lua .. " " .. support.write(support.path(), WRITER), support.path()
    -- A small file system of our own, where the kernel allows one; otherwise a cap on file size.
    local on_small_disk = ("mkdir -p %s && unshare -rm sh -c 'mount -t tmpfs -o size=600k none %s && %%s'"):format(
      disk,
      disk
    )
    local command = ("trap '' XFSZ; ulimit -f 1000; %s %s 1"):format(writer, path)
    if support.shell(on_small_disk:format("true")) == 0 then
      local script =
        "cp ZONE COPY && WRITER COPY 1 && cp COPY ZONE && (cp COPY-wal ZONE-wal || true)"
      local words = { ZONE = path, COPY = disk .. "/z", WRITER = writer }
      command = on_small_disk:format((script:gsub("%u+", words)))
    end
    local log = support.run(command)
    assert.matches("failed store\n$", log)
    assert.is_true(assert_all_there(path, log) > 3)
  end)

  it("has verify find each kind of damage", function()
    for sql, words in pairs({
      ["UPDATE idn_packages SET reserved = x'00' WHERE id = 1"] = "package ä: a stored set is damaged",
      ["UPDATE idn_packages SET blocked = active WHERE id = 1"] = "two statuses",
      ["DELETE FROM idn_keys WHERE package = 2"] = "lacks its index key",
      ["INSERT INTO idn_keys VALUES (1, 'q', 9)"] = "belong to no package",
      ["UPDATE idn_packages SET blocked = (SELECT reserved FROM idn_packages WHERE id = 1) WHERE id = 2; INSERT INTO idn_keys VALUES (1, 'ae', 2)"] = "ae is in package ö and in an earlier one",
      ["UPDATE idn_packages SET members = 1 WHERE id = 1"] = "0 of its 1 members",
      ["UPDATE idn_tables SET source = source || 'U+0410'"] = "does not match its digest",
      ["UPDATE idn_zones SET policy_source = 'return {}'"] = "does not match its digest",
    }) do
      local copy = support.path(".db")
      sqlite(support.write(copy, support.read(path)), sql)
      assert.matches(words, (select(2, refused("store", idn.open_zone(copy):verify()))), 1, true)
    end
  end)

  it("has verify warn of missing glue, which an imported name may have", function()
    sqlite(path, "UPDATE idn_packages SET ns = 'ns.xn--4ca.example' WHERE id = 1")
    assert.matches("needs glue", idn.open_zone(path):verify().warnings[1])
  end)

  it("gives an error, never an answer, from a damaged set", function()
    sqlite(path, "UPDATE idn_packages SET reserved = substr(reserved, 2) WHERE id = 1")
    local zone = idn.open_zone(path)
    refused("store", zone:check("ae"))
    refused("store", zone:register("ae", { holder = "other" }))
  end)

  it("refuses a newer schema untouched", function()
    sqlite(path, "UPDATE idn_schema SET version = 99; PRAGMA journal_mode = DELETE")
    local before = support.read(path)
    assert.matches("upgrade", (select(2, refused("store", idn.open_zone(path)))))
    refused("store", idn.create_zone(path, { origin = "other" }))
    assert.is_true(before == support.read(path))
  end)

  it("migrates an older schema, wholly or not at all", function()
    local version = #schema.MIGRATIONS
    finally(function()
      schema.MIGRATIONS[version + 1] = nil
    end)
    schema.MIGRATIONS[version + 1] = { "ALTER TABLE idn_zones ADD note TEXT", "NOT SQL" }
    refused("store", idn.open_zone(path))
    schema.MIGRATIONS[version + 1][2] = nil
    assert.equal("reserved", idn.open_zone(path):check("ae").status)
    assert.equal(version + 1, tonumber(sqlite(path, "SELECT version FROM idn_schema")))
  end)

  it("neither creates nor changes a file that is not a zone", function()
    local missing, text =
      support.path(), support.write(support.path(), ("not a database\n"):rep(50))
    refused("not_found", idn.open_zone(missing))
    assert.is_nil(io.open(missing))
    refused("store", idn.create_zone(text, { origin = "example" }))
    assert.equal(("not a database\n"):rep(50), support.read(text))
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
        assert.matches(
          "IN SOA",
          support.run(support.command("zonefile", "--ns", "localhost", "--db", backup))
        )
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
      local tries, totals =
        statements, zone:write_master_file(function() end, { ns = { "localhost" } })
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
