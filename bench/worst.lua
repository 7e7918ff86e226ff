-- The costliest label under each table: what it costs to preview, to register and to decide on; what a flood of such
-- previews does to checks and searches; and the memory of a worker whose every thread has used every table.
local catalogs = require "spec.support.catalogs"
local core = require "idnbundle.core"
local costliest = require "bench.costliest"
local http = require "bench.http"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local preview = require "idnbundle.portal.preview"
local servers = require "spec.support.servers"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

--- What is timed, for each label.
local MEASURES = {
  { name = "preview, limit=100", limit = "100", target = "<= 300" },
  { name = "preview, limit=1000", limit = "1000", target = "<= 300" },
  { name = "preview, limit=100 and near", limit = "100", is_near = true, target = "<= 300" },
  { name = "later page of a preview", limit = "100", after = "a" },
  { name = "register", method = "register" },
  { name = "decide", method = "decide" },
}

--- One table, as each of the measures needs it.
local function prepare(path)
  local subject = { name = path:match("[^/]*$"), table = assert(idn.load(path)) }
  subject.zone = assert(idn.create_zone(":memory:", { origin = "example" }))
  assert(subject.zone:add_table("t", subject.table))
  subject.previewer, subject.book =
    assert(subject.zone:previewer()), assert(subject.zone:rulebook())
  return subject
end

---@return number seconds The least of some tries.
local function cost(subject, label, measure, tries)
  local query, least = { limit = measure.limit, after = measure.after }, math.huge
  if measure.is_near then
    query.near = label
  end
  for _ = 1, tries do
    local start = core.thread_time()
    if measure.method == "register" then
      assert(subject.zone:register(label, { holder = "h" }))
    elseif measure.method == "decide" then
      assert(subject.book:decide(label, { holder = "h" }, {}))
    else
      preview.bundle(subject.previewer, { label = label, query = query })
    end
    least = math.min(least, core.thread_time() - start)
    if measure.method == "register" then
      assert(subject.zone:delete(label))
    end
  end
  return least
end

local subjects = {}
for index, path in ipairs(inputs.table_paths()) do
  local subject = prepare(path)
  -- The builder's steps are most of a cost. But a page of a small automaton can be slow too, if its labels are too long.
  subject.labels = {
    costliest.find(subject.table, function(label)
      return support.steps(idn.bundle, label, subject.table)
    end, inputs.size(3000)),
    (costliest.find(subject.table, function(label)
      return cost(subject, label, MEASURES[2], 2)
    end, inputs.size(100))),
  }
  subjects[index] = subject
end

-- An ordinary label that fills a page of either size: five characters, with thousands of variants.
local chinese, ORDINARY = prepare(inputs.CHINESE_TABLE), ("臺"):rep(5)
local costliest_of = {}
for place, measure in ipairs(MEASURES) do
  local worst, ordinary = { seconds = 0 }, cost(chinese, ORDINARY, measure, 50)
  for index, subject in ipairs(subjects) do
    for _, label in ipairs(subject.labels) do
      local seconds = cost(subject, label, measure, 4)
      if seconds > worst.seconds then
        worst = { index = index, label = label, seconds = seconds }
      end
    end
  end
  report(
    ("costliest %s: times an ordinary one"):format(measure.name),
    worst.seconds / ordinary,
    measure.target,
    "%.1f ms against %.0f µs; %s under %s",
    worst.seconds * 1e3,
    ordinary * 1e6,
    worst.label,
    subjects[worst.index].name
  )
  costliest_of[place] = worst
end

local function path_of(worst, query)
  return ("/v1/labels/%s/bundle?languages=t%d&%s"):format(
    servers.escape(worst.label),
    worst.index,
    query
  )
end
local FLOOD = path_of(costliest_of[4], "after=a")

--- How much slower the slowest of some usual requests gets while the costliest fill their queue.
local function report_flood(portal, what, usual)
  local script, calm, flooded = http.script(usual), {}, {}
  for round = 1, 3 do
    calm[round] = http.slowest(portal, script)
    local command = "wrk -t1 -c16 -d60s -s %s http://127.0.0.1:%d"
    local flooder = servers.spawn(command:format(http.script({ FLOOD }), portal.port))
    core.sleep(0.5)
    flooded[round] = http.slowest(portal, script)
    flooder.stop()
    assert(portal.request("GET", FLOOD) == 200) -- once the queue has drained
  end
  table.sort(calm)
  table.sort(flooded)
  report(
    ("99th percentile of %s in a flood: times before"):format(what),
    flooded[2] / calm[2],
    "<= 3",
    "%.2f ms against %.2f ms",
    flooded[2],
    calm[2]
  )
end

local function report_over_http(portal)
  local usual = nil
  for index, subject in ipairs(subjects) do
    if subject.name == "und-Latn.xml" or not usual and subject.table:check("münchen") then
      usual = { label = "münchen", index = index }
    end
  end
  local function asking(it)
    return function()
      for _ = 1, 20 do
        assert(portal.request("GET", path_of(it, "limit=100")) == 200)
      end
    end
  end
  local slow, quick = tools.race(asking(costliest_of[1]), asking(usual))
  report(
    "costliest preview over HTTP: times one of münchen",
    slow / quick,
    "<= 30",
    "%.1f ms against %.2f ms",
    slow * 50,
    quick * 50
  )
end

local db, tables = support.path(".db"), {}
for index, subject in ipairs(subjects) do
  tables["t" .. index] = subject.table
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
  local words, searches = inputs.words("words-zh_tw.txt", chinese.table), {}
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
    #subjects
  )

  report_over_http(portal)
  report_flood(portal, "check", { "/v1/labels/" .. servers.escape(words[1]), "/v1/labels/free" })
end)
portal.stop()
assert(succeeded, problem)

local files = {}
for index, subject in ipairs(subjects) do
  files[("example/t%d.txt"):format(index)] = subject.table.source
end
servers.patience = 300
portal = servers.serve(
  "--catalog",
  catalogs.folder(files),
  "--origin",
  "example",
  "--workers",
  "1",
  "--rate",
  "0"
)
succeeded, problem = pcall(function()
  assert(portal.request("GET", FLOOD) == 200)
  report_flood(
    portal,
    "a catalog's search",
    { "/v1/search?q=" .. servers.escape("münchen"), "/v1/search?q=free" }
  )
end)
portal.stop()
assert(succeeded, problem)
