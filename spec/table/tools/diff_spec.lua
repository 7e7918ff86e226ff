local idn = require "idnbundle"
local support = require "spec.support"

describe("diff", function()
  it("gives the entries and mappings that changed", function()
    local diff =
      idn.diff(support.table({ "a;;b", "b;;", "d;;" }), support.table({ "a;;c", "c;;", "d;;" }))
    assert.same({ false, { "c" }, { "b" } }, { diff.same, diff.added, diff.removed })
    assert.same(
      { { text = "a", added = { "c (U+0063): variant" }, removed = { "b (U+0062): variant" } } },
      diff.changed
    )
  end)

  it("finds none between a table and its conversion", function()
    local original = idn.load("rfc3743-zh-cn")
    assert.is_true(idn.diff(original, idn.parse(idn.convert(original, "rfc7940"))).same)
  end)

  it("sees a change inside a rule's class, and not one of layout", function()
    local function version(members, before)
      return (
        idn.parse(
          support.ruleset_text(
            '<char cp="0061"/>',
            before
              .. ('<class name="c">%s</class><rule name="r"><class by-ref="c"/></rule>'):format(
                members
              )
          )
        )
      )
    end
    assert.is_true(
      idn.diff(version("0061 0062", ""), version("0061-0062", '\n<class name="other">0070</class>')).same
    )
    assert.matches("^rule r", idn.diff(version("0061", ""), version("0062", "")).rules.added[1])
  end)

  it("sees the end of a long list of variant types", function()
    local function ruleset(last)
      local action = '<action disp="blocked" any-variant="%s %s"/>'
      local rules = action:format(("long-type "):rep(40), last)
      return support.write(support.path(".xml"), support.ruleset_text('<char cp="0061"/>', rules))
    end
    assert.equal(0, (support.cli("table", "diff", ruleset("one"), ruleset("one"))))
    assert.equal(1, (support.cli("table", "diff", ruleset("one"), ruleset("other"))))
  end)
end)
