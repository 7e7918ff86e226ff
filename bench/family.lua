-- A family of two zones in SQLite, with 1,000,000 packages and every second-level ruleset of the
-- corpus, beside a lone zone of that size with one table.
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

local SIZE, CHECKS, WRITES = inputs.size(1000000), inputs.size(100000), inputs.size(400)

local rulesets = inputs.tables_by_tag()
local labels = inputs.chinese_labels(SIZE + CHECKS, rulesets.zh)

local function fill(zone, first, last)
  local lines = { "label,holder,ns" }
  for index = first, last do
    lines[#lines + 1] = ("%s,holder-%d,ns1.example.net"):format(labels[index], index % 50000)
  end
  assert(zone:import(table.concat(lines, "\n"), { languages = { "zh" } }))
end

local lone_path, family_path = support.path(".db"), support.path(".db")
local lone = assert(idn.create_zone(lone_path, { origin = "example", policy = "same-entity" }))
assert(lone:add_table("zh", rulesets.zh))
fill(lone, 1, SIZE)

local first = assert(idn.create_zone(family_path, { origin = "中国", policy = "same-entity" }))
local second = assert(idn.create_zone(family_path, { origin = "中國", variant_of = "中国" }))
for tag, ruleset in pairs(rulesets) do
  for _, zone in ipairs({ first, second }) do
    assert(zone:add_table(tag, ruleset, { guard = tag == "common" }))
  end
end
fill(first, 1, SIZE // 2)
fill(second, SIZE // 2 + 1, SIZE)
lone:close()
first:close()
second:close()
lone, first = assert(idn.open_zone(lone_path)), assert(idn.open_zone(family_path, "中国"))

-- Half of the labels asked about are registered, in either zone.
local random, asked = support.random(SIZE), {}
for index = 1, CHECKS do
  if index % 2 == 0 then
    asked[index] = labels[random(SIZE)]
  else
    asked[index] = labels[SIZE + index]
  end
end
local fresh = table.move(labels, SIZE + 1, #labels, 1, {})
labels = nil

local connection = tools.bare_connection(family_path)
local select_one =
  connection:prepare("SELECT holder FROM idn_packages WHERE zone IN (1, 2) AND label = ?1")
local select_in_zone =
  connection:prepare("SELECT holder FROM idn_packages WHERE zone = 1 AND label = ?1")
local function asking(object, method)
  return function()
    for _, label in ipairs(asked) do
      assert(object[method](object, label))
    end
  end
end
local checking, in_family, in_zone =
  tools.race(asking(first, "check"), asking(select_one, "run"), asking(select_in_zone, "run"))
report(
  "check: share of a bare SELECT's rate",
  in_zone / checking,
  ">= 0.5",
  "%.0f k/s",
  CHECKS / checking / 1e3
)
report("check: share of a bare SELECT over both zones", in_family / checking, nil, "")
connection:close()

local function registering(zone)
  local used = 0
  return function()
    for _ = 1, WRITES do
      used = used + 1
      local package, message, detail = zone:register(
        fresh[used],
        { holder = "h", languages = { "zh" }, ns = { "ns1.example.net" } }
      )
      assert(package or detail.code == "taken", message)
    end
  end
end
local among_many, alone = tools.race(registering(first), registering(lone))
report(
  "register: times its cost in a lone zone with one table",
  among_many / alone,
  "<= 1.5",
  "%.0f/s against %.0f/s",
  WRITES / among_many,
  WRITES / alone
)
lone:close()
first:close()
