-- Deciding with no zone: beside a bundle, among many rows, and with long lists in many TLDs.
local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local tools = require "bench.tools"

local report = tools.report

local chinese, german = assert(idn.load(inputs.CHINESE_TABLE)), assert(idn.load "de")
local labels = inputs.chinese_labels(inputs.size(120000), chinese)
local asked = table.move(labels, 1, inputs.size(20000), 1, {})
local ASKER = { holder = "h" }

---@param call fun(label: string): any
---@return fun()
local function for_each_asked(call)
  return function()
    for _, label in ipairs(asked) do
      assert(call(label))
    end
  end
end

local book, tables = assert(idn.rulebook { origin = "example", tables = { chinese } }), { chinese }
local deciding, bundling = tools.race(
  for_each_asked(function(label)
    return book:decide(label, ASKER).allowed
  end),
  for_each_asked(function(label)
    return idn.bundle(label, tables)
  end)
)
report(
  "decide with no rows: times idn.bundle",
  deciding / bundling,
  "<= 3",
  "%.1f µs",
  deciding / #asked * 1e6
)

--- One of the names that are nine times ü or ue, and so all variants of each other.
---@param number integer
---@return string
local function related_name(number)
  local parts = {}
  for bit = 0, 8 do
    parts[bit + 1] = ({ "ü", "ue" })[(number >> bit & 1) + 1]
  end
  return table.concat(parts, "b")
end

for _, case in ipairs({ { "same-entity", 1 }, { "fcfs", 100 } }) do
  local rules = assert(idn.rulebook { origin = "example", tables = { german }, policy = case[1] })
  local function among(count)
    local rows = {}
    for number = 1, count do
      rows[number] = { label = related_name(number - 1), holder = "h" .. number % case[2] }
    end
    return function()
      for _ = 1, 20 do
        assert(#assert(rules:decide(related_name(511), { holder = "h0" }, rows)).related == count)
      end
    end
  end
  local few, many = tools.race(among(10), among(100))
  report(
    "decide with 100 related rows over 10, under " .. case[1],
    many / few,
    "<= 12",
    "%.1f ms",
    many / 20 * 1e3
  )
end

--- Looks names up in a list, as a policy does. Half of them are on it, whatever its size.
---@param size integer
---@return fun()
local function looking_up(size)
  local source = [[return { admit = function(request)
    for _, label in ipairs(request.data) do request.lists.claims:related(label) end
    return true
  end }]]
  local lists = { claims = table.move(labels, 1, size, 1, {}) }
  local rules = assert(
    idn.rulebook { origin = "example", tables = tables, lists = lists, policy = { source = source } }
  )
  local count = inputs.size(1000)
  local data =
    table.move(labels, #labels - count + 1, #labels, count + 1, table.move(labels, 1, count, 1, {}))
  return function()
    for _ = 1, 10 do
      assert(rules:decide(labels[1], { data = data }).allowed)
    end
  end
end

local short, long = tools.race(looking_up(inputs.size(1000)), looking_up(inputs.size(100000)))
local lookups = 20 * inputs.size(1000)
report(
  "related on a list of 100,000 over one of 1,000",
  long / short,
  "<= 2",
  "%.1f µs",
  long / lookups * 1e6
)

--- The memory of a catalog whose TLDs all have one policy, with a set of its own, and one list.
---@param tlds integer
---@param names integer In each of the two.
---@return number megabytes
---@return idnbundle.Catalog catalog So that it is not collected before it is weighed.
local function weigh_catalog(tlds, names)
  local origins = { "origin" }
  for number = 1, tlds do
    origins[number + 1] = "tld" .. number
  end
  local script = 'return { preset("withheld", { names = { "%s" } }) }'
  local folder = catalogs.folder({
    ["manifest.csv"] = table.concat(origins, "\n"),
    ["_all/de.txt"] = german.source,
    ["_all/policy.lua"] = script:format(table.concat(labels, '", "', 1, names)),
    ["_all/withheld/reserved.txt"] = table.concat(labels, "\n", 1, names),
  })
  local before = tools.heap()
  local catalog = assert(assert(idn.catalog(folder, { cache = false })):load())
  assert(#catalog:origins("süß") == tlds)
  return tools.heap() - before, catalog
end

local TLDS, NAMES = inputs.size(900), inputs.size(100000)
local in_one = weigh_catalog(1, NAMES) - weigh_catalog(1, 1)
local in_all = weigh_catalog(TLDS, NAMES) - weigh_catalog(TLDS, 1)
report(
  "copies of a policy and a list that 900 TLDs share",
  in_all / in_one,
  "<= 1.5",
  "%.1f MB",
  in_all
)
