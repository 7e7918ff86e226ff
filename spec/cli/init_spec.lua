local helpers = require "spec.cli.support"
local support = require "spec.support"

local as_json, cli = helpers.as_json, support.cli

describe("the command line", function()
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

  it("gives its versions, and runs the demo #outside", function()
    assert.matches("^idnbundle %d.*\nUnicode %d+%.%d", (select(2, cli("--version"))))
    assert.matches(
      "cannot register 联想.*xn%-%-qfut41e.example. IN NS",
      support.run("examples/demo.sh")
    )
  end)
end)
