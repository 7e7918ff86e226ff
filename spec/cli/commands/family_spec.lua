local helpers = require "spec.cli.support"
local support = require "spec.support"

describe("the command line on a family", function()
  it("links zones, and lists their conflicts", function()
    local run = helpers.german_zone()
    run(0, "create", "--origin", "b")
    run(0, "add-table", "de", "--origin", "b")
    run(0, "register", "süß", "--holder", "h1", "--origin", "a")
    run(0, "register", "suess", "--holder", "h2", "--registrar", "r", "--origin", "b")
    local conflict = "conflict: süß.a (h1), suess.b (h2 at r)\n"
    assert.equal(
      conflict .. "would link, with 1 conflicts\n",
      (run(0, "link", "b", "--origin", "a", "--dry-run"))
    )
    run(0, "conflicts", "--origin", "a")
    run(0, "link", "b", "--origin", "a")
    assert.equal(conflict .. "1 conflicts\n", (run(1, "conflicts")))
    assert.equal(
      "reserved\tsüss\txn--sss-hoa\tin the package of süß.a\n",
      (run(1, "check", "süss", "--origin", "b"))
    )
  end)

  it("shows a table's impact, and refreshes", function()
    local run = helpers.german_zone()
    run(0, "register", "ab", "--holder", "h")
    local newer = support.write(support.path(), "U+0061|U+0063\nU+0062\n")
    assert.matches("gains: ab: 1, such as cb", (run(1, "table", "impact", "de", newer)))
    run(0, "add-table", "de", newer)
    assert.equal("1 packages: would change 1, 0 conflicts\n", (run(0, "refresh", "--dry-run")))
    assert.equal("1 packages: changed 1, 0 conflicts\n", (run(0, "refresh")))
  end)
end)
