local json = require "dkjson"
local support = require "spec.support"

local cli = support.cli

local function as_json(expected_status, ...)
  local words = { ... }
  words[#words + 1] = "--json"
  local status, output, stderr = cli(support.unpack(words))
  assert.equal(expected_status, status, stderr)
  return assert(json.decode(output)), output
end

describe("the command line", function()
  it("shows a bundle: each character's variants, the counts, and both forms", function()
    local status, output = cli("bundle", "Süß", "--table", "de")
    assert.equal(0, status)
    for _, line in ipairs({ "ü  U+00FC  ue", "reserved: 3\n", "  süss  xn--sss-hoa\n" }) do
      assert.matches(line, output, 1, true)
    end
  end)

  it("gives a bundle as JSON, with every digit of a count", function()
    local result, text = as_json(0, "bundle", "süß", "-t", "de", "--limit", "2")
    assert.same({
      "süß",
      "xn--s-qfa0g",
      { count = 3, exact = true, labels = { "suess", "sueß" }, next = "sueß" },
    }, { result.label, result.alabel, result.reserved })
    assert.matches('"labels":[]', text, 1, true)
    local path = support.write(support.path(), support.table_text({ "a;;b,c,d,e,f,g,h,i,j" }))
    result, text = as_json(0, "bundle", ("a"):rep(15), "-t", path)
    assert.same(
      { 100, "999999999999999" },
      { #result.reserved.labels, text:match('"reserved":{"count":(%d+)') }
    )
    assert.matches(
      "reserved: at most 1.01e+20",
      select(2, cli("bundle", ("a"):rep(20), "-t", path)),
      1,
      true
    )
  end)

  it("shows what it can of a set that is nearly all invalid #outside", function()
    local path =
      support.write(support.path(), support.table_text({ "a;;b,c,d,e,f,g,h,i,j", "x;;·" }))
    local reserved = as_json(0, "bundle", "x" .. ("a"):rep(15), "-t", path, "--after", "y").reserved
    assert.same({ {}, false }, { reserved.labels, reserved.exact })
    assert.matches("^%.b7%.", reserved.next)
  end)

  it("escapes labels in JSON when other ASCII is allowed", function()
    local path = support.write(support.path(), support.table_text({ 'a;;",\\,_' }))
    local reserved = as_json(0, "bundle", "a", "-t", path, "--no-std3", "--limit", "2").reserved
    assert.same({ { '"', "\\" }, "\\" }, { reserved.labels, reserved.next })
  end)

  it("streams a whole set", function()
    assert.same(
      { 0, "suess\nsueß\nsüss\nsüß\n", "" },
      { cli("bundle", "süß", "-t", "de", "--all") }
    )
    assert.same(
      { "xn--s-qfa0g" },
      (as_json(0, "bundle", "süß", "-t", "de", "--all", "active", "--form", "alabel"))
    )
  end)

  it("exits with 1 for a refusal, and 2 for misuse or failure", function()
    assert.same({ "not_in_table", 2 }, {
      as_json(1, "check", "aé", "-t", "de").error.code,
      as_json(1, "bundle", "aé", "-t", "de").error.position,
    })
    assert.equal("idna", as_json(1, "to-ascii", "a\255").error.code)
    assert.equal("usage", as_json(2, "bundle", "a").error.code)
    assert.equal("not_found", as_json(2, "bundle", "a", "-t", "/no/table").error.code)
    assert.equal("not_found", as_json(2, "lookup", "a", "--db", support.path()).error.code)
    assert.equal(
      "policy",
      as_json(
        2,
        "bundle",
        "a",
        "-t",
        "de",
        "--policy",
        support.write(support.path(".lua"), "error()")
      ).error.code
    )
    assert.equal(2, (cli()))
    assert.equal(2, (support.shell(support.command("to-ascii", "a") .. " >/dev/full")))
  end)

  it("converts names", function()
    assert.same(
      { 0, "strasse.de\n", "" },
      { cli("to-ascii", "Straße.de", "--protocol", "idna2003") }
    )
    assert.equal("bücher.de", as_json(0, "to-unicode", "xn--bcher-kva.de").name)
  end)

  it("checks a list from a file or standard input", function()
    local path = support.write(support.path(), "süß\r\n\r\nné\r\n")
    local results = as_json(1, "check", "--file", path, "-t", "de")
    assert.same({ true, false, 3 }, { results[1].ok, results[2].ok, results[2].line })
    assert.same(
      { 0, "ok\tné\txn--n-bga\n", "" },
      { support.shell("echo né | " .. support.command("check")) }
    )
  end)

  it("explains, and runs the table tools", function()
    assert.matches(
      "ß (U+00DF) becomes ss (U+0073 U+0073): variant",
      select(2, cli("explain", "süß", "süss", "-t", "de")),
      1,
      true
    )
    assert.equal("unrelated", as_json(1, "explain", "süß", "x", "-t", "de").tables[1].status)
    assert.equal(41, as_json(0, "table", "info", "de").entries)
    assert.equal("one_way", as_json(1, "table", "lint", "de").findings[1].kind)
    local path = support.path()
    assert.equal(0, (cli("table", "convert", "he", "--to", "rfc3743", "-o", path)))
    assert.is_true(as_json(0, "table", "diff", "he", path).same)
    assert.equal("lossy", as_json(1, "table", "convert", "de", "--to", "list").error.code)
    assert.matches("\n00E5;", as_json(0, "table", "merge", "de", "sv").text)
    assert.same(
      { 1, 3 },
      as_json(1, "collisions", support.write(support.path(), "süß\nx\nsuess"), "-t", "de").groups[1].lines
    )
  end)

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
    assert.matches("suess.example. IN DS", zone(0, "zonefile").text)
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

  it("shows progress on a terminal, and is silent in a pipe #outside", function()
    local path = support.path()
    support.run("seq -f 'n%.0f' 150000 > " .. path)
    local command = support.command("check", "-f", path, "--json") .. " >/dev/null"
    assert.same({ 0, "", "" }, { support.shell(command) })
    assert.matches(
      "checking: %d+ of 150000",
      support.run(("script -qec %s /dev/null </dev/null"):format(support.quote(command)))
    )
  end)

  it("gives its versions, and runs the demo #outside", function()
    assert.matches("^idnbundle %d.*\nUnicode %d+%.%d", (select(2, cli("--version"))))
    assert.matches(
      "cannot register 联想.*xn%-%-qfut41e.example. IN NS",
      support.run("examples/demo.sh")
    )
  end)
end)
