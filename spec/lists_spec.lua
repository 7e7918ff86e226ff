-- Lists and CSV files that could be misread in silence, and answers that once were wrong.
local date = require "idnbundle.text.date"
local idn = require "idnbundle"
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

describe("a list of names", function()
  local function read(text)
    local labels, lines = assert(idn.read_labels(text, { origin = "example" }))
    local warned = {}
    for index, warning in ipairs(lines.warnings or {}) do
      warned[index] = warning.line
    end
    return { labels, warned }
  end

  it("with no header is read from the column that has the names", function()
    assert.same({ { "süß", "suess" }, { 1 } }, read("1,süß.example\n2,suess.example\n"))
    assert.same({ { "a", "b" }, { 1 } }, read("2020-01-31;D1;a.example\n2020-02-01;D2;b.example\n"))
    assert.same({ { "süß", "bär" }, {} }, read("süß,ns1.example\nbär,ns1.example\n"))
    assert.same({ { "shop", "news" }, {} }, read("shop,Müller\nnews,Jäger\n"))
    assert.same({ { "1", "2" }, {} }, read("1\n2\n"))
  end)

  it("has a warning for each line that is passed over and could have been data", function()
    assert.same({ { "a" }, { 1 } }, read("süß.example\ndomain,holder\na,h\n"))
    assert.same({ { "a", "b" }, { 3 } }, read("domain\na\ndomain\nb\n"))
    assert.same({ { "a" }, { 2 } }, read('domain,holder\na,"first\nb,second"\n'))
  end)

  it("has its names outside the tables counted by collisions", function()
    local path = support.write(support.path(), "台湾\nsüß\n臺灣\n")
    local status, output, errors = support.cli("collisions", path, "--table", "de")
    assert.same(
      { 1, "3 names, 0 groups that collide, 0 invalid, 2 outside the tables\n" },
      { status, output }
    )
    assert.matches("line 3: no table allows 臺灣", errors)
  end)
end)

describe("a file of a kind that is not read", function()
  it("is named, as a list or as a table, with the next step", function()
    for start, words in pairs({
      ["PK\3\4\20\0"] = "workbook.*CSV",
      ["\208\207\17\224\161\177"] = "workbook.*CSV",
      ["\31\139\8\0"] = "gzip.*zcat",
      ["%PDF-1.7\n"] = "PDF.*pdftotext",
    }) do
      assert.matches(words, (select(2, refused("encoding", idn.read_labels(start)))))
      assert.matches(words, (select(2, refused("table_syntax", idn.parse(start)))))
    end
    for _, root in ipairs({ 'lgr xmlns="http://www.iana.org/lgr/0.1"', "idntable" }) do
      local _, message = refused("table_syntax", idn.parse(("<%s><data/>"):format(root)))
      assert.matches("draft XML from before RFC 7940", message)
    end
  end)
end)

describe("a date", function()
  it("has no impossible offset, and no words but those of dates", function()
    for _, text in ipairs({
      "2020-01-31T10:00+99:99",
      "2020-01-31 10:00 -05:60",
      "2020-01-31 monkey",
      "3 May 2019 n",
    }) do
      assert.is_nil(date.parse(text), text)
    end
    assert.equal("2019-05-02T20:00:00Z", date.parse("Friday, 3rd of May 2019 10:00 +14:00"))
  end)
end)

describe("explain under IDNA2003", function()
  it("agrees with the bundle where Nameprep maps a variant", function()
    local tables, options = { (idn.parse("U+0061\nU+0062|U+00DF")) }, { protocol = "idna2003" }
    assert.equal("reserved", idn.bundle("ab", tables, options):status("ass"))
    options.variant = "ass"
    assert.equal("reserved", assert(idn.explain("ab", tables, options)).tables[1].status)
  end)
end)

describe("diff", function()
  it("sees the end of a long list of variant types", function()
    local function ruleset(last)
      local action = '<action disp="blocked" any-variant="%s %s"/>'
      local rules = action:format(("long-type "):rep(40), last)
      return support.write(support.path(".xml"), support.ruleset_text('<char cp="0061"/>', rules))
    end
    assert.equal(0, (support.cli("table", "diff", ruleset("one"), ruleset("one"))))
    assert.equal(1, (support.cli("table", "diff", ruleset("one"), ruleset("other"))))
  end)
end)

describe("a ruleset for several languages", function()
  it("reports them all, and goes by none", function()
    local meta =
      "<meta><language>sv</language><language> fi </language><language>se</language></meta><data>"
    local info =
      assert(idn.parse((support.ruleset_text('<char cp="0061"/>'):gsub("<data>", meta)))):info()
    assert.same({ [2] = { "sv", "fi", "se" } }, { info.language, info.languages })
  end)
end)
