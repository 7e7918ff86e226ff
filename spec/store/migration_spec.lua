local idn = require "idnbundle"
local dsns = require "idnbundle.text.dsn"
local support = require "spec.support"
local zones = require "spec.support.zones"

zones.on_each_store({ describe, setup, teardown }, "a zone of schema 1", function(new_dsn)
  local dsn

  local function run_sql(arguments)
    local client = "sqlite3 "
    if dsns.is_postgres(dsn) then
      client = "psql -q -v ON_ERROR_STOP=1 "
    end
    return support.run(client .. support.quote(dsn) .. " < " .. arguments)
  end

  before_each(function()
    dsn = new_dsn()
    if dsns.is_postgres(dsn) then
      run_sql("spec/released/schema_1.postgresql.sql")
    else
      run_sql("spec/released/schema_1.sql")
    end
  end)

  it("migrates with its packages, history, keys and moved labels", function()
    local zone = assert(idn.open_zone(dsn))
    assert.same({ packages = 4, keys = 5 }, zone:verify())
    assert.same({ "example" }, zone:info().family)
    assert.same({ 2, 8 }, { #zone:history("süß"), #zone:history() })
    assert.equal("r1", zone:authenticate("idn_3580f9c3a43956c131741ce5232f6d5c0995a5cf9f8daca7"))
    assert.same({ "answer", true }, { zone:once("order-1", "content", error) })

    -- From here on the history is only for people.
    run_sql(support.write(support.path(), "DELETE FROM idn_history;"))
    assert.matches("聨想.example reserved", zones.text_of(zone, "export"), 1, true)
    assert.equal("reserved", zone:set_languages("sueß", { "de" }):status("聨想"))
    assert(zone:refresh())
    assert.same({ status = "reserved", package = "sueß" }, zone:check("聨想"))
    zone:close()
  end)

  it("does not credit a package with the moves of an earlier one of the same name", function()
    local event =
      "INSERT INTO idn_history (zone, package, at, action, detail) VALUES (1, '%s', '', '%s', '%s');"
    local history = event:format("süß", "move_in", "süss from x")
      .. event:format("süß", "delete", "")
    run_sql(support.write(support.path(), history))
    local zone = assert(idn.open_zone(dsn))
    assert.is_nil(zones.text_of(zone, "export"):find("süss.example reserved"))
    zone:close()
  end)

  it("needs consent to transfers from now on", function()
    local zone = assert(idn.open_zone(dsn))
    assert.is_true(zone:info().transfer_consent)
    assert(zone:set_transfer_consent(false))
    zones.go_back_to_schema_2(zone.store.db)
    zone:close()
    zone = assert(idn.open_zone(dsn))
    assert.is_false(zone:info().transfer_consent, "its operator has turned it off")
    zone:close()
  end)

  it("can found a family", function()
    local variant = zones.create(dsn, { de = "de" }, nil, "test", "example")
    assert.same(
      { status = "reserved", package = "süß", origin = "example" },
      variant:check("süss")
    )
    assert.equal("policy.lua", variant:info().policy.name)
    assert(variant:verify())
    variant:close()
  end)
end)

-- What release 0.2.0 made of the table de and a guard with ü=u: it erases every e.
local ERASING_KEYMAP = "\1\101\0\122\2\115\115\5\1\97\18\1\111\6\1\117\190\103\230\169"

zones.on_each_store(
  { describe, setup, teardown },
  "a zone of schema 2 whose keys erase a letter",
  function(new_dsn)
    local dsn, contents
    local function make_older(place)
      local zone = zones.create(place, { de = "de" }, "same-holder")
      assert(zone:add_table("guard", support.table({ "ü;;u" }), { guard = true }))
      assert(zone:import("label,holder\neesheeop,h1\nblü,h2"))
      contents = zones.contents(zone)
      local db = zone.store.db
      zones.go_back_to_schema_2(db)
      db:query("UPDATE idn_zones SET keymap = $1", ERASING_KEYMAP)
      db:query("UPDATE idn_keys SET index_key = 'shop' WHERE index_key = 'eesheeop'")
      zone:close()
    end

    before_each(function()
      dsn = new_dsn()
      make_older(dsn)
    end)

    local function check(zone, key)
      assert.same({ key, contents }, { zone:index_key("eesheeop"), zones.contents(zone) })
      assert.same({ packages = 2, keys = 2 }, zone:verify())
      support.refused("taken", zone:try("blu", { holder = "h3" }))
      zone:close()
    end

    it("gets the new keys when it is opened", function()
      check(assert(idn.open_zone(dsn)), "eesheeop")
    end)

    it("gets them when another zone is made beside it", function()
      assert(idn.create_zone(dsn, { origin = "other" })):close()
      check(assert(idn.open_zone(dsn, "example")), "eesheeop")
    end)

    it("gets them when it is restored, while the backup keeps its own", function()
      local backup = support.path(".db")
      make_older(backup)
      local target = new_dsn()
      assert(idn.restore_zone(backup, target))
      check(assert(idn.open_zone(target)), "eesheeop")
      check(assert(idn.open_zone(backup, nil, { keep_file = true })), "shop")
    end)
  end
)
