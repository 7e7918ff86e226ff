--- The portal on a family of zones: what can be answered in the event loop, and the way to a thread
--- for the rest.
local Family = require "idnbundle.zone.family"
local answer = require "idnbundle.portal.answer"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local key_limit = require "idnbundle.portal.key_limit"
local name = require "idnbundle.label.name"
local place = require "idnbundle.portal.place"
local resty = require "idnbundle.resty"
local routes = require "idnbundle.portal.routes"
local worker = require "idnbundle.portal.worker"

---@type idnbundle.Site
local site = { routes = routes }

local WORKER = "idnbundle.portal.worker"

-- Previews in the event loop may lag a change of tables or policy by this long.
local SETTINGS_SECONDS = 1

-- Beyond these, a preview may take milliseconds, and so goes to a thread.
local SHORT_LABEL, SHORT_PAGE_DIGITS = 8, 2

-- launch.lua gives nginx as many threads. One for previews leaves a worker's other time to checks.
local THREADS = { readers = 4, writers = 4, previews = 1 }

-- The zone that requests go to unless they name another, its family, and a handle on each zone.
local zone, family, family_checked
local handles = {}

local default_key_rate

--- The family's tables are compiled once, and the database is closed again before nginx forks.
---@param options idnbundle.PortalOptions
function site.init(options)
  resty.configure(THREADS)
  resty.configure({ deadline = options.deadline, timeout = options.deadline })
  local plain = assert(idn.open_zone(options.dsn, options.origin, { deadline = options.deadline }))
  family, family_checked = Family.from_snapshot(assert(worker.snapshot(plain))), 0
  plain:close()
  zone = resty.open_zone(options.dsn, plain.origin)
  handles[zone.origin], default_key_rate = zone, options.key_rate or 0
end

--- The family as it was at most a moment ago.
---@return idnbundle.Family
local function recent_family()
  if ngx.now() - family_checked > SETTINGS_SECONDS then
    family_checked = ngx.now()
    local snapshot = failure.check(zone:run("readers", WORKER, "snapshot", family.generation))
    if snapshot then
      family = failure.catch(Family.from_snapshot, snapshot, family) or family -- or the next time
    end
  end
  return family
end

--- The zone and the label that a request is about, unless the event loop does not know that zone.
---@param known idnbundle.Family
---@param http idnbundle.HttpRequest
---@return idnbundle.Settings?
---@return string? label
local function find_place(known, http)
  local home = known.by_origin[zone.origin]
  if not http.query.origin and not place.may_be_whole_name(http.label) then
    return home, http.label
  end
  local settings, label = failure.catch(place.find, home, http)
  if not settings or #name.split(label) > 1 then
    return nil
  end
  return settings, label
end

--- The answer to a plain check, which shares a trip to a thread with those that arrive beside it.
---@param origin string
---@param label string
---@return string
local function check_in_batch(origin, label)
  handles[origin] = handles[origin] or zone:sibling(origin)
  local result = failure.check(handles[origin]:check(label))
  return ('{%s%s"status":"%s"}'):format(
    result.origin and '"origin":"' .. result.origin .. '",' or "",
    result.package and '"package":"' .. result.package .. '",' or "",
    result.status
  )
end

--- Whether a preview is sure to be quick: the label and the page are short, and no script of the
--- operator's runs.
---@param settings idnbundle.Settings
---@param label string
---@param limit string?
---@return boolean
local function is_quick(settings, label, limit)
  if limit and #limit > SHORT_PAGE_DIGITS then
    return false
  end
  local hooks, ulabel = settings:policy().hooks, core.prepare(label) or ""
  local characters = 0
  for index = 1, #ulabel do
    local byte = ulabel:byte(index)
    characters = characters + ((byte < 0x80 or byte >= 0xC0) and 1 or 0)
  end
  return characters <= SHORT_LABEL
    and not (hooks.filter[1] or hooks.combine[1] or hooks.activate[1])
end

---@param http idnbundle.HttpRequest
local function add_body(http)
  ngx.req.read_body()
  http.body, http.idempotency_key = ngx.req.get_body_data(), ngx.var.http_idempotency_key
  if not http.body and ngx.req.get_body_file() then
    answer.bad_request("the body is too large")
  elseif http.idempotency_key == "" then
    answer.bad_request("the Idempotency-Key is empty")
  end
end

function site.handle(index, http)
  local route = routes[index]
  if http.key then
    http.key_refusal = key_limit(zone, http.key, default_key_rate)
  end
  if route.is_check or route.preview then
    http.key = nil -- their answers are the same for everyone
  end
  if route.is_check and not http.query.languages then
    local settings, label = find_place(family, http)
    if settings then
      return check_in_batch(settings.origin, label)
    end
  elseif route.preview then
    local settings, label = find_place(recent_family(), http)
    if settings and is_quick(settings, label, http.query.limit) then
      return route.preview(settings, { label = label, query = http.query })
    end
  end
  local queue = "readers"
  if route.body then
    queue = "writers"
    add_body(http)
  elseif route.preview then
    queue = "previews"
  end
  local body, repeated = failure.check(zone:run(queue, WORKER, "handle", index, http))
  ngx.header["Cache-Control"] = "no-store"
  ngx.header["Idempotent-Replayed"] = repeated and "true" or nil
  return body
end

return site
