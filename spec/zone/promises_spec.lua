-- The promises of rulebook/checks.lua, each on every road that could lead round it.
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

local NS = { "ns.example.net" }
local R = { registrar = "r" }
local function by_registrar(holder)
  return { holder = holder or "h", registrar = "r", ns = NS }
end

local function published(zone)
  local labels = {}
  for alabel in zones.text_of(zone, "write_master_file"):gmatch("\n([^.\n]+)%.%a+%. IN NS") do
    labels[idn.prepare(alabel)] = true
  end
  return support.keys(labels)
end

local function reason_of(result, _, detail)
  assert.is_nil(result)
  return detail.reason
end

zones.on_each_store({ describe, setup, teardown }, "a zone", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  describe("while the operator holds a name", function()
    local zone, dsn
    before_each(function()
      zone, dsn = create({ de = "de", xx = { "s;;", "ü;;", "ß;;", "x;;ss" } }, "same-entity")
      assert(zone:set_default_languages({ "de" }))
      assert(zone:register("süß", by_registrar()))
    end)

    it("lets its registrar register no variant as a member", function()
      assert(zone:activate("süss", R) and zone:hold("süß"))
      assert.equal("operator_hold", reason_of(zone:register("suess", by_registrar())))
      assert(zone:deactivate("süss", R))
      assert.equal("operator_hold", reason_of(zone:register("süss", by_registrar())))
      assert.is_false(zone:search("süss", { holder = "h", registrar = "r" }).can_register)
      assert.same({}, published(zone))
      assert(zone:release("süß") and zone:register("suess", by_registrar()))
      assert.same({ "suess", "süß" }, published(zone))
    end)

    it("lets it activate one only under that hold", function()
      assert(zone:hold("süß") and zone:activate("suess", R))
      assert.equal("operator", zone:register("suess", by_registrar()).members[1].hold)
      assert.same({}, published(zone))
    end)

    it("lets it activate none in a package that it was moved to", function()
      local other = by_registrar()
      other.languages = { "xx" }
      assert(zone:register("süx", other) and zone:hold("süß") and zone:move("süss", "süx", R))
      assert.is_false(zone:actions("süss", R).activate)
      assert.equal("operator_hold", reason_of(zone:activate("süss", R)))
      assert.same({ "süx" }, published(zone))
      assert(zone:activate("süss"))
    end)

    it("lets it register none in another zone of the family", function()
      local second = zones.create(dsn, { de = "de" }, nil, "test", "example")
      assert(zone:hold("süß"))
      local _, message, detail = second:register("suess", by_registrar())
      assert.same({ "operator_hold", "example" }, { detail.reason, detail.origin })
      assert.matches("süß.example on hold", message)
      second:close()
    end)

    it("lets it delegate or release no member that was out of the DNS", function()
      assert(zone:register("suess", { holder = "h", registrar = "r" }))
      assert(zone:register("süss", by_registrar()) and zone:hold("süss", R))
      assert(zone:register("sueß", by_registrar()) and zone:hold("süß"))
      assert.equal("operator_hold", reason_of(zone:set_ns("suess", NS, R)))
      assert.equal("operator_hold", reason_of(zone:release("süss", R)))
      assert(zone:set_ns("sueß", { "ns2.example.net" }, R))
      assert.same({ "sueß" }, published(zone))
    end)

    it("does the same for a member that the operator holds", function()
      assert(zone:register("suess", by_registrar()) and zone:hold("suess"))
      assert.equal("operator_hold", reason_of(zone:activate("süss", R)))
      assert(zone:add_table("yy", support.table({ "s;;", "ü;ue;", "ß;;" })))
      assert.equal("reserved", zone:set_languages("süß", { "yy" }, R):status("sueß"))
    end)
  end)

  it("asks deactivate however an active label would leave the DNS", function()
    local policy = [[return { preset "same-entity",
      deactivate = function() return false, "it stays" end }]]
    local zone = create({ xx = { "a;;b,c", "b;;a", "d;;c" }, yy = { "a;;" } }, { source = policy })
    assert(zone:set_default_languages({ "xx" }))
    assert(zone:register("a", by_registrar()) and zone:register("d", by_registrar()))
    assert(zone:activate("b", R) and zone:activate("c", R))
    assert.equal("change_refused", reason_of(zone:deactivate("b", R)))
    assert(zone:register("b", by_registrar()))
    assert.equal("change_refused", reason_of(zone:delete("b", R)))
    assert.equal("change_refused", reason_of(zone:move("c", "d", R)))
    assert.equal("change_refused", reason_of(zone:set_languages("a", { "yy" }, R)))
    assert.same({ "a", "b", "c", "d" }, published(zone))
    assert(zone:move("c", "d"))
  end)

  it("asks deactivate about each label that leaves with a primary that goes alone", function()
    local policy = [[return { preset "same-entity",
      deactivate = function(label) return label ~= "c", "it stays" end }]]
    local zone = create({ xx = { "a;;b,c", "b;;a,c", "c;;a,b" } }, { source = policy })
    local alone = { registrar = R.registrar, alone = true }
    assert(zone:register("a", by_registrar()) and zone:activate("c", R))
    assert(zone:register("b", by_registrar()))
    assert.is_false(zone:actions("a", R).delete_alone)
    assert.equal("change_refused", reason_of(zone:delete("a", alone)))
    assert(zone:register("c", by_registrar()))
    assert(zone:delete("a", alone) and zone:delete("b", alone))
    assert(zone:register("a", by_registrar()))
    assert.equal("change_refused", reason_of(zone:delete("c", alone)))
    assert.same({ "a", "c" }, published(zone))
  end)

  describe("with a guard", function()
    local zone
    local function open(latin)
      zone = create({ de = latin, ru = { "с;;", "а;;", "е;;" } }, "same-holder")
      assert(zone:add_table("g", support.table({ "c;;с", "a;;а", "e;;е" }), { guard = true }))
    end

    it("takes an active label for a name, in either order", function()
      open("de")
      assert(
        zone:register("сае", by_registrar("one")) and zone:register("cä", by_registrar("two"))
      )
      assert.equal("сае", refused("taken", zone:activate("cae", R)).package)
      assert(zone:delete("сае") and zone:activate("cae", R))
      assert.equal("cä", refused("taken", zone:register("сае", by_registrar("one"))).package)
      assert(zone:register("сае", by_registrar("two")))
      assert.equal("сае", zone:related("cä")[1].label)
    end)

    it("starts a preferred variant reserved if it may not be active", function()
      open({ "c;;", "a;;", "e;;", "ä;ae;" })
      assert(zone:register("сае", by_registrar("one")))
      assert.equal("reserved", zone:register("cä", by_registrar("two")):status("cae"))
      assert.equal("active", zone:register("eä", by_registrar("two")):status("eae"))
      assert(zone:delete("cä") and zone:import("label,holder\ncä,two"))
      assert.equal("reserved", zone:check("cae").status)
      assert(zone:refresh() and zone:set_languages("cä", { "de" }))
      assert.equal("reserved", zone:check("cae").status)
    end)

    it("imports one that was published, and reports the two names", function()
      open("de")
      local report = assert(zone:import("label,holder,active\nсае,one,\ncä,two,cä cae"))
      assert.same(
        { "сае", "active" },
        { report.collisions[1].package, zone:check("cae").status }
      )
      assert.same({ "сае.example cä.example" }, zones.show_conflicts(zone:conflicts()))
    end)
  end)

  it("keeps all that an import has published past the cap, with a warning", function()
    local zone = create(
      { de = "de" },
      { source = 'return { preset "same-entity", max_active = 2 }' }
    )
    local rows =
      "label,holder,active\nsüß,h,süß suess süss\nfüß,h,\nfüss,h,\nfuess,h,\nbär,h,bär baer"
    local report = assert(zone:import(rows))
    assert.same({ 5, 2 }, { report.imported, #report.warnings })
    assert.same({ 2, 5 }, { report.warnings[1].line, report.warnings[2].line })
    assert.matches("^fuess .* limit of 2 active labels", report.warnings[2].message)
    assert.same(
      { 3, 3 },
      { zone:lookup("süß").active:count(), (zone:lookup("füß").active:count()) }
    )
    assert.equal("too_many_active", reason_of(zone:activate("sueß")))
    assert(zone:deactivate("suess") and zone:refresh())
  end)

  it("refuses a name that is related to a thousand others", function()
    local zone = create({ xx = { "0;;x", "1;;x", "2;;x", "3;;x" } })
    local rows = { "label,holder" }
    for number = 0, 999 do
      local label = ""
      for digit = 0, 4 do
        label = label .. math.floor(number / 4 ^ digit) % 4
      end
      rows[number + 2] = label .. ",h"
    end
    assert.equal(1000, assert(zone:import(table.concat(rows, "\n"))).imported)
    assert.equal(1000, refused("limit", zone:register("33333", { holder = "h" })).limit)
  end)
end)
