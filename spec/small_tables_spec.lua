-- What other specs show with published tables, shown with small ones, so that it is tested without ../shared.
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local function ruleset(data, rules)
  return assert(idn.parse(support.ruleset_text(data, rules)))
end

-- `variants` is a list of "letter type", with perhaps the name of a context after it.
local function char(text, variants)
  local elements = {}
  for index, variant in ipairs(variants) do
    local target, kind, context = variant:match("^(%S+) (%S+) ?(%S*)$")
    elements[index] = ('<var cp="%s" type="%s"%s/>'):format(
      support.hex(target),
      kind,
      (context:gsub(".+", ' when="%0"'))
    )
  end
  return ('<char cp="%s">%s</char>'):format(support.hex(text), table.concat(elements))
end

describe("two holders", function()
  local function assert_kept_apart(tables, first, second, guard)
    for _, order in ipairs({ { first, second }, { second, first } }) do
      local zone = zones.create(":memory:", tables, guard and "same-holder")
      if guard then
        assert(zone:add_table("guard", guard, { guard = true }))
      end
      assert(zone:register(order[1], { holder = "h1" }))
      support.refused("taken", zone:register(order[2], { holder = "h2" }))
    end
  end

  local SCRIPTS = { en = { "c", "o", "p" }, ru = { "с", "о", "р" } }

  it("cannot have names that only a guard relates", function()
    assert_kept_apart(SCRIPTS, "cop", "сор", assert(idn.load "examples/rulesets/common.xml"))
  end)

  it("cannot have names that one table relates by characters outside its repertoire", function()
    local cyrillic = ruleset(
      char("c", { "c out-of-repertoire-var", "с blocked" }) .. char("с", { "c blocked" }),
      '<action disp="invalid" any-variant="out-of-repertoire-var"/>'
    )
    assert_kept_apart({ en = SCRIPTS.en, ru = cyrillic }, "cc", "сс")
  end)

  it("cannot have names that a context relates in one direction", function()
    local unstable = ruleset(
      char("a", { "b blocked before-x" })
        .. char("b", { "a blocked before-x" })
        .. char("x", { "y blocked" })
        .. char("y", { "x blocked" }),
      '<rule name="before-x"><anchor/><look-ahead><char cp="0078"/></look-ahead></rule>'
    )
    assert_kept_apart({ xx = unstable }, "ax", "by")
  end)

  it("cannot have names that a sequence relates in one direction", function()
    local partitioned = ruleset(
      char("a", { "b blocked" })
        .. char("b", { "a blocked" })
        .. char("ax", {})
        .. '<char cp="0078" when="after-b"/>',
      '<rule name="after-b"><look-behind><char cp="0062"/></look-behind><anchor/></rule>'
    )
    assert_kept_apart({ xx = partitioned }, "ax", "bx")
  end)
end)

describe("a decision", function()
  it("gives the holder an allocatable variant, and keeps a blocked one from it", function()
    local tables =
      { xx = zones.ruleset("abc", "ab:blocked ba:blocked ac:allocatable ca:allocatable") }
    local book = assert(idn.rulebook { origin = "x", tables = tables, policy = "same-entity" })
    local rows = { { label = "a", holder = "h" } }
    assert.is_true(book:decide("c", { holder = "h" }, rows).allowed)
    local refusal = book:decide("b", { holder = "h" }, rows).refusal
    assert.same({ "held", "blocked" }, { refusal.reason, refusal.status })
  end)
end)

describe("the preset rfc4713", function()
  it("finds the two forms by a ruleset's variant types", function()
    local chinese = ruleset(
      char("联", { "联 r-simp", "聯 trad" })
        .. char("聯", { "联 simp", "聯 r-trad" })
        .. char("网", { "網 trad", "网 r-simp" })
        .. char("網", { "網 r-trad", "网 simp" }),
      [[<action disp="valid" all-variants="r-simp r-trad"/><action disp="allocatable" only-variants="simp r-simp"/>
        <action disp="allocatable" only-variants="trad r-trad"/><action disp="blocked"/>]]
    )
    local bundle = assert(idn.bundle("聯网", { chinese }, { policy = "rfc4713" }))
    assert.same({ "联网", "聯網", "聯网" }, support.list(bundle.active))
  end)
end)

describe("a bundle", function()
  it("counts 5^20 variants exactly, and 8^50 by a bound, since some are too long", function()
    local chinese = support.table({ "臺;;台,檯,籉,颱", "岩;;喦,嵒,巌,巖,巗,壧,碞" })
    local tai = idn.bundle(("臺"):rep(20), { chinese }).reserved
    assert.same({ 5 ^ 20 - 1, true }, { tai:count() })
    assert.is_true(tai:contains(("台颱"):rep(10)) and #tai:encode() < 1024)

    local rock = idn.bundle(("岩"):rep(50), { chinese }).reserved
    local bound, exact = rock:count()
    assert.is_true(bound >= 8 ^ 50 and bound < 8 ^ 50 * 1.001 and not exact)
    assert.is_false(rock:contains(("岩喦嵒巌巖"):rep(10)))
  end)
end)
