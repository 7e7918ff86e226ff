-- Zone files and escrow deposits, as input to `import` and to the commands that read lists.
local detect = require "idnbundle.registry.detect"
local support = require "spec.support"
local zones = require "spec.support.zones"

local DS = "12345 8 1 0123456789ABCDEF0123456789ABCDEF01234567"
local SOA = "$ORIGIN example.\n@ IN SOA a.nic.test. dns.nic.test. ( 1 2\n 3 4 5 )\n"

local function new_zone(policy)
  return zones.create(":memory:", { de = "de" }, policy)
end

local function package_of(zone, label)
  for _, package in ipairs(zones.contents(zone)) do
    if package.label == label then
      return package
    end
  end
  error(label .. " has no package")
end

local function lines_of(list)
  local lines = {}
  for index, item in ipairs(list) do
    lines[index] = item.line
  end
  return lines
end

-- The records of a zone's file that are not the apex's, sorted.
local function published(zone, options)
  local records = {}
  for line in zones.text_of(zone, "write_master_file", options):gmatch("[^\n]+") do
    if line:find("^%S+%.example%. ") then
      records[#records + 1] = line
    end
  end
  table.sort(records)
  return records
end

local function assert_refused(text, reason, words, line)
  local zone = new_zone()
  local report, message, detail = zone:import(text, { holder = "h", skip_bad_rows = true })
  assert.is_nil(report)
  assert.matches(words, message, 1, true)
  assert.same({ reason, line }, { detail.reason, detail.line })
  assert.equal(0, zone:info().packages)
end

describe("the kind of a file", function()
  it("is a zone file if it begins with a directive or a record", function()
    for _, text in ipairs({
      "; note\n\n$ttl 60\n",
      "example.\t60\tin\tsoa\ta. b. 1 2 3 4 5",
      "a NS ns.example.net.",
      "a IN 1h NS ns",
      "a title\n@ SOA a b (",
    }) do
      assert.equal("zone_file", detect(text), text)
    end
  end)

  it("is a list even if its cells are spelled like record types", function()
    for _, text in ipairs({
      "",
      "ns\nin\nsoa\n",
      "domain\tns\tholder\na\tns.example.net\tb\n",
      "domain\tholder\tns\na\tNS\tns.example.net\n",
      "label;holder\ndeposit;a\n",
    }) do
      assert.is_nil(detect(text), text)
    end
  end)
end)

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
    assert.same({ 6, 7, 8, 9, 10, 11, 12 }, lines_of(report.warnings))
    assert.same({ in_packages = 0, withheld = 1 }, report.variants)
    assert.is_true(zone:withheld():contains("other"))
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

describe("an escrow deposit", function()
  -- The objects are on lines 2, 3 and so on.
  local function deposit(objects, deposit_type)
    local namespaces = ""
    for prefix, schema in pairs({
      d = "rdeDomain-1.0",
      e = "domain-1.0",
      h = "rdeHost-1.0",
      n = "rdeNNDN-1.0",
      s = "secDNS-1.1",
      t = "rdeHeader-1.0",
    }) do
      namespaces = ('%s xmlns:%s="urn:ietf:params:xml:ns:%s"'):format(namespaces, prefix, schema)
    end
    local form = '<deposit type="%s" xmlns="urn:ietf:params:xml:ns:rde-1.0"%s><contents>\n%s\n'
    return form:format(deposit_type or "FULL", namespaces, table.concat(objects, "\n"))
      .. "</contents></deposit>"
  end

  local function element(name, ...)
    return ("<%s>%s</%s>"):format(name, table.concat({ ... }), name)
  end

  local function domain(label, year, ...)
    return element(
      "d:domain",
      element("d:name", label, ".example"),
      element("d:clID", "registrar"),
      element("d:crDate", year, "-01-02T03:04:05.0Z"),
      ...
    )
  end

  local function nndn(label, state, original)
    return element(
      "n:NNDN",
      element("n:aName", label, ".example"),
      original and element("n:originalName", original, ".example") or "",
      element("n:nameState", state)
    )
  end

  local function host_attribute(host, address)
    return element("e:hostAttr", element("e:hostName", host), element("e:hostAddr", address))
  end

  it("gives holders, registrars, dates and holds, oldest first", function()
    local zone = new_zone()
    local report = assert(zone:import(deposit({
      domain(
        "xn--sss-hoa",
        2020,
        element("d:registrant", " second "),
        '<d:status s="clientHold"/>'
      ),
      domain("xn--s-qfa0g", 2010, '<d:status s="serverHold"/><d:status s="clientHold"/>'),
    })))
    assert.same({ "süss", "süß" }, { report.collisions[1].label, report.collisions[1].package })
    local older, newer = package_of(zone, "süß"), package_of(zone, "süss")
    assert.same(
      { "registrar", "registrar", "2010-01-02T03:04:05Z", "operator" },
      { older.holder, older.registrar, older.created, older.hold }
    )
    assert.same({ "second", "registrar" }, { newer.holder, newer.hold })
  end)

  it("gives name servers, glue and DS records, and no name another's glue", function()
    local ds = element(
      "s:dsData",
      element("s:keyTag", 12345),
      element("s:alg", 8),
      element("s:digestType", 1),
      element("s:digest", DS:match("%x+$"))
    )
    local zone = new_zone()
    local report = assert(zone:import(deposit({
      domain(
        "a",
        2010,
        element("d:ns", element("e:hostObj", "NS.a.example")),
        element("d:secDNS", ds)
      ),
      domain(
        "b",
        2010,
        element(
          "d:ns",
          host_attribute("ns.b.example", "192.0.2.2"),
          host_attribute("ns.a.example", "192.0.2.66")
        )
      ),
      element("h:host", element("h:name", "ns.a.example"), element("h:addr", "192.0.2.1 ")),
    })))
    assert.same({
      "a.example. IN DS " .. DS,
      "a.example. IN NS ns.a.example.",
      "b.example. IN NS ns.a.example.",
      "b.example. IN NS ns.b.example.",
      "ns.a.example. IN A 192.0.2.1",
      "ns.b.example. IN A 192.0.2.2",
    }, published(zone))
    assert.same({ 3 }, lines_of(report.warnings))
  end)

  it("makes a member of a name with an originalName, if the holder is the same", function()
    local original = element("d:originalName", "xn--s-qfa0g.example")
    local zone = new_zone()
    local report = assert(zone:import(
      deposit({
        domain("suess", 2000, original),
        domain("xn--s-qfa0g", 2010, original, element("d:idnTableId", "DE")),
        domain("xn--sss-hoa", 2010, original, element("d:registrant", "another")),
        domain("c", 2010, element("d:idnTableId", "fr")),
      }),
      { skip_bad_rows = true }
    ))
    assert.same({ 2, { 4, 5 } }, { report.imported, lines_of(report.problems) })
    assert.equal("no_primary", report.problems[1].reason)
    assert.equal("suess", package_of(zone, "süß").members[1].label)
  end)

  it("leaves no NNDN free", function()
    local text = deposit({
      nndn("suess", "mirrored", "xn--s-qfa0g"),
      nndn("xn--sss-hoa", "blocked", "xn--s-qfa0g"),
      nndn("sweet", "withheld", "xn--s-qfa0g"),
      nndn("nic", "withheld"),
      nndn("orphan", "blocked", "missing"),
      domain("xn--s-qfa0g", 2010),
    })
    local zone = new_zone()
    assert(zone:import(text, { dry_run = true }))
    assert.is_true(zone:withheld():is_empty())
    local report = assert(zone:import(text))
    assert.same({ in_packages = 3, withheld = 2 }, report.variants)
    assert.same({ 6 }, lines_of(report.warnings))
    local package = package_of(zone, "süß")
    assert.same({ { "suess", "süß" }, { "süss" } }, { package.active, package.blocked })
    for _, label in ipairs({ "sweet", "nic", "orphan" }) do
      assert.is_nil(zone:register(label, { holder = "another" }), label)
    end
    assert.same(report.variants, zone:import(text).variants)
    assert(zone:verify())
  end)

  it("gives an NNDN to its original, though an older name has it as a variant", function()
    local zone = new_zone()
    assert(zone:import(deposit({
      domain("xn--s-qfa0g", 2000),
      domain("xn--sss-hoa", 2010, element("d:registrant", "second")),
      nndn("suess", "mirrored", "xn--sss-hoa"),
    })))
    assert.same({ "suess", "süss" }, package_of(zone, "süss").active)
    assert(zone:verify())
  end)

  it("has bad rows for objects that contradict themselves or each other", function()
    local holder = element("d:registrant", "other")
    local report = assert(new_zone():import(
      deposit({
        domain("a", 2010),
        domain("a", 2011, holder),
        domain("b", 2010, holder, holder),
        domain("c", 2010, element("d:uName", "d.example")),
        domain("e", "year"),
        domain("f", 2999),
        nndn("g", "free"),
      }),
      { skip_bad_rows = true }
    ))
    assert.same({ 1, { 3, 4, 5, 6, 7, 8 } }, { report.imported, lines_of(report.problems) })
  end)

  it("knows elements by namespace, and warns of what it does not read", function()
    local zone = new_zone()
    local report = assert(zone:import(deposit({
      '<t:header><t:count uri="urn:ietf:params:xml:ns:rdeDomain-1.0">3</t:count></t:header>',
      domain("a", 2010, '<d:registrant xmlns:d="urn:other">x</d:registrant>'),
      domain("b", 2010, element("d:secDNS", "<s:keyData/>")),
      '<d:domain xmlns:d="urn:other"><d:name>c.example</d:name></d:domain>',
    })))
    assert.same({ 2, { 2, 3, 4, 5 } }, { report.imported, lines_of(report.warnings) })
    assert.equal("registrar", package_of(zone, "a").holder)
  end)

  it("is read in the encoding that it declares", function()
    local zone, holder = new_zone(), element("d:registrant", "\193\170\207\235")
    assert(
      zone:import('<?xml version="1.0" encoding="GBK"?>' .. deposit({ domain("a", 2010, holder) }))
    )
    assert.equal("联想", package_of(zone, "a").holder)
  end)

  it("is refused unless it is full, whole, and free of entities", function()
    local objects = { domain("a", 2010) }
    assert_refused(deposit(objects, "DIFF"), "wrong_kind", "a differential deposit", 1)
    assert_refused(deposit(objects, "INCR"), "wrong_kind", "an incremental deposit", 1)
    assert_refused('<deposit type="FULL"/>', "wrong_kind", "not an RFC 9022 deposit", 1)
    local csv = '<contents xmlns="urn:ietf:params:xml:ns:csvDomain-1.0"/>'
    assert_refused(deposit({ csv }), "wrong_kind", "CSV files", 2)
    assert_refused(deposit(objects):sub(1, -5), "bad_row", "cut short", 3)
    assert_refused('<!DOCTYPE a [<!ENTITY b "c">]>' .. deposit(objects), "bad_row", "DOCTYPE", 1)
  end)
end)
