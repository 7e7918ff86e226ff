local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local NS, SPELLINGS = { "ns.example.net" }, { "ää", "aeä", "äae", "aeae" }
local CHANGES = {
  "activate",
  "deactivate",
  "hold",
  "release",
  "lock",
  "unlock",
  "delete",
  "delete_alone",
  "set_ns",
}

local function published_in(zone)
  local labels = {}
  assert(zone:write_master_file(function(text)
    for alabel in ("\n" .. text):gmatch("\n([^%s.]+)%.example%. [^\n]*NS ") do
      labels[idn.prepare(alabel)] = true
    end
  end, { ns = NS }))
  return labels
end

local function only_in(these, those)
  local labels = {}
  for _, label in ipairs(support.keys(these)) do
    if not those[label] then
      labels[#labels + 1] = label
    end
  end
  return labels
end

describe("the effects of a change", function()
  it("are what it then does to the zone file, and a refusal names its cause", function()
    local seen = { published = 0, unpublished = 0, refused = 0 }
    for seed = 1, support.seeds(6, 100) do
      local random, zone =
        support.random(seed), zones.create(":memory:", { de = "de" }, "same-entity")
      for _ = 1, 60 do
        local label, change = random(SPELLINGS), random(CHANGES)
        local who, ns = random({ { registrar = "r" }, {} }), random({ NS, {} })
        if not zone:lookup(label) then
          assert(zone:register("ää", { holder = "h", registrar = "r", ns = NS }))
        elseif random(4) == 1 then
          zone:register(label, { holder = "h", registrar = "r", languages = { "de" }, ns = NS })
        end
        local actions =
          assert(zone:actions(label, { registrar = who.registrar, ns = ns, explain = true }))
        local before, done = published_in(zone), nil
        if change == "set_ns" then
          done = zone:set_ns(label, ns, who)
        elseif change ~= "delete_alone" then
          done = zone[change](zone, label, who)
        elseif actions.delete_alone then
          done = zone:delete(label, { registrar = who.registrar, alone = true })
        end
        local after, refusal = published_in(zone), (actions.refusals or {})[change]
        local effects = actions.effects[change] or { published = {}, unpublished = {} }
        assert.same(only_in(after, before), effects.published)
        assert.same(only_in(before, after), effects.unpublished)
        assert.equal(actions[change], actions.effects[change] ~= nil)
        if refusal then
          assert.is_nil(done)
          seen.refused = seen.refused + 1
        end
        if refusal and refusal.reason == "locked" then
          assert.matches("has locked " .. refusal.cause .. ".example", refusal.message, 1, true)
        end
        seen.published = seen.published + #effects.published
        seen.unpublished = seen.unpublished + #effects.unpublished
      end
      zone:close()
    end
    assert.is_true(math.min(seen.published, seen.unpublished, seen.refused) >= 5)
  end)
end)
