local idn = require "idnbundle"
local support = require "spec.support"

local refused = support.refused

local function encoded(text, encoding)
  return support.run(
    ("iconv -f UTF-8 -t %s %s"):format(encoding, support.write(support.path(), text))
  )
end

describe("label lists", function()
  it("read the same however they were saved", function()
    for _, text in ipairs({
      "中国\n日本",
      "\239\187\191中国\r\n\r\n 日本\227\128\128\r\n",
      "中国\t12\r日本\t3",
      "中国 12\n# a comment, with a comma\n日本 3\n",
      'Our names (2026)\n\nOwner;" Domain Name "\n"a;\nb";中国.example.\n;\nc;日本。EXAMPLE\n',
      "sep=,\nlabel,n\n中国,1\n日本,2",
      encoded("中国\n日本\n", "UTF-16"),
    }) do
      assert.same({ "中国", "日本" }, (idn.read_labels(text, { origin = "example" })), text)
    end
    for _, encoding in ipairs({ "GBK", "Big5", "Shift_JIS", "EUC-KR" }) do
      local bytes = encoded("a\n日本\n", encoding)
      assert.same({ "a", "日本" }, (idn.read_labels(bytes, { encoding = encoding })))
      local detail, message = refused("encoding", idn.read_labels(bytes))
      assert.same(
        { 2, "encoding", "as UTF-8" },
        { detail.line, detail.option, message:match("as UTF%-8") }
      )
    end
    refused("encoding", idn.read_labels("a", { encoding = "nonesuch" }))
  end)

  it("are refused if they end in the middle of a character", function()
    for _, encoding in ipairs({ "GBK", "UTF-16", "UTF-32" }) do
      refused(
        "encoding",
        idn.read_labels(encoded("中国", encoding):sub(1, -2), { encoding = encoding })
      )
    end
  end)

  it("do not take a label for a header", function()
    assert.same({ "first", "name", "domain" }, (idn.read_labels("first\nname\ndomain")))
    assert.same({ "a", "b,c", "d", "e" }, (idn.read_labels("a\nb,c\nd\ne")))
    assert.same({ "na-me", "x" }, (idn.read_labels("na-me\nx")))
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
    assert.same({ { "shop", "news" }, {} }, read("shop,Anna Müller\nnews,A. Jäger\n"))
    assert.same({ { "1", "2" }, {} }, read("1\n2\n"))
  end)

  it("has a warning for a repeated header, and is refused where names would be lost", function()
    assert.same({ { "a", "b" }, { 3 } }, read("Domain\na\nDomain\nb\n"))
    assert.equal(1, refused("invalid", idn.read_labels("süß.example\ndomain,holder\na,h\n")).line)
    assert.equal(
      2,
      refused("invalid", idn.read_labels('domain,holder\na,"first\nb,second"\n')).line
    )
  end)

  it("is refused at once if it is too large, or a line is", function()
    local path = support.write(support.path(), "a\nb\n")
    support.run("truncate -s 2G " .. path)
    assert.matches("bytes in a list", (select(3, support.cli("check", "--file", path))))
    assert.matches("bytes in a line", (select(2, idn.read_labels(("a"):rep(20000000)))))
  end)
end)

