-- What a write costs the processor, in a zone in memory: beside an earlier commit, and in a crowd.
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

local EARLIER = "0d301cc"

--- The environment in which the earlier commit runs. Nil if git does not have it.
---@return string?
local function build_earlier()
  local folder = support.quote(support.path())
  local script = "mkdir %s && git archive %s | tar -x -C %s && MAKEFLAGS= make -s -C %s all"
  if support.shell(script:format(folder, EARLIER, folder, folder)) ~= 0 then
    return nil
  end
  local paths = "LUA_PATH=%s'/lua/?.lua;'%s'/lua/?/init.lua;;' LUA_CPATH=%s'/build/5.4/?.so;;'"
  return paths:format(folder, folder, folder)
end

local labels = inputs.chinese_labels(inputs.size(20000), assert(idn.load(inputs.CHINESE_TABLE)))
local command = (" lua5.4 bench/write_cost.lua %s %s"):format(
  support.quote(inputs.CHINESE_TABLE),
  support.write(support.path(), table.concat(labels, "\n"))
)

--- For each environment, the least of each of write_cost.lua's figures: a busy machine only ever adds
--- to processor time. They take turns.
---@param environments string[]
---@return number[][]
local function least_costs(environments)
  local rounds = {}
  for _ = 1, 9 do
    for build, environment in ipairs(environments) do
      rounds[build] = rounds[build] or { {}, {}, {}, {} }
      local figure = 0
      for number in support.run(environment .. command):gmatch("%S+") do
        figure = figure + 1
        table.insert(rounds[build][figure], tonumber(number))
      end
    end
  end
  for _, figures in ipairs(rounds) do
    for figure, values in ipairs(figures) do
      figures[figure] = math.min(table.unpack(values))
    end
  end
  return rounds
end

local now, earlier = table.unpack(least_costs({ "", (build_earlier()) }))
for place, name in ipairs({ "register", "import" }) do
  local seconds, bytes = 2 * place - 1, 2 * place
  local what = ("%s: times its processor time at %s"):format(name, EARLIER)
  if earlier then
    local raw = "%.1f µs against %.1f µs"
    report(
      what,
      now[seconds] / earlier[seconds],
      "<= 1.0",
      raw,
      now[seconds] * 1e6,
      earlier[seconds] * 1e6
    )
    report(
      name .. ": bytes allocated for a name",
      now[bytes],
      nil,
      "%.0f at %s",
      earlier[bytes],
      EARLIER
    )
  else
    print(("  %-58s needs that commit in git"):format(what))
    report(name .. ": bytes allocated for a name", now[bytes], nil, "%.1f µs", now[seconds] * 1e6)
  end
end

local german = assert(idn.load "de")

---@param policy string
---@return idnbundle.Zone
local function german_zone(policy)
  local zone = assert(idn.create_zone(":memory:", { origin = "example", policy = policy }))
  assert(zone:add_table("de", german))
  return zone
end

-- Names that differ only in their e's, such as eesheeop. They are no variants of each other.
if inputs.HAS_CORPUS then
  local common = assert(idn.load(inputs.CORPUS .. "/rfc7940/second-level/common.xml"))
  local hundreds = { {}, {} }
  for round = 1, 5 do
    local zone = german_zone("same-entity")
    assert(
      zone:add_table("common", common, { guard = true }) and zone:register("shop", { holder = "h" })
    )
    for hundred = 1, 12 do
      local seconds = tools.once(function()
        for number = hundred * 100 - 99, hundred * 100 do
          local label = ("shop"):gsub("()", function(gap)
            return ("e"):rep(number // 5 ^ (gap - 1) % 5 // 1)
          end)
          assert(zone:register(label, { holder = "h" .. number }))
        end
      end)
      if hundred == 1 or hundred == 10 then
        hundreds[math.min(hundred, 2)][round] = seconds
      end
    end
    zone:close()
  end
  table.sort(hundreds[1])
  table.sort(hundreds[2])
  local what = "a crowd of unrelated names: tenth hundred over the first"
  report(what, hundreds[2][3] / hundreds[1][3], "<= 3", "%.1f ms", hundreds[2][3] * 1e3)
else
  tools.needs_corpus("a crowd of unrelated names")
end

--- An import of names that are all variants of each other: nine times ü or ue.
---@param count integer
---@param policy string
---@param holders integer
---@return fun()
local function importing_related(count, policy, holders)
  local lines, zones = { "label,holder,ns" }, {}
  for number = 0, count - 1 do
    local parts = {}
    for bit = 0, 8 do
      parts[bit + 1] = ({ "ü", "ue" })[(number >> bit & 1) + 1]
    end
    lines[#lines + 1] = ("%s,h%d,ns.example.net"):format(table.concat(parts, "b"), number % holders)
  end
  for round = 1, 5 do
    zones[round] = german_zone(policy)
  end
  return function()
    assert(table.remove(zones):import(table.concat(lines, "\n")))
  end
end

for _, case in ipairs({
  { "members of one package", "same-entity", 1 },
  { "each with its own holder", "fcfs", 400 },
}) do
  local few, many =
    tools.race(importing_related(40, case[2], case[3]), importing_related(400, case[2], case[3]))
  local what = "import of 400 related names over 40: " .. case[1]
  report(what, many / few, "<= 20", "%.0f ms against %.1f ms", many * 1e3, few * 1e3)
end
