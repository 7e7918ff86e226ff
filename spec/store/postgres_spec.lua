local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

local TABLES = { de = "de" }

local function sqlite(path, sql)
  return support.run(("sqlite3 %s %s"):format(path, support.quote(sql)))
end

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
