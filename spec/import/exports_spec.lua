-- Exports as other systems write them, for the two readers of registrations: import and audit.
local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local imports = require "spec.support.imports"
local support = require "spec.support"
local zones = require "spec.support.zones"

local function audit(text, options)
  local german = support.read("tables/de.txt")
  local folder = catalogs.folder({ ["example/de.txt"] = german, ["test/de.txt"] = german })
  return assert(assert(idn.catalog(folder, { cache = false })):audit(text, options))
end

describe("an export", function()
  it("may have names and statuses that are also headings", function()
    local text = "label,holder,status,active\nbahn,ann,active,bahn\ndomain,ann,active,{domain}\n"
      .. "name,ann,registered,name\n"
    assert.equal(3, assert(imports.new_zone():import(text)).imported)
    assert.same({}, audit(text, { origin = "example" }).findings)
    local joined = select(3, imports.new_zone():import(text .. "domain,ns,holder,active\n"))
    assert.equal("missing_column", joined.reason)
  end)

  it("may have each label's TLD in a column", function()
    local text = "label,TLD,holder\nsüß,example,ann\nsuess,.test,bob\nsüss.example,test,cy\n"
    assert.same({ conflict = 2 }, audit(text, { origin = "test" }).summary)
    local report = assert(imports.new_zone():import(text, { skip_bad_rows = true }))
    assert.same({ 2, { 3 } }, { report.imported, imports.lines_of(report.problems) })
    assert.same({}, report.ignored_columns)
  end)

  it("has no labels in a column Active that says yes or no", function()
    local text = "domain,holder,Active\nauto.example,1,TRUE\nbahn.example,2,TRUE\n"
    assert.same({}, audit(text).findings)
    assert.matches("only yes or no", select(2, imports.new_zone():import(text)))
  end)

  it("gets a warning from an audit if its holders are under an unknown heading", function()
    assert.matches(
      "no column is headed holder",
      audit("domain,Kunde\na.test,x\n").warnings[1].message
    )
    assert.is_nil(audit("domain\na.test\n").warnings)
  end)

  it("publishes no name whose status is unknown", function()
    for status, is_known in pairs({
      suspended = false,
      serverHodl = false,
      ["REGISTRY-HOLD"] = false,
      ["not active"] = false,
      ["ok hold"] = false,
      ["已停用"] = false,
      Active = true,
      ["ok autoRenewPeriod"] = true,
      ["clientRenewProhibited https://icann.org/epp#clientRenewProhibited"] = true,
    }) do
      local zone = imports.new_zone()
      local text = "label,holder,ns,status\nbahn,ann,ns.example.net," .. status .. "\n"
      assert(zone:import(text, { skip_bad_rows = true }))
      assert.equal(is_known, imports.published(zone)[1] ~= nil, status)
      assert.not_equal("available", zone:check("bahn").status)
    end
  end)
end)

describe("the old zone file", function()
  local function old_file(hostmaster, origin)
    return ("$ORIGIN %s\nexample. SOA a.dns.test. %s 5 1 1 1 1\n$ORIGIN example.\n"):format(
      origin or "example.",
      hostmaster
    ) .. "@ NS a.dns.test.\nshop NS ns.h.test.\nwww CNAME elsewhere.test.\nwhois A 192.0.2.3\n"
  end

  it("gives its hostmaster, whether or not that is a whole name", function()
    for _, text in ipairs({
      old_file("dns.nic"),
      old_file("dns.nic.example."),
      old_file("dns.nic.example", "."),
    }) do
      local zone, written = imports.new_zone(), ""
      assert(zone:import(text, { holder = "h" }))
      assert(zone:write_master_file(function(piece)
        written = written .. piece
      end))
      assert.matches(" SOA a.dns.test. dns.nic.example. ", written, 1, true)
    end
  end)

  it("has its other names kept back when it is only compared with", function()
    local zone = zones.create(":memory:", { de = "de" })
    assert(zone:import("label,holder,ns\nshop,h,ns.h.test\n", { compare = old_file("dns") }))
    assert.same(
      { "withheld", "withheld" },
      { zone:check("www").status, zone:check("whois").status }
    )
  end)
end)
