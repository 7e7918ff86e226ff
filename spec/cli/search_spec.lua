local catalogs = require "spec.support.catalogs"
local json = require "dkjson"
local support = require "spec.support"

local function run(expected, ...)
  local status, output, errors = support.cli(...)
  assert.equal(expected, status, output .. errors)
  return output, errors
end

describe("the search command", function()
  it("answers under tables, for one name or a list", function()
    assert.equal(
      "straße.shop\tyes\tde\n",
      (run(0, "search", "www.Straße.shop", "-t", "he", "-t", "de"))
    )
    assert.matches("try: my%-shop myshop\n$", (run(1, "search", "my shop", "-t", "de")))
    local list = support.write(support.path(), "Domain\r\nbär\r\n\r\nnée\r\n")
    local answers = json.decode((run(1, "search", "--file", list, "-t", "de", "--json")))
    assert.same(
      { 2, { "de" }, 4, { "nee" } },
      { answers[1].line, answers[1].languages, answers[2].line, answers[2].suggestions }
    )
    run(2, "search", "a")
  end)

  it("reads only one origin's files of a catalog, unless the name has no origin", function()
    local folder =
      catalogs.folder({ ["a_de_1.txt"] = catalogs.latin("ä"), ["b_de_1.txt"] = "U+00E\n" })
    assert.same({ "bär.a\tyes\tde\n", "" }, { run(0, "search", "bär.a", "--catalog", folder) })
    assert.matches("b_de_1.txt:1:", (select(2, run(1, "search", "bär.b", "--catalog", folder))))
    assert.matches("\n  bär.a\tde\n$", (run(0, "search", "bär", "--catalog", folder)))
    assert.equal(
      "not_found",
      json.decode((run(1, "search", "a.c", "--catalog", folder, "--json"))).refusal.code
    )
  end)
end)

describe("a command that is given a whole name", function()
  it("finds its zone", function()
    local db = support.path(".db")
    for _, origin in ipairs({ "tw", "com.tw" }) do
      run(0, "create", "--origin", origin, "--policy", "same-entity", "--db", db)
      run(
        0,
        "add-tables",
        catalogs.folder({ ["de.txt"] = support.read("tables/de.txt") }),
        "--origin",
        origin,
        "--db",
        db
      )
    end
    run(0, "register", "süß.com.tw", "--holder", "h", "--db", db)
    assert.equal(
      "com.tw",
      json.decode((run(0, "lookup", "suess.COM.tw.", "--db", db, "--json"))).origin
    )
    run(0, "history", "süß.com.tw", "--db", db)
    run(0, "check", "süß.tw", "--db", db)
    assert.matches("only to the holder", (run(1, "search", "http://suess.com.tw/", "--db", db)))
    run(0, "search", "suess.com.tw", "--holder", "h", "--db", db)
    run(1, "search", "suess.org", "--db", db)
    local list = support.write(support.path(), "süß.tw\nsüß.com.tw\nsüß.org\n")
    assert.matches(
      "^available[^\n]*\nactive[^\n]*\nrefused",
      (run(1, "check", "--file", list, "--db", db))
    )
    run(2, "register", "bär", "--holder", "h", "--db", db)
    run(1, "register", "bär.tw", "--holder", "h", "--origin", "com.tw", "--db", db)
  end)
end)

describe("to-ascii and to-unicode", function()
  it("convert lists, and keep their lines in step", function()
    local status, output, errors =
      support.shell("printf 'bär.de\\na_b\\nx.中国\\n' | " .. support.command("to-ascii"))
    assert.same({ 1, "xn--br-via.de\n\nx.xn--fiqs8s\n" }, { status, output })
    assert.matches("line 2", errors)
    local list = support.write(support.path(), "xn--br-via.de\n")
    assert.same(
      { { input = "xn--br-via.de", line = 1, name = "bär.de" } },
      (json.decode((run(0, "to-unicode", "-f", list, "--json"))))
    )
  end)
end)
