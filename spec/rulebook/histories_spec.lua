-- A caller that only registers, and stores one key for each name, beside a zone with the same rules.
local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local policy = require "idnbundle.policy"
local rules = require "spec.support.random_rules"
local support = require "spec.support"
local zones = require "spec.support.zones"

local it_shared = support.needing_shared(it, pending)

local LETTERS, ENTITIES, random_ruleset = rules.LETTERS, rules.ENTITIES, rules.ruleset
local ORIGINS = { "a", "b" }

local CLAIMS = [[admit = function(request)
  local claims = request.lists.claims:related(request.label)
  request.notes.claims = #claims
  return not claims[1] or request.holder == "h1", "claimed", "claims"
end]]

-- The same random rules as a family of zones and as a catalog.
local function random_rules(random, preset)
  local source = ('return { preset("%s", %s), %s }'):format(preset, ({
    withheld = '{ names = { "αβ" } }',
    pattern = '{ deny = "^γ|δδ" }',
    nearby = "{ changes = 1 }",
    cap = "{ max = 2 }",
    ["no-lookalikes"] = '{ list = "claims" }',
  })[preset] or "nil", CLAIMS)
  local files = {
    ["manifest.csv"] = "origin,variant_of\nb,a\n",
    ["_all/policy.lua"] = source,
    ["_all/lists/claims.txt"] = support.word(random, LETTERS, 2) .. "\n",
    ["a/guards/guard.xml"] = random_ruleset(random),
  }
  local family = zones.family(support.path(".db"), { source = source }, {}, {})
  assert(
    family[1]:add_table("guard", assert(idn.parse(files["a/guards/guard.xml"])), { guard = true })
  )
  for index, origin in ipairs(ORIGINS) do
    for _, tag in ipairs({ "xx", "yy" }) do
      local text = random_ruleset(random)
      files[("%s/%s.xml"):format(origin, tag)] = text
      assert(family[index]:add_table(tag, assert(idn.parse(text))))
    end
    local reserved = random(LETTERS) .. random(LETTERS)
    files[origin .. "/withheld/reserved.txt"] = reserved
    assert(family[index]:set_withheld({ reserved }, { list = "reserved" }))
    assert(family[index]:set_list("claims", (idn.read_list(files["_all/lists/claims.txt"]))))
  end
  return family, assert(idn.catalog(catalogs.folder(files), { cache = false }))
end

local function published_in(zone)
  local labels = {}
  for label in
    zones.text_of(zone, "write_master_file", { serial = 1 }):gmatch("\n(xn%-%-%w+)%.%a%. IN NS")
  do
    labels[label] = true
  end
  return labels
end

local function without_paths(detail, message)
  detail.message, detail.file = message, nil
  return detail
end

describe("a caller with its own rows", function()
  local seen = {}

  for number, preset in ipairs(policy.PRESETS) do
    it("gives out and publishes what a zone does, under " .. preset, function()
      -- Only one preset has members, and they are rare.
      for round = 1, support.seeds(({ ["same-entity"] = 8 })[preset] or 1, 8) do
        local seed = 100 * round + number
        local random = support.random(seed)
        local family, catalog = random_rules(random, preset)
        local rows_by_key, published = {}, { {}, {} }
        for turn = 1, 60 do
          local place, label, entity = random(2), support.word(random, LETTERS, 2), random(ENTITIES)
          local what = ("seed %d, turn %d: %s.%s"):format(seed, turn, label, ORIGINS[place])
          local options = { holder = entity[1], registrar = entity[2] }
          options.languages = random({ {}, { "xx" }, { "yy" }, { "xx", "yy" } })
          local book = assert(catalog:rulebook(ORIGINS[place]))
          local key = book:decide(label).key
          rows_by_key[key] = rows_by_key[key] or {}
          local decision = assert(book:decide(label, options, rows_by_key[key]))

          options.ns = { "ns.example.net" }
          local package, message, detail = family[place]:register(label, options)
          assert.same(
            detail and without_paths(detail, message),
            decision.refusal and without_paths(decision.refusal, decision.refusal.message),
            what
          )
          if package then
            assert.same(
              { package.label, package.notes },
              { decision.primary or label, decision.notes },
              what
            )
            table.insert(rows_by_key[key], {
              label = label,
              origin = ORIGINS[place],
              holder = entity[1],
              registrar = entity[2],
              languages = decision.languages,
              active = decision.publish,
            })
            for _, variant in ipairs(decision.publish) do
              published[place][idn.to_ascii(variant)] = true
            end
            assert.same(published_in(family[place]), published[place], what)
          end
          if detail then
            seen[detail.reason] = true
          elseif decision.primary then
            seen.member = true
          else
            seen[#decision.publish] = true
          end
        end
        family[1]:close()
        family[2]:close()
      end
    end)
  end

  it("has met every kind of outcome in those histories", function()
    for _, outcome in ipairs({ 1, 2, "member", "held", "related", "withheld", "not_admitted" }) do
      assert.is_true(seen[outcome], outcome)
    end
  end)

  for _, preset in ipairs({ "same-entity", "variants-blocked" }) do
    it_shared("gives ICANN's labels to the right entity under " .. preset, function()
      local OWNER = { holder = "h1", registrar = "r1" }
      local STRANGERS = { { holder = "h2", registrar = "r1" }, { holder = "h1", registrar = "r2" } }
      local by_tags, decisions = {}, 0
      local function catalog_for(case)
        local tags = { [case.table] = true }
        for _, tag in ipairs(case.holder_only) do
          tags[tag] = true
        end
        for _, tag in ipairs(case.nobody) do
          tags[tag] = true
        end
        tags = support.keys(tags)
        local name, files =
          table.concat(tags, " "), { ["manifest.csv"] = "origin,variant_of,policy\n" }
        if not by_tags[name] then
          for _, tag in ipairs(tags) do
            local path = ("%s/corpus/rfc7940/second-level/%s.xml"):format(support.SHARED, tag)
            files[("%s/%s.xml"):format(tag, tag)] = support.read(path)
            files["manifest.csv"] = ("%s%s,%s,%s\n"):format(
              files["manifest.csv"],
              tag,
              tags[1],
              preset
            )
          end
          by_tags[name] = assert(idn.catalog(catalogs.folder(files), { cache = false }))
        end
        return by_tags[name]
      end
      for _, case in ipairs(support.vectors("same-entity")) do
        local catalog = catalog_for(case)
        local rows =
          { { label = case.primary, origin = case.table, holder = "h1", registrar = "r1" } }
        for _, field in ipairs({ "nobody", "holder_only" }) do
          for _, tag in ipairs(case[field]) do
            local book, what = assert(catalog:rulebook(tag)), case.primary .. " " .. case.label
            for _, stranger in ipairs(STRANGERS) do
              assert.equal("taken", book:decide(case.label, stranger, rows).refusal.code, what)
            end
            local may = field == "holder_only" and preset == "same-entity"
            assert.equal(may, book:decide(case.label, OWNER, rows).allowed, what)
            decisions = decisions + 1
          end
        end
      end
      assert.is_true(decisions > 100)
    end)
  end
end)
