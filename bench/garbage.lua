-- The bytes that each of the portal's usual routes allocates in Lua, without nginx.
local catalog_routes = require "idnbundle.portal.catalog_routes"
local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local json = require "idnbundle.text.json"
local preview = require "idnbundle.portal.preview"
local routes = require "idnbundle.portal.routes"
local tools = require "bench.tools"
local worker = require "idnbundle.portal.worker"

local chinese = assert(idn.load(inputs.CHINESE_TABLE))
local labels = inputs.chinese_labels(inputs.size(2000), chinese)

local function report(route, answer)
  answer(labels[1]) -- which does what is done only once
  collectgarbage()
  collectgarbage("stop")
  local before = collectgarbage("count")
  for index = 2, #labels do
    answer(labels[index])
  end
  local bytes = (collectgarbage("count") - before) * 1024 / (#labels - 1)
  collectgarbage("restart")
  tools.report("bytes allocated: " .. route, bytes, nil, "")
end

local function index_of(list, route)
  for index, each in ipairs(list) do
    if each.method .. " " .. each.path == route then
      return index
    end
  end
  error("there is no route " .. route)
end

local zone = assert(idn.create_zone(":memory:", { origin = "example" }))
assert(zone:add_table("zh-hant", chinese))
local key, previewer = zone:create_key("one").key, assert(zone:previewer())

report("GET /v1/labels/{label}/bundle", function(label)
  preview.quick_bundle(previewer, label, {})
end)
report("GET /v1/labels/{label}", function(label)
  json.encode(assert(zone:check(label)))
end)
for _, route in ipairs({
  "GET /v1/search",
  "POST /v1/packages",
  "GET /v1/packages/{label}",
  "GET /rdap/domain/{label}",
}) do
  local index = index_of(routes, route)
  report(route, function(label)
    local http = { query = { q = label }, base_url = "http://localhost" }
    if route:find("POST") then
      http.key, http.body =
        key, json.encode({ label = label, holder = "h", ns = { "ns.example.net" } })
    elseif route:find("rdap") then
      http.label = label .. ".example"
    elseif route:find("{label}") then
      http.label = label
    end
    worker.handle(zone, index, http)
  end)
end

local folder = catalogs.folder({ ["example/zh-hant.txt"] = chinese.source })
local catalog = assert(assert(idn.catalog(folder)):load())
for _, route in ipairs({
  "GET /v1/search",
  "GET /v1/offers",
  "GET /v1/labels/{label}/bundle",
  "POST /v1/decide",
}) do
  local handle = catalog_routes[index_of(catalog_routes, route)].handle
  report("catalog, " .. route, function(label)
    local http = { label = label, query = { q = label, origin = "example" } }
    if route:find("POST") then
      http.body = json.encode({ name = label, holder = "h" })
    end
    handle(catalog, http)
  end)
end
