-- Histories of all five actions. A caller stores what `decide` tells it, and each answer is held against a zone into
-- which its rows have just been imported.
local catalogs = require "spec.support.catalogs"
local csv = require "idnbundle.text.csv"
local idn = require "idnbundle"
local rules = require "spec.support.random_rules"
local support = require "spec.support"
local zones = require "spec.support.zones"

local LETTERS, ORIGINS = rules.LETTERS, { "a", "b" }
local ACTIONS =
  { "register", "register", "register", "activate", "activate", "deactivate", "transfer", "delete" }

local HOOKS = [[
  max_active = 3,
  activate = function(label) return label ~= "γγ", "not that one" end,
  deactivate = function(label) return label ~= "δα", "it stays" end,
  transfer = function(_, request) return request.label ~= "β", "it stays" end,
  delete = function(label, request) return label ~= "α" or request.created > "2020-01-01T00:20", "it is too old" end,
]]

local function random_files(random, preset)
  return {
    ["manifest.csv"] = "origin,variant_of\nb,a\n",
    ["_all/policy.lua"] = ('return { preset "%s", %s }'):format(preset, HOOKS),
    ["a/guards/guard.xml"] = rules.ruleset(random),
    ["a/xx.xml"] = rules.ruleset(random),
    ["b/xx.xml"] = rules.ruleset(random),
    ["a/withheld/reserved.txt"] = random(LETTERS) .. random(LETTERS),
  }
end

local function name_of(row)
  return row.label .. "." .. row.origin
end

-- An import takes only variants as active labels, unless it is told that the others were moved to the name.
local function export(rows, catalog)
  local lines = { "domain,holder,registrar,languages,created,active,moved,member_of,ns\n" }
  for _, row in ipairs(rows) do
    local bundle, moved = idn.bundle(row.label, { catalog:tables(row.origin).xx }), {}
    for _, label in ipairs(row.active) do
      local status = bundle and bundle:status(label)
      if label ~= row.label and status ~= "active" and status ~= "reserved" then
        moved[#moved + 1] = label .. " reserved"
      end
    end
    local active = table.concat(row.active, " ")
    if row.member_of then
      active = ""
    end
    -- stylua: ignore
    lines[#lines + 1] = csv.line({
      name_of(row), row.holder, row.registrar or "", table.concat(row.languages, " "), row.created,
      active, table.concat(moved, "; "), row.member_of or "", "ns.example.net",
    })
  end
  return table.concat(lines)
end

local function zone_with(files, text)
  local family = zones.family(support.path(".db"), { source = files["_all/policy.lua"] }, {}, {})
  assert(
    family[1]:add_table("guard", assert(idn.parse(files["a/guards/guard.xml"])), { guard = true })
  )
  for place, origin in ipairs(ORIGINS) do
    assert(family[place]:add_table("xx", assert(idn.parse(files[origin .. "/xx.xml"]))))
    assert(family[place]:set_transfer_consent(false))
  end
  assert(family[1]:set_withheld({ files["a/withheld/reserved.txt"] }, { list = "reserved" }))
  assert(family[1]:import(text, { keep_invalid = true }))
  return family
end

-- The owner of each label that is in the DNS, and the primary that it has or is.
local function published_by_zone(family)
  local owners = {}
  for _, zone in ipairs(family) do
    for _, package in ipairs(zone:list()) do
      for label in package.active:labels() do
        owners[label .. "." .. zone.origin] =
          { package.holder, package.registrar or "", package.label }
      end
    end
  end
  return owners
end

local function published_by_rows(rows, what)
  local owners = {}
  for _, row in ipairs(rows) do
    for _, label in ipairs(row.active) do
      assert.is_nil(owners[label .. "." .. row.origin], what)
      owners[label .. "." .. row.origin] =
        { row.holder, row.registrar or "", row.member_of or row.label }
    end
  end
  return owners
end

