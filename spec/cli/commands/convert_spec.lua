local helpers = require "spec.cli.support"
local json = require "dkjson"
local support = require "spec.support"

local as_json, cli, run = helpers.as_json, support.cli, helpers.run

describe("to-ascii and to-unicode", function()
  it("convert names", function()
    assert.same(
      { 0, "strasse.de\n", "" },
      { cli("to-ascii", "Straße.de", "--protocol", "idna2003") }
    )
    assert.equal("bücher.de", as_json(0, "to-unicode", "xn--bcher-kva.de").name)
  end)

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