describe("the layout of a list", function()
  -- The labels, the header's line, and the line of the first warning.
  local function read(text, options)
    options = options or {}
    options.origin = "example"
    local labels, lines = assert(idn.read_labels(text, options))
    local shown = { table.concat(labels, " "), header = lines.header }
    shown.warnings = lines.warnings and lines.warnings[1].line
    return shown
  end

  it("is found from its cells, whatever the headings say", function()
    assert.same(
      { "a b", header = 1, warnings = 2 },
      read("Name,Web address\nfirst,a.example\nsecond,b.example\n")
    )
    assert.same({ "a b", header = 1 }, read("domena;drzitel\na.example;H-1\nb.example;H-2\n"))
    assert.same({ "a b", header = 2 }, read("Zoznam\n域名,日期\na,2020-01-01\nb,2020-01-02\n"))
    assert.same({ "a b", header = 2 }, read("Export\nDomain\na.example\nb.example\n"))
    assert.same({ "a b", header = 2 }, read("Exported,2026-01-01\nDomain,Holder\na,h\nb,h\n"))
    assert.same({ "a b", header = 1 }, read("domena\na.example\nb.example\n"))
    assert.same(
      { "müller nic", header = 1 },
      read("Category,Reserved Name\nPremium,müller\nRegistry,nic\n")
    )
    assert.same({ "123", header = 1 }, read("Category,Reserved Name\nPremium,123\n"))
    assert.same({ "nic", header = 1 }, read("name,reason\nnic,ours\n"))
    assert.same({ "lumo", header = 1 }, read("Sector,Brand\nRetail,lumo\n"))
    assert.same({ "nic", header = 1 }, read("label,source\nnic,https://example.org/\n"))
    assert.same({ "süß" }, read("süß,xn--s-qfa0g\n"))
    assert.same({ "na.me b" }, read("na.me\nb\n"))
  end)

  it("is refused where they cannot decide, and an option then does", function()
    for text, option in pairs({
      ["name\nnic\n"] = "header",
      ["a,b,c\n"] = "column",
      ["city,Berlin\n"] = "column",
      ["Art,Begriff\nPremium,nic\n"] = "column",
      ["label,site\npremium,a.example\n"] = "column",
    }) do
      assert.equal(
        option,
        refused("invalid", idn.read_labels(text, { origin = "example" })).option,
        text
      )
    end
    assert.same({ "nic", header = 1 }, read("name\nnic\n", { header = true }))
    assert.same({ "name nic" }, read("name\nnic\n", { header = false }))
    assert.same({ "a b c" }, read("a,b,c\n", { column = "all" }))
    assert.same({ "b" }, read("a,b,c\n", { column = 2 }))
    assert.same({ "y", header = 1 }, read("Eins,Zwei\nx,y\n", { column = "zwei" }))
    assert.matches("a number from 1 to 2", select(2, idn.read_labels("a,b\n", { column = "Drei" })))
  end)

  it("takes a name under the origin for a name, even if it looks like a host", function()
    local labels = assert(idn.read_labels("a.co.uk,b.co.uk,c.co.uk\n", { origin = "co.uk" }))
    assert.same({ "a", "b", "c" }, { labels[1], labels[2], labels[3] })
  end)

  it("may end in totals", function()
    for _, footer in ipairs({ "Total: 2", "TOTAL,17", "(2 rows)", "Spolu,2", ",2", "合计：2" }) do
      assert.same(
        { "a b", header = 1, warnings = 4 },
        read("domain,n\na.example,8\nb.example,9\n" .. footer),
        footer
      )
    end
    assert.same({ "a b 2" }, read("a\nb\n2\n"))
    assert.same({ "a b total" }, read("a 5\nb 4\ntotal 2\n"))
    assert.same(
      { "a", header = 1, warnings = 4 },
      read(" domain | n\n--------+---\n a.example | 8\n(1 row)\n")
    )
  end)

  it("may have several names on a line", function()
    for _, text in ipairs({
      "ä.example, b.example, c.example",
      "ä.example b.example\nc.example",
      "ä.example;b.example\nc.example\n",
      "ä.example,xn--4ca.example\nb.example,c.example\n",
    }) do
      assert.same({ "ä b c" }, read(text), text)
    end
    assert.same({ "a b" }, read("a.example,ns1.example.net\nb.example,ns1.example.net\n"))
  end)

  it("may be that of the Trademark Clearinghouse, or of ICANN's reserved names", function()
    local claims =
      "1,2026-03-01T00:00:00.0Z\nDNL,lookup-key,insertion-datetime\nacme,2026/a/key,2025-05-01T00:00:00.0Z\n"
    assert.same({ "acme", header = 2 }, read(claims))
    local reserved =
      [[<?xml version="1.0"?><registry xmlns="http://www.iana.org/assignments"><title>T</title>
      <record><name>Red Cross</name><label1>redcross</label1><label2>red-cross</label2></record>
      <record><name>m&#xFC;hle</name></record></registry>]]
    assert.same({ "redcross red-cross mühle" }, read(reserved))
    assert.matches("line 3: bad XML", select(2, idn.read_labels(reserved:sub(1, -3))))
    assert.matches("line 5: bad XML", select(2, idn.read_labels("\n\n" .. reserved:sub(1, -3))))
    assert.matches("neither", select(2, idn.read_labels('<?xml version="1.0"?><html/>')))
  end)

  it("does not depend on where the pieces of a long file are cut", function()
    local rows, expected = {}, {}
    for index = 1, 9000 do
      rows[index], expected[index] =
        ('中%d,"x\r\n%s"'):format(index, ("y"):rep(index % 7)), "中" .. index
    end
    local text = "label,note\r\n" .. table.concat(rows, "\r\n")
    for _, bytes in ipairs({ text, (text:gsub("\n", "")), encoded(text, "UTF-16") }) do
      local labels, lines = assert(idn.read_labels(bytes))
      assert.same({ expected, 18000 }, { labels, lines[9000] })
    end
    assert.same(expected, (idn.read_labels(encoded(text, "GBK"), { encoding = "GBK" })))
    assert.equal(18002, refused("encoding", idn.read_labels(text .. "\n\255")).line)
  end)
end)
