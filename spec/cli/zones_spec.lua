local catalogs = require "spec.support.catalogs"
local helpers = require "spec.cli.support"
local json = require "dkjson"
local support = require "spec.support"

local run = helpers.run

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
