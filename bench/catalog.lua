-- A catalog of IANA's size: 10,000 files under 900 origins, each a known table under a header
-- of its own. Each origin has a random choice of tables, so few origins have the same ones.
local catalogs = require "spec.support.catalogs"
local http = require "bench.http"
local iana = require "spec.support.iana"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local servers = require "spec.support.servers"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

local FILES, ORIGINS, LABELS = inputs.size(10000), inputs.size(900), 200

local random, sources, folder, bytes = support.random(900), {}, support.path(), 0
for index, path in ipairs(inputs.table_paths()) do
  sources[index] = assert(idn.load(path))
end
support.run("mkdir " .. folder)
for number = 1, FILES do
  local origin = "tld" .. number % ORIGINS
  local text = catalogs.with_own_header(random(sources).source, origin, number)
  support.write(("%s/%s_t%d_1.txt"):format(folder, origin, number // ORIGINS), text)
  bytes = bytes + #text
end

-- Two in three are words of one table's entries that it allows; the rest are spoilt, as typing is.
local labels = {}
for number, label in ipairs(catalogs.seeded_labels(random, sources, 100 * LABELS)) do
  local is_allowed = sources[number % #sources + 1]:check(label) == label
  if #labels < LABELS and idn.prepare(label) and (is_allowed or #labels % 3 == 0) then
    labels[#labels + 1] = label
  end
end
for index in ipairs(sources) do
  sources[index] = nil -- so that they are not counted as the catalog's memory
end
support.run("sleep 0.1")

local options, catalog, base = { cache = support.path() }, nil, tools.heap()
local function open()
  catalog = assert(idn.catalog(folder, options))
end
local first = tools.once(open)
local again = tools.race(open)
report(
  "opening again: share of the first time",
  again / first,
  "<= 0.05",
  "%.2f s against %.1f s, for %.1f GB",
  again,
  first,
  bytes / 1e9
)
local to_answer = tools.race(function()
  open()
  assert(catalog:origins("bücher"))
end)
report("the same, with a first call of origins", to_answer / first, nil, "%.2f s", to_answer)

local loading = tools.once(function()
  assert(catalog:load())
end)
assert(not catalog:problems()[1])
for _, brand in ipairs({ "paypal", "microsoft", "臺灣銀行" }) do
  local top
  local steps = support.steps(function()
    top = assert(catalog:top_lookalikes(brand, 100))
  end)
  local target = "<= 1"
  if top.is_unsure then -- it has said that it was cut short
    target = nil
  end
  report(
    "the top 100 look-alikes of " .. brand .. ": share of a request's steps",
    steps / require("idnbundle.base.meter").REQUEST_STEPS,
    target,
    "%d names, cut short: %s",
    #top.names,
    tostring(top.is_unsure == true)
  )
end
report(
  "megabytes, with every table and index made",
  tools.heap() - base,
  "<= 300",
  "made in %.1f s",
  loading
)

local tables_of, origins = {}, catalog:list()
for index, origin in ipairs(origins) do
  tables_of[index] = {}
  for _, language_table in pairs(catalog:tables(origin)) do
    table.insert(tables_of[index], language_table)
  end
end

local function check_all(tables, label)
  for index = 1, #tables do
    tables[index]:check(label)
  end
end

local listing, looping = tools.race(function()
  for _, label in ipairs(labels) do
    assert(catalog:origins(label))
  end
end, function()
  for _, label in ipairs(labels) do
    for _, tables in ipairs(tables_of) do
      check_all(tables, label)
    end
  end
end)
report(
  "origins: times as fast as a loop of check",
  looping / listing,
  nil,
  "%.0f µs",
  listing / LABELS * 1e6
)

local searches, paths = {}, {}
for number = 1, inputs.size(20000) do
  local label, place = random(labels), random(ORIGINS)
  searches[number] =
    { label = label, text = label .. "." .. origins[place], tables = tables_of[place] }
  paths[number] = "/v1/search?q=" .. servers.escape(searches[number].text)
end
local refused = 0
local searching, checking = tools.race(function()
  refused = 0
  for _, search in ipairs(searches) do
    if catalog:search(search.text).refusal then
      refused = refused + 1
    end
  end
end, function()
  for _, search in ipairs(searches) do
    check_all(search.tables, search.label)
  end
end)
report(
  "search: times one check for each of the origin's tables",
  searching / checking,
  "<= 5",
  "%.0f µs; %.0f%% refused",
  searching / #searches * 1e6,
  refused / #searches * 100
)

local alone = {}
for _, search in ipairs(searches) do
  if #catalog:search(search.text).languages == 1 then
    alone[#alone + 1] = search.text
  end
end
local function ask_alone(method)
  return function()
    for _, text in ipairs(alone) do
      assert(method(catalog, text))
    end
  end
end
local offering
offering, searching = tools.race(ask_alone(catalog.offer), ask_alone(catalog.search))
report(
  "offer: times search, where one table accepts",
  offering / searching,
  "<= 3",
  "%.0f µs",
  offering / #alone * 1e6
)

catalog, tables_of, searches = nil, nil, nil

local server, rows, synced = iana.start(), {}, support.path()
for number = 1, inputs.size(2000) do
  rows[number] = ("t%d t%d_de_1.txt"):format(number, number)
  server.put(rows[number]:match("%S+$"), support.read("tables/de.txt"))
end
server.list(rows)
local function sync()
  server.requests()
  assert(idn.sync_catalog(synced, { from = server.url }))
end
first, again = tools.once(sync), tools.once(sync)
report(
  "sync with nothing new: requests",
  #server.requests(),
  "<= 1",
  "%.2f s against %.1f s",
  again,
  first
)
server.stop()

servers.patience = 300 -- the server has no cache yet, and reads every file
local portal = servers.serve("--catalog", folder, "--workers", "1", "--rate", "0")
local succeeded, problem = pcall(function()
  servers.wait_until("the catalog", function()
    return support.read(portal.log):find("serving")
  end)
  http.compare(portal, "/v1/search", paths, ">= 0.4")
end)
portal.stop()
support.run("rm -r " .. folder)
assert(succeeded, problem)
