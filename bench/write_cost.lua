-- Run by writes.lua, once for each build that it compares. It uses only what every release has.
-- Usage: lua5.4 bench/write_cost.lua TABLE LABELS   It prints seconds and bytes for one call of each kind.
local idn = require "idnbundle"

local chinese, labels = assert(idn.load(arg[1])), {}
for label in io.lines(arg[2]) do
  labels[#labels + 1] = label
end
local NS = { "ns1.example.net", "ns2.example.net" }
local csv = "label,holder,ns\n"
  .. table.concat(labels, ",h,ns1.example.net ns2.example.net\n")
  .. ",h,ns1.example.net ns2.example.net\n"

---@type fun(zone: idnbundle.Zone)[]
local WORK = {
  function(zone)
    local options = { holder = "h", languages = { "zh-hant" }, ns = NS }
    for _, label in ipairs(labels) do
      local package, message, detail = zone:register(label, options)
      assert(package or detail.code == "taken", message)
    end
  end,
  function(zone)
    assert(zone:import(csv))
  end,
}

--- How much a meter rises for each label, in a fresh zone.
---@param work fun(zone: idnbundle.Zone)
---@param meter fun(): number
---@return number
local function measure(work, meter)
  local zone = assert(idn.create_zone(":memory:", { origin = "example" }))
  assert(zone:add_table("zh-hant", chinese) and zone:set_default_languages({ "zh-hant" }))
  assert(zone:try(labels[1], { holder = "h" })) -- which compiles the stored table
  collectgarbage()
  local start = meter()
  work(zone)
  local risen = meter() - start
  collectgarbage("restart")
  zone:close()
  return risen / #labels
end

---@return number
local function bytes_allocated()
  collectgarbage("stop")
  return collectgarbage("count") * 1024
end

for _, work in ipairs(WORK) do
  print(measure(work, os.clock), measure(work, bytes_allocated))
end
