local json = require "dkjson"
local support = require "spec.support"

describe("the command line on a family", function()
  local db
  local function run(expected, ...)
    local words = { ... }
    table.insert(words, "--db")
    table.insert(words, db)
    local status, output, errors = support.cli(support.unpack(words))
    assert.equal(expected, status, output .. errors)
    return output, errors
  end

  before_each(function()
    db = support.path(".db")
    run(0, "create", "--origin", "a", "--policy", "same-entity")
    run(0, "add-table", "de")
  end)

  it("links zones, and lists their conflicts", function()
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

  it("registers, holds and deletes a member", function()
    run(0, "register", "süß", "--holder", "h1")
    assert.matches(
      "member: suess",
      (run(0, "register", "suess", "--holder", "h1", "--ns", "ns.example.net"))
    )
    assert.equal("operator", json.decode((run(0, "hold", "suess", "--json"))).members[1].hold)
    assert.is_nil(run(0, "zonefile"):find("suess"))
    run(0, "release", "suess")
    assert.matches("suess.a. IN NS", (run(0, "zonefile")))
    assert.equal("deleted suess, which is reserved again for süß\n", (run(0, "delete", "suess")))
    run(2, "register", "bär")
  end)

  it("withholds the names of a file, or keeps the list if it is bad", function()
    local file = support.write(
      support.path(),
      "\239\187\191Reserved names\r\n\r\nDomain;Why\r\nMünchen.a;city\r\nnic;ours\r\n"
    )
    assert.equal("2 names are withheld: 2 added, 0 removed\n", (run(0, "withhold", "--file", file)))
    run(1, "register", "muenchen", "--holder", "h")
    local _, errors = run(2, "withhold", "--file", support.write(support.path(), "www\na_b\n"))
    assert.matches("line 2: cannot withhold", errors)
    run(2, "withhold", "--file", support.write(support.path(), ""))
    assert.equal("münchen\nnic\n", (run(0, "withhold")))
    run(0, "register", "nic", "--holder", "registry", "--override")
    run(0, "withhold", "--clear")
    run(0, "register", "muenchen", "--holder", "h")
  end)

  it("passes data and a time to the policy, and warns of one that only raises", function()
    local sunrise = support.write(
      support.path(".lua"),
      [[return { admit = function(r) return r.time >= "2100" or r.data.mark == "a=b", "sunrise" end }]]
    )
    assert.equal("", select(2, run(0, "policy", "set", sunrise)))
    run(1, "register", "bär", "--holder", "h")
    run(0, "policy", "try", sunrise, "bär", "--time", "1 Jan 2100")
    run(2, "register", "bär", "--holder", "h", "--data", "mark")
    run(0, "register", "bär", "--holder", "h", "--data", "mark=a=b")
    local broken = support.write(
      support.path(".lua"),
      "return { admit = function(r) return r.lable:len() > 2 end }"
    )
    assert.matches(
      "warning: the script raised on every attempt",
      (select(2, run(0, "policy", "set", broken)))
    )
  end)

  it("shows a table's impact, and refreshes", function()
    run(0, "register", "ab", "--holder", "h")
    local newer = support.write(support.path(), "U+0061|U+0063\nU+0062\n")
    assert.matches("gains: ab: 1, such as cb", (run(1, "table", "impact", "de", newer)))
    run(0, "add-table", "de", newer)
    assert.equal("1 packages: would change 1, 0 conflicts\n", (run(0, "refresh", "--dry-run")))
    assert.equal("1 packages: changed 1, 0 conflicts\n", (run(0, "refresh")))
  end)
end)
