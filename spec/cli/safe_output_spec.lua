local catalogs = require "spec.support.catalogs"
local helpers = require "spec.cli.support"
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

describe("the command line", function()
  local HOLDER = "a\27[2J\194\155\226\128\174b"
  local function has_control(text)
    return text:find("\27") or text:find("\194\155") or text:find("\226\128\174")
  end

  it("sends no control code of a user's to a terminal, and keeps it in a file #outside", function()
    local db = support.path(".db")
    local zone = zones.create(db, { de = "de" })
    assert(zone:register("a", { holder = HOLDER }))
    zone:close()
    for _, words in ipairs({ { "export" }, { "lookup", "a" }, { "lookup", "a", "--json" } }) do
      local command = support.command(support.unpack(words)) .. " --db " .. db
      local shown =
        support.run(("script -qec %s /dev/null </dev/null"):format(support.quote(command)))
      assert.matches("%[2J", shown)
      assert.is_nil(has_control(shown), command)
    end
    assert.is_nil(has_control(select(2, support.cli("lookup", "a", "--db", db))))
    assert.matches(HOLDER, select(2, support.cli("export", "--db", db)), 1, true)
  end)

  it("takes a lone file for a table, and not for a language", function()
    local run = helpers.german_zone()
    local stating = support.write(support.path(".txt"), "# Language: sv\nU+00E5\n")
    assert.equal("sv is at revision 1\n", (run(0, "add-table", stating)))
    assert.matches(
      "give its language",
      (select(2, run(2, "add-table", support.write(support.path(".txt"), "U+0061\n"))))
    )
  end)

  it("does not choose between a shipped table and a file of its name", function()
    local folder = catalogs.folder({ de = "U+0061\n" })
    local command = ("top=$PWD; cd %s; %s $top/bin/idnbundle check b --table "):format(
      folder,
      support.lua
    )
    local status, _, errors = support.shell(command .. "de")
    assert.same({ 2, true }, { status, errors:find("ambiguous") ~= nil })
    assert.equal(1, (support.shell(command .. "./de")))
  end)

  it("gives no clean result of a watch over rows that it cannot read", function()
    local brands = support.write(support.path(), "lumo\n")
    for _, text in ipairs({ "visit plain.example\n", '[\n{"site": "plain.example"}\n]\n' }) do
      local status, _, errors =
        support.cli("watch", brands, "--file", support.write(support.path(), text))
      assert.same({ 1, true }, { status, errors:find("could not be read") ~= nil })
    end
  end)

  it("answers a request that is far too long, and goes on #outside", function()
    local folder = catalogs.folder({ ["manifest.csv"] = "origin\nshop\n" })
    local requests = [[(head -c 200000000 /dev/zero; echo; echo '{"name":"a.shop"}')]]
    local answers = support.run(
      ("ulimit -v 150000; %s | %s"):format(requests, support.command("decide", "--catalog", folder))
    )
    assert.matches('body_too_large.*\n.*"allowed":true', answers)
  end)

  it("converts to XML that it can read, whatever the header has", function()
    local odd = assert(idn.parse("# Version: 1\239\191\190\nU+0061\n"))
    assert(idn.parse(assert(idn.convert(odd, "rfc7940"))))
  end)

  it("does not serve as root beyond loopback, unless told to #outside", function()
    if not support.is_root() then
      return pending("needs root")
    end
    local folder = catalogs.folder({ ["manifest.csv"] = "origin\nshop\n" })
    local listen = "192.0.2.1:1" -- which is refused before anything is bound
    assert.matches(
      "needs %-%-user",
      (select(3, support.cli("serve", "--catalog", folder, "--listen", listen)))
    )
  end)
end)
