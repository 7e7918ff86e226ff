local idn = require "idnbundle"
local support = require "spec.support"

local it_shared = support.needing_shared(it, pending)

local KINDS = { unstable_context = true, asymmetric_context = true, one_way_sequence = true }

local RULES = [[
<rule name="before-x"><anchor/><look-ahead><char cp="0078"/></look-ahead></rule>
<rule name="ahead-of-x"><anchor/><look-ahead><char cp="0078"/></look-ahead></rule>
<rule name="after-b"><look-behind><char cp="0062"/></look-behind><anchor/></rule>
<rule name="before-q"><anchor/><look-ahead><char cp="0071"/></look-ahead></rule>
<rule name="last"><anchor/><look-ahead><end/></look-ahead></rule>]]

local function char(text, target, condition)
  return ('<char cp="%s"><var cp="%s" type="blocked" %s/></char>\n'):format(
    support.hex(text),
    support.hex(target),
    condition or ""
  )
end

local function both(first, second, condition)
  return char(first, second, condition) .. char(second, first, condition)
end

local function ruleset(data)
  return assert(idn.parse(support.ruleset_text(data, RULES)))
end

-- The findings of these kinds. Each witness is checked against the bundles themselves.
local function one_way(language_table)
  local found = {}
  for _, finding in ipairs(idn.lint(language_table)) do
    if KINDS[finding.kind] then
      local label, variant = finding.message:match(": (%S+) %b() has the variant (%S+)")
      if label then
        assert.truthy(idn.bundle(label, { language_table }):status(variant))
        assert.is_nil(idn.bundle(variant, { language_table }):status(label))
      end
      found[#found + 1] = { finding.kind, finding.line, label, variant }
    end
  end
  return found
end

describe("lint, on variants that are one-way although every mapping has a reverse,", function()
  local X = '<char cp="0078"/>'

  it("finds a context that a variant changes", function()
    assert.same(
      { { "unstable_context", 3, "ax", "by" } },
      one_way(ruleset(both("a", "b", 'when="before-x"') .. both("x", "y")))
    )
  end)

  it("blames the mapping whose context fails, and not the one beside it", function()
    local found =
      one_way(ruleset(both("a", "b", 'when="before-x"') .. both("x", "y", 'when="last"')))
    assert.same({ { "unstable_context", 3, "ax", "by" } }, found)
  end)

  it("finds a reverse mapping with another context", function()
    assert.same(
      { { "asymmetric_context", 2, "ba", "aa" } },
      one_way(ruleset(char("a", "b", 'when="last"') .. char("b", "a")))
    )
  end)

  it("reports different contexts that no label shows", function()
    assert.same(
      { { "asymmetric_context", 2 } },
      one_way(ruleset(char("a", "b", 'when="before-q"') .. char("b", "a", 'when="before-x"')))
    )
  end)

  it("finds a sequence that hides a mapping, and not the sequences near it", function()
    local sequences = '<char cp="0061 0078"/>\n<char cp="0061 0061 0061"/>'
    assert.same(
      { { "one_way_sequence", 4, "bx", "ax" } },
      one_way(ruleset(both("a", "b") .. sequences .. '<char cp="0078" when="after-b"/>'))
    )
  end)

  it("finds a sequence that is out of its context in the variant", function()
    local sequence = '<char cp="0061 0061" when="before-x"><var cp="0062"/></char>'
    local data = sequence .. char("b", "aa") .. '<char cp="0061"/>' .. X
    assert.same({ { "one_way_sequence", 2, "b", "aa" } }, one_way(ruleset(data)))
  end)

  it("finds nothing where contexts are stable and sequences harmless", function()
    assert.same({}, one_way(ruleset(both("a", "b", 'when="last"') .. both("x", "y"))))
    assert.same({}, one_way(ruleset(both("ß", "ss") .. '<char cp="0073"/>')))
    local renamed = char("a", "b", 'when="before-x"') .. char("b", "a", 'when="ahead-of-x"')
    assert.same({}, one_way(ruleset(renamed .. X)))
    local covered =
      '<char cp="0061"><var cp="0062" when="last"/><var cp="0062" not-when="last"/></char>'
    assert.same({}, one_way(ruleset(covered .. char("b", "a"))))
  end)

  it("leaves a mapping with no reverse to one_way", function()
    assert.same({}, one_way(idn.load("de")))
  end)

  it_shared("finds real pairs in ICANN's Myanmar and Devanagari rulesets alone #long", function()
    local function count(name)
      return #one_way(support.corpus_table(("rfc7940/second-level/%s.xml"):format(name)))
    end
    assert.is_true(count("und-Mymr") > 0 and count("und-Deva") > 0)
    assert.same({ 0, 0, 0 }, { count("und-Latn"), count("de"), count("und-Arab") })
  end)
end)
