local Group = require "idnbundle.table.group"
local support = require "spec.support"

describe("a group of tables", function()
  local first, second = support.table({ "a;;b", "b;;" }), support.table({ "b;;c", "c;;", "x;;" })
  local group = Group.new({ first, second })

  it("says which allow a label, and which comes closest", function()
    assert.same(
      { { 1, 2 }, { 2 }, {} },
      { group:allowing("b"), group:allowing("x"), group:allowing("ax") }
    )
    assert.equal(2, group:closest("acx"))
    assert.equal(0, Group.new({}):closest("a"))
  end)

  it("gives one key to labels that its tables connect", function()
    local keymap = group:keymap()
    assert.equal((keymap:key("a")), (keymap:key("c")))
    assert.not_equal((keymap:key("a")), (keymap:key("x")))
  end)
end)
