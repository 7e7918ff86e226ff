-- The zones that each release stored, in spec/released, and what a migration does with their tables.
local core = require "idnbundle.core"
local dsns = require "idnbundle.text.dsn"
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local VARIANT_COLUMNS = "Code point,Variant 1,Variant 2\nU+0061,U+0062,U+0063\nU+0062,,\nU+0063,,\n"

-- Every schema has these, and a migration must leave them as they are.
local KEPT = [[
  SELECT zone, label, holder, registrar, tables, created, ns, glue, ds, HEX(active), HEX(reserved), HEX(blocked)
    FROM idn_packages ORDER BY id;
  SELECT zone, language, revision, digest, HEX(source) FROM idn_tables ORDER BY zone, language, revision;
  SELECT zone, package, at, actor, action, detail FROM idn_history WHERE id <= 8 ORDER BY id;
  SELECT zone, digest, registrar, revoked FROM idn_api_keys ORDER BY digest;
  SELECT origin, default_languages, policy_digest FROM idn_zones ORDER BY id;
]]
local KEPT_SINCE_SCHEMA_2 =
  "SELECT package, label, languages, HEX(variants), ns, hold FROM idn_members ORDER BY label;"

local function hex(bytes)
  return (bytes:gsub(".", function(byte)
    return ("%02x"):format(byte:byte())
  end))
end

