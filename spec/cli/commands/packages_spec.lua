local helpers = require "spec.cli.support"
local json = require "dkjson"

describe("the command line", function()
  it("registers, holds and deletes a member", function()
    local run = helpers.german_zone()
    run(0, "register", "süß", "--holder", "h1")
    assert.matches(
      "member: suess",
      (run(0, "register", "suess", "--holder", "h1", "--ns", "ns.example.net"))
    )
    assert.equal("operator", json.decode((run(0, "hold", "suess", "--json"))).members[1].hold)
    assert.is_nil(run(0, "zonefile", "--ns", "localhost"):find("suess"))
    run(0, "release", "suess")
    assert.matches("suess.a. IN NS", (run(0, "zonefile")))
    assert.equal("deleted suess, which is reserved again for süß\n", (run(0, "delete", "suess")))
    run(2, "register", "bär")
  end)
end)
