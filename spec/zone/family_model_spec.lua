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
  local family = zones.family(dsn, model.POLICY, support.unpack(compiled))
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

local NS = { "ns.example.net" }

-- Each takes a turn in the zone and in the model, and returns the two outcomes.
local STEPS = {}

function STEPS.register(zone, expected, turn)
  local entity = turn.entity
  local outcome = expected:register(zone.origin, turn.label, entity)
  local package, _, detail =
    zone:register(turn.label, { holder = entity.holder, registrar = entity.registrar, ns = NS })
  if not package then
    return outcome, detail.code
  elseif package.label == turn.label then
    return outcome, "package"
  end
  return outcome, "member"
end

function STEPS.import(zone, expected, turn)
  local outcome, is_warned = expected:import(zone.origin, turn.label, turn.entity)
  local row = table.concat({ turn.label, turn.entity.holder, turn.entity.registrar, NS[1] }, ",")
  local report = assert(zone:import("label,holder,registrar,ns\n" .. row, { skip_bad_rows = true }))
  local actual = "member"
  if report.imported == 0 then
    actual = "bad"
    assert.not_equal("available", zone:check(turn.label).status)
    assert(zone:set_withheld({}, { list = "not-imported" }))
  elseif zone:lookup(turn.label).label == turn.label then
    actual = "package"
  end
  return ("%s %s"):format(outcome, is_warned), ("%s %s"):format(actual, report.warnings ~= nil)
end

for change in ("activate deactivate hold release delete"):gmatch("%a+") do
  STEPS[change] = function(zone, expected, turn)
    local wanted = expected[change](expected, zone.origin, turn.label, turn.role)
    return wanted, zone[change](zone, turn.label, turn.who) ~= nil
  end
end

function STEPS.move(zone, expected, turn)
  local wanted = expected:move(zone.origin, turn.label, turn.role, turn.destination)
  return wanted, zone:move(turn.label, turn.destination, turn.who) ~= nil
end

function STEPS.transfer(zone, expected, turn)
  local package =
    zone:transfer(turn.label, turn.entity.holder, { to_registrar = turn.entity.registrar })
  return expected:transfer(zone.origin, turn.label, turn.entity), package ~= nil
end

function STEPS.add_table(zone, expected, turn)
  expected.tables[zone.origin] = model.random_table(turn.random, LETTERS)
  return true, zone:add_table("xx", model.compile(expected.tables[zone.origin])) ~= nil
end

local MIX = {}
for step, weight in
  ("register6 import1 activate3 deactivate1 hold1 release1 delete1 move2 transfer1"):gmatch(
    "(%a+)(%d)"
  )
do
  for _ = 1, tonumber(weight) do
    MIX[#MIX + 1] = step
  end
end

-- Few labels can be moved at all, so one is looked for: a variant, with another package in its zone.
local function aim_move(random, expected, turn)
  local moves = {}
  for _, from in ipairs(expected.packages) do
    for _, label in ipairs(support.keys(from.held)) do
      for _, to in ipairs(expected.packages) do
        if label ~= from.label and to ~= from and to.origin == from.origin then
          moves[#moves + 1] = { from.origin, label, to.label }
        end
      end
    end
  end
  if moves[1] then
    turn.origin, turn.label, turn.destination = support.unpack(random(moves))
  end
end

-- Mostly a label that some package holds, and mostly for that package's own entity.
local function random_turn(random, expected)
  local turn = {
    random = random,
    step = random(MIX),
    origin = random(ORIGINS),
    label = support.word(random, LETTERS, 2),
    destination = support.word(random, LETTERS, 2),
    entity = random(ENTITIES),
    role = random({ "registrar", "registrar", "operator" }),
  }
  local package = expected.packages[1] and random(3) > 1 and random(expected.packages)
  if package then
    turn.origin, turn.label = package.origin, random(support.keys(package.held))
    if turn.step ~= "transfer" and random(4) > 1 then
      turn.entity = package.entity
    end
  end
  if turn.step == "move" and random(4) > 1 then
    aim_move(random, expected, turn)
  end
  local holding = expected:holding(turn.origin, turn.label)
  if turn.step == "register" then
    turn.role = "registrar"
  elseif turn.step == "import" or turn.step == "transfer" then
    turn.role = turn.step
  elseif turn.role == "registrar" and holding then
    turn.who = { registrar = holding.entity.registrar }
  end
  return turn
end

local function zone_file_labels(zone)
  local labels = {}
  local text = zones.text_of(zone, "write_master_file", { serial = 1 })
  for label in text:gmatch("\n(%a+)%.%a%. IN NS") do
    labels[label] = true
  end
  return labels
end

-- What the promises are tested against, whatever the model makes of the turn.
local function observe(zone, expected)
  local state = { published = zone_file_labels(zone), frozen = {}, conflicted = conflicted(zone) }
  for _, first in ipairs(LETTERS) do
    for _, second in ipairs({ "", support.unpack(LETTERS) }) do
      state.frozen[first .. second] = expected:is_frozen(first .. second)
    end
  end
  return state
end

local MAY_MAKE_CONFLICTS = { add_table = true, import = true, move = true }
local MAY_UNPUBLISH_ANY = { hold = true, delete = true }

local function check_promises(turn, before, after, what)
  for label in pairs(after.published) do
    if turn.role == "registrar" and not before.published[label] then
      assert.is_false(before.frozen[label], what .. " publishes a variant of a held name")
    end
  end
  for label in pairs(before.published) do
    if not after.published[label] then
      local is_free = MAY_UNPUBLISH_ANY[turn.step] or turn.step == "move" and not turn.who
      assert.is_true(is_free or model.may_deactivate(label), what .. " passes the hook")
      assert.not_equal("import", turn.step, what .. " unpublishes a name")
    end
  end
  assert.is_true(MAY_MAKE_CONFLICTS[turn.step] or #after.conflicted <= #before.conflicted, what)
end

zones.on_each_store({ describe, setup, teardown }, "same-entity", function(new_dsn)
  it("agrees with a model that lists every label, and keeps every promise", function()
    local seen = {}
    for seed = 1, support.seeds(4, 24) do
      local random = support.random(seed)
      local family, expected = random_family(new_dsn(), random)
      for number = 1, 160 do
        local turn = random_turn(random, expected)
        if number % 50 == 0 then
          turn.step = "add_table"
        end
        local zone = family[turn.origin]
        local what = ("seed %d, turn %d: %s %s.%s"):format(
          seed,
          number,
          turn.step,
          turn.label,
          turn.origin
        )
        local before = observe(zone, expected)
        local wanted, actual = STEPS[turn.step](zone, expected, turn)
        local after = observe(zone, expected)
        check_promises(turn, before, after, what)
        assert.equal(wanted, actual, what)
        assert.same(expected:published(turn.origin), support.keys(after.published), what)
        assert.same(expected:conflicted(), after.conflicted, what)
        seen[("%s %s"):format(turn.step, wanted)] = true

        local origin, label = random(ORIGINS), support.word(random, LETTERS, 2)
        assert.equal(expected:status(origin, label), family[origin]:check(label).status, what)
      end
      close(family)
    end
    for outcome in ("member package taken not_in_table forbidden policy"):gmatch("%S+") do
      assert.is_true(seen["register " .. outcome], outcome)
    end
    for step in ("activate deactivate hold release delete move transfer"):gmatch("%a+") do
      assert.is_true(seen[step .. " true"] and seen[step .. " false"], step)
    end
    assert.is_true(seen["import member false"] and seen["import package false"])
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
