local imports = require "spec.support.imports"
local support = require "spec.support"
local zones = require "spec.support.zones"

local new_zone = imports.new_zone
local lines_of = imports.lines_of
local published = imports.published
local assert_refused = imports.assert_refused

local DS = "12345 8 1 0123456789ABCDEF0123456789ABCDEF01234567"
local SOA = "$ORIGIN example.\n@ IN SOA a.nic.test. dns.nic.test. ( 1 2\n 3 4 5 )\n"

describe("a zone file", function()
  local FILE = SOA
    .. [[
  NS a.nic
xn--br-via IN 300 NS ns1.example.net.
SUESS.example. 300 in ns ns1.example.net.
ns1.xn--br-via A 192.0.2.1 ; glue
  AAAA 2001:DB8::1
a.nic A 192.0.2.9
xn--br-via NS ns1.xn--br-via
  NS NS1.example.net.
  RRSIG DS 8 2 60 20300101000000 20200101000000 1 example. AAAA
  DS ]]
    .. DS
    .. "\n"
  local RECORDS = {
    "ns1.xn--br-via.example. IN A 192.0.2.1",
    "ns1.xn--br-via.example. IN AAAA 2001:db8::1",
    "suess.example. IN NS ns1.example.net.",
    "xn--br-via.example. IN DS " .. DS,
    "xn--br-via.example. IN NS ns1.example.net.",
    "xn--br-via.example. IN NS ns1.xn--br-via.example.",
  }

  it("gives each name its scattered records, and leaves out the apex and glue", function()
    local zone = new_zone()
    local report = assert(zone:import(FILE, { holder = "h" }))
    assert.same({ kind = "zone_file", names = 2, variants = 0 }, report.source)
    assert.same({ 2 }, { report.imported, report.warnings })
    assert.same(RECORDS, published(zone))
    assert.equal(2, zone:import(FILE, { holder = "h" }).unchanged)
  end)

  it("is read from an open file, in UTF-16 and with CRLF, over many pieces", function()
    local long = FILE:gsub("; glue", ";" .. ("𠀀"):rep(50000)):gsub("\n", "\r\n")
    local path = support.path()
    support.run(
      ("iconv -f UTF-8 -t UTF-16 %s >%s"):format(support.write(support.path(), long), path)
    )
    local zone, file = new_zone(), assert(io.open(path, "rb"))
    assert(zone:import(file, { holder = "h" }))
    file:close()
    assert.same(RECORDS, published(zone))
  end)

  it("that we wrote gives the same records again, with and without DNAME", function()
    for _, policy in ipairs({ "fcfs", "activate-all", "same-entity" }) do
      local first = new_zone(policy)
      local glue = { ["ns.xn--s-qfa0g.example"] = { "192.0.2.1" } }
      assert(first:register("süß", { holder = "h", ns = { next(glue), "a.test" }, glue = glue }))
      assert(first:activate("suess"))
      assert(first:register("bär", { holder = "h", ns = { "a.test" }, ds = { DS } }))
      for _, options in ipairs({ {}, { dname = true } }) do
        local second = new_zone(policy)
        assert(second:import(zones.text_of(first, "write_master_file", options), { holder = "h" }))
        assert.same(published(first), published(second), policy)
        assert(second:verify())
      end
    end
  end)

  it("warns, by line, of what it passes over", function()
    local text = SOA
      .. table.concat({
        "a NS ns.b",
        "b NS ns.test.",
        "ns.b A 192.0.2.1",
        "www A 192.0.2.2",
        "mail MX 1 a",
        "gone DS " .. DS,
        "a CH NS x.",
        "other DNAME a",
        "c NS ns.exam",
      }, "\n")
    local zone = new_zone()
    local report = assert(zone:import(text, { holder = "h" }))
    assert.same({ 7, 8, 9, 10, 11, 12 }, lines_of(report.warnings))
    assert.same({ in_packages = 0, withheld = 1 }, report.variants)
    assert.is_true(zone:withheld():contains("other"))
    assert(zone:set_withheld({ "nic" }))
    assert.equal("withheld", zone:check("other").status)
  end)

  it("has bad rows for names that are not directly under the origin", function()
    local text = SOA .. "a NS x.test.\nb.c NS x.test.\nd.test. NS x.test.\ne. NS x.test.\n"
    local report = assert(
      new_zone():import(text .. "f\\.example. NS x.test.", { holder = "h", skip_bad_rows = true })
    )
    assert.same({ 1, { 5, 6, 7, 8 } }, { report.imported, lines_of(report.problems) })
  end)

  it("is relative to its SOA record rather than to the zone that imports it", function()
    local text = "test. SOA a. b. 1 2 3 4 5\na NS x.test.\n"
    local _, _, detail = new_zone():import(text, { holder = "h" })
    assert.equal("a.test", detail.report.problems[1].label)
  end)

  it("is refused whole at a line that cannot be read", function()
    for line, words in pairs({
      ["$INCLUDE other.zone"] = "$INCLUDE is never followed",
      ["$GENERATE 1-9 a$ NS x."] = "$GENERATE is not read",
      ["b NS ( x.\n"] = "parenthesis is not closed",
      ["b NS x. y."] = "needs one name",
      ["b SN x."] = "not a record type",
      ["b A 192.0.2.256"] = "cannot read the A record",
      ["b DS 77881 8 1 00"] = "not the data",
      ["b DS 1 8 1 000"] = "not the data",
    }) do
      assert_refused(SOA .. "a NS x.test.\n" .. line, "bad_row", words, 5)
    end
  end)

  it("needs a holder", function()
    assert.equal("missing_column", select(3, new_zone():import(FILE)).reason)
  end)

  it("is read from a pipe by the commands that take lists", function()
    local path = support.write(support.path(), FILE .. "\nbaer DNAME xn--br-via\n")
    local status, output, notes =
      support.shell(("cat %s | %s"):format(path, support.command("collisions", "-t", "de")))
    assert.same({ 0, "2 names, 0 groups that collide, 0 invalid\n" }, { status, output })
    assert.matches("2 names, 1 DNAME aliases", notes)
    status, output = support.cli("check", "--file", path, "-t", "de")
    assert.same({ 0, "ok\tbär\txn--br-via\nok\tsuess\tsuess\n" }, { status, output })
  end)
end)