zones.on_each_store({ describe, setup, teardown }, "a zone of an earlier release", function(new_dsn)
  local dsn

  local function sql(text)
    local client = "sqlite3 "
    if dsns.is_postgres(dsn) then
      client, text =
        "psql -qAt -v ON_ERROR_STOP=1 ", text:gsub("X'(%x*)'", "'\\x%1'"):gsub("HEX%(", "(")
    end
    return support.run(client .. support.quote(dsn) .. " < " .. support.write(support.path(), text))
  end

  local function load_release(schema)
    dsn = new_dsn()
    local file = "spec/released/schema_%d.sql"
    if dsns.is_postgres(dsn) then
      file = "spec/released/schema_%d.postgresql.sql"
    end
    sql(support.read(file:format(schema)))
  end

  local function store_table(language, source, reading)
    local columns, values = "", ""
    if reading then
      columns, values = ", reading", ", " .. reading
    end
    local insert = "INSERT INTO idn_tables (zone, language, revision, digest, format, is_strict, is_closed, added, source%s)"
      .. " VALUES (1, '%s', 1, '%s', 'rfc3743', 0, 0, '', X'%s'%s);"
    sql(insert:format(columns, language, core.sha256(source), hex(source), values))
  end

  local function replace_source(language, source)
    local update =
      "UPDATE idn_tables SET source = X'%s', digest = '%s' WHERE zone = 1 AND language = '%s';"
    sql(update:format(hex(source), core.sha256(source), language))
  end

  local function open()
    return assert(idn.open_zone(dsn, "example"))
  end

  for schema = 1, 4 do
    it("opens whole from schema " .. schema, function()
      load_release(schema)
      local kept = KEPT
      if schema >= 2 then
        kept = KEPT .. KEPT_SINCE_SCHEMA_2
      end
      local before = sql(kept)
      assert.matches("example", before)
      local zone = open()
      assert.is_true(assert(zone:verify()).packages > 0)
      assert.equal(before, sql(kept))
      for _, package in ipairs(zone:list()) do
        assert.equal(package.label, zone:check(package.label).package)
      end
      assert(zone:register("sesees", { holder = "new", registrar = "r1", languages = { "de" } }))
      zone:close()
    end)
  end

  for schema, readings in ipairs({ { false }, { 1, 2 }, { 1, 2, 3 } }) do
    it(
      "has each table of schema " .. schema .. " read by today's rules, and keys for that",
      function()
        load_release(schema)
        for index, reading in ipairs(readings) do
          store_table("x" .. index, VARIANT_COLUMNS, reading)
        end
        local zone = open()
        for index in ipairs(readings) do
          assert.equal(
            "reserved",
            idn.bundle("a", { assert(zone:table("x" .. index)) }):status("b")
          )
        end
        assert.equal(zone:index_key("aa"), zone:index_key("bc"))
        assert(zone:verify())
        zone:close()
      end
    )
  end

  it(
    "serves its names, and takes no new ones, until a table that is now refused is added again",
    function()
      load_release(1)
      local german = "0073;;\n00FC;;0075 0065\n00DF;;0073 0073\n0075;;\n0065;;\n"
      replace_source("de", (german:gsub(".", "%0\0"))) -- UTF-16 with no byte-order mark
      local zone = open()
      assert.same({ status = "active", package = "süß" }, zone:check("süss"))
      assert.matches(
        "xn--qfu811e.example. IN NS",
        zones.text_of(zone, "write_master_file"),
        1,
        true
      )
      assert.matches("süß", zones.text_of(zone, "export"))
      assert.matches("table de of example can no longer be read", zone:verify().warnings[1])
      assert.matches("NUL bytes", zone:info().tables[1].problem)
      assert(zone:transfer(("b"):rep(20), "third"))
      assert(zone:previewer())
      assert(zone:backup(support.path(".db")))
      for _, refused in ipairs({
        { zone:register("想", { holder = "h" }) },
        { zone:try("想", { holder = "h" }) },
        { zone:import("label,holder\n想,h\n") },
      }) do
        assert.equal("table_refused", refused[3].reason)
      end

      assert.equal(2, zone:add_table("de", assert(idn.parse(german))).revision)
      assert(zone:register("想", { holder = "h" }))
      support.refused("taken", zone:register("suess", { holder = "h" }))
      assert.is_nil(zone:verify().warnings)
      assert(zone:refresh())
      zone:close()
    end
  )

  it("takes no new name while its keys are stale", function()
    load_release(3)
    local zone = open()
    sql("UPDATE idn_zones SET has_stale_keys = 1, generation = 1;")
    assert.equal(
      "keys_not_renewed",
      select(3, zone:register("sesees", { holder = "h", registrar = "r1" })).reason
    )
    assert(zone:refresh())
    assert(zone:register("sesees", { holder = "h", registrar = "r1", languages = { "de" } }))
    zone:close()
  end)

  for _, victim in ipairs({
    "require('idnbundle.table').as_understood",
    "require('idnbundle.table.group').keymap_of",
  }) do
    it("loses nothing if its migration is killed in " .. victim:match("[%w_]+$"), function()
      load_release(2)
      store_table("xx", VARIANT_COLUMNS, 1)
      local before = sql(KEPT)
      local program = ("%s = function() os.execute('kill -9 $PPID') end require('idnbundle').open_zone(%q, 'example')"):format(
        victim,
        dsn
      )
      assert.not_equal(0, (support.shell(support.lua .. " -e " .. support.quote(program))))
      local zone = open()
      assert.equal(before, sql(KEPT))
      assert.equal(zone:index_key("a"), zone:index_key("b"))
      assert(zone:verify())
      zone:close()
    end)
  end
end)

zones.on_each_store({ describe, setup, teardown }, "a table in a zone", function(new_dsn)
  it(
    "is kept as it was understood, with its stated columns, whatever its source would give",
    function()
      local dsn, backup = new_dsn(), support.path()
      local zone = zones.create(dsn, { de = "de" })
      local added = assert(
        idn.parse("Version: 7\n" .. VARIANT_COLUMNS, { columns = "codepoint,preferred,variants" })
      )
      assert(zone:add_table("xx", added))
      zone.store.db:query("UPDATE idn_tables SET stated_columns = NULL")
      assert(zone:backup(backup))
      zone:close()
      for _, place in ipairs({ dsn, backup }) do
        collectgarbage() -- so that the pool lets go of the table
        zone = assert(idn.open_zone(place))
        assert.equal("active", idn.bundle("a", { assert(zone:table("xx")) }):status("b"))
        assert.same(added:with_language("xx"):info(), zone:table("xx"):info())
        zone:close()
      end
    end
  )
end)
