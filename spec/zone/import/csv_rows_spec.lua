local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

describe("an import", function()
  local zone
  before_each(function()
    zone = zones.create(":memory:", { de = "de" })
  end)

  local function labels()
    local found = {}
    for index, package in ipairs(zone:list()) do
      found[index] = package.label
    end
    return found
  end

  it("takes a stray quote for a bad row, and loses none of the rows after it", function()
    local text =
      'domain,holder\nsüß.example,"first\nbär.example,second\nmüller,third "x"\nbar,fourth\n'
    assert.equal(2, refused("invalid", zone:import(text)).line)
    local report = assert(zone:import(text, { skip_bad_rows = true }))
    assert.matches("quote", report.problems[1].message)
    assert.same({ "bar", "bär", "müller" }, labels())
  end)

  it("takes no address for a repeat of one that begins like it", function()
    local row = "süß,h,ns.xn--s-qfa0g.example,ns.xn--s-qfa0g.example 192.0.2."
    assert(zone:import(("label,holder,ns,glue\n%s10\n%s1\n%s10"):format(row, row, row)))
    assert.same({ "192.0.2.10", "192.0.2.1" }, zone:lookup("süß").glue["ns.xn--s-qfa0g.example"])
  end)

  it("adds up the rows of one name, and reports those that disagree", function()
    local rows = {
      "domain,holder,ns,registrar,glue",
      "süß.example,first,ns1.example.net,r,",
      "bär.example,first,ns1.example.net,r,",
      "xn--s-qfa0g,first,ns.xn--s-qfa0g.example,r,ns.xn--s-qfa0g.example 192.0.2.1",
      "SÜß.example,first,ns1.example.net,r,",
      "bär.example,first,ns2.example.net,other,",
    }
    local report = assert(zone:import(table.concat(rows, "\n"), { skip_bad_rows = true }))
    assert.same({ 2, 2, 1 }, { report.imported, report.unchanged, #report.problems })
    assert.equal(
      "line 3 has the same name, but differs in its registrar",
      report.problems[1].message
    )
    assert.same(
      { "ns.xn--s-qfa0g.example", "ns1.example.net" },
      support.keys({
        [zone:lookup("süß").ns[1]] = true,
        [zone:lookup("süß").ns[2]] = true,
      })
    )
    assert.same({ "ns1.example.net" }, zone:lookup("bär").ns)
  end)

  it("passes over a repeated header, and stops at a different one", function()
    local report = assert(zone:import("domain,holder\nsüß,first\nDomain,Holder\nbär,second\n"))
    assert.equal(3, report.warnings[1].line)
    assert.same({ "bär", "süß" }, labels())
    assert.equal(
      3,
      refused("invalid", zone:import("domain,holder\na,h\nholder,domain\nh,b\n")).line
    )
  end)

  it("takes a plain list if it is given a holder, but no columns without a header", function()
    refused("invalid", zone:import("süß.example\nbär.example\n"))
    refused("invalid", zone:import("süß.example,first\n", { holder = "x" }))
    assert.equal(2, assert(zone:import("süß.example\nbär.example\n", { holder = "x" })).imported)
  end)
end)
