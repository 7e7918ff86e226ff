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
      assert.same({ 2, "encoding option" }, { detail.line, message:match("encoding option") })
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
    assert.same({ { "shop", "news" }, {} }, read("shop,Müller\nnews,Jäger\n"))
    assert.same({ { "1", "2" }, {} }, read("1\n2\n"))
  end)

  it("has a warning for each line that is passed over and could have been data", function()
    assert.same({ { "a" }, { 1 } }, read("süß.example\ndomain,holder\na,h\n"))
    assert.same({ { "a", "b" }, { 3 } }, read("domain\na\ndomain\nb\n"))
    assert.same({ { "a" }, { 2 } }, read('domain,holder\na,"first\nb,second"\n'))
  end)
end)
