local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local NS, R = { "ns.example.net" }, { registrar = "r" }
local TABLES = { xx = { "a;;b,c", "b;;a,c", "c;;a,b", "x;;", "y;;" } }

local function reason_of(result, _, detail)
  assert.is_nil(result)
  return detail.reason
end

zones.on_each_store({ describe, setup, teardown }, "holds and locks", function(new_dsn)
  local create, zone = zones.creator(after_each, new_dsn), nil

  local function register(label)
    return zone:register(label, { holder = "h", registrar = "r", ns = NS })
  end

  before_each(function()
    zone = create(TABLES, "same-entity")
    assert(register("aa") and register("bb") and register("x"))
  end)

  it("are kept for each party, which ends only its own", function()
    for _, label in ipairs({ "aa", "bb" }) do
      assert(zone:hold(label, R) and zone:hold(label))
    end
    assert(zone:consent("aa", "new", { registrar = "s" }))
    local package = assert(zone:transfer("aa", "new", { registrar = "r", to_registrar = "s" }))
    for _, name in ipairs({ package, package.members[1] }) do
      assert.same({ { "operator", "registrar" }, "operator" }, { name.holds, name.hold })
    end
    assert(zone:release("aa"))
    assert.same({ "registrar" }, assert(zone:release("aa")).holds)
    assert.same({ "operator" }, assert(zone:release("bb", { registrar = "s" })).members[1].holds)
    assert.equal("operator_hold", reason_of(zone:release("bb", { registrar = "s" })))
    assert.same({ x = true }, zones.delegated(zone))
  end)

  it("can be ended by the operator where there is no registrar to do it", function()
    assert(zone:import("label,holder,status\ny,h,clientHold clientUpdateProhibited"))
    assert(zone:release("y"))
    local package = assert(zone:unlock("y"))
    assert.same({ {}, {} }, { package.holds, package.locks })
  end)

  local ROADS = {
    activate = { "ab" },
    deactivate = { "cc" },
    delete = { "aa" },
    hold = { "aa" },
    set_ds = { "aa", { zones.DS } },
    set_languages = { "aa", { "xx" } },
    set_ns = { "aa", NS },
    transfer = { "aa", "other" },
  }

  local function take(method, arguments, options)
    if arguments[2] then
      return zone[method](zone, arguments[1], arguments[2], options)
    end
    return zone[method](zone, arguments[1], options)
  end

  for party, who in pairs({ operator = {}, registrar = R }) do
    it("freeze a name against a registrar under the lock of the " .. party, function()
      assert(zone:activate("cc"))
      assert.same({ party }, assert(zone:lock("ab", who)).locks)
      local before = zones.contents(zone, true)
      for method, arguments in pairs(ROADS) do
        assert.equal("locked", reason_of(take(method, arguments, R)), method)
        assert.is_falsy(zone:actions(arguments[1], R)[method], method)
      end
      assert.equal("locked", reason_of(register("ca")))
      assert.equal("locked", reason_of(zone:delete("bb", R)))
      assert.equal("locked", reason_of(zone:set_ns("bb", {}, R)))
      assert.equal("locked", reason_of(zone:delete("aa", { registrar = "r", alone = true })))
      assert.equal("locked", zone:search("ca", { holder = "h", registrar = "r" }).obstacle.reason)
      assert.same(before, zones.contents(zone, true))
      assert.is_true(zones.delegated(zone).aa)
      assert.same({ party }, assert(zone:transfer("aa", "winner")).locks)
    end)
  end

  it("leave the operator's lock to the operator", function()
    assert(zone:lock("aa") and zone:lock("aa", R))
    assert.same({ "operator" }, assert(zone:unlock("aa", R)).locks)
    assert.equal("locked", reason_of(zone:unlock("aa", R)))
    assert(zone:unlock("aa") and zone:delete("aa", R))
  end)

  it("cover a member's records and its package, and not the primary's records", function()
    assert(zone:lock("bb"))
    assert(zone:set_ns("aa", { "other.example.net" }, R))
    assert.equal("locked", reason_of(zone:set_ns("bb", {}, R)))
    assert.equal("locked", reason_of(zone:delete("aa", R)))
    assert.equal("locked", reason_of(zone:transfer("aa", "other", R)))
  end)

  it("stop a transfer that would take a locked name along", function()
    local dsn
    zone:close()
    zone, dsn = create(TABLES, "same-entity")
    local other = zones.create(dsn, TABLES, nil, "other", "example")
    assert(
      register("aa")
        and other:register("bb", { holder = "h", registrar = "r" })
        and other:lock("bb")
    )
    assert.equal("locked", reason_of(zone:transfer("aa", "new", R)))
    assert.equal("h", zone:lookup("aa").holder)
    other:close()
  end)

  it("stop a move, and a block by a stranger's registration", function()
    zone:close()
    zone = create(
      { xx = { "a;;b", "b;;", "c;;b" } },
      { source = 'return { overlap = function() return "block" end }' }
    )
    assert(register("a") and zone:lock("a"))
    assert.equal("locked", reason_of(zone:register("c", { holder = "g", registrar = "s" })))
    assert(zone:set_policy("fcfs") and register("c"))
    assert.equal("locked", reason_of(zone:move("b", "c", R)))
    assert(zone:move("b", "c"))
    assert.equal("locked", reason_of(zone:move("b", "a", R)))
  end)

  it("go through export and import, and through backup and restore", function()
    assert(zone:hold("aa", R) and zone:hold("aa") and zone:lock("aa") and zone:lock("bb", R))
    local text = zones.text_of(zone, "export")
    assert.matches(
      "serverHold clientHold serverDeleteProhibited serverTransferProhibited serverUpdateProhibited",
      text
    )
    local imported = zones.create(new_dsn(), TABLES, "same-entity")
    assert(imported:import(text))
    assert.same(zones.contents(zone), zones.contents(imported))
    local backup, target = support.path(".db"), new_dsn()
    assert(zone:backup(backup) and idn.restore_zone(backup, target))
    local restored = assert(idn.open_zone(target))
    assert.same(zones.contents(zone, true), zones.contents(restored, true))
    imported:close()
    restored:close()
  end)
end)
