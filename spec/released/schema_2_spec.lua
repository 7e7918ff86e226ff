-- A program written against release 0.2.0, which had schema version 2, on data that it stored.
-- Every later release must pass this unchanged.
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"

-- The data were stored on 1 January 2027, and keys, consents and remembered answers expire.
local STORED, DAY = 1798761600, 86400

local KEYS = {
  SQLite = {
    writing = "idn_ecf9f98cffa1173fbb22325d92070b048f2bf2c6faee12ea",
    reading = "idn_109a68f3d46b3fc65c4f7007af7c3df8d81038d3fc07c9cc",
    revoked = "idn_ff6872cbd55c8691c2b8e399c10c1d5217f5737869cdb068",
  },
  PostgreSQL = {
    writing = "idn_9898508f1fce3a88d724a4629c91a01586c0eb6770ea7300",
    reading = "idn_d3b99592d5eed2323e5fe179e8738a67e63f7bc7799d42b0",
    revoked = "idn_107bcf12d6f72e3864c9ddecf70b96370bbad35173a2d7d7",
  },
}

local function reason_of(result, _, detail)
  assert.is_nil(result)
  return detail.reason
end

local function master_file(zone)
  local pieces = {}
  assert(zone:write_master_file(function(piece)
    pieces[#pieces + 1] = piece
  end, { ns = { "localhost" } }))
  return table.concat(pieces)
end

for _, store in ipairs({ "SQLite", "PostgreSQL" }) do
  describe("a family of schema version 2 in " .. store, function()
    local server, dsn, zone, now
    local keys = KEYS[store]

    if store == "PostgreSQL" then
      setup(function()
        server = servers.postgres()
      end)
      teardown(function()
        server.control("stop -m immediate")
      end)
    end

    before_each(function()
      if server then
        dsn = server.new_database()
        local psql = "psql -q -v ON_ERROR_STOP=1 %s < spec/released/schema_2.postgresql.sql"
        support.run(psql:format(support.quote(dsn)))
      else
        dsn = support.path(".db")
        support.run("sqlite3 " .. dsn .. " < spec/released/schema_2.sql")
      end
      now = STORED + DAY
      zone = assert(idn.open_zone(dsn, "example", {
        clock = function()
          return now
        end,
      }))
    end)
    after_each(function()
      assert(zone:verify())
      zone:close()
    end)

    it("has its zones and settings", function()
      local info = assert(zone:info())
      assert.same({ "example", "test" }, idn.list_zones(dsn))
      assert.same({ { "example", "test" }, 6, 1, "sunrise.lua", { "de" }, true }, {
        info.family,
        info.packages,
        info.withheld,
        info.policy.name,
        info.default_languages,
        info.transfer_consent,
      })
      assert.equal(7, zone:verify().packages)
    end)

    it("has its members, holds and records, and goes on from its last serial", function()
      local members = {}
      for _, member in ipairs(assert(zone:lookup("süß")).members) do
        members[member.label] = { member.ns, member.hold }
      end
      assert.same(
        { suess = { { "ns.example.net" } }, ["süss"] = { { "ns.example.org" }, "registrar" } },
        members
      )
      assert.equal("operator", zone:lookup("müs").hold)
      assert.equal("operator_hold", reason_of(zone:release("müs", { registrar = "r2" })))
      assert.equal("not_registered", reason_of(zone:delete("uss"))) -- a member that was deleted

      local text = master_file(zone)
      for _, record in ipairs({
        " 2027010101 ",
        "suess.example. IN NS ns.example.net.",
        "xn--sue-7ka.example. IN NS ns.xn--s-qfa0g.example.",
        "xn--s-qfa0g.example. IN DS 1 13 2 ABAB",
        "ns.xn--s-qfa0g.example. IN A 192.0.2.1",
      }) do
        assert.matches(record, text, 1, true)
      end
      assert.is_nil(text:find(idn.to_ascii("süss"), 1, true))
      assert.is_nil(text:find(idn.to_ascii("müs"), 1, true))
    end)

    it("keeps related names with one entity, across its zones and under its guard", function()
      local variant_zone = assert(zone:sibling("test"))
      assert.same(
        { status = "reserved", package = "uß", origin = "example" },
        variant_zone:check("uß")
      )
      support.refused("taken", variant_zone:register("uß", { holder = "other" }))
      assert(variant_zone:register("uß", { holder = "third", registrar = "r1" }))

      local related = assert(zone:related("süß"))
      assert.same(
        { 1, "sueß", "test", true },
        { #related, related[1].label, related[1].origin, related[1].same_entity }
      )

      assert.is_true(zone:are_related("müs", "nüs"))
      assert.equal(zone:index_key("müs"), zone:index_key("nues"))
      assert.same({
        {
          { label = "müs", origin = "example", holder = "second", registrar = "r2" },
          { label = "nüs", origin = "example", holder = "third", registrar = "r1" },
        },
      }, zone:conflicts())
      assert(zone:register("mu", { holder = "h" }))
      support.refused("taken", zone:register("nu", { holder = "other" }))
    end)

    it("reads its tables as it did, and keeps a label that was moved", function()
      assert.equal(
        "reserved",
        zone:register("ά", { holder = "h", languages = { "el" } }):status("α")
      )
      assert.equal(
        "reserved",
        zone:register("ä", { holder = "h", languages = { "sv" } }):status("æ")
      )
      assert.same({}, zone:refresh().refused)
      assert.same({ status = "reserved", package = "άλ" }, zone:check("åå"))
    end)

    it("withholds its names, and gives data to its policy", function()
      assert.same({ "eß" }, support.list(zone:withheld()))
      assert.equal("withheld", reason_of(zone:register("ess", { holder = "h" })))
      assert(zone:register("eß", { holder = "h", override = true }))
      assert.equal("not_admitted", reason_of(zone:register("mess", { holder = "h" })))
      assert(zone:register("mess", { holder = "h", data = { mark = "yes" } }))
    end)

    it("honours its consent, for the whole family", function()
      local options = { registrar = "r1", to_registrar = "r2" }
      assert.equal("needs_consent", reason_of(zone:transfer("uß", "fourth", options)))
      assert(zone:transfer("süß", "fourth", options))
      local moved = assert(zone:sibling("test"):lookup("sueß"))
      assert.same({ "fourth", "r2" }, { moved.holder, moved.registrar })
    end)

    it("has its keys, their history and its remembered answer", function()
      local function deactivate(registrar)
        return zone:deactivate("sueß", { registrar = registrar })
      end
      local history = assert(zone:history("süß"))
      local last, key = history[#history], assert(zone:key_info(keys.writing))
      assert.same(
        { "activate", "r1", key.id, 5 },
        { last.action, last.actor, last.api_key, key.rate }
      )
      assert.equal("reserved", zone:with_key(keys.writing, deactivate):status("sueß"))
      assert.equal("read_only_key", reason_of(zone:with_key(keys.reading, deactivate)))
      assert.equal("bad_key", reason_of(zone:authenticate(keys.revoked)))
      assert.same({ "answer", true }, { zone:once("order-1", "content", error) })
      assert.equal("r2", zone:authenticate(keys.reading))
      now = STORED + 200 * DAY
      assert.equal("expired_key", reason_of(zone:authenticate(keys.reading)))
    end)

    it("answers searches", function()
      local answer = assert(zone:search("https://www.USS.example/"))
      assert.same({ "uss", "holder", false }, { answer.label, answer.open_to, answer.can_register })
      assert.is_true(zone:search("uss", { holder = "third", registrar = "r1" }).can_register)
      assert.same({ "sv" }, zone:search("æ").languages)
    end)
  end)
end

describe("a program of release 0.2.0 with no zone", function()
  local german = "0073;;\n00FC;;0075 0065\n00DF;;0073 0073\n0075;;\n0065;;\n"

  it("searches tables and a catalog", function()
    local tables = { de = assert(idn.parse(german)) }
    assert.same({ "de" }, idn.match("SÜẞ", tables).languages)
    local answer = idn.match("süß es", tables)
    assert.same({ "space", 4 }, { answer.refusal.reason, answer.refusal.position })

    local folder = support.path()
    support.run("mkdir " .. folder)
    support.write(folder .. "/shop_de_1.txt", german)
    local catalog = assert(idn.catalog(folder, { cache = false }))
    assert.same({ "de" }, catalog:search("www.süß.shop").languages)
    assert.same({ { origin = "shop", languages = { "de" } } }, catalog:origins("süß"))
  end)

  it("indexes labels, and lists the nearest variants", function()
    local tables = { assert(idn.parse(german)) }
    local index = assert(idn.index(tables))
    assert.equal(index:key("süß"), index:key("suess"))
    assert.same(
      { true, false },
      { index:related("süß", "suess"), (index:related("süß", "sus")) }
    )
    assert.equal("suess", idn.bundle("süß", tables).reserved:nearest("süß")[3])
  end)
end)
