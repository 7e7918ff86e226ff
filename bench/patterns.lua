-- The calls that narrow a set, on the bundle of 臺 twenty times; and the costliest pattern and distance that a search finds.
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local meter = require "idnbundle.base.meter"
local support = require "spec.support"
local tools = require "bench.tools"

local chinese, name = assert(idn.load(inputs.CHINESE_TABLE)), ("臺"):rep(20)
local labels, pattern =
  idn.bundle(name, { chinese }):all(), assert(idn.pattern "^[^台]*台?\\p{Han}{2}$")

local function repeating(call, ...)
  local given = table.pack(...)
  return function()
    for _ = 1, 1000 do
      assert(call(table.unpack(given, 1, given.n)))
    end
  end
end

for _, case in ipairs({
  { "matching", pattern },
  { "within", name, 2 },
  { "accepted_by", chinese },
  { "single_script" },
}) do
  local narrowing, building = tools.race(
    repeating(labels[case[1]], labels, case[2], case[3]),
    repeating(idn.bundle, name, { chinese })
  )
  tools.report(
    case[1] .. ": times building the bundle",
    narrowing / building,
    "<= 10",
    "%.0f µs",
    narrowing * 1e3
  )
end

--- Reports the longest that one of some calls takes as a request, whether it ends in a set or at the limit.
local function report_costliest(what, count, call_for)
  local worst, worst_case = 0, nil
  for number = 1, count do
    local case, result
    local seconds = tools.once(function()
      case, result = meter.run(call_for, number)
    end)
    if seconds > worst then
      worst, worst_case =
        seconds, case .. ({ [true] = ", which ends at the limit", [false] = "" })[result == nil]
    end
  end
  tools.report(what .. ": seconds", worst, nil, "%s", worst_case)
end

report_costliest("the costliest pattern", 18, function(gap)
  local text = ("台.{%d}台|颱.{%d}颱"):format(gap, gap)
  return text, labels:matching(text)
end)

local random, characters = support.random(20), {}
for character in labels:characters():gmatch(utf8.charpattern) do
  characters[#characters + 1] = character
end
local mixed = ""
for _ = 1, 20 do
  mixed = mixed .. random(characters)
end
report_costliest("the costliest distance", 20, function(changes)
  return ("%d from %s"):format(changes, mixed), labels:within(mixed, changes)
end)
