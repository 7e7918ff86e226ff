-- Skeletons beside ICU's, the sets of look-alikes, watch lists, and how often innocent words are related.
local costliest = require "bench.costliest"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

local all_words = {}
for _, language in ipairs({ "ar", "he", "ja", "zh_cn" }) do
  local file = io.open(("%s/labels/words-%s.txt"):format(inputs.CORPUS, language))
  local words = {}
  for word in (file or io.tmpfile()):read("a"):gmatch("(%S+)[^\n]*") do
    if idn.prepare(word) == word then
      words[#words + 1], all_words[#all_words + 1] = word, word
    end
  end
  for level in ("unicode loose"):gmatch("%a+") do
    local counts, related = {}, 0
    for _, word in ipairs(words) do
      local skeleton = idn.skeleton(word, { level = level })
      counts[skeleton] = (counts[skeleton] or 0) + 1
    end
    for _, count in pairs(counts) do
      if count > 1 then
        related = related + count
      end
    end
    if words[1] then
      report(
        ("%s, %s: percent of words with another's skeleton"):format(language, level),
        100 * related / #words,
        nil,
        ""
      )
    end
  end
end

local chinese = assert(idn.load(inputs.CHINESE_TABLE))
local labels = inputs.chinese_labels(inputs.size(100000), chinese)
local path =
  support.write(support.path(), table.concat(all_words, "\n") .. "\n" .. labels[1] .. "\n")
local icu, ours = support.run("build/icu time <" .. path):match("(%S+) (%S+)")
report(
  "skeleton: times as fast as ICU's",
  icu / ours,
  ">= 10",
  "%.0f ns against %.0f ns",
  ours,
  icu
)

local function first_page(labels_of)
  assert(labels_of:count() and labels_of:page())
end
local latin = { (assert(idn.load(inputs.ruleset_path("second-level/und-Latn.xml", "de")))) }
local of_set, of_bundle = tools.race(function()
  for _ = 1, 100 do
    first_page(assert(idn.lookalikes("microsoft", latin)))
  end
end, function()
  for _ = 1, 100 do
    local bundle = assert(idn.bundle("microsoft", latin))
    first_page(bundle.active)
    first_page(bundle.reserved)
    first_page(bundle.blocked)
  end
end)
report(
  "the set for microsoft: times its bundle",
  of_set / of_bundle,
  "<= 20",
  "%.0f µs against %.0f µs",
  of_set * 1e4,
  of_bundle * 1e4
)

local function matching(count)
  local brands = assert(idn.watchlist(table.move(labels, 1, math.min(count, #labels), 1, {})))
  return function()
    for index = 1, #labels, 5 do
      brands:match(labels[index])
    end
  end
end
local long, short = tools.race(matching(100000), matching(100))
report(
  "match on 100,000 names: times on 100",
  long / short,
  "<= 2",
  "%.1f µs",
  long * 5e6 / #labels
)

local worst = { seconds = 0 }
for _, table_path in ipairs(inputs.table_paths()) do
  local subject = assert(idn.load(table_path))
  local label = costliest.find(subject, function(candidate)
    return support.steps(idn.lookalikes, candidate, { subject })
  end, inputs.size(100))
  local seconds = tools.once(function()
    assert(idn.lookalikes(label, { subject }):page({ budget = 9600 }))
  end)
  if seconds > worst.seconds then
    worst = { seconds = seconds, label = label, name = table_path:match("[^/]*$") }
  end
end
report(
  "the costliest set: times that for microsoft",
  worst.seconds * 100 / of_set,
  nil,
  "%.0f ms; %s under %s",
  worst.seconds * 1e3,
  worst.label,
  worst.name
)

local hosts = support.write(
  support.path(),
  table.concat(inputs.whole_names(inputs.size(200000)).international, "\n")
)
local function watching(count)
  local brands = table.concat(labels, "\n", 1, math.min(count, #labels))
  local command = support.command("watch", support.write(support.path(), brands), "--file", hosts)
  return function()
    local status, _, message = support.shell(command)
    assert(status < 2, message)
  end
end
long, short = tools.race(watching(10000), watching(10))
report("watch with 10,000 brands: times with 10", long / short, "<= 2", "%.2f s", long)
