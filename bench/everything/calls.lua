-- Times the module's calls under the VM that runs it. For each it prints its name, its seconds, and the seconds and
-- name of its floor: the work in the core or the database that it cannot avoid.
local core = require "idnbundle.core"
local idn = require "idnbundle"
local sqlite = require "idnbundle.sqlite"
local support = require "spec.support"

local table_path, catalog_path, db, list_path, free_text = arg[1], arg[2], arg[3], arg[4], arg[5]

local chinese, catalog =
  assert(idn.load(table_path)), assert(assert(idn.catalog(catalog_path)):load())
local zone, list_text = assert(idn.open_zone(db)), support.read(list_path)
local all = assert(idn.read_labels(list_text, { origin = "t1" }))
local free, tables = {}, { chinese }
for label in free_text:gmatch("%S+") do
  free[#free + 1] = label
end
local held = {}
for index, package in ipairs(assert(zone:list({ limit = 500 }))) do
  held[index] = package.label
end

--- The seconds that one call takes, over some items. Calls that change nothing are repeated for a twentieth of a second.
local function seconds_of(call, items, is_change)
  if not is_change then
    call(items[1])
  end
  collectgarbage()
  local start, calls = core.monotonic_time(), 0
  repeat
    for index = 1, #items do
      local result, message = call(items[index])
      assert(result ~= nil, message)
    end
    calls = calls + #items
  until is_change or core.monotonic_time() > start + 0.05
  return (core.monotonic_time() - start) / calls
end

-- The floors

local connection = assert(sqlite.open(db, false, 10000))
local function statement(sql)
  return assert(connection:prepare(sql))
end
assert(statement("PRAGMA synchronous = FULL"):run())
local by_key = statement(
  "SELECT p.* FROM idn_keys JOIN idn_packages p ON id = package WHERE family = 1 AND index_key = $1"
)
local update =
  statement("UPDATE idn_packages SET version = version + 1 WHERE zone = 1 AND label = $1")
local scan = statement("SELECT * FROM idn_packages")
local index = assert(idn.index(tables))
local ONCE, sets = { true }, {}
for place, label in ipairs(held) do
  sets[place] = assert(idn.bundle(label, tables)):all()
end

local floors = {
  ["preparing a label"] = seconds_of(core.prepare, held),
  ["checking a label"] = seconds_of(function(label)
    return chinese.compiled:check(label, "", 0)
  end, held),
  ["building a bundle"] = seconds_of(function(label)
    return chinese:compute_bundle(label, "", 0)
  end, held),
  ["listing ten labels"] = seconds_of(function(labels)
    return core.join(labels, false, nil, 10, ".", 100000)
  end, sets),
  ["reading by key"] = seconds_of(function(label)
    return by_key:run(index:key(label))
  end, held),
  ["one commit"] = seconds_of(function(label)
    return update:run(label)
  end, held, true),
  ["reading every row"] = seconds_of(function()
    return scan:run()
  end, ONCE),
  ["loading the table"] = seconds_of(idn.load, { table_path }),
}
floors["preparing every label"] = #all * floors["preparing a label"]
floors["building every bundle"] = #all * floors["building a bundle"]

-- The calls

local floor_name, items, is_change

--- Sets what the calls after it are given, and are compared with.
local function beside(name, given, changes)
  floor_name, items, is_change = name, given, changes
end

local function time(what, call)
  print(
    ("%s\t%g\t%g\t%s"):format(
      what,
      seconds_of(call, items, is_change),
      floors[floor_name],
      floor_name
    )
  )
end

--- Times some functions of the module, each with an item and then these arguments.
local function functions(names, second)
  for name in names:gmatch("%S+") do
    time("idn." .. name, function(item)
      return idn[name](item, second)
    end)
  end
end

--- The same for an object's methods.
local function methods(title, object, names, second, third)
  for name in names:gmatch("%S+") do
    time(title .. ":" .. name, function(item)
      return object[name](object, item, second, third)
    end)
  end
end

--- The same for methods of each item.
local function own_methods(title, names, first)
  for name in names:gmatch("%S+") do
    time(title .. ":" .. name, function(item)
      return item[name](item, first)
    end)
  end
end

local whole_names, book = {}, assert(catalog:rulebook("t1"))
for place, label in ipairs(held) do
  whole_names[place] = label .. ".t1"
end

beside("preparing a label", held)
functions("prepare to_ascii to_unicode check_bidi display scripts skeleton")
functions("equal", held[1])
methods("index", index, "key")
methods("rulebook", book, "key")
methods("watchlist", assert(idn.watchlist(held)), "match hits")
methods("set", sets[1], "contains")
methods("pattern", assert(idn.pattern "^.[^台]"), "matches")
beside("preparing a label", { held[1] })
methods("bundle", assert(idn.bundle(held[1], tables)), "status")
beside("preparing a label", { (select(3, chinese:check("é"))) })
functions("message", "de")

beside("checking a label", held)
methods("table", chinese, "check")
methods("index", index, "related", held[1])
functions("match", tables)
beside("checking a label", whole_names)
methods("catalog", catalog, "search quick_search")

beside("building a bundle", held)
functions("bundle explain lookalikes", tables)
methods("rulebook", book, "decide", { holder = "h" }, {})
methods("catalog", catalog, "match origins")
time("catalog:bundle", function(label)
  return catalog:bundle("t1", label)
end)
time("catalog:try", function(label)
  return catalog:try("t1", label)
end)
methods("previewer", assert(zone:previewer()), "bundle lookalikes")
beside("building a bundle", whole_names)
methods("catalog", catalog, "offer offers lookalikes")
methods("catalog", catalog, "epp", "create")
methods("catalog", catalog, "top_lookalikes", 10)

beside("listing ten labels", sets)
own_methods("set", "count is_empty encode characters single_script")
own_methods("set", "matching", assert(idn.pattern "^.[^台]"))
own_methods("set", "accepted_by", chinese)
own_methods("set", "page", { limit = 10 })
own_methods("set", "nearest without", held[1])
time("set:within", function(labels)
  return labels:within(held[1], 2)
end)

beside("reading by key", held)
methods("zone", zone, "check search lookup related history actions moving_with index_key")
methods("zone", zone, "check_ns", { "ns.example.net" })
methods("zone", zone, "are_related", held[1])
beside("reading by key", free)
methods("zone", zone, "try", { holder = "h" })

beside("one commit", free, true)
methods("zone", zone, "register", { holder = "h" })
methods("zone", zone, "set_ns", { "ns.example.net" })
methods("zone", zone, "set_ds", { "1 13 2 " .. ("ab"):rep(32) })
methods("zone", zone, "set_languages", { "zh-hant" })
methods("zone", zone, "hold release lock unlock")
methods("zone", zone, "consent", "other", { registrar = "r" })
methods("zone", zone, "withdraw_consent", { registrar = "r" })
methods("zone", zone, "transfer", "other")
local reserved = {}
for _, label in ipairs(free) do
  reserved[#reserved + 1] = zone:lookup(label).reserved:page({ limit = 1 })[1]
end
beside("one commit", reserved, true)
methods("zone", zone, "activate deactivate")
beside("one commit", free, true)
methods("zone", zone, "delete")

local function discard() end
beside("reading every row", { zone })
own_methods("zone", "verify conflicts info overview")
own_methods("zone", "export", discard)
own_methods("zone", "list", { limit = #all })
time("zone:write_master_file", function()
  return zone:write_master_file(discard, { ns = { "ns.example.net" }, serial = 1 })
end)
time("zone:backup", function()
  return zone:backup(support.path())
end)
time("zone:impact", function()
  return zone:impact("zh-hant", chinese)
end)

beside("preparing every label", { list_text })
functions("read_labels read_list")
beside("preparing every label", { all })
functions("set watchlist")
beside("preparing every label", { list_text })
methods("catalog", catalog, "audit")
beside("building every bundle", { all })
functions("collisions", tables)
beside("building every bundle", { zone }, true)
own_methods("zone", "refresh")

beside("loading the table", tables, true)
functions("lint")
functions("diff review", chinese)
functions("convert", "rfc7940")
