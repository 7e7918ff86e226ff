--- The portal on a family of zones: what can be answered in the event loop, and the way to a thread
--- for the rest.
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local json = require "idnbundle.text.json"
local key_limit = require "idnbundle.portal.key_limit"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"
local parameters = require "idnbundle.portal.parameters"
local place = require "idnbundle.portal.place"
local resty = require "idnbundle.resty"
local routes = require "idnbundle.portal.routes"

---@type idnbundle.Site
local site = { routes = routes }

local WORKER = "idnbundle.portal.worker"

-- Previews in the event loop may lag a change of tables or policy by this long.
local SETTINGS_SECONDS = 1

-- configuration.lua gives nginx as many threads. One for previews leaves a worker's other time to checks.
local THREADS = { readers = 4, writers = 4, previews = 1, health = 1 }

-- The zone that requests go to unless they name another, its previewer, when that was last
-- renewed, and a handle on each zone.
local zone, home, home_renewed
local handles = {}

local default_key_rate

--- The family's tables are compiled once, and the database is closed again before nginx forks.
---@param options idnbundle.PortalOptions
function site.init(options)
  resty.configure(THREADS)
  resty.configure({ deadline = options.deadline, timeout = options.deadline })
  local plain = assert(idn.open_zone(options.dsn, options.origin, { deadline = options.deadline }))
  home = assert(assert(plain:previewer()):load())
  home_renewed = 0
  plain:close()
  zone = resty.open_zone(options.dsn, plain.origin)
  handles[zone.origin], default_key_rate = zone, options.key_rate or 0
end

--- The previewer as it was at most a moment ago.
---@return idnbundle.Previewer
local function recent_home()
  if ngx.now() - home_renewed > SETTINGS_SECONDS then
    home_renewed = ngx.now()
    local renewed, message, detail = zone:previewer()
    if renewed then
      home = renewed
    elseif detail.reason ~= "overtaken" then -- which the next renewal mends
      failure.check(nil, message, detail)
    end
  end
  return home
end

--- The zone and the label that a request is about, unless the event loop does not know that zone.
---@param known idnbundle.Previewer
---@param http idnbundle.HttpRequest
---@return idnbundle.Previewer?
---@return string? label
local function find_place(known, http)
  if not http.query.origin and not place.may_be_whole_name(http.label) then
    return known, http.label
  end
  local found, label
  failure.catch(function() -- a thread will word the failure
    found, label = place.find(known, http)
  end)
  if not found or #name.split(label) > 1 then
    return nil
  end
  return found, label
end

local function go_on() end

--- The answer to a plain check, which shares a trip to a thread with those that arrive beside it.
---@param origin string
---@param label string
---@return string
local function check_in_batch(origin, label)
  ngx.on_abort(go_on) -- the others of its batch may be waiting for this request
  handles[origin] = handles[origin] or zone:sibling(origin)
  return json.encode(failure.check(handles[origin]:check(label)))
end

---@param header string|string[]|nil
---@return string[]
local function list_of(header)
  if type(header) == "table" then
    return header
  end
  return { header }
end

---@param http idnbundle.HttpRequest
local function add_body(http)
  http.body, http.idempotency_key = parameters.read_body(), ngx.var.http_idempotency_key
  http.if_match = table.concat(list_of(ngx.req.get_headers(0)["If-Match"]), ","):match(".*%S.*")
  -- nginx would test these on the finished response, and so answer 412 or 304 for a change that was made.
  for _, header in ipairs({
    "If-Match",
    "If-None-Match",
    "If-Unmodified-Since",
    "If-Modified-Since",
  }) do
    ngx.req.clear_header(header)
  end
  if http.idempotency_key == "" then
    parameters.refuse("the Idempotency-Key is empty")
  end
end

--- The answer, if the request needs no thread of its own.
---@param route idnbundle.Route
---@param http idnbundle.HttpRequest
---@return string?
local function answer_quickly(route, http)
  if route.is_check then
    http.key = nil
    local found, label = find_place(home, http)
    if found and not http.query.languages then
      return check_in_batch(found.origin, label)
    end
  elseif route.quick then
    local found, label = find_place(recent_home(), http)
    return found and meter.run(route.quick, found, label, http.query)
  end
  return nil
end

function site.handle(index, http)
  local route = routes[index]
  if http.key then
    http.key_refusal = key_limit(zone, http.key, default_key_rate)
  end
  if route.is_preview then
    http.key = nil -- the answer is the same for everyone
  else
    ngx.header["Cache-Control"] = "no-store"
  end
  if route.takes_preference then
    http.prefer = parameters.prefer(http.query)
  end
  local quick_answer = answer_quickly(route, http)
  if quick_answer then
    return quick_answer
  end
  local queue = "readers"
  if route.body then
    queue = "writers"
    add_body(http)
  elseif route.is_preview then
    queue = "previews"
  elseif route.path == "/health" then
    queue = "health"
  end
  local response = failure.check(zone:run(queue, WORKER, "handle", index, http))
  if response.version and route.method ~= "DELETE" then
    ngx.header["ETag"] = ('"%.0f"'):format(response.version)
  end
  if response.is_repeated then
    ngx.header["Idempotent-Replayed"] = "true"
  end
  return response.body
end

return site
