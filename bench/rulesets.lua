-- RFC 7940 rulesets, beside lgr-core.
local core = require "idnbundle.core"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

--- The corpus has no word list in these scripts, so its country names and suffixes, and
--- the labels of the vectors, stand in.
local function scattered_words(ruleset)
  local found = {}
  for _, name in ipairs({ "icann-reserved-country-names.txt", "public_suffix_list.dat" }) do
    for word in support.read(inputs.CORPUS .. "labels/" .. name):gmatch("[^%s.]+") do
      found[ruleset:check(word) or ""] = true
    end
  end
  for _, case in ipairs(support.vectors("lgr")) do
    found[ruleset:check(case.label) or ""] = true
  end
  found[""] = nil
  return support.keys(found)
end

--- The quickest of three, since one slow run may be the scheduler's doing.
local function time_bundle(label, ruleset)
  local best = math.huge
  for _ = 1, 3 do
    local start = core.monotonic_time()
    assert(idn.bundle(label, { ruleset }))
    best = math.min(best, core.monotonic_time() - start)
  end
  return best
end

--- An even sample of the labels, then those whose bundles are slowest to build.
local function choose_labels(labels, ruleset)
  local chosen, timed = {}, {}
  for index = 1, #labels, math.ceil(#labels / 500) do
    chosen[#chosen + 1] = labels[index]
  end
  local sampled = #chosen
  for index, label in ipairs(labels) do
    timed[index] = { label, time_bundle(label, ruleset) }
  end
  table.sort(timed, function(a, b)
    return a[2] > b[2]
  end)
  for index = 1, math.min(100, #timed) do
    chosen[sampled + index] = timed[index][1]
  end
  return chosen, sampled
end

local function large_bundles(labels, ruleset)
  local chosen, total = {}, 0
  for _, label in ipairs(labels) do
    local count = idn.bundle(label, { ruleset }):all():count()
    if count >= 500 and count <= 3000 then
      chosen[#chosen + 1], total = label, total + count
    end
    if #chosen == 4 then
      break
    end
  end
  return chosen, total
end

local function compare(name, path, word_list)
  local before = tools.heap()
  local ruleset = assert(idn.load(path))
  local megabytes = tools.heap() - before
  local labels
  if word_list then
    labels = inputs.words(word_list, ruleset)
  else
    labels = scattered_words(ruleset)
  end
  local paired = inputs.pairs_of(labels, math.min(5000, #labels * #labels // 4), ruleset)
  table.move(paired, 1, #paired, #labels + 1, labels)
  local chosen, sampled = choose_labels(labels, ruleset)
  local large, total = large_bundles(labels, ruleset)
  if not large[1] then -- no pair of words has so many variants, so longer strings of them stand in
    local longer = inputs.pairs_of(paired, #paired * 4, ruleset)
    large, total = large_bundles(longer, ruleset)
  end
  local peer = tools.peer({ table = path, check = chosen, variants = large })

  local checking, listing, loading = tools.race(function()
    for index = 1, #labels do
      assert(ruleset:check(labels[index]))
    end
  end, function()
    for _, label in ipairs(large) do
      local bundle = idn.bundle(label, { ruleset })
      for _, status in ipairs({ "active", "reserved", "blocked" }) do
        for variant in bundle[status]:labels() do
          assert(variant)
        end
      end
    end
  end, function()
    idn.load(path)
  end)
  local peer_checking, worst, slowest = 0, 0, 0
  for index, label in ipairs(chosen) do
    local seconds = time_bundle(label, ruleset)
    slowest = math.max(slowest, seconds)
    if peer then
      worst = math.max(worst, seconds / peer.check[index])
      if index <= sampled then
        peer_checking = peer_checking + peer.check[index] / sampled
      end
    end
  end
  report(
    name .. ": check, times lgr-core",
    peer and peer_checking / (checking / #labels),
    ">= 200",
    "%.1f M/s",
    #labels / checking / 1e6
  )
  assert(large[1], "no label has 500 variants")
  report(
    name .. ": all variants, times lgr-core",
    peer and peer.variants / listing,
    ">= 1000",
    "%.1f M/s",
    total / listing / 1e6
  )
  report(
    name .. ": worst bundle, times lgr-core's check",
    peer and worst,
    "<= 1",
    "%.0f us, of %d labels",
    slowest * 1e6,
    #labels
  )
  if name == "Chinese" then
    report(
      name .. ": loading, times faster than lgr-core",
      peer and peer.load / loading,
      ">= 20",
      "%.1f ms",
      loading * 1e3
    )
    report(name .. ": loading, megabytes", megabytes, "<= 10", "")
  end
end

compare("Chinese", inputs.ruleset_path("second-level/zh.xml", "zh-hans"), "words-zh_cn.txt")
compare("Arabic", inputs.ruleset_path("root-zone/lgr-5-arabic.xml", "ar"), "words-ar.txt")
for _, script in ipairs({ "Latin", "Devanagari" }) do
  if inputs.HAS_CORPUS then
    compare(script, ("%srfc7940/root-zone/lgr-5-%s.xml"):format(inputs.CORPUS, script:lower()))
  else
    tools.needs_corpus(script .. ": every figure")
  end
end
