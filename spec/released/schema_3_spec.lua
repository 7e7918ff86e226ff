-- A program written against release 0.3.0, which had schema version 3, on data that it stored.
-- Every later release must pass this unchanged.
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"

local STORED, DAY = 1798761600, 86400

-- What other systems were told, and may have kept: versions of müs, and a place in the feed.
local TOLD = {
  SQLite = { deleted = "49004419260692", version = "41336752954603", cursor = "9-41336752954603" },
  PostgreSQL = {
    deleted = "36156204154696",
    version = "42577818469900",
    cursor = "9-42577818469900",
  },
}

local GERMAN = "0073;;\n00FC;;0075 0065\n00DF;;0073 0073\n0075;;\n0065;;\n006D;;\n"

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
  describe("a family of schema version 3 in " .. store, function()
    local server, zone
    local told = TOLD[store]

    if store == "PostgreSQL" then
      setup(function()
        server = servers.postgres()
      end)
      teardown(function()
        server.control("stop -m immediate")
      end)
    end

    before_each(function()
      local dsn
      if server then
        dsn = server.new_database()
        local psql = "psql -q -v ON_ERROR_STOP=1 %s < spec/released/schema_3.postgresql.sql"
        support.run(psql:format(support.quote(dsn)))
      else
        dsn = support.path(".db")
        support.run("sqlite3 " .. dsn .. " < spec/released/schema_3.sql")
      end
      zone = assert(idn.open_zone(dsn, "example", {
        clock = function()
          return STORED + DAY
        end,
      }))
    end)
    after_each(function()
      assert(zone:verify())
      zone:close()
    end)

    it("has both holds, and each party ends its own", function()
      assert.equal(2, #zone:lookup("müs").holds)
      assert.same({ "registrar" }, zone:release("müs").holds)
      assert.is_nil(master_file(zone):find(idn.to_ascii("müs"), 1, true))
      assert(zone:release("müs", { registrar = "r2" }))
      assert.matches(idn.to_ascii("müs"), master_file(zone), 1, true)
    end)

    it("has its lock, its member and its variant TLD", function()
      assert.equal("locked", reason_of(zone:delete("süß", { registrar = "r1" })))
      assert.equal("suess", zone:lookup("süß").members[1].label)
      assert.equal("active", zone:check("sueß").status)
      assert.equal("first", zone:sibling("test"):lookup("süss").holder)
      assert.equal("r1", zone:keys()[1].registrar)
    end)

    it("knows the versions that it gave out", function()
      assert.equal("changed", reason_of(zone:delete("müs", { if_version = told.deleted })))
      assert(zone:delete("müs", { if_version = told.version }))
    end)

    it("goes on from a cursor of its feed", function()
      assert(zone:register("mu", { holder = "h" }))
      local actions = {}
      for index, change in ipairs(assert(zone:changes({ after = told.cursor }))) do
        actions[index] = change.action .. " " .. change.label
      end
      assert.same({ "import 💩", "register mu" }, actions)
    end)

    it("has its lists, with their columns", function()
      assert.equal("a court's order", zone:list_entries("courts")[1].reason)
      assert.equal("withheld", reason_of(zone:register("ess", { holder = "h" })))
      assert.equal("not_admitted", reason_of(zone:register("mess", { holder = "h" })))
      assert(zone:register("mess", { holder = "h", data = { key = "k1" } }))
    end)

    it("has what was imported and what was kept back, and a later serial", function()
      local text = master_file(zone)
      assert.is_true(tonumber(text:match("SOA %S+ %S+ (%d+)")) > 2090010100)
      assert.matches("xn--ls8h.example. IN DS 1 200 99 ABAB", text, 1, true)
      assert.matches("ns.xn--ls8h.example. IN A 192.0.2.1", text, 1, true)
      assert.equal("withheld", reason_of(zone:register("muß", { holder = "h" })))
    end)

    it("reads its tables as it did", function()
      local package = assert(zone:register("ά", { holder = "h", languages = { "el" } }))
      assert.equal("reserved", package:status("α"))
    end)
  end)
end

describe("a program of release 0.3.0 with no zone", function()
  it("decides over rows of its own, with the keys that it stored", function()
    local book = assert(idn.rulebook {
      origin = "example",
      tables = { de = assert(idn.parse(GERMAN)) },
      policy = "same-entity",
    })
    local rows = { { label = "süß", holder = "first" } }
    local own = assert(book:decide("suess", { holder = "first" }, rows))
    assert.same({ true, "süß", "suess" }, { own.allowed, own.primary, own.key })
    assert.is_false(book:decide("suess", { holder = "second" }, rows).allowed)
  end)

  it("makes an offer", function()
    local folder = support.path()
    support.run("mkdir -p " .. folder .. "/shop")
    support.write(folder .. "/shop/de.txt", GERMAN)
    support.write(folder .. "/manifest.csv", "origin,extension\nshop,ari\n")
    local offer = assert(idn.catalog(folder, { cache = false }):offer("Süß.shop"))
    assert.same({ "xn--s-qfa0g.shop", "de", "de" }, { offer.name, offer.language, offer.epp.tag })
  end)

  it("finds look-alikes, and reviews a table", function()
    assert.equal(idn.skeleton("paypal"), idn.skeleton("paypa1"))
    local review = assert(idn.review(idn.parse(GERMAN .. "0061;;\n"), (idn.parse(GERMAN))))
    assert.same({ false, "a" }, { review.within, review.example })
  end)
end)
