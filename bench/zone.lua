-- A zone in SQLite, at 100,000 and 1,000,000 packages.
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

local FEW, MANY = inputs.size(100000), inputs.size(1000000)
local CHECKS = inputs.size(100000)

local chinese = assert(idn.load(inputs.CHINESE_TABLE))
local labels = inputs.chinese_labels(MANY + CHECKS, chinese)

local function build(size)
  local path = support.path(".db")
  local zone = assert(idn.create_zone(path, { origin = "example" }))
  assert(zone:add_table("zh-hant", chinese))
  local lines = { "label,holder,ns" }
  for index = 1, size do
    lines[index + 1] = ("%s,holder-%d,ns1.example.net ns2.example.net"):format(
      labels[index],
      index % 50000
    )
  end
  assert(zone:import(table.concat(lines, "\n")))
  zone:close()
  -- Half of the labels asked about are registered.
  local random, asked = support.random(size), {}
  for index = 1, CHECKS do
    if index % 2 == 0 then
      asked[index] = labels[random(size)]
    else
      asked[index] = labels[MANY + index]
    end
  end
  return {
    path = path,
    size = size,
    zone = assert(idn.open_zone(path)),
    asked = asked,
    bytes = io.open(path):seek("end"),
  }
end

local small, large = build(FEW), build(MANY)
labels = nil

local function checking(case)
  return function()
    for _, label in ipairs(case.asked) do
      assert(case.zone:check(label))
    end
  end
end

local connection = tools.bare_connection(large.path)
local select_one =
  connection:prepare("SELECT holder FROM idn_packages WHERE zone = 1 AND label = ?1")
local at_small, at_large, bare = tools.race(checking(small), checking(large), function()
  for _, label in ipairs(large.asked) do
    assert(select_one:run(label))
  end
end)
report(
  "check at 1,000,000: share of a bare SELECT's rate",
  bare / at_large,
  ">= 0.25",
  "%.0f k/s",
  CHECKS / at_large / 1e3
)
report(
  "check at 1,000,000: times slower than at 100,000",
  at_large / at_small,
  "<= 1.5",
  "%.0f k/s at 100,000",
  CHECKS / at_small / 1e3
)

local function reading_feed(case)
  local cursors, cursor = {}, nil
  for index = 1, 10 do
    for _ = 1, 10 do
      cursor = select(2, case.zone:changes({ after = cursor, limit = case.size // 110 }))
    end
    cursors[index] = cursor
  end
  return function()
    for _ = 1, 20 do
      for _, after in ipairs(cursors) do
        assert(case.zone:changes({ after = after })[1])
      end
    end
  end
end
at_small, at_large = tools.race(reading_feed(small), reading_feed(large))
report(
  "a page of the feed at 1,000,000: times that at 100,000",
  at_large / at_small,
  "<= 1.5",
  "%.0f µs for 100 changes",
  at_large / 200 * 1e6
)
report("bytes a package, with its keys and history", large.bytes / MANY, "<= 1024", "")

local function peak_of_output(zone)
  local peak, writes, base = 0, 0, tools.heap()
  assert(zone:write_master_file(function()
    writes = writes + 1
    if writes % inputs.size(20000) == 0 then
      peak = math.max(peak, tools.heap() - base)
    end
  end, { ns = { "localhost" } }))
  return peak
end
local low, high = peak_of_output(small.zone), peak_of_output(large.zone)
report(
  "zone output: megabytes more at 1,000,000 than at 100,000",
  high - low,
  "<= 1",
  "%.1f MB live",
  high
)

local function stored_bytes(label)
  local package = assert(small.zone:register(label, { holder = "h" }))
  return #package.active:encode() + #package.reserved:encode() + #package.blocked:encode()
end
local spellings = idn.bundle("臺", { chinese }):all():count()
report(
  ("bytes of the sets of a package with %d^20 labels"):format(spellings),
  stored_bytes(("臺"):rep(20)),
  "<= 1024",
  "%d with %d",
  stored_bytes("臺" .. ("中"):rep(19)),
  spellings
)
connection:close()
small.zone:close()
large.zone:close()
