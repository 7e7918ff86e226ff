local catalogs = require "spec.support.catalogs"
local helpers = require "spec.cli.support"
local json = require "dkjson"
local support = require "spec.support"

local run = helpers.run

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

  it("names a table that is in a catalog under no origin", function()
    local folder = catalogs.folder({ ["de.txt"] = catalogs.latin("ä") })
    assert.matches(
      "warning: .*de.txt",
      (select(2, run(1, "search", "bär.a", "--catalog", folder)))
    )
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
