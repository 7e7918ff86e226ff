local support = require "spec.support"

describe("the check of branches", function()
  local function passes(code)
    local path = support.write(support.path(".lua"), code)
    local status, output, errors = support.shell("lua5.1 tools/check_branches.lua " .. path)
    assert.equal("", errors)
    assert.equal(output == "", status == 0)
    return status == 0
  end

  it("finds a choice in an assignment, an argument or a loop bound", function()
    assert.is_false(passes("x = a and b or c"))
    assert.is_false(passes("f(z or (a and b) or c)"))
    assert.is_false(passes("for i = 1, a and 2 or 0 do end"))
    assert.is_false(passes("if f(a and b or c) then end"))
  end)

  it("passes defaults and tests of truth", function()
    assert.is_true(passes("x = a or b"))
    assert.is_true(passes("if a and b or c then end while a and b or c do end"))
    assert.is_true(passes("x = a and b == 1 or not (c and d or e)"))
  end)
end)
