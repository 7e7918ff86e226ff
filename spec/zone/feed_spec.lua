local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

local NS = { "ns.example.net" }
local TABLES = { xx = { "a;;b", "b;;a", "c;;", "d;;" } }

local function shown(changes)
  local lines = {}
  for index, change in ipairs(changes) do
    lines[index] = ("%s %s +%s -%s"):format(
      change.action,
      change.package,
      table.concat(change.published),
      table.concat(change.unpublished)
    )
  end
  return lines
end

local WRITER = [[
  local zone = assert(require("idnbundle").open_zone(arg[1]))
  local support = require "spec.support"
  local random, ns = support.random(tonumber(arg[2])), { "ns.example.net" }
  for turn = 1, 80 do
    local label, step = support.word(random, { "a", "b", "c" }, 3), random(8)
    local _, message, detail
    if turn == 30 then
      _, message, detail = zone:import("label,holder,ns\nab,g,x.test\nbcc,g,x.test\nd,g,x.test", { skip_bad_rows = true })
    elseif turn == 50 then
      assert(zone:add_table("xx", support.table({ "a;;b", "b;;a", "c;" .. random({ "c,d", "d" }) .. ";", "d;;" })))
      _, message, detail = zone:refresh()
    elseif step <= 3 then
      _, message, detail = zone:register(label, { holder = "h", ns = ns })
    else
      _, message, detail = zone[({ "activate", "deactivate", "hold", "release", "delete" })[step - 3] ](zone, label)
    end
    assert(not detail or detail.code ~= "store", message)
  end
]]

zones.on_each_store({ describe, setup, teardown }, "the feed of changes", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  it("says who did what, and always gives a cursor", function()
    local zone = create(TABLES)
    local none, start = zone:changes()
    assert.same({}, none)
    assert(
      zone:register("a", { holder = "h", registrar = "r", ns = NS })
        and zone:activate("b", { registrar = "r" })
    )
    local package = assert(zone:hold("a", { actor = "legal" }))
    local first, cursor = zone:changes({ after = start, limit = 2 })
    assert.same({ "register a +a -", "activate a +b -" }, shown(first))
    local rest, last = zone:changes({ after = cursor })
    assert.same({ "hold a + -ab" }, shown(rest))
    assert.same(
      { "b", "registrar", "operator", "legal", package.version },
      { first[2].label, first[2].by, rest[1].by, rest[1].actor, rest[1].version }
    )
    assert.same({ {}, last }, { zone:changes({ after = last }) })
    assert.same({ {}, last }, { zone:changes({ after = "latest" }) })
    for _, bad in ipairs({ "x", "1-1", "9-9", ("9"):rep(30) .. "-1" }) do
      assert.equal("bad_cursor", select(3, zone:changes({ after = bad })).reason)
    end
  end)

  it("shows a registrar its own, and no other's customers", function()
    local zone = create(TABLES)
    assert(
      zone:register("a", { holder = "first", registrar = "old" })
        and zone:register("c", { holder = "h" })
    )
    assert(zone:lock("a") and zone:transfer("a", "second", { to_registrar = "acme" }))
    assert(zone:set_ns("a", NS) and zone:transfer("a", "Sales at acme") and zone:delete("c"))
    local old, new = zone:changes({ registrar = "old" }), zone:changes({ registrar = "acme" })
    assert.same({ "register a + -", "lock a + -", "transfer a + -" }, shown(old))
    assert.same({ "transfer a + -", "set_ns a +a -", "transfer a + -" }, shown(new))
    assert.same({ "acme", "old" }, { old[3].registrar, new[1].from_registrar })
    assert.not_matches("second", require("dkjson").encode(old))
    assert.not_matches("first", require("dkjson").encode(new))
    assert.equal(3, #zone:history("a", { registrar = "acme" }))
  end)

  it("has nothing of a change that was undone", function()
    local zone = create(TABLES)
    assert(zone:once("t", "", function()
      assert(zone:register("a", { holder = "h" }))
      assert.is_nil(zone:once("u", "", function()
        assert(zone:register("c", { holder = "h" }) and zone:history("c")[1])
        return nil, "no", { code = "invalid", reason = "bad_field" }
      end))
      return assert(zone:register("d", { holder = "h" })).label
    end))
    assert.same({ "register a + -", "register d + -" }, shown(zone:changes()))
  end)

  it("goes on after a restore, unless the reader is ahead of the backup", function()
    local zone, backup, target = create(TABLES), support.path(".db"), new_dsn()
    assert(zone:register("a", { holder = "h" }))
    local _, early = zone:changes()
    assert(
      zone:backup(backup)
        and zone:register("c", { holder = "h" })
        and idn.restore_zone(backup, target)
    )
    local restored = assert(idn.open_zone(target))
    assert(restored:register("d", { holder = "h" }))
    assert.same({ "register d + -" }, shown(restored:changes({ after = early })))
    assert.equal(
      "bad_cursor",
      select(3, restored:changes({ after = select(2, zone:changes()) })).reason
    )
    restored:close()
  end)

  it(
    "starts with the names of a zone that is migrated, and knows when each came to its registrar",
    function()
      local zone, dsn = create(TABLES, "same-entity")
      assert(
        zone:register("a", { holder = "first", registrar = "old", ns = NS })
          and zone:register("b", { holder = "first", registrar = "old" })
      )
      assert(
        zone:transfer("a", "second", { to_registrar = "acme" })
          and zone:transfer("a", "Sales at acme")
      )
      assert(zone:register("c", { holder = "h", ns = { "ns.a.example" } }))
      zones.go_back_to_schema_2(zone.store.db)
      local migrated = assert(idn.open_zone(dsn))
      assert.same({ "existing a +a -", "existing c +c -" }, shown(migrated:changes()))
      assert.same(
        { 4, 2 },
        { #migrated:history("a"), #migrated:history("a", { registrar = "acme" }) }
      )
      assert.equal(
        "c",
        migrated:delete("a", { if_version = migrated:lookup("a").version }).warnings[1].label
      )
      migrated:close()
    end
  )

  it("leaves a reader with the zone file's names while several processes write #outside", function()
    local zone, dsn = create(TABLES)
    local follow, writers = zones.follower(zone), {}
    for seed = 1, 3 do
      writers[seed] = servers.spawn_lua(WRITER, dsn, tostring(seed))
    end
    for _, writer in ipairs(writers) do
      servers.wait_until("a writer", function()
        return follow() and writer.status()
      end)
      assert.equal(0, writer.status(), support.read(writer.log))
    end
    assert.same(zones.delegated(zone), follow())
    assert.is_truthy(next(follow()))
  end)

  it("misses no change that began early and was committed late", function()
    local zone, dsn = create(TABLES)
    local other = assert(idn.open_zone(dsn, nil, { deadline = 5 }))
    local follow = zones.follower(other)
    assert(zone:once("t", "", function()
      assert(zone:register("a", { holder = "h", ns = NS }))
      if dsn:find("^postgres") then -- SQLite has one writer at a time
        assert(other:register("c", { holder = "h", ns = NS }))
      end
      assert.is_nil(follow().a)
      return "done"
    end))
    assert.same(zones.delegated(zone), follow())
    other:close()
  end)
end)
