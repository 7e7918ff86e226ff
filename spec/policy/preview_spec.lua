local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local STATUSES = { "active", "reserved", "blocked" }

-- Letters in pairs, which are variants of each other, and which no label may mix.
local function pairs_that_never_mix(count)
  local data, rules = {}, {}
  for pair = 1, count do
    local a, b = ("%04X"):format(0x5F + 2 * pair), ("%04X"):format(0x60 + 2 * pair)
    local kind = ({ "blocked", "allocatable" })[pair % 2 + 1]
    data[pair] = ('<char cp="A"><var cp="B" type="T"/></char><char cp="B"><var cp="A" type="T"/></char>'):gsub(
      '"([ABT])"',
      { A = '"' .. a .. '"', B = '"' .. b .. '"', T = '"' .. kind .. '"' }
    )
    rules[pair] = ([[<rule name="rN"><choice>
      <rule><char cp="A"/><any count="0+"/><char cp="B"/></rule>
      <rule><char cp="B"/><any count="0+"/><char cp="A"/></rule>
    </choice></rule>]]):gsub("[ABN]", { A = a, B = b, N = pair })
  end
  for pair = 1, count do
    rules[#rules + 1] = ('<action disp="invalid" match="r%d"/>'):format(pair)
  end
  return assert(idn.parse(support.ruleset_text(table.concat(data), table.concat(rules))))
end

describe("a preview within a budget", function()
  local ruleset, LABEL = pairs_that_never_mix(10), ("acegikmoqs"):rep(2)

  local function previewer_under(policy)
    local zone = zones.create(":memory:", { xx = ruleset }, policy)
    local previewer = assert(assert(zone:previewer()):load())
    zone:close()
    return previewer
  end

  local previewer = previewer_under("same-entity")

  it("fails with that limit, unless a part will do", function()
    assert.equal(500, support.refused("limit", previewer:bundle(LABEL, { budget = 500 })).limit)
    assert.is_nil(assert(previewer:bundle("ac", { budget = 500, part = "first" })).bounds)
  end)

  it("has the first labels of each set and a true bound, whatever the budget", function()
    local random, cut = support.random(5), 0
    for _ = 1, 60 do
      local label = support.word(random, { "a", "c", "e", "g", "i", "k", "n", "p" }, 16)
      local whole = assert(previewer:bundle(label))
      local part = assert(previewer:bundle(label, { budget = random(3000), part = "first" }))
      for _, status in ipairs(STATUSES) do
        local all, first = support.list(whole[status]), support.list(part[status])
        local bound = (part.bounds or {})[status]
        assert.same({ support.unpack(all, 1, #first) }, first)
        assert.is_true((bound or #first) >= #all)
        assert.equal(whole:status(all[#all] or "zz"), part:status(all[#all] or "zz"))
        if bound then
          cut = cut + 1
        end
      end
    end
    assert.is_true(cut > 10)
  end)

  it("has the labels with one change, if the nearest are wanted", function()
    local part = assert(previewer:bundle("acegikmoqsacegikmo", { budget = 9000, part = "nearest" }))
    assert.same({ "acegikmoqtacegikmo" }, support.list(part.blocked))
    assert.equal("blocked", part:status("bdegikmoqsbdegikmo"))
    assert.is_nil(part:status("bcegikmoqsacegikmo"))
    assert.is_nil(part:status("a b"))
  end)

  it("says nothing of which labels are active, where the cap is too costly to test", function()
    local zone =
      zones.create(":memory:", { zh = support.table({ "一;一,龥;", "龥;一,龥;" }) })
    finally(function()
      zone:close()
    end)
    local label = ("一"):rep(16)
    local whole = assert(zone:previewer():bundle(label))
    local part = assert(zone:previewer():bundle(label, { budget = 20, part = "first" }))
    assert.is_true(whole.capped)
    assert.same({ {}, {} }, { support.list(part.active), support.list(part.reserved) })
    assert.is_true(part.bounds.reserved >= whole.reserved:count())
    assert.equal("reserved", part:status(("龥"):rep(16)))
  end)

  it("is whole where the policy reshapes it", function()
    local blocking = previewer_under("variants-blocked")
    local bundle = assert(blocking:bundle(LABEL, { budget = 500, part = "first" }))
    assert.same({ 1023, true }, { bundle.blocked:count() })
  end)
end)

describe("rules against mixing", function()
  it("that forbid the same thing leave one state, whichever of them have spoken", function()
    local function steps(count)
      local data, rules, actions, label = { '<char cp="0030"/>' }, {}, {}, ""
      for pair = 1, count do
        local a, b = ("%04X"):format(0x5F + 2 * pair), ("%04X"):format(0x60 + 2 * pair)
        data[#data + 1] = ('<char cp="%s"><var cp="%s" type="blocked"/></char><char cp="%s"/>'):format(
          a,
          b,
          b
        )
        rules[pair] = ('<rule name="r%d"><char cp="%s"/><any count="0+"/><char cp="0030"/></rule>'):format(
          pair,
          b
        )
        actions[pair] = ('<action disp="invalid" match="r%d"/>'):format(pair)
        label = label .. string.char(0x5F + 2 * pair)
      end
      local text =
        support.ruleset_text(table.concat(data), table.concat(rules) .. table.concat(actions))
      local compiled = assert(idn.parse(text)).compiled
      return support.steps(compiled.bundle, compiled, label, "the table", 0)
    end
    assert.is_true(steps(12) < 3 * steps(6))
  end)
end)
