-- What a write costs in a crowd of names, in a zone in memory.
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local tools = require "bench.tools"

local report = tools.report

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
