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
    local command = support.shell(on_small_disk:format("true")) == 0
        and on_small_disk:format(
          ("cp %s %s/z && %s %s/z 1 && cp %s/z %s && (cp %s/z-wal %s-wal || true)"):format(
            path,
            disk,
            writer,
            disk,
            disk,
            path,
            disk,
            path
          )
        )
      or ("trap '' XFSZ; ulimit -f 1000; %s %s 1"):format(writer, path)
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
      ["UPDATE idn_packages SET ns = 'ns.xn--4ca.example' WHERE id = 1"] = "needs glue",
      ["UPDATE idn_packages SET members = 1 WHERE id = 1"] = "0 of its 1 members",
      ["UPDATE idn_tables SET source = source || 'U+0410'"] = "does not match its digest",
      ["UPDATE idn_zones SET policy_source = 'return {}'"] = "does not match its digest",
    }) do
      local copy = support.path(".db")
      sqlite(support.write(copy, support.read(path)), sql)
      assert.matches(words, (select(2, refused("store", idn.open_zone(copy):verify()))), 1, true)
    end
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

describe("the PostgreSQL store", function()
  local server, dsn, zone
  setup(function()
    server = servers.postgres()
  end)
  teardown(function()
    server.control("stop -m immediate")
  end)
  before_each(function()
    dsn = server.new_database()
    zone = zones.create(dsn, TABLES)
  end)
  after_each(function()
    zone:close()
  end)

  it("makes a writer wait for its own key only", function()
    local writer
    assert(zone:once("token", "", function()
      assert(zone:register("ä", { holder = "h1" }))
      writer = servers.spawn_lua(
        [[
        local zone = require("idnbundle").open_zone(arg[1])
        print(zone:register("unrelated", { holder = "h2" }).label)
        print(select(3, zone:register("ae", { holder = "h2" })).code)
      ]],
        dsn
      )
      servers.wait_until("the writer to wait", function()
        return server.sql(dsn, "SELECT count(*) FROM pg_locks WHERE NOT granted") == "1\n"
      end)
      assert.equal("1\n", server.sql(dsn, "SELECT count(*) FROM idn_packages"))
      return "done"
    end))
    writer.wait()
    assert.equal("unrelated\ntaken\n", support.read(writer.log))
  end)

  it("reconnects after a restart", function()
    assert(zone:register("ä", { holder = "h" }))
    server.control("stop -m immediate")
    assert.is_nil(refused("store", zone:register("ö", { holder = "h" })).outcome)
    server.control("start")
    assert.equal("reserved", zone:check("ae").status)
    server.control("restart -m fast")
    assert.truthy(zone:register("ö", { holder = "h" }))
  end)

  it("does not mistake another zone for its own after a restore", function()
    assert(zone:register("shop", { holder = "first" }))
    local backup = support.path(".db")
    assert(zone:backup(backup))
    server.sql(dsn, "TRUNCATE idn_zones, idn_tables, idn_packages, idn_keys RESTART IDENTITY")
    zones.create(dsn, TABLES, nil, "other"):close()
    assert(idn.restore_zone(backup, dsn))
    refused("store", zone:check("shop"))
    refused("taken", zone:register("shop", { holder = "second" }))
  end)

  it("says so when it cannot know whether a write committed", function()
    server.sql(
      dsn,
      [[
      CREATE FUNCTION hang_up() RETURNS trigger LANGUAGE plpgsql AS
        'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); PERFORM pg_sleep(1); RETURN NULL; END';
      CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON idn_packages INITIALLY DEFERRED
        FOR EACH ROW EXECUTE FUNCTION hang_up()]]
    )
    local detail, message = refused("store", zone:register("ä", { holder = "h" }))
    assert.equal("unknown", detail.outcome)
    assert.matches("may or may not", message)
  end)

  it("takes a zone from SQLite and gives it back, losing nothing", function()
    local path, back, target = support.path(".db"), support.path(".db"), server.new_database()
    local original = zones.create(path, TABLES)
    assert(original:register("süß", { holder = "h\n'", ns = { "ns.example.net" } }))
    assert(original:activate("suess"))
    assert(idn.restore_zone(path, target))
    assert(idn.open_zone(target):backup(back))
    assert.equal(sqlite(path, ".dump"), sqlite(back, ".dump"))
  end)

  it("keeps a password out of its messages", function()
    for _, bad in ipairs({ "postgresql://u:secret@[/x", "postgresql://u:secret%2@/x" }) do
      assert.is_nil(select(2, refused("store", idn.open_zone(bad))):find("secret"))
    end
  end)
end)
