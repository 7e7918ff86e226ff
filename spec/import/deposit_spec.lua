local imports = require "spec.support.imports"
local zones = require "spec.support.zones"

local new_zone = imports.new_zone
local lines_of = imports.lines_of
local published = imports.published
local assert_refused = imports.assert_refused

local DS = "12345 8 1 0123456789ABCDEF0123456789ABCDEF01234567"

local function package_of(zone, label)
  for _, package in ipairs(zones.contents(zone)) do
    if package.label == label then
      return package
    end
  end
  error(label .. " has no package")
end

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
    local original_name = ""
    if original then
      original_name = element("n:originalName", original, ".example")
    end
    return element(
      "n:NNDN",
      element("n:aName", label, ".example"),
      original_name,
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
