local idn = require "idnbundle"
local support = require "spec.support"

local refused = support.refused
local sets = support.sets

describe("merge", function()
  local tables = { support.table({ "a;b;b,c", "x;;" }), support.table({ "a;;c,d", "y;;" }) }

  it("never mixes two tables' preferences, and drops no label that both hold", function()
    local first, second = support.table({ "a;c;", "b;d;" }), support.table({ "a;e;c", "b;f;" })
    assert.same(
      { "ab", "cd", "ef" },
      support.list(idn.bundle("ab", { (idn.parse(idn.merge({ first, second }))) }).active)
    )
    local common = idn.parse(idn.merge({ first, second }, { mode = "intersection" }))
    assert.is_true(idn.diff(support.table({ "a;;c", "b;;" }), common).same)
    refused("lossy", idn.merge({ first, second, support.table({ "a;g;" }) }))
  end)

  it("unites or intersects entries and mappings", function()
    local union = idn.parse(idn.merge(tables))
    assert.same(
      { active = { "ax", "bx" }, reserved = { "cx", "dx" }, blocked = {} },
      sets(idn.bundle("ax", { union }))
    )
    assert.equal(3, union:info().entries)
    assert.is_true(
      idn.diff(support.table({ "a;;c" }), idn.parse(idn.merge(tables, { mode = "intersection" }))).same
    )
  end)
end)
