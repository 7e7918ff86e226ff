local helpers = require "spec.cli.support"
local support = require "spec.support"

describe("the withhold command", function()
  it("withholds the names of a file, or keeps the list if it is bad", function()
    local run = helpers.german_zone()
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
end)
