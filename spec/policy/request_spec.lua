-- What a policy can see and say, in a zone.
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local list, refused = support.list, support.refused

local function zone_with(source, tables)
  return zones.create(":memory:", tables or { de = "de" }, { source = source })
end

describe("a policy", function()
  it("sees a package's active labels, so that it can make two variants free", function()
    local zone = zone_with([[return { preset "activate-all", activate = function(_, request)
      request.notes.since = request.created
      return request.active:count() < 3 or request.data.paid == true, "that costs", "fee"
    end }]])
    local package = assert(zone:register("süß", { holder = "h" }))
    assert.same({ "suess", "sueß", "süß" }, list(package.active))
    local detail = refused("policy", zone:activate("süss"))
    assert.same({ "fee", package.created }, { detail.policy_code, detail.notes.since })
    assert.same(
      { since = package.created },
      zone:activate("süss", { data = { paid = true } }).notes
    )
    assert.is_nil(zone:lookup("süß").notes)
  end)

  it("sees the gaining registrar, and can refuse a deletion by any road", function()
    local zone = zone_with([[return { preset "same-entity",
      transfer = function(_, request) return request.to_registrar ~= "shady" end,
      delete = function(label) return label ~= "suess", "it is disputed", "dispute" end,
    }]])
    assert(zone:register("süß", { holder = "h", registrar = "r" }))
    assert(zone:register("suess", { holder = "h", registrar = "r" }))
    refused("policy", zone:transfer("süß", "h", { to_registrar = "shady" }))
    assert(zone:transfer("süß", "h", { to_registrar = "fine" }))
    for _, label in ipairs({ "suess", "süß" }) do
      assert.equal("dispute", refused("policy", zone:delete(label)).policy_code)
      assert.is_false(zone:actions(label).delete)
    end
  end)

  it("gives its code for a related name too", function()
    local zone = zone_with('return { overlap = function() return false, nil, "near" end }')
    assert(zone:register("muehle", { holder = "h" }))
    assert.equal("near", refused("taken", zone:register("mühle", { holder = "h" })).policy_code)
  end)

  it("leaves its notes for every caller, and only those about that caller", function()
    local source = [[return { admit = function(request)
      request.notes = { asker = request.holder, at = { request.origin } }
      return true
    end }]]
    local zone, asker, notes =
      zone_with(source), { holder = "h" }, { asker = "h", at = { "example" } }
    for _, method in ipairs({ "check", "try", "search", "register" }) do
      assert.same(notes, zone[method](zone, "süß", asker).notes, method)
    end
    local options = { policy = { source = source }, holder = "h", origin = "EXAMPLE." }
    assert.same(notes, idn.bundle("a", { idn.load "de" }, options).notes)
  end)

  it("is blamed for notes that JSON could not hold", function()
    for value, complaint in pairs({
      ["request.only"] = "not a userdata",
      ["0/0"] = "not finite",
      ['"\\255"'] = "not UTF%-8",
      ["{ 1, a = 2 }"] = "by name or as a list",
      ["request.notes"] = "nested",
      ['("x"):rep(2^20)'] = "over the limit",
    }) do
      local source = ("return { admit = function(request) request.notes.x = %s return true end }"):format(
        value
      )
      local _, message, detail = zone_with(source):try("a")
      assert.matches("request.notes .*" .. complaint, message)
      assert.equal("script_fault", detail.reason)
    end
  end)

  it("withholds by its preset what only a guard relates", function()
    local zone = zone_with('return { preset("withheld", { names = { "сор" } }) }')
    assert(zone:try("cop"))
    assert(
      zone:add_table("common", assert(idn.load "examples/rulesets/common.xml"), { guard = true })
    )
    refused("policy", zone:try("cop"))
  end)

  it("can demand a length, in characters", function()
    local zone = zone_with(
      'return { preset("min-length", { characters = 3 }) }',
      { xx = { "é;;", "a;;", "aa;;é" } }
    )
    assert.equal("min_length", refused("policy", zone:try("éé")).policy_code)
    assert(zone:register("aaa", { holder = "h" }))
    refused("policy", zone:activate("éa"))
  end)
end)
