local helpers = require "spec.cli.support"
local support = require "spec.support"

local as_json = helpers.as_json

describe("the check command", function()
  it("checks a list from a file or standard input", function()
    local path = support.write(support.path(), "süß\r\n\r\nné\r\n")
    local results = as_json(1, "check", "--file", path, "-t", "de")
    assert.same({ true, false, 3 }, { results[1].ok, results[2].ok, results[2].line })
    assert.same(
      { 0, "ok\tné\txn--n-bga\n", "" },
      { support.shell("echo né | " .. support.command("check")) }
    )
  end)
end)
