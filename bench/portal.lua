-- The portal under wrk, beside a Lua handler that returns fixed JSON. One worker, on loopback.
local http = require "bench.http"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local servers = require "spec.support.servers"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

require "bench.garbage"

local chinese, db = assert(idn.load(inputs.CHINESE_TABLE)), support.path(".db")
local labels = inputs.chinese_labels(inputs.size(100000), chinese)
local zone = assert(idn.create_zone(db, { origin = "example" }))
assert(zone:add_table("zh-hant", chinese))
assert(zone:import("label\n" .. table.concat(labels, "\n", 1, #labels // 2), { holder = "h" }))
zone:close()

local portal = servers.portal(db, "--workers", "1", "--rate", "0")

--- Compares the rates for 20,000 different labels.
local function compare(what, format, target)
  local paths = {}
  for index = 1, #labels, 5 do
    paths[#paths + 1] = format:format(servers.escape(labels[index]))
  end
  return http.compare(portal, what, paths, target)
end

local succeeded, problem = pcall(function()
  local scripts = {
    compare("preview", "/v1/labels/%s/bundle", ">= 0.4"),
    compare("availability", "/v1/labels/%s", ">= 0.25"),
  }
  local before, requests = http.worker_megabytes(portal), 0
  while requests < inputs.size(1000000) do
    for _, script in ipairs(scripts) do
      requests = requests + select(2, http.load(portal, script))
    end
  end
  report(
    "worker memory after a million more requests: times before",
    http.worker_megabytes(portal) / before,
    "<= 1.1",
    "%.1f MB",
    http.worker_megabytes(portal)
  )
end)
portal.stop()
assert(succeeded, problem)
