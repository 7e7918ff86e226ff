local support = require "spec.support"
local zones = require "spec.support.zones"

-- Labels of one length are all variants of each other, so the model needs no sets.
local TABLES = { xx = { "a;;b", "b;;a" } }
local NS = { "ns.example.net" }

local function listed(parties)
  return support.keys(parties)
end

-- A package is { names, former, holder }. A name is { label, holds, locks }, and the first is the primary.
local function name_for(package, label)
  for _, name in ipairs(package.names) do
    if name.label == label then
      return name
    end
  end
  return not package.former[label] and package.names[1]
end

local function any_name(package, test)
  for _, name in ipairs(package.names) do
    if test(name) then
      return true
    end
  end
  return false
end

local function is_locked(name)
  return next(name.locks) ~= nil
end

local function is_held_by_operator(name)
  return name.holds.operator
end

-- Each returns whether the step succeeds, and then whether it changes the package.
local STEPS = {}

function STEPS.register(package, label, party)
  if
    any_name(package, function(name)
      return name.label == label
    end)
    or party == "registrar"
      and (any_name(package, is_locked) or any_name(package, is_held_by_operator))
  then
    return false
  end
  table.insert(package.names, { label = label, holds = {}, locks = {} })
  return true, true
end

for step, rule in pairs({
  hold = { "holds", true },
  release = { "holds" },
  lock = { "locks", true },
  unlock = { "locks" },
}) do
  STEPS[step] = function(package, label, party)
    local name, field, wanted = name_for(package, label), rule[1], rule[2]
    if not name then
      return false
    elseif name[field][party] == wanted then
      return wanted or party == "operator" or not name[field].operator
    elseif party == "registrar" and field == "holds" then
      local would_enter = not wanted and not name.holds.operator
      if
        is_locked(name)
        or is_locked(package.names[1])
        or would_enter and any_name(package, is_held_by_operator)
      then
        return false
      end
    end
    name[field][party] = wanted
    return true, true
  end
end

function STEPS.delete(package, label, party, alone)
  local name = name_for(package, label)
  local is_whole = name == package.names[1] and not (alone and package.names[2])
  if not name or name.label ~= label then
    return false
  elseif party == "registrar" then
    if
      any_name(package, is_locked)
      or name.holds.operator
      or is_whole and any_name(package, is_held_by_operator)
    then
      return false
    end
  end
  for index = #package.names, 1, -1 do
    if is_whole or package.names[index] == name then
      table.remove(package.names, index)
    end
  end
  package.former[name.label] = true
  return true, true
end

local function assert_same_names(model, actual)
  local expected, found = {}, {}
  for _, name in ipairs(model.names) do
    expected[name.label] = { listed(name.holds), listed(name.locks) }
  end
  for _, name in ipairs({ actual, support.unpack(actual.members) }) do
    found[name.label] = { name.holds, name.locks }
  end
  assert.same({ model.names[1].label, expected }, { actual.label, found })
end

zones.on_each_store({ describe, setup, teardown }, "a name's life cycle", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  it("agrees with a model of holds, locks, versions and deleting alone", function()
    local zone, random = create(TABLES, "same-entity"), support.random(21)
    local packages, versions, is_used, outcomes, follow = {}, { 7 }, {}, {}, zones.follower(zone)
    for _ = 1, 1200 do
      local label = support.word(random, { "a", "b" }, 3)
      local step = random({
        "register",
        "register",
        "register",
        "hold",
        "release",
        "release",
        "lock",
        "unlock",
        "unlock",
        "delete",
        "delete",
      })
      local package, party = packages[#label], random({ "operator", "registrar" })
      local options = {}
      if step == "register" then
        party, options = "registrar", { holder = "h", ns = NS }
      elseif step == "delete" then
        options.alone = random(3) > 1
      end
      options.registrar = ({ registrar = "r" })[party]
      if random(4) == 1 then
        options.if_version = random({ random(versions), package and package.version })
      end
      local succeeds, has_changed = false, false
      if package and (options.if_version or package.version) == package.version then
        succeeds, has_changed = STEPS[step](package, label, party, options.alone)
      elseif not package and step == "register" and not options.if_version then
        package = { names = {}, former = {} }
        succeeds, has_changed = STEPS.register(package, label, party)
      end
      local result, message, detail = zone[step](zone, label, options)
      assert.equal(succeeds or false, result ~= nil, message)
      if detail then
        outcomes[detail.reason] = true
      else
        outcomes[step] = true
      end

      packages[#label] = package and package.names[1] and package
      local actual, delegated = zone:lookup(label), {}
      assert.equal(packages[#label] == nil, actual == nil)
      if actual then
        assert_same_names(package, actual)
        assert.equal(has_changed or false, not is_used[actual.version])
        package.version, is_used[actual.version], versions[#versions + 1] =
          actual.version, true, actual.version
      end
      for _, each in pairs(packages) do
        for _, name in ipairs(each.names) do
          delegated[name.label] = not next(name.holds) or nil
        end
      end
      assert.same(delegated, follow())
    end
    assert.same(zones.delegated(zone), follow())
    assert.is_true(
      outcomes.changed and outcomes.locked and outcomes.operator_hold and outcomes.delete
    )
  end)
end)
