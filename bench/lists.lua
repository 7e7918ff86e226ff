-- collisions and import, on 100,000 and 1,000,000 names.
local columns = require "idnbundle.store.columns"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

local path = inputs.ruleset_path("second-level/zh.xml", "zh-hans")
local zh, chinese = assert(idn.load(path)), assert(idn.load(inputs.CHINESE_TABLE))
local large = inputs.chinese_labels(inputs.size(1000000), chinese)
local small = table.move(large, 1, #large // 10, 1, {})

local function colliding(labels)
  return function()
    assert(idn.collisions(labels, { zh }))
  end
end
local at_small, at_large = tools.race(colliding(small), colliding(large))
local sample = table.move(large, 1, inputs.size(5000), 1, {})
local peer = tools.peer({ table = path, index = sample })
report(
  "collisions: times lgr-core's rate of index labels",
  peer and peer.index / #sample / (at_large / #large),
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

local STREAMING = [[
  local count = 0
  require("idnbundle.import.read").each_name(require("idnbundle.text.source").open(io.stdin), {}, function()
    count = count + 1
  end)
  print(count > 0 and io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)"))
]]
local function kilobytes_to_read(labels)
  local file = support.write(support.path(), table.concat(labels, "\n"))
  return tonumber(support.run(("%s -e %s <%s"):format(support.lua, support.quote(STREAMING), file)))
end
local for_large = kilobytes_to_read(large)
report(
  "reading a list: peak memory for ten times the names",
  for_large / kilobytes_to_read(small),
  "<= 1.2",
  "%.0f MB",
  for_large * 1024 / 1e6
)

local function new_zone()
  local zone = assert(idn.create_zone(support.path(".db"), { origin = "example" }))
  return zone:add_table("zh-hant", chinese) and zone
end

local function import(labels)
  local zone, text = new_zone(), "label,holder\n" .. table.concat(labels, ",h\n") .. ",h\n"
  return tools.once(function()
    assert(zone:import(text))
  end), zone
end

local few, zone = import(small)
local row = columns.PACKAGE:decode(zone.store:package(1))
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
      store:append_event({
        zone = 1,
        package = label,
        at = row.created,
        action = "import",
        detail = "for h under zh-hant:1",
        role = "import",
        version = row.version,
        holder = "h",
      })
    end
  end)
end)
zone:close()
report(
  "import: share of the rate of inserting its own rows",
  same_rows / many,
  ">= 0.4",
  "%.0f k/s against %.0f k/s",
  #large / many / 1e3,
  #large / same_rows / 1e3
)
report("import: time for ten times the names", many / few, "<= 12", "")