-- Reads only the rows of the keys that it is told to.
local function decide(book, label, options, rows)
  local is_read, decision = {}, assert(book:decide(label, options))
  repeat
    local given = {}
    for _, key in ipairs(decision.keys) do
      is_read[key] = true
    end
    for _, row in ipairs(rows) do
      for _, key in ipairs(row.keys) do
        if is_read[key] and given[#given] ~= row then
          given[#given + 1] = row
        end
      end
    end
    decision = assert(book:decide(label, options, given))
  until #decision.keys == #support.keys(is_read)
  return decision
end

local function store(rows, decision)
  local kept, put = {}, {}
  for _, row in ipairs(decision.put) do
    put[name_of(row)] = row
  end
  for _, row in ipairs(decision.remove) do
    put[name_of(row)] = false
  end
  for _, row in ipairs(rows) do
    if put[name_of(row)] ~= false then
      kept[#kept + 1], put[name_of(row)] = put[name_of(row)] or row, nil
    end
  end
  for _, row in ipairs(decision.put) do
    kept[#kept + 1] = put[name_of(row)]
  end
  return kept
end

-- Most changes are asked for by the entity that has the label, since a zone does not check holders.
local function random_request(random, family, turn)
  local zone, entity, to = random(family), random(rules.ENTITIES), random(rules.ENTITIES)
  local label, options = support.word(random, LETTERS, 2), { action = random(ACTIONS) }
  options.holder, options.registrar, options.time =
    entity[1], entity[2], ("2020-01-01T00:%02d:00Z"):format(turn)
  if options.action == "register" then
    return zone, label, options
  end
  local packages = zone:list()
  if packages[1] and random(8) > 1 then
    label = random(support.list(random(packages):all()))
  end
  local package = zone:lookup(label)
  if package then
    options.holder, options.registrar = package.holder, package.registrar
  end
  if options.action == "transfer" then
    options.to_holder, options.to_registrar, options.related = to[1], to[2], random(2) == 1 or nil
  elseif options.action == "delete" then
    options.alone = random(2) == 1
  end
  return zone, label, options
end

local function ask_zone(zone, label, options)
  local given = { registrar = options.registrar, alone = options.alone }
  if options.action == "register" then
    given.holder = options.holder
  elseif options.action == "transfer" then
    given.to_registrar, given.related = options.to_registrar, options.related
    return zone:transfer(label, options.to_holder, given)
  end
  return zone[options.action](zone, label, given)
end

local function names_only_in(owners, others, origin)
  local labels = {}
  for _, name in ipairs(support.keys(owners)) do
    if not others[name] then
      labels[#labels + 1] = assert(name:match("^(.*)%." .. origin .. "$"))
    end
  end
  return labels
end

local function audited_conflicts(catalog, text)
  local names = {}
  for _, finding in ipairs(assert(catalog:audit(text)).findings) do
    names[finding.name] = finding.kind == "conflict" or names[finding.name]
  end
  return support.keys(names)
end

local function conflicts_of(zone)
  local names = {}
  for _, conflict in ipairs(zone:conflicts()) do
    for _, party in ipairs(conflict) do
      names[name_of(party)] = true
    end
  end
  return support.keys(names)
end

describe("a caller that stores what it is told", function()
  local seen = {}

  for number, preset in ipairs({ "same-entity", "same-holder", "fcfs", "mutual-exclusion" }) do
    it("gets a zone's answer to all five actions, under " .. preset, function()
      for round = 1, support.seeds(({ ["same-entity"] = 2 })[preset] or 1, 25) do
        local random, rows = support.random(100 * round + number), {}
        local files, catalog = random_files(random, preset), nil
        for turn = 1, 40 do
          if turn % 20 == 1 then
            files["a/xx.xml"] = rules.ruleset(random)
            catalog = assert(idn.catalog(catalogs.folder(files), { cache = false }))
            for _, row in ipairs(rows) do
              row.keys = assert(catalog:rulebook(row.origin):keys(row))
            end
          end
          local text = export(rows, catalog)
          local family = zone_with(files, text)
          local zone, label, options = random_request(random, family, turn)
          local what = ("round %d, turn %d: %s %s.%s\n%s"):format(
            round,
            turn,
            options.action,
            label,
            zone.origin,
            text
          )
          local conflicts, before = conflicts_of(family[1]), published_by_rows(rows, what)
          assert.same(conflicts, audited_conflicts(catalog, text), what)

          local decision = decide(catalog:rulebook(zone.origin), label, options, rows)
          local _, message = ask_zone(zone, label, options)
          assert.equal(message, decision.refusal and decision.refusal.message, what)
          rows = store(rows, decision)
          local after = published_by_rows(rows, what)
          assert.same(published_by_zone(family), after, what)
          assert.same(names_only_in(after, before, zone.origin), decision.publish, what)
          assert.same(names_only_in(before, after, zone.origin), decision.unpublish, what)
          seen[options.action .. " " .. tostring(
            decision.put[1] ~= nil or decision.remove[1] ~= nil
          )] =
            true
          seen.conflict = seen.conflict or conflicts[1] ~= nil
          family[1]:close()
          family[2]:close()
        end
      end
    end)
  end

  it("has seen each action go through and change nothing, and a conflict", function()
    assert.same({ 11, true }, { #support.keys(seen), seen.conflict })
  end)
end)
