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

  it("loses no name server to an earlier row of the name that is not imported", function()
    local rows = {
      "domain,holder,ns,created",
      "foo,h,a.test,2000-01-01,extra",
      "bar,h,a.test,2001-01-01",
      "baz,h,a.test,2000-01-01",
      "foo,h,b.test,2000-01-01",
      "foo,h,c.test,2000-01-01",
      "bar,g,b.test,2000-01-01",
      "bar,g,c.test,2000-01-01",
      "baz,h,b.test,2000-01-01",
      "baz,h,bad!host,2000-01-01",
    }
    local report = assert(zone:import(table.concat(rows, "\n"), { skip_bad_rows = true }))
    assert.same({ "b.test", "c.test" }, zone:lookup("foo").ns)
    assert.same({ "b.test", "c.test" }, zone:lookup("bar").ns)
    assert.equal("withheld", zone:check("baz").status)
    assert.same({ 2, 3, 4, 9, 10 }, require("spec.support.imports").lines_of(report.problems))
    assert.equal("it goes with line 4, which is bad", report.problems[5].message)
  end)

  it("takes a DS record whose digest has a space, as dig prints it", function()
    local spaced = zones.DS:gsub("%x%x%x%x%x%x%x%x$", " %0")
    assert(zone:import("label,holder,ns,ds\nfoo,h,a.test," .. spaced))
    assert.same({ zones.DS }, zone:lookup("foo").ds.foo)
  end)

  it("takes no name that today's rules refuse for a row of totals", function()
    for _, ending in ipairs({ "", ".example" }) do
      local text = ("domain,holder,years\nabcE,x,1\ndefE,y,1\nxn--ls8hE,z,2\n"):gsub("E", ending)
      assert.equal(3, zone:import(text, { keep_invalid = true, dry_run = true }).imported)
    end
  end)

  it("leaves alone a policy's list that has the name of its own", function()
    assert(zone:set_list("not-imported", { "free" }))
    assert(zone:import("label,holder\nfoo,h"))
    assert.equal("available", zone:check("free").status)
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
