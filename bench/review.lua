-- A review of each ruleset against a copy of itself, beside loading the two files.
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local tools = require "bench.tools"

local ratios, slowest, undecided = {}, { seconds = 0 }, 0
for _, path in ipairs(inputs.table_paths()) do
  if path:find("%.xml$") or not inputs.HAS_CORPUS then
    local subject, reference, review
    local loading, seconds = tools.race(function()
      subject, reference = assert(idn.load(path)), assert(idn.load(path))
    end, function()
      review = assert(idn.review(subject, reference))
    end)
    ratios[#ratios + 1] = seconds / loading
    if review.within == nil then
      undecided = undecided + 1
    end
    if seconds > slowest.seconds then
      slowest = { seconds = seconds, name = path:match("[^/]*$") }
    end
  end
end
table.sort(ratios)
local chinese = inputs.ruleset_path("second-level/zh.xml", "zh-hans")
local loading = tools.race(function()
  assert(idn.load(chinese))
end)
tools.report(
  "the median review: times loading its two files",
  ratios[(#ratios + 1) // 2],
  "<= 3",
  "of %d",
  #ratios
)
tools.report(
  "the slowest: times loading the Chinese ruleset",
  slowest.seconds / loading,
  "<= 5",
  "%.0f ms, for %s",
  slowest.seconds * 1e3,
  slowest.name
)
tools.report("reviews that are not decided", undecided, "<= 0", "")
