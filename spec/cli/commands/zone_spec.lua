local helpers = require "spec.cli.support"
local support = require "spec.support"

local as_json, cli = helpers.as_json, support.cli

describe("the command line", function()
  it("runs a zone through its life", function()
    local db = support.path(".db")
    local function zone(status, ...)
      local words = { ... }
      words[#words + 1], words[#words + 2] = "--db", db
      return (as_json(status, support.unpack(words)))
    end
    zone(0, "create", "--origin", "example", "--policy", "same-holder,one-language")
    zone(0, "add-table", "de")
    zone(0, "add-table", "sv")
    zone(0, "default-languages", "de")
    assert.equal(
      3,
      zone(
        0,
        "register",
        "süß.example",
        "--holder",
        "h\27[2J",
        "--ns",
        "ns.example.net",
        "--actor",
        "clerk"
      ).reserved.count
    )
    assert.matches("holder: h\\x1B[2J", select(2, cli("lookup", "suess", "--db", db)), 1, true)
    assert.equal("taken", zone(1, "register", "suess", "--holder", "h2").error.code)
    assert.equal("reserved", zone(1, "check", "suess").status)
    assert.equal("available", zone(0, "check", "other").status)
    assert.equal(2, zone(0, "activate", "suess").active.count)
    assert.equal(1, #zone(0, "set-ds", "suess", "1 13 2 " .. ("AB"):rep(32)).ds.suess)
    assert.same({ "a.example.net" }, zone(0, "set-ns", "süß", "a.example.net").ns)
    assert.matches("suess.example. IN DS", zone(0, "zonefile", "--ns", "localhost").text)
    assert.equal(1, zone(0, "deactivate", "suess").active.count)
    assert.equal("h2", zone(0, "transfer", "süss", "--holder", "h2").holder)
    assert.equal(3, zone(0, "policy", "try", "block-all", "äö", "--holder", "h3").blocked.count)
    assert.equal("fcfs", zone(0, "policy", "set", "fcfs").name)
    assert.equal(
      1,
      zone(0, "import", support.write(support.path(), "label,holder\nä,h3\n")).imported
    )
    assert.same({ "æ" }, zone(0, "set-languages", "ä", "sv").reserved.labels)
    assert.equal("ä", zone(0, "move", "süss", "ä").label)
    assert.equal("süß", zone(1, "table", "impact", "de", "sv").refused[1].label)
    assert.matches("süß.example,h2", zone(0, "export").text)
    assert.equal("ä", zone(0, "list", "--holder", "h3")[1].label)
    assert.equal("clerk", zone(0, "history", "süß")[1].actor)
    assert.truthy(zone(0, "key", "revoke", zone(0, "key", "create", "r1").id).revoked)
    assert.matches("it is a database", zone(2, "export", "-o", db).error.message)
    local backup = support.path(".db")
    assert.equal(2, zone(0, "backup", backup).packages)
    assert.equal(2, as_json(0, "restore", backup, "--db", support.path(".db")).packages)
    zone(0, "delete", "süß")
    assert.equal("not_found", zone(1, "lookup", "süß").error.code)
    assert.equal(1, zone(0, "verify").packages)
  end)
end)
