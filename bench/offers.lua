-- A registrar's search box: offers under 30 TLDs, which have ten rulesets among them and share a list and a policy.
local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"

local RULESETS = { "de", "fr", "es", "und-Latn", "und-Cyrl", "und-Grek", "ar", "ja", "ko", "zh" }

local by_tag, rulesets = inputs.tables_by_tag(), {}
for _, tag in ipairs(RULESETS) do
  rulesets[#rulesets + 1] = by_tag[tag] and tag
end

local files = {
  ["_all/withheld/reserved.txt"] = "nic\nwhois\nwww\n",
  ["_all/policy.lua"] = 'return { preset "same-holder", preset "min-length" }',
}
local tables = {}
for number = 1, 30 do
  local tag = rulesets[number % #rulesets + 1]
  tables[number] = by_tag[tag]
  files[("tld%d/%s.txt"):format(number, tag)] = by_tag[tag].source
end
local catalog = assert(idn.catalog(catalogs.folder(files), { cache = false, strict = true }))
assert(catalog:load())

-- Words of each ruleset in turn.
local random, labels = support.random(30), {}
for _, label in ipairs(catalogs.seeded_labels(random, tables, 3000)) do
  for _, language_table in ipairs(tables) do
    if #labels < inputs.size(300) and labels[#labels] ~= label and language_table:check(label) then
      labels[#labels + 1] = label
    end
  end
end

local function offering(options)
  return function()
    for _, label in ipairs(labels) do
      assert(catalog:offers(label, options))
    end
  end
end

local whole, brief, bundles = tools.race(offering({}), offering({ brief = true }), function()
  for _, label in ipairs(labels) do
    for _, language_table in ipairs(tables) do
      idn.bundle(label, language_table)
    end
  end
end)
local function report(what, seconds, target)
  local raw = "%.0f µs against %.0f µs"
  tools.report(
    what,
    seconds / bundles,
    target,
    raw,
    seconds / #labels * 1e6,
    bundles / #labels * 1e6
  )
end
report("offers under 30 TLDs: times 30 bundles", whole, "<= 6")
report("the same with brief", brief, "<= 3")
