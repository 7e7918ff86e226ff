-- Every way of asking whether a name can be had, held against a zone's registration under the same random rules.
local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

-- Not ASCII, for which a catalog needs no table and a zone does. Greek ο looks like Cyrillic о, and ρ like р.
local LETTERS, TAGS = { "α", "ο", "о", "ρ", "р" }, { "el", "ru", "uk" }

local POLICIES = {
  "{}",
  'preset "activate-all"',
  '{ preset "activate-all", max_active = 2 }',
  'preset "block-all"',
  'preset "mutual-exclusion"',
  'preset "same-entity"',
  'preset "single-script"',
  'preset("min-length", { characters = 2 })',
  '{ admit = function(request) return request.languages[1] ~= "el", "not in Greek" end }',
  '{ admit = function(request) return not request.label:find("^α"), "not with alpha" end }',
  '{ filter = function(bundle) return bundle:with(bundle.reserved, "blocked") end }',
}

local function random_ruleset(random)
  local chars = {}
  for index, letter in ipairs(LETTERS) do
    local target, var = random(LETTERS), ""
    if target ~= letter and random(2) == 1 then
      local kind = random({ "activated", "allocatable", "blocked" })
      var = ('<var cp="%s" type="%s"/>'):format(support.hex(target), kind)
    end
    if index == 1 or random(5) > 1 then
      chars[#chars + 1] = ('<char cp="%s">%s</char>'):format(support.hex(letter), var)
    end
  end
  return support.ruleset_text(table.concat(chars))
end

-- The same rules as a zone, a catalog and a plain rulebook.
local function random_rules(random, policy)
  local source = "return " .. policy
  local files, given = {}, { origin = "shop", tables = {}, policy = { source = source } }
  if policy ~= "{}" then
    files["shop/policy.lua"] = source
  end
  for index = 1, random(#TAGS) do
    local text = random_ruleset(random)
    files[("shop/%s.xml"):format(TAGS[index])] = text
    given.tables[TAGS[index]] = assert(idn.parse(text))
  end
  local zone = zones.create(":memory:", given.tables, given.policy, "shop")
  if random(2) == 1 then
    files["shop/guards/guard.xml"] = random_ruleset(random)
    given.guards = { assert(idn.parse(files["shop/guards/guard.xml"])) }
    assert(zone:add_table("guard", given.guards[1], { guard = true }))
  end
  if random(2) == 1 then
    local name = random(LETTERS) .. random(LETTERS)
    files["shop/withheld/reserved.txt"], given.withheld = name, { reserved = { name } }
    assert(zone:set_withheld({ name }, { list = "reserved" }))
  end
  return {
    zone = zone,
    catalog = assert(idn.catalog(catalogs.folder(files), { cache = false })),
    book = assert(idn.rulebook(given)),
  }
end

local function reason_of(answer)
  return answer.refusal and answer.refusal.reason
end

local function sorted(list)
  table.sort(list)
  return list
end

local function assert_summaries(package, offer, what)
  for _, status in ipairs({ "active", "reserved", "blocked" }) do
    assert.same({ package[status]:count() }, { offer[status].count, offer[status].exact }, what)
    assert.same(package[status]:nearest(package.label, 10), offer[status].labels, what)
  end
end

-- Holds what is said of a label in an empty zone against what registering it gives: a package or a reason.
local function assert_agreement(rules, label, package, reason, what)
  local catalog, zone, name = rules.catalog, rules.zone, label .. ".shop"
  local offer, search = assert(catalog:offer(name)), assert(catalog:search(name))
  local brief = assert(catalog:offer(name, { brief = true }))
  local found = assert(zone:search(label))
  local decisions = { rules.book:decide(label), (catalog:rulebook("shop"):decide(label)) }
  for _, answer in ipairs({ offer, search, brief, decisions[1], decisions[2] }) do
    assert.equal(reason, reason_of(answer), what)
  end
  assert.same(offer, catalog:offers(name)[1], what)
  assert.same(search, catalog:quick_search(name) or search, what)
  assert.equal(reason, (select(3, zone:try(label, { holder = "h" })) or {}).reason, what)
  assert.equal(reason, reason_of(catalog:lookalikes(name)[1]), what)
  assert.equal(package ~= nil, found.can_register, what)
  assert.equal(package ~= nil, found.open_to == "anyone", what)
  assert.equal(package ~= nil, not catalog:match(label).refusal, what)
  assert.equal(package ~= nil, catalog:origins(label)[1] ~= nil, what)
  if not package then
    return
  end

  assert.equal("available", zone:check(label).status, what)
  assert.same(search.languages, catalog:origins(label)[1].languages, what)
  for _, languages in ipairs({
    { offer.language },
    { brief.language },
    found.register_as,
    decisions[1].languages,
    decisions[2].languages,
  }) do
    assert.same(package.languages, languages, what)
  end
  assert.equal(offer.language_is_guess, found.language_is_guess, what)
  assert.equal(offer.language_is_guess, brief.language_is_guess, what)
  assert_summaries(package, offer, what)
  for _, decision in ipairs(decisions) do
    assert.same(sorted(support.list(package.active)), sorted(decision.publish), what)
  end
  for _, bundle in ipairs({
    assert(catalog:bundle("shop", label)),
    assert(zone:previewer():bundle(label)),
    (assert(zone:try(label, { holder = "h" }))),
  }) do
    assert.same(support.sets(package), support.sets(bundle), what)
  end
end

-- With the label registered, a stranger is refused exactly its protected look-alikes, in a zone and by `decide`.
local function assert_lookalikes(rules, package, what, seen)
  local found = assert(rules.catalog:lookalikes(package.label .. ".shop"))[1]
  local rows = { { label = package.label, holder = "h", languages = package.languages } }
  local of_zone = assert(rules.zone:previewer():lookalikes(package.label))
  for kind, is_open in pairs({ open = true, protected = false }) do
    local without_ascii = found[kind]:without("abcdefghijklmnopqrstuvwxyz0123456789")
    assert.same(support.list(without_ascii), support.list(of_zone[kind]), what)
    for label in of_zone[kind]:labels() do
      local asker, about = { holder = "stranger" }, what .. ", " .. label
      assert.equal(is_open, rules.zone:try(label, asker) ~= nil, about)
      assert.equal(is_open, rules.zone:search(label).can_register, about)
      assert.equal(is_open, rules.book:decide(label, asker, rows).allowed, about)
      seen[kind] = true
    end
  end
end

describe("every way to ask about a name", function()
  local seen = {}

  for number, policy in ipairs(POLICIES) do
    it("gives one answer under " .. policy, function()
      for round = 1, support.seeds(4, 40) do
        local seed = 100 * round + number
        local random = support.random(seed)
        local rules = random_rules(random, policy)
        for _ = 1, 12 do
          local label = support.word(random, LETTERS, 3)
          local what = ("seed %d: %s"):format(seed, label)
          local package, _, detail = rules.zone:register(label, { holder = "h" })
          if package then
            assert_lookalikes(rules, package, what, seen)
            assert(rules.zone:delete(label))
            seen[package.languages[1]], seen.capped = true, seen.capped or package.capped
          else
            seen[detail.reason] = true
          end
          assert_agreement(rules, label, package, detail and detail.reason, what)
        end
        rules.zone:close()
      end
    end)
  end

  it("has met every kind of outcome", function()
    for outcome in
      ("el ru uk capped open protected missing_character withheld not_admitted"):gmatch("%S+")
    do
      assert.is_true(seen[outcome], outcome)
    end
  end)
end)
