local helpers = require "spec.cli.support"
local support = require "spec.support"

local as_json, cli = helpers.as_json, support.cli

describe("the table commands", function()
  it("show, lint, convert, compare and merge tables", function()
    assert.equal(41, as_json(0, "table", "info", "de").entries)
    assert.equal("one_way", as_json(1, "table", "lint", "de").findings[1].kind)
    local path = support.path()
    assert.equal(0, (cli("table", "convert", "he", "--to", "rfc3743", "-o", path)))
    assert.is_true(as_json(0, "table", "diff", "he", path).same)
    assert.equal("lossy", as_json(1, "table", "convert", "de", "--to", "list").error.code)
    assert.matches("\n00E5;", as_json(0, "table", "merge", "de", "sv").text)
  end)
end)
