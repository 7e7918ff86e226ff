-- Iteration, checking, bundles and loading, on a Traditional Chinese table.
local floor = require "floor"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local tools = require "bench.tools"

local report = tools.report

local LISTED, BUNDLES = inputs.size(500000), inputs.size(20000)

idn.parse("U+0061")
local before = tools.heap()
local chinese = assert(idn.load(inputs.CHINESE_TABLE))
report("loading: megabytes", tools.heap() - before, "<= 3", "")
local peer, loading =
  tools.peer({ table = inputs.CHINESE_TABLE }), tools.race(function()
    idn.load(inputs.CHINESE_TABLE)
  end)
report(
  "loading: times faster than lgr-core",
  peer and peer.load / loading,
  ">= 50",
  "%.1f ms",
  loading * 1e3
)

---@param next_label fun(): string
local function drain(next_label, count)
  for _ = 1, count do
    assert(next_label())
  end
end

for _, label in ipairs({ ("臺"):rep(10), "臺灣網路資訊中心發展協會" }) do
  local reserved = idn.bundle(label, { chinese }).reserved
  local size = math.min(reserved:count(), LISTED)
  local rounds = LISTED // size
  local function rounds_of(start)
    return function()
      for _ = 1, rounds do
        drain(start(), size)
      end
    end
  end
  local ulabels = reserved:page({ limit = 2000 })
  local ours, bare, alabels, libidn2 = tools.race(
    rounds_of(function()
      return reserved:labels()
    end),
    rounds_of(function()
      return floor.strings(#label)
    end),
    rounds_of(function()
      return reserved:labels({ form = "alabel" })
    end),
    function()
      for index = 0, size * rounds - 1 do
        assert(floor.register(ulabels[index % #ulabels + 1]))
      end
    end
  )
  local millions, length = size * rounds / 1e6, utf8.len(label)
  report(
    ("U-labels of %d characters: share of the floor"):format(length),
    bare / ours,
    ">= 0.7",
    "%.1f M/s",
    millions / ours
  )
  report(
    ("A-labels of %d characters: times libidn2"):format(length),
    libidn2 / alabels,
    ">= 3",
    "%.1f M/s",
    millions / alabels
  )
end

local words = inputs.words("words-zh_tw.txt", chinese)
local checking, registering = tools.race(function()
  for index = 1, #words do
    assert(chinese:check(words[index]))
  end
end, function()
  for index = 1, #words do
    assert(floor.register(words[index]))
  end
end)
report(
  "check: times libidn2",
  registering / checking,
  ">= 1.5",
  "%.1f M/s",
  #words / checking / 1e6
)

local function bundling(label)
  return function()
    for _ = 1, BUNDLES do
      assert(idn.bundle(label, { chinese }))
    end
  end
end
local many, few = tools.race(bundling(("臺"):rep(20)), bundling("臺" .. ("中"):rep(19)))
local spellings = idn.bundle("臺", { chinese }):all():count()
report(
  ("a bundle of %d^20 labels: times one of %d"):format(spellings, spellings),
  many / few,
  "<= 3",
  "%.1f us",
  many / BUNDLES * 1e6
)

local next_label, peaks = idn.bundle(("臺"):rep(20), { chinese }).reserved:labels(), {}
for million = 1, 10 do
  peaks[million] = 0
  for _ = 1, 100 do
    drain(next_label, inputs.size(10000))
    peaks[million] = math.max(peaks[million], floor.heap())
  end
end
report(
  "memory in the tenth million labels: times the second",
  peaks[10] / peaks[2],
  "<= 1.1",
  "%.1f MB",
  peaks[10] / 1e6
)
