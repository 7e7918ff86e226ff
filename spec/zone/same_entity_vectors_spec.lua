-- ICANN's test labels across variant TLDs, and tables whose variants run one way.
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused
local it_shared = support.needing_shared(it, pending)

local function ruleset(tag)
  return support.corpus_table(("rfc7940/second-level/%s.xml"):format(tag))
end

describe("ICANN's labels across variant TLDs", function()
  local OWNER = { holder = "h1", registrar = "r1" }
  local STRANGERS = { { holder = "h2", registrar = "r1" }, { holder = "h1", registrar = "r2" } }

  -- Lines that name the same tables use one family, which is emptied after each.
  local function family_for(case, policy, families)
    local tags = { [case.table] = true }
    for _, field in ipairs({ "holder_only", "nobody" }) do
      for _, tag in ipairs(case[field]) do
        tags[tag] = true
      end
    end
    tags = support.keys(tags)
    local name = table.concat(tags, " ")
    if not families[name] then
      local dsn, first = support.path(".db"), nil
      for _, tag in ipairs(tags) do
        local zone =
          zones.create(dsn, { [tag] = ruleset(tag) }, policy, tag, first and first.origin)
        first = first or zone
      end
      families[name] = first
    end
    return families[name]
  end

  for _, policy in ipairs({ "same-entity", "variants-blocked" }) do
    it_shared("go to the right entity under " .. policy, function()
      local families = {}
      for _, case in ipairs(support.vectors("same-entity")) do
        local family, what = family_for(case, policy, families), case.primary .. " " .. case.label
        assert(family:sibling(case.table):register(case.primary, OWNER))
        for _, field in ipairs({ "nobody", "holder_only" }) do
          for _, tag in ipairs(case[field]) do
            local zone = family:sibling(tag)
            for _, stranger in ipairs(STRANGERS) do
              refused("taken", zone:register(case.label, stranger))
            end
            if field == "holder_only" and policy == "same-entity" then
              local package, message = zone:register(case.label, OWNER)
              assert(package, ("%s in %s: %s"):format(what, tag, message))
            else
              refused("taken", zone:register(case.label, OWNER))
            end
          end
        end
        for _, origin in ipairs(family:info().family) do
          for _, package in ipairs(family:sibling(origin):list()) do
            assert(family:sibling(origin):delete(package.label))
          end
        end
      end
    end)
  end

  it_shared("keep cop from its Cyrillic look-alike once the Common LGR is a guard", function()
    local tables =
      { fr = ruleset("fr"), ru = support.corpus_table("codepoint-list/iis_russian.txt") }
    local zone = zones.create(support.path(".db"), tables, "same-holder")
    local cyrillic = { holder = "h2", languages = { "ru" } }
    assert(zone:register("cop", { holder = "h1", languages = { "fr" } }))
    assert(zone:try("сор", cyrillic))
    assert(zone:add_table("common", ruleset("common"), { guard = true }))
    refused("taken", zone:register("сор", cyrillic))
  end)
end)

describe("variants that run one way", function()
  local function refuses_both_orders(tables, first, second)
    for _, order in ipairs({ { first, second }, { second, first } }) do
      local zone = zones.create(support.path(".db"), tables)
      assert(zone:register(order[1][1], { holder = "h1", languages = { order[1][2] } }))
      refused("taken", zone:register(order[2][1], { holder = "h2", languages = { order[2][2] } }))
    end
  end

  local function input(name)
    return (assert(idn.load(support.SHARED .. "/inputs/" .. name)))
  end

  it_shared("do not go to two holders under the default policy", function()
    local cross = { ascii = input("cross-ascii.txt"), cyrillic = input("cross-cyrillic.xml") }
    refuses_both_orders(cross, { "coco", "ascii" }, { "сосо", "cyrillic" })
    refuses_both_orders({ xx = input("unstable-context.xml") }, { "by", "xx" }, { "ax", "xx" })
    refuses_both_orders({ xx = input("sequence-partition.xml") }, { "ax", "xx" }, { "bx", "xx" })
  end)

  it("are refused by fcfs only where a table blocks an active label", function()
    local zone =
      zones.create(support.path(".db"), { xx = zones.ruleset("abc", "ab:blocked cb:allocatable") })
    assert(zone:register("b", { holder = "h1" }))
    refused("taken", zone:register("a", { holder = "h2" }))
    assert(zone:set_policy("block-all"))
    assert(zone:register("c", { holder = "h2" }))
  end)
end)
