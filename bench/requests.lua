-- The costliest request on each route, beside the costliest single bundle. Each is searched for by the steps that it
-- takes, under several TLDs that each have several related languages, and against rows.
local catalogs = require "spec.support.catalogs"
local costliest = require "bench.costliest"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"
local zones = require "spec.support.zones"

local GROUPS = { { "ar", "und-Arab" }, { "fr", "und-Latn", "de" }, { "zh", "ja", "ko" } }
local ORIGINS = { "a", "b", "c" }

-- The costliest that longer searches have found, under the root zone's Arabic ruleset.
local KNOWN = {
  "ڭۀىپفۀكۀۀۀۀۀفۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀۀڭۀۀۀۀۀۀ",
}

local by_tag = inputs.tables_by_tag()
if inputs.HAS_CORPUS then
  by_tag["ar-x-root"] = support.corpus_table("rfc7940/root-zone/lgr-5-arabic.xml")
  table.insert(GROUPS[1], "ar-x-root")
  for line in io.lines(support.SHARED .. "/inputs/costly.txt") do
    KNOWN[#KNOWN + 1] = line:match("^[^#]+\t(.+)$")
  end
end

--- Each route as a function of a label, and the single bundles beside them.
local function routes_for(tables)
  local files = { ["_all/withheld/reserved.txt"] = "nic\n" }
  for tag, language_table in pairs(tables) do
    for _, origin in ipairs(ORIGINS) do
      files[("%s/%s.txt"):format(origin, tag)] = language_table.source
    end
  end
  local catalog = assert(assert(idn.catalog(catalogs.folder(files), { cache = false })):load())
  local book, zone = assert(catalog:rulebook("a")), zones.create(":memory:", tables)

  local rows_of = {}
  local function rows_for(label)
    if not rows_of[label] then
      local bundle, nearest = catalog:bundle("a", label), {}
      if bundle then
        nearest = bundle:all():nearest(label, 9)
      end
      rows_of[label] = {}
      for index, variant in ipairs(nearest) do
        rows_of[label][index - 1] = { label = variant, holder = "holder " .. index }
      end
      rows_of[label][0] = nil -- the label itself
    end
    return rows_of[label]
  end

  return {
    search = function(label)
      return catalog.search, catalog, label .. ".a"
    end,
    offers = function(label)
      return catalog.offers, catalog, label
    end,
    origins = function(label)
      return catalog.origins, catalog, label
    end,
    preview = function(label)
      return catalog.bundle, catalog, "a", label
    end,
    lookalikes = function(label)
      return catalog.lookalikes, catalog, label .. ".a"
    end,
    ["decide, with 8 rows"] = function(label)
      return book.decide, book, label, { holder = "h" }, rows_for(label)
    end,
    ["a zone's search"] = function(label)
      return zone.search, zone, label, { choices = true }
    end,
    ["a zone's try"] = function(label)
      return zone.try, zone, label, { holder = "h" }
    end,
  }
end

local worst = {}

--- Keeps the time of a route's costliest label.
local function search(name, call_for, tables)
  local labels = table.move(KNOWN, 1, #KNOWN, 1, {})
  for _, language_table in pairs(tables) do
    labels[#labels + 1] = costliest.find(language_table, function(label)
      return support.steps(call_for(label))
    end, inputs.size(20))
  end
  for _, label in ipairs(labels) do
    local call = table.pack(call_for(label))
    local function run()
      call[1](table.unpack(call, 2, call.n))
    end
    local seconds = math.min(tools.once(run), tools.once(run))
    if seconds > (worst[name] or { seconds = 0 }).seconds then
      worst[name] = { seconds = seconds, label = label }
    end
  end
end

for _, group in ipairs(GROUPS) do
  local tables = {}
  for _, tag in ipairs(group) do
    tables[tag] = by_tag[tag]
  end
  for tag, language_table in pairs(tables) do
    search("bundle", function(label)
      return idn.bundle, label, language_table
    end, { [tag] = language_table })
  end
  for name, call_for in pairs(routes_for(tables)) do
    search(name, call_for, tables)
  end
end

for _, name in ipairs(support.keys(worst)) do
  tools.report(
    ("costliest %s: times the costliest bundle"):format(name),
    worst[name].seconds / worst.bundle.seconds,
    "<= 4",
    "%.0f ms; %s",
    worst[name].seconds * 1e3,
    worst[name].label
  )
end
