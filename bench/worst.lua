-- The costliest preview under each table, what a flood of them does to checks, and the
-- memory of a worker whose every thread has used every table.
local core = require "idnbundle.core"
local http = require "bench.http"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local preview = require "idnbundle.portal.preview"
local servers = require "spec.support.servers"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

local STARTS, MUTATIONS = 40, 60

local QUERIES = {
  { name = "limit=100", limit = "100" },
  { name = "limit=1000", limit = "1000" },
  { name = "limit=1000&near=", limit = "1000", is_near = true },
}

---@return number seconds The least of some tries; 0 if the table refuses the label.
local function cost(language_table, label, kind, tries)
  if language_table:check(label) ~= label then
    return 0
  end
  local query = { limit = kind.limit }
  if kind.is_near then
    query.near = label
  end
  local least = math.huge
  for _ = 1, tries do
    local start = core.thread_time()
    local bundle = idn.bundle(label, { language_table }) -- it may meet a limit, which costs too
    if bundle then
      preview.of_bundle(bundle, query)
    end
    least = math.min(least, core.thread_time() - start)
  end
  return least
end

--- Entries, those with the most variants first.
local function ranked_entries(language_table)
  local entries = {}
  for entry in language_table:entries() do
    entries[#entries + 1] = entry
  end
  table.sort(entries, function(a, b)
    return #a.variants > #b.variants or #a.variants == #b.variants and a.text < b.text
  end)
  return entries
end

--- Grows labels from entries with many variants, as far as they stay legal. Then changes the costliest
--- an entry at a time, and keeps each change that costs more.
local function find_costliest(language_table)
  local random, entries = support.random(1), ranked_entries(language_table)
  local best = { parts = {}, seconds = 0 }
  local function pick()
    return entries[random(math.min(#entries, random({ 1, 3, 10, 100, #entries })))].text
  end
  local function consider(parts)
    local seconds = cost(language_table, table.concat(parts), QUERIES[2], 2)
    if seconds > best.seconds then
      best = { parts = parts, seconds = seconds }
    end
  end
  for _ = 1, STARTS do
    local parts, few = {}, { pick(), pick(), pick() }
    local kinds = random(3)
    for _ = 1, random(80) do
      local part = few[random(kinds)]
      if language_table:check(table.concat(parts) .. part) then
        parts[#parts + 1] = part
      end
    end
    consider(parts)
  end
  for _ = 1, MUTATIONS do
    local parts = table.move(best.parts, 1, #best.parts, 1, {})
    parts[random(#parts + 1)] = pick()
    consider(parts)
  end
  return table.concat(best.parts)
end

-- An ordinary preview that fills a page of either size: five characters, with thousands of variants.
local chinese, ORDINARY = assert(idn.load(inputs.CHINESE_TABLE)), ("臺"):rep(5)
local paths, loaded, labels, flood = inputs.table_paths(), {}, {}, nil
for index, path in ipairs(paths) do
  loaded[index] = assert(idn.load(path))
  labels[index] = find_costliest(loaded[index])
end
for _, kind in ipairs(QUERIES) do
  local worst, over, ordinary = { seconds = 0 }, {}, cost(chinese, ORDINARY, kind, 20)
  for index, path in ipairs(paths) do
    local seconds = cost(loaded[index], labels[index], kind, 5)
    if seconds > 100 * ordinary then
      over[#over + 1] = path:match("[^/]*$")
    end
    if seconds > worst.seconds then
      worst = { index = index, label = labels[index], seconds = seconds }
    end
  end
  report(
    ("costliest preview, %s: times an ordinary one"):format((kind.name:gsub("=$", ""))),
    worst.seconds / ordinary,
    "<= 100",
    "%.1f ms against %.0f µs; over under %d of %d tables %s",
    worst.seconds * 1e3,
    ordinary * 1e6,
    #over,
    #paths,
    table.concat(over, " ")
  )
  if not flood or worst.seconds > flood.seconds then
    local label = servers.escape(worst.label)
    local query = kind.name
    if kind.is_near then
      query = query .. label
    end
    worst.request = ("/v1/labels/%s/bundle?languages=t%d&%s"):format(label, worst.index, query)
    flood = worst
  end
end

local db, tables = support.path(".db"), {}
for index, language_table in ipairs(loaded) do
  tables["t" .. index] = language_table
end
local zone = assert(idn.create_zone(db, { origin = "example", policy = "same-entity" }))
assert(zone:add_tables(tables))
local key = zone:create_key("one").key
zone:close()

local portal = servers.portal(db, "--workers", "1", "--rate", "0")
local succeeded, problem = pcall(function()
  assert(portal.request("GET", "/health") == 200)
  local one_copy = http.worker_megabytes(portal)
  -- A search, and a registration that names no language, each try every table.
  local words, searches = inputs.words("words-zh_tw.txt", chinese), {}
  for index = 1, 2000 do
    searches[index] = "/v1/search?q=" .. servers.escape(words[index])
  end
  http.load(portal, http.script(searches))
  for first = 1, 400, 20 do
    local answers = {}
    for index = first, first + 19 do
      local body, headers =
        { label = words[index], holder = "h" }, { Authorization = "Bearer " .. key }
      answers[#answers + 1] = portal.send("POST", "/v1/packages", body, headers)
    end
    for _, answer in ipairs(answers) do
      assert(answer() < 500)
    end
  end
  assert(portal.request("GET", "/v1/labels/" .. ("a"):rep(20) .. "/bundle") == 200)
  local all_threads = http.worker_megabytes(portal)
  report(
    "worker memory with every thread in use: times one copy",
    all_threads / one_copy,
    "<= 2",
    "%.0f MB against %.0f MB, for %d tables",
    all_threads,
    one_copy,
    #paths
  )

  local checks = http.script({ "/v1/labels/" .. servers.escape(words[1]), "/v1/labels/free" })
  local calm, flooded = {}, {}
  for round = 1, 3 do
    calm[round] = http.slowest(portal, checks)
    local command = "wrk -t1 -c16 -d60s -s %s http://127.0.0.1:%d"
    local flooder = servers.spawn(command:format(http.script({ flood.request }), portal.port))
    core.sleep(0.5)
    flooded[round] = http.slowest(portal, checks)
    flooder.stop()
    assert(portal.request("GET", flood.request) == 200) -- once the queue has drained
  end
  table.sort(calm)
  table.sort(flooded)
  report(
    "99th percentile of check in a flood of those: times before",
    flooded[2] / calm[2],
    "<= 3",
    "%.2f ms against %.2f ms",
    flooded[2],
    calm[2]
  )
end)
portal.stop()
assert(succeeded, problem)
