local model = require "spec.support.family_model"
local support = require "spec.support"
local zones = require "spec.support.zones"

local LETTERS, ORIGINS = { "k", "l", "m", "n", "o" }, { "a", "b", "c" }
local ENTITIES = {
  { holder = "h1", registrar = "r1" },
  { holder = "h1", registrar = "r2" },
  { holder = "h2", registrar = "r1" },
}

-- Three zones with different random tables, and a guard. Returns them by origin, and their model.
local function random_family(dsn, random)
  local rows, compiled = { guard = model.random_table(random, LETTERS) }, {}
  for index, origin in ipairs(ORIGINS) do
    rows[origin] = model.random_table(random, LETTERS)
    compiled[index] = { xx = model.compile(rows[origin]) }
  end
  local family = zones.family(dsn, "same-entity", support.unpack(compiled))
  assert(family[2]:add_table("guard", model.compile(rows.guard), { guard = true }))
  return { a = family[1], b = family[2], c = family[3] }, model.new(rows)
end

local function conflicted(zone)
  local names = {}
  for name in table.concat(zones.show_conflicts(zone:conflicts()), " "):gmatch("%S+") do
    names[name] = true
  end
  return support.keys(names)
end

local function close(family)
  assert(family.a:verify())
  for _, zone in pairs(family) do
    zone:close()
  end
end

zones.on_each_store({ describe, setup, teardown }, "same-entity", function(new_dsn)
  it("agrees with a model that lists every label, through random histories", function()
    local seen = {}
    for seed = 1, 6 do
      local random = support.random(seed)
      local family, expected = random_family(new_dsn(), random)
      local steps = {}
      function steps.register(origin, label, entity)
        local outcome = expected:register(origin, label, entity)
        local package, _, detail = family[origin]:register(label, entity)
        seen[outcome] = true
        if not package then
          return outcome, detail.code
        elseif package.label == label then
          return outcome, "package"
        end
        return outcome, "member"
      end
      function steps.delete(origin, label)
        return expected:delete(origin, label), family[origin]:delete(label) ~= nil
      end
      function steps.transfer(origin, label, entity)
        local package =
          family[origin]:transfer(label, entity.holder, { to_registrar = entity.registrar })
        return expected:transfer(origin, label, entity), package ~= nil
      end
      function steps.add_table(origin)
        expected.tables[origin] = model.random_table(random, LETTERS)
        return true, family[origin]:add_table("xx", model.compile(expected.tables[origin])) ~= nil
      end

      for turn = 1, 200 do
        local step = "add_table"
        if turn % 40 ~= 0 then
          step = random({ "register", "register", "register", "register", "delete", "transfer" })
        end
        local origin, label = random(ORIGINS), support.word(random, LETTERS, 2)
        local before = #expected:conflicted()
        local what = ("seed %d, turn %d: %s %s.%s"):format(seed, turn, step, label, origin)
        local wanted, actual = steps[step](origin, label, random(ENTITIES))
        assert.equal(wanted, actual, what)
        assert.same(expected:conflicted(), conflicted(family[origin]), what)
        assert.is_true(step == "add_table" or #expected:conflicted() <= before, what)
        seen.conflict = seen.conflict or before > 0

        origin, label = random(ORIGINS), support.word(random, LETTERS, 2)
        assert.equal(expected:status(origin, label), family[origin]:check(label).status, what)
      end
      close(family)
    end
    assert.same(
      { conflict = true, member = true, not_in_table = true, package = true, taken = true },
      seen
    )
  end)
end)

describe("same-entity", function()
  it("lets two names have two holders in both orders, or in neither", function()
    local outcomes = { [true] = 0, [false] = 0 }
    for seed = 1, 8 do
      local random = support.random(seed)
      local family = random_family(support.path(".db"), random)
      local function both_succeed(first, second)
        local package = family[first.origin]:register(first.label, { holder = "h1" })
        local later = package and family[second.origin]:try(second.label, { holder = "h2" })
        assert(not package or family[first.origin]:delete(first.label))
        return later ~= nil
      end
      for _ = 1, 100 do
        local a = { origin = random(ORIGINS), label = random(LETTERS) .. "k" }
        local b = { origin = random(ORIGINS), label = random(LETTERS) .. random({ "k", "k", "l" }) }
        local outcome = both_succeed(a, b)
        assert.equal(outcome, both_succeed(b, a))
        outcomes[outcome] = outcomes[outcome] + 1
      end
      close(family)
    end
    assert.is_true(outcomes[true] > 100 and outcomes[false] > 100)
  end)
end)
