-- The promises of an import: no name comes free, the DNS stays as it was, and the serial goes on.
local cli = require "spec.cli.support"
local idn = require "idnbundle"
local imports = require "spec.support.imports"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

local HEAD =
  "$ORIGIN example.\n@ 3600 IN SOA a.nic.test. dns.nic.test. 2026122401 2 3 4 5\n@ NS a.nic.test.\n"
local DIGEST = ("5C"):rep(32)

local function deposit(...)
  local domains = {}
  for index, inside in ipairs({ ... }) do
    domains[index] = ("<d:domain>%s<d:clID>r</d:clID></d:domain>"):format(inside)
  end
  return ([[<deposit type="FULL" xmlns="urn:ietf:params:xml:ns:rde-1.0" xmlns:d="urn:ietf:params:xml:ns:rdeDomain-1.0"
    xmlns:e="urn:ietf:params:xml:ns:domain-1.0"><contents>%s</contents></deposit>]]):format(
    table.concat(domains, "\n")
  )
end

local function labels_of(list)
  local labels = {}
  for index, item in ipairs(list or {}) do
    labels[index] = item.label
  end
  return labels
end

zones.on_each_store({ describe, setup, teardown }, "moving a registry in", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)
  local zone
  local function import(text, options)
    options = options or {}
    options.holder = "h"
    return assert(zone:import(text, options))
  end
  before_each(function()
    zone = create({ de = "de" }, "same-entity")
  end)

  it(
    "keeps back the name of a bad row with its variants, until a later import brings it in",
    function()
      local header = "domain,created\n"
      local report =
        import(header .. "süß.example,soon\nshop.example,2020-01-01\n", { skip_bad_rows = true })
      assert.same({ "süß" }, labels_of(report.kept_back))
      assert(zone:set_withheld({ "nic" })) -- which replaces another list
      for _, label in ipairs({ "süß", "suess" }) do
        assert.equal("withheld", select(3, zone:register(label, { holder = "other" })).reason)
      end
      assert.is_nil(import(header .. "süß.example,2019-01-01\n").kept_back)
      assert(zone:activate("suess"))
    end
  )

  it(
    "keeps back the names in rows that a quote has swallowed, or whose cells have slipped",
    function()
      local text = 'note,domain\n"open,a.example\nshut,",b.example\nLast, First,c.example\n'
      assert.same(
        { "a", "c", "first" },
        labels_of(import(text, { skip_bad_rows = true }).kept_back)
      )
    end
  )

  it("does not give a bad row's name to a neighbour whose table prefers it", function()
    assert(zone:add_table("p", support.table({ "a;b;b", "b;b;a" })))
    import("label,languages,created\naa,p,2020-01-01\nbb,p,soon\n", { skip_bad_rows = true })
    assert.equal("reserved", zone:check("bb").status)
    assert.equal("withheld", select(3, zone:activate("bb")).reason)
  end)

  it("keeps back the parent of a lower name, and names that have other records", function()
    local text = HEAD
      .. "school.edu NS ns.test.\nwww CNAME @\nmail A 192.0.2.1\n_dmarc TXT x\nnew RESINFO qnamemin\n"
    local report = import(text, { skip_bad_rows = true })
    assert.same({ "edu", "www", "mail", "new" }, labels_of(report.kept_back))
    assert.equal("edu.example", report.problems[1].zone)
    assert.matches("make a zone edu.example", report.problems[1].message, 1, true)
    assert.equal("withheld", zone:check("edu").status)
  end)

  it("goes on from the old serial", function()
    import(HEAD)
    assert.equal(2026122402, zones.serial_of(zone))
  end)

  it("keeps odd records with a warning, which their holder may keep and nobody may add", function()
    local odd_ds = "1 201 231 0A0B"
    local report = import(HEAD .. "odd NS ns--1.test.\nodd DS " .. odd_ds .. "\nlame NS ns1.lame\n")
    assert.same({ 4, 4, 6 }, imports.lines_of(report.warnings))
    assert(zone:set_ns("odd", { "ns--1.test", "ns2.test" }))
    assert(zone:set_ds("odd", { odd_ds, "2 13 5 " .. DIGEST, "3 17 6 " .. DIGEST }))
    refused("invalid", zone:set_ns("lame", { "ns--1.test" }))
    refused("invalid", zone:set_ds("lame", { odd_ds }))
  end)

  it(
    "gives a host's addresses to the name above it, and publishes them while they are needed",
    function()
      import(
        HEAD
          .. "one NS ns1.two\ntwo NS ns.test.\nns1.two A 192.0.2.2\nthree NS ns1.gone\nns1.gone A 192.0.2.3\n"
      )
      local function addresses()
        return (
          table
            .concat(imports.published(zone), "\n")
            :gsub("%S+ IN NS %S+", "")
            :gsub("%s+", " ")
            :match("^ ?(.-) ?$")
        )
      end
      assert.equal("ns1.gone.example. IN A 192.0.2.3 ns1.two.example. IN A 192.0.2.2", addresses())
      assert.equal("withheld", zone:check("gone").status)
      assert(zone:hold("three"))
      assert(zone:set_ns("two", { "ns2.test" }))
      assert.equal("ns1.two.example. IN A 192.0.2.2", addresses())
      assert(
        zone:set_ns("two", { "ns2.test" }, { glue = { ["ns1.two.example"] = { "192.0.2.9" } } })
      )
      assert.equal("ns1.two.example. IN A 192.0.2.9", addresses())
      assert(zone:delete("two"))
      assert(zone:register("two", { holder = "stranger", ns = { "ns.test" } }))
      assert.equal("", addresses())
    end
  )

  it("compares addresses by their values", function()
    local row = "shop,ns.shop.example,ns.shop.example %s\n"
    import(
      "domain,ns,glue\n"
        .. row:format("2001:db8::1")
        .. row:format("2001:DB8:0::1")
        .. row:format("2001:db8::10")
    )
    assert.same({ "2001:db8::1", "2001:db8::10" }, zone:lookup("shop").glue["ns.shop.example"])
  end)

  it("reads arrays as JSON and databases write them", function()
    import(
      'domain\tns\tds\na\t["ns1.test", "ns2.test"]\t["1 13 2 '
        .. DIGEST
        .. '"]\nb\t{ns1.test,ns2.test}\t{}\nc\tNULL\t[]\n'
    )
    assert.same({ "ns1.test", "ns2.test" }, zone:lookup("a").ns)
    assert.same({ a = { "1 13 2 " .. DIGEST } }, zone:lookup("a").ds)
    assert.same({ "ns1.test", "ns2.test" }, zone:lookup("b").ns)
    assert.same({}, zone:lookup("c").ns)
  end)

  it("leaves out of the DNS what any status kept out", function()
    local domains, servers = {}, "<d:ns><e:hostObj>ns.test</e:hostObj></d:ns>"
    for status in
      ("pendingCreate pendingDelete inactive pendingTransfer pendingUpdate ok"):gmatch("%S+")
    do
      domains[#domains + 1] = ('<d:name>%s.example</d:name><d:status s="%s"/>%s'):format(
        status,
        status,
        servers
      )
    end
    domains[#domains + 1] = '<d:name>late.example</d:name><d:rgpStatus s="redemptionPeriod"/>'
      .. servers
    domains[#domains + 1] = '<d:name>bare.example</d:name><d:status s="inactive"/>'
    import(deposit(support.unpack(domains)))
    assert.same({ "ok", "pendingtransfer", "pendingupdate" }, support.keys(zones.delegated(zone)))
    assert.same({}, zone:lookup("bare").holds)
  end)

  it("lets a name server that came without its glue be mended", function()
    import(HEAD .. "lame NS ns1.lame.example.\n")
    assert.is_true(zone:actions("lame").set_ns)
    assert(zone:lock("lame"))
    assert.is_false(zone:actions("lame", { registrar = "r" }).set_ns)
  end)

  it("keeps an invalid label on request, for every operation but a new registration", function()
    local labels = { "xn--53h", "ab--c", "_x", "xn--a", "xn--80a" } -- the last is valid, and in no table
    local text = HEAD .. table.concat(labels, " NS ns.test.\n") .. " NS ns.test.\n"
    local _, _, detail = zone:import(text, { holder = "h" })
    assert.equal(#labels, #detail.report.problems)
    assert.matches("--keep-invalid", detail.report.problems[1].message, 1, true)
    local follow = zones.follower(zone)
    local report = import(text, { keep_invalid = true, compare = text })
    assert.same({ #labels, #labels, {} }, { report.imported, #report.warnings, report.differences })
    assert.equal(#labels, import(text).unchanged)
    assert.same({ status = "active", package = "☕" }, zone:check("XN--53H"))
    assert.equal("xn--53h", zone:lookup("☕").alabel)
    assert(zone:add_table("guard", support.table({ "a;;x", "x;;a", "b;;" }), { guard = true })) -- which changes the keys
    assert(zone:refresh())
    assert(zone:conflicts())
    assert(zone:overview())
    local copy = imports.new_zone()
    assert(copy:import(zones.text_of(zone, "export")))
    assert.same(imports.published(zone), imports.published(copy))
    assert.equal(#labels, #support.keys(follow()))
    assert.equal(1, #zone:list({ after = "ab--c", limit = 1 }))
    for _, label in ipairs(labels) do
      assert(zone:set_ds(label, { zones.DS }))
      assert(zone:set_ns(label, { "ns2.test" }))
      assert(zone:hold(label) and zone:release(label) and zone:transfer(label, "next"))
      assert(zone:related(label) and zone:actions(label) and zone:check_ns(label, { "ns.test" }))
      assert.equal(6, #assert(zone:history(label)))
      assert(zone:verify())
      assert(zone:delete(label))
      assert.is_nil((zone:register(label, { holder = "h" })))
    end
    assert.same({}, follow())
    refused("idna", zone:lookup("xn--53h"))
    refused("idna", zone:check("xn--53h"))
  end)

  it("lists each delegation that would come, go or change", function()
    assert(zone:register("ours", { holder = "h", ns = { "ns.test" } }))
    local old = HEAD
      .. "same NS ns.test.\ngone NS ns.test.\nother NS ns.other\nns.other AAAA 2001:db8::1\n"
    local text =
      "domain,ns,glue\nsame,NS.test.,\nother,ns.other.example,ns.other.example 2001:db8::2\n"
    for _, dry_run in ipairs({ true, false }) do
      assert.same({
        {
          name = "gone.example",
          change = "removed",
          added = {},
          removed = { "gone.example NS ns.test" },
        },
        {
          name = "other.example",
          change = "changed",
          added = { "ns.other.example AAAA 2001:db8::2" },
          removed = { "ns.other.example AAAA 2001:db8::1" },
        },
        {
          name = "ours.example",
          change = "added",
          added = { "ours.example NS ns.test" },
          removed = {},
        },
      }, import(text, { compare = old, dry_run = dry_run, force = true }).differences)
    end
    local _, message = zone:import(text, { holder = "h", compare = "a,b\n" })
    assert.equal("the file to compare with: it is not a zone file", message)
  end)
end)

describe("an imported name", function()
  it("may start with a digit under a right-to-left origin, on request", function()
    local zone = zones.create(":memory:", { de = "de" }, nil, "xn--9dbq2a")
    local text = "$ORIGIN xn--9dbq2a.\n24 IN NS ns.test.\n"
    assert.same(
      {},
      zone:import(text, { holder = "h", keep_invalid = true, compare = text }).differences
    )
    assert(zone:set_ns("24", { "ns2.test" }) and zone:verify() and zone:delete("24"))
    refused("bidi", zone:register("24", { holder = "h" }))
  end)
end)

describe("import --compare", function()
  it("exits with 1 if anything differs", function()
    local run, old =
      cli.german_zone(), support.write(support.path(), "$ORIGIN a.\nxn--53h IN NS ns.test.\n")
    local words = { "import", old, "--holder", "h", "--compare", old, "--dry-run" }
    words[#words + 1] = "--skip-bad-rows"
    assert.matches(
      "removed\txn--53h.a\n  - xn--53h.a NS ns.test\n1 delegations differ\n",
      run(1, support.unpack(words)),
      1,
      true
    )
    assert.matches(
      "1 delegations differ",
      (run(1, "import", old, "--holder", "h", "--compare", old, "--skip-bad-rows"))
    )
    assert.matches("packages: 0", (run(0, "info")))
    assert.matches(
      "0 delegations differ",
      run(0, "import", old, "--holder", "h", "--compare", old, "--keep-invalid")
    )
    assert.matches("^active\t☕\txn%-%-53h", (run(1, "check", "xn--53h.a")))
    assert.matches("ns.test.*\n  ☕  xn%-%-53h\n", (run(0, "lookup", "☕.a")))
    assert.matches(
      '^{[^\n]*"text":"$ORIGIN a[^\n]*}\n$',
      (run(0, "zonefile", "--ns", "localhost", "--json", "-o", "-"))
    )
  end)
end)

describe("seeded zone files that BIND loads", function()
  local LABELS = {
    "shop",
    "xn--s-qfa0g",
    "suess",
    "xn--br-via",
    "xn--53h",
    "ab--c",
    "xn--80a",
    "24",
    "a_b",
    "one",
    "two",
    "xn--a",
  }
  local HOSTS = {
    "ns.test.",
    "NS--1.test.",
    "ns_1.test.",
    "xn--53h.test.",
    "192.0.2.1.",
    "a\\032b.test.",
    "a\\;b.test.",
  }
  local OTHERS = {
    "DS 1 13 2 " .. DIGEST,
    "DS 2 17 6 " .. DIGEST,
    "DS 3 201 231 0a0b",
    "TYPE43 \\# 36 00040d02 " .. DIGEST,
    "TYPE2 \\# 9 026e33 0474657374 00",
  }

  local function seeded(random)
    local lines = { HEAD, "@ TYPE65280 \\# 1 00\n" }
    local function add(format, ...)
      lines[#lines + 1] = format:format(...) .. "\n"
    end
    for _, label in ipairs(LABELS) do
      if random(4) > 1 then
        for _ = 1, random({ 1, 2, 3, 20 }) do
          local host = random(HOSTS)
          if random(2) == 1 then
            host = ("ns%d.%s"):format(
              random(20),
              random({ label, "shop", "suess", "one", "two", "orphan" })
            )
            add(
              random({
                "%s A 192.0.2.%d",
                "%s AAAA 2001:DB8:0::%d",
                "%s TYPE1 \\# 4 c00002%02x",
                "; %s lame",
              }),
              host,
              random(20)
            )
          end
          add("%s NS %s", label, host)
        end
        add("%s %s", label, random(OTHERS))
      end
    end
    return table.concat(lines)
  end

  -- All but the apex's records, without their times to live.
  local function canonical(text)
    local command = "named-checkzone -q -i none -k ignore -n ignore -D -o - example "
      .. support.write(support.path(), text)
    local records = {}
    for owner, rest in support.run(command):gmatch("(%S+)%s+%d+%s+IN%s+([^\n]+)") do
      if owner ~= "example." then
        records[#records + 1] = (owner .. " " .. rest):gsub("%s+", " "):lower()
      end
    end
    table.sort(records)
    return records
  end

  it("have the same delegations after an import, and after an export of that", function()
    for seed = 1, 25 do
      local text, zone =
        seeded(support.random(seed)), imports.new_zone(({ "same-entity", "fcfs" })[seed % 2 + 1])
      local report =
        assert(zone:import(text, { holder = "h", keep_invalid = true, compare = text }))
      assert.same(canonical(text), canonical(zones.text_of(zone, "write_master_file")), text)
      assert.same({}, report.differences)
      assert(zone:verify())
      local copy = imports.new_zone()
      assert(copy:import(zones.text_of(zone, "export")))
      local function delegations(of)
        return (table.concat(imports.published(of), "\n") .. "\n"):gsub("%S+ IN A+ %S+\n", "") -- no list is exported
      end
      assert.equal((delegations(zone)), (delegations(copy)))
    end
  end)
end)

describe("the samples of faults in moving in", function()
  local it = support.needing_shared(it, pending)

  it("each leave the DNS as it was", function()
    for _, sample in ipairs({ "sibling-glue", "odd-records", "generic-rdata", "legacy-label" }) do
      local text = support.read(("%s/inputs/moving-in/%s.zone"):format(support.SHARED, sample))
      local zone = assert(idn.create_zone(":memory:", { origin = "example" }))
      assert(zone:add_table("de", assert(idn.load "de")))
      assert.same(
        {},
        assert(zone:import(text, { holder = "x", keep_invalid = true, compare = text })).differences
      )
    end
  end)
end)
