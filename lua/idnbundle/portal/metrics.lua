--- The portal's metrics, in Prometheus's text format. Each worker process counts for itself, which
--- costs a request next to nothing, and adds its counts to a shared dictionary every second.
local threads = require "idnbundle.resty.threads"

local metrics = { CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8" }

local BUCKETS = { 0.005, 0.025, 0.1, 0.5, 2.5, 10, math.huge }
local QUEUES = { "previews", "readers", "writers" }

local FAMILIES = {
  { "idnbundle_requests_total", "counter", "Requests answered, by route and status." },
  { "idnbundle_request_seconds", "histogram", "Time to answer a request, by route." },
  { "idnbundle_failures_total", "counter", "Requests refused or failed, by reason." },
  { "idnbundle_waiting", "gauge", "Calls that are waiting for a thread, by queue and worker." },
}

---@type table<string, { statuses: table<integer, integer>, buckets: integer[], seconds: number }>
local routes = {}

---@type table<string, integer>
local reasons = {}

---@param route string Such as "GET /v1/search". There must be few.
---@param status integer
---@param seconds number
---@param reason string?
function metrics.count(route, status, seconds, reason)
  local counts = routes[route]
  if not counts then
    counts = { statuses = {}, buckets = {}, seconds = 0 }
    routes[route] = counts
  end
  local bucket = 1
  while seconds > BUCKETS[bucket] do
    bucket = bucket + 1
  end
  counts.statuses[status] = (counts.statuses[status] or 0) + 1
  counts.buckets[bucket] = (counts.buckets[bucket] or 0) + 1
  counts.seconds = counts.seconds + seconds
  if reason then
    reasons[reason] = (reasons[reason] or 0) + 1
  end
end

--- A series is kept under its name and labels. A bucket's has its place too, to be sorted by.
local function publish()
  local shared = ngx.shared.idnbundle_metrics
  local function add(amount, series, ...)
    shared:incr("idnbundle_" .. series:format(...), amount, 0)
  end
  for route, counts in pairs(routes) do
    for status, count in pairs(counts.statuses) do
      add(count, 'requests_total{route="%s",status="%d"}', route, status)
    end
    local total = 0
    for place, bound in ipairs(BUCKETS) do
      total = total + (counts.buckets[place] or 0)
      local shown = tostring(bound)
      if bound == math.huge then
        shown = "+Inf"
      end
      add(total, 'request_seconds_bucket{route="%s",#%dle="%s"}', route, place, shown)
    end
    add(total, 'request_seconds_count{route="%s"}', route)
    add(counts.seconds, 'request_seconds_sum{route="%s"}', route)
  end
  for reason, count in pairs(reasons) do
    add(count, 'failures_total{reason="%s"}', reason)
  end
  routes, reasons = {}, {}
  for _, queue in ipairs(QUEUES) do
    local series = ('idnbundle_waiting{queue="%s",worker="%d"}'):format(queue, ngx.worker.id())
    shared:set(series, threads.waiting(queue))
  end
end

--- Call in init_worker_by_lua.
function metrics.start()
  assert(ngx.timer.every(1, publish))
end

---@return string
function metrics.render()
  publish()
  local shared, lines = ngx.shared.idnbundle_metrics, {}
  local all_series = shared:get_keys(0)
  table.sort(all_series)
  for _, family in ipairs(FAMILIES) do
    local name = family[1]
    lines[#lines + 1] = ("# HELP %s %s\n# TYPE %s %s\n"):format(name, family[3], name, family[2])
    for _, series in ipairs(all_series) do
      if series:sub(1, #name) == name then
        lines[#lines + 1] = ("%s %.14g\n"):format((series:gsub("#%d", "")), shared:get(series))
      end
    end
  end
  return table.concat(lines)
end

return metrics
