local arguments = require "idnbundle.base.arguments"

describe("arguments", function()
  local function problem(value, kind)
    return arguments.find_problem({ x = value }, { x = kind }, "option")
  end

  it("are of a named kind, or are told what it is", function()
    for _, case in ipairs({
      { "strings", { "a", "b" }, { "a", [3] = "c" }, "a list of strings" },
      { "lists", { a = { "b" } }, { { "b" } }, "a table of lists of strings" },
      { "count", 0, 1.5, "a whole number, 0 or more" },
      { "count", 2 ^ 53 - 1, 2 ^ 53, "a whole number, 0 or more" },
      { "boolean", false, "false", "a boolean" },
      { { b = true, a = true }, "a", "c", "one of a, b" },
    }) do
      assert.is_nil(problem(case[2], case[1]))
      assert.equal("option 'x' must be " .. case[4], problem(case[3], case[1]))
    end
  end)

  it("are data only if they are plain, and not nested without end", function()
    local ring = {}
    ring.next = ring
    assert.is_nil(problem({ 1, a = { true } }, "data"))
    assert.matches("at most 8 deep", problem(ring, "data"))
    assert.matches("at most 8 deep", problem({ print }, "data"))
  end)

  it("name the known options beside an unknown one", function()
    local message = arguments.find_problem({ c = 1 }, { b = "any", a = "any" }, "field")
    assert.equal("unknown field 'c' (known: a, b)", message)
  end)
end)
