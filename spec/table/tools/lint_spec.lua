local idn = require "idnbundle"
local support = require "spec.support"

describe("lint", function()
  local function kinds(...)
    local found = {}
    for _, finding in ipairs(idn.lint({ ... })) do
      found[finding.kind .. " " .. finding.line] = true
    end
    return support.keys(found)
  end

  it("finds nothing in a sound table", function()
    assert.same({}, kinds(support.table({ "a;b;b", "b;b;a" })))
  end)

  it("finds each kind of doubt in a text table, with its line", function()
    assert.same({
      "duplicate_row 7",
      "idna_changes 5",
      "idna_refuses 6",
      "not_transitive 1",
      "one_way 2",
      "one_way 4",
      "preferred_outside 4",
    }, kinds(support.table({ "a;;b", "b;;a,c", "c;;", "d;e;", "F;;", "☃;;", "c;;" })))
    assert.same(
      { "undeclared_reference 3" },
      kinds((idn.parse("Reference 1 x\n0061(1);;\n0062(1,2);;")))
    )
  end)

  it("finds a ruleset's unused rules and undeclared references", function()
    assert.same(
      { "undeclared_reference 2", "unused_rule 3" },
      kinds(
        (
          idn.parse(
            support.ruleset_text('<char cp="0061" ref="9"/>', '<rule name="r"><any/></rule>')
          )
        )
      )
    )
  end)

  it("finds where tables disagree", function()
    assert.same(
      { "disagreement 1", "disagreement 2" },
      kinds(support.table({ "a;;b", "b;;a" }), support.table({ "a;;", "b;;", "c;;" }))
    )
  end)
end)

describe("lint of several tables", function()
  it("points to harmonize once", function()
    local findings =
      idn.lint({ support.table({ "a;;b", "b;;a" }), support.table({ "a;;", "b;;" }) })
    assert.matches("table harmonize", findings[1].message)
    assert.not_matches("table harmonize", findings[2].message)
  end)
end)
