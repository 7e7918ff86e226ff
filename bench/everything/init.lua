-- Every call, command and route, each beside the work that it cannot avoid, the widest gap first.
local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local time_commands = require "bench.everything.commands"
local time_routes = require "bench.everything.routes"

local TLDS = 30

local chinese = assert(idn.load(inputs.CHINESE_TABLE))
local words = inputs.words("words-zh_tw.txt", chinese)

local files = {}
for number = 1, TLDS do
  files[("t%d/zh-hant.txt"):format(number)] = support.read(inputs.CHINESE_TABLE)
end
local catalog = catalogs.folder(files)

--- A zone and a list of some names, and further labels that are free there.
---@param name string
---@param count integer
---@param parts string[] Each label is two of these.
---@return table
local function make_input(name, count, parts)
  local labels, db = inputs.pairs_of(parts, count + 2000, chinese), support.path(".db")
  local list = support.write(support.path(), table.concat(labels, ".t1\n", 1, count) .. ".t1\n")
  local zone = assert(idn.create_zone(db, { origin = "t1" }))
  assert(zone:add_table("zh-hant", chinese))
  assert(zone:import(support.read(list), { holder = "h", skip_bad_rows = true }))
  local free, has_key = {}, {}
  for index = count + 1, #labels do
    local key = zone:index_key(labels[index])
    if #free < 100 and not has_key[key] and zone:check(labels[index]).status == "available" then
      free[#free + 1], has_key[key] = labels[index], true
    end
  end
  zone:close()
  return {
    name = name,
    count = count,
    list = list,
    db = db,
    free = free,
    catalog = catalog,
    table = inputs.CHINESE_TABLE,
  }
end

local rows = {}
for _, input in ipairs({
  make_input("small", inputs.size(1000), words),
  make_input("large", inputs.size(50000), inputs.pairs_of(words, 5000, chinese)),
}) do
  local function add(road, what, seconds, floor, floor_name)
    local title = ("%s (%s, %s)"):format(what, road, input.name)
    rows[#rows + 1] = { title = title, seconds = seconds, floor = floor, floor_name = floor_name }
  end
  local floors = {}
  for _, vm in ipairs({ { "luajit", "5.1" }, { "lua5.4", "5.4" } }) do
    local command = ("LUA_CPATH='build/%s/?.so;;' %s bench/everything/calls.lua"):format(
      vm[2],
      vm[1]
    )
    local given =
      { input.table, input.catalog, input.db, input.list, table.concat(input.free, " ") }
    for _, word in ipairs(given) do
      command = command .. " " .. support.quote(word)
    end
    for what, seconds, floor, floor_name in support.run(command):gmatch("(.-)\t(.-)\t(.-)\t(.-)\n") do
      add(vm[1], what, tonumber(seconds), tonumber(floor), floor_name)
      floors[floor_name] = tonumber(floor)
    end
  end
  time_commands(input, floors, add)
  time_routes(input, floors, add)
end

table.sort(rows, function(a, b)
  return a.seconds / a.floor > b.seconds / b.floor
end)
for _, row in ipairs(rows) do
  local line = "  %-58s %9.2f  %.1f µs; %s: %.1f µs"
  print(
    line:format(
      row.title,
      row.seconds / row.floor,
      row.seconds * 1e6,
      row.floor_name,
      row.floor * 1e6
    )
  )
end
