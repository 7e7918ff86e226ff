-- collisions and import, on 100,000 and 1,000,000 names.
local idn = require "idnbundle"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

local path = tools.CORPUS .. "rfc7940/second-level/zh.xml"
local zh, tw = assert(idn.load(path)), assert(idn.load(tools.TW))
local large = tools.pairs_of(tools.words("words-zh_tw.txt", tw), 1000000, tw)
local small = table.move(large, 1, 100000, 1, {})

local function colliding(labels)
  return function()
    assert(idn.collisions(labels, { zh }))
  end
end
local at_small, at_large = tools.race(colliding(small), colliding(large))
local peer = tools.peer({ table = path, index = table.move(large, 1, 5000, 1, {}) })
report(
  "collisions: times lgr-core's rate of index labels",
  peer and peer.index / 5000 / (at_large / #large),
  ">= 50",
  "%.0f k/s",
  #large / at_large / 1e3
)
report("collisions: time for ten times the names", at_large / at_small, "<= 12", "")

local program = [[
  local idn = require "idnbundle"
  assert(idn.collisions(assert(idn.read_labels(io.read("a"))), { (idn.load(arg[1])) }))
  print(io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)"))
]]
local list = support.write(support.path(), table.concat(large, "\n"))
local kilobytes = support.run(
  ("%s %s %s <%s"):format(support.lua, support.write(support.path(), program), path, list)
)
report(
  "collisions: peak megabytes, reading included",
  tonumber(kilobytes) * 1024 / 1e6,
  "<= 500",
  ""
)

local function new_zone()
  local zone = assert(idn.create_zone(support.path(".db"), { origin = "example" }))
  return zone:add_table("zh-hant", tw) and zone
end

local function import(labels)
  local zone, text = new_zone(), "label,holder\n" .. table.concat(labels, ",h\n") .. ",h\n"
  return tools.once(function()
    assert(zone:import(text))
  end), zone
end

local few, zone = import(small)
local row = zone.store:package(1)
zone:close()
local many
many, zone = import(large)
zone:close()

zone = new_zone()
local store = zone.store
local same_rows = tools.once(function()
  store:transaction("write", function()
    store:expect_bulk()
    for _, label in ipairs(large) do
      row.label = label
      store:insert_new_key(1, label, store:insert_package(1, row))
      store:insert_event(
        1,
        { package = label, at = row.created, action = "import", detail = "for h under zh-hant:1" }
      )
    end
  end)
end)
zone:close()
report(
  "import: share of the rate of inserting its own rows",
  same_rows / many,
  ">= 0.6",
  "%.0f k/s against %.0f k/s",
  #large / many / 1e3,
  #large / same_rows / 1e3
)
report("import: time for ten times the names", many / few, "<= 12", "")
