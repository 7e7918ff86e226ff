-- A program written against release 0.4.0, which had schema version 4, on data that it stored.
-- Every later release must pass this unchanged.
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"

local A_DAY_AFTER_STORING = 1798761600 + 86400

-- What other systems were told, and may have kept: versions of müs, and a place in the feed.
local TOLD = {
  SQLite = { deleted = "65425624228746", version = "47133654060801", cursor = "9-47133654060801" },
  PostgreSQL = {
    deleted = "43723852270642",
    version = "20977868577448",
    cursor = "9-20977868577448",
  },
}

local GERMAN = "0073;;\n00FC;;0075 0065\n00DF;;0073 0073\n0075;;\n0065;;\n006D;;\n"

local function reason_of(result, _, detail)
  assert.is_nil(result)
  return detail.reason
end

local function open_stored(server)
  local dsn, load = support.path(".db"), "sqlite3 %s < spec/released/schema_4.sql"
  if server then
    dsn = server.new_database()
    load = "psql -q -v ON_ERROR_STOP=1 %s < spec/released/schema_4.postgresql.sql"
  end
  support.run(load:format(support.quote(dsn)))
  return assert(idn.open_zone(dsn, "example", {
    clock = function()
      return A_DAY_AFTER_STORING
    end,
  }))
end

for _, store in ipairs({ "SQLite", "PostgreSQL" }) do
  describe("a family of schema version 4 in " .. store, function()
    local told, server, zone = TOLD[store], nil, nil
    setup(function()
      if store == "PostgreSQL" then
        server = servers.postgres()
      end
    end)
    teardown(function()
      if server then
        server.control("stop -m immediate")
      end
    end)
    before_each(function()
      zone = open_stored(server)
    end)
    after_each(function()
      assert.is_nil(assert(zone:verify()).warnings)
      zone:close()
    end)

    it("has its names, and what a deletion would do to them", function()
      assert.same({ "operator", "registrar" }, zone:lookup("müs").holds)
      assert.same({ "operator" }, zone:lookup("süß").locks)
      assert.equal("first", zone:sibling("test"):lookup("süss").holder)
      assert(zone:unlock("süß"))
      local effect = assert(zone:actions("süß", { registrar = "r1" })).effects.delete
      assert.equal("suess", effect.along[1].label)
      table.sort(effect.unpublished)
      assert.same({ "sueß", "süß" }, effect.unpublished) -- the member has no name servers
    end)

    it("knows the versions and the cursor that it gave out", function()
      assert.equal("import", zone:changes({ after = told.cursor })[1].action)
      assert.equal("changed", reason_of(zone:delete("müs", { if_version = told.deleted })))
      assert(zone:delete("müs", { if_version = told.version }))
    end)

    it("has the one consent that was given, and asks for any other", function()
      local function transfer_to(registrar)
        return zone:transfer("müs", "third", { registrar = "r2", to_registrar = registrar })
      end
      assert.equal("needs_consent", reason_of(transfer_to("r4")))
      assert.equal("r3", assert(transfer_to("r3")).registrar)
    end)

    it("writes its zone file with the servers that it remembers", function()
      local text = ""
      assert(zone:write_master_file(function(piece)
        text = text .. piece
      end))
      local serial = text:match("SOA a%.nic%.example%. dns%.example%.net%. (%d+)")
      assert.is_true(tonumber(serial) > 2090010101)
      for _, record in ipairs({
        "a.nic.example. IN A 192.0.2.53",
        "ns.xn--ls8h.example. IN A 192.0.2.1",
        "xn--ls8h.example. IN DS 1 200 99 ABAB",
      }) do
        assert.matches(record, text, 1, true)
      end
    end)

    it("has its lists, its policy and its tables", function()
      for _, label in ipairs({ "ess", "muß", "nic" }) do
        assert.equal("withheld", zone:check(label).status)
      end
      assert.equal("not_admitted", reason_of(zone:register("mess", { holder = "h" })))
      assert(zone:register("mess", { holder = "h", data = { key = "k1" } }))
      assert.equal("reserved", assert(zone:register("ά", { holder = "h" })):status("α"))
    end)
  end)
end

describe("a program of release 0.4.0 with no zone", function()
  local function german()
    return assert(idn.parse(GERMAN))
  end

  it("decides changes over the rows that it stored", function()
    local book = assert(idn.rulebook {
      origin = "example",
      tables = { de = german() },
      policy = "same-entity",
    })
    local rows = {
      {
        label = "süß",
        holder = "first",
        languages = { "de" },
        active = { "süß" },
        created = "2027-01-01T00:00:00Z",
        keys = { "suess" },
      },
    }
    local own = assert(book:decide("sueß", { action = "activate", holder = "first" }, rows))
    assert.same({ { "sueß" }, "süß" }, { own.publish, own.put[1].label })
    local other = assert(book:decide("süß", { action = "delete", holder = "second" }, rows))
    assert.equal("not_sponsor", other.refusal.reason)
  end)

  it("narrows a set", function()
    local reserved = assert(idn.bundle("süß", { german() })).reserved
    assert.same({ "suess", "süss" }, support.list(reserved:matching("ss$")))
    assert.same({ "sueß", "süss" }, support.list(reserved:within("süß", 2)))
  end)

  it("converts a name that is only looked up", function()
    assert.equal(
      "_dmarc.xn--bcher-kva.example",
      idn.to_ascii("_dmarc.bücher.example", { lookup = true })
    )
  end)
end)
