--- The portal on a family of zones: what can be answered in the event loop, and the way to a thread
--- for the rest.
local Family = require "idnbundle.zone.family"
local answer = require "idnbundle.portal.answer"
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local idn = require "idnbundle"
local name = require "idnbundle.name"
local place = require "idnbundle.portal.place"
local resty = require "idnbundle.resty"
local routes = require "idnbundle.portal.routes"
local worker = require "idnbundle.portal.worker"

---@type idnbundle.Site
local site = { routes = routes }

local WORKER = "idnbundle.portal.worker"

-- Previews in the event loop may lag a change of tables or policy by this long.
local SETTINGS_SECONDS = 1

-- A longer label may have variants whose A-labels are too long, and finding those can take a second.
local SHORT_LABEL = 8

-- The zone that requests go to unless they name another, its family, and a handle on each zone.
local zone, family, family_checked
local handles = {}

--- The family's tables are compiled once, and the database is closed again before nginx forks.
---@param options { dsn: string, origin?: string }
function site.init(options)
  local plain = assert(idn.open_zone(options.dsn, options.origin))
  local snapshot, message = worker.snapshot(plain)
  plain:close()
  family, family_checked = Family.from_snapshot(assert(snapshot, message)), 0
  zone = resty.open_zone(options.dsn, plain.origin)
  handles[zone.origin] = zone
end

--- The family as it was at most a moment ago.
---@return idnbundle.Family
local function recent_family()
  if ngx.now() - family_checked > SETTINGS_SECONDS then
    family_checked = ngx.now()
    local snapshot = failure.check(zone:run("readers", WORKER, "snapshot", family.generation))
    if snapshot then
      family = Family.from_snapshot(snapshot, family)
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

--- Whether a preview is sure to be quick: the label is short, and no script of the operator's runs.
---@param settings idnbundle.Settings
---@param label string
---@return boolean
local function is_quick(settings, label)
  local hooks, ulabel = settings:policy().hooks, core.prepare(label) or ""
  local characters = 0
  for index = 1, #ulabel do
    local byte = ulabel:byte(index)
    characters = characters + ((byte < 0x80 or byte >= 0xC0) and 1 or 0)
  end
  return characters <= SHORT_LABEL
    and not (hooks.filter[1] or hooks.combine[1] or hooks.activate[1])
end

---@param route idnbundle.Route
---@param http idnbundle.HttpRequest
local function add_credentials_and_body(route, http)
  local authorization = ngx.var.http_authorization
  http.key = authorization and authorization:match("^[Bb][Ee][Aa][Rr][Ee][Rr] +(%S+)")
  if route.body then
    ngx.req.read_body()
    http.body, http.idempotency_key = ngx.req.get_body_data(), ngx.var.http_idempotency_key
    if not http.body and ngx.req.get_body_file() then
      answer.bad_request("the body is too large")
    elseif http.idempotency_key == "" then
      answer.bad_request("the Idempotency-Key is empty")
    end
  end
end

function site.handle(index, http)
  local route = routes[index]
  if route.is_check and not http.query.languages then
    local settings, label = find_place(family, http)
    if settings then
      return check_in_batch(settings.origin, label)
    end
  elseif route.preview then
    local settings, label = find_place(recent_family(), http)
    if settings and is_quick(settings, label) then
      return route.preview(settings, { label = label, query = http.query })
    end
  end
  add_credentials_and_body(route, http)
  local body, repeated =
    failure.check(zone:run(route.body and "writers" or "readers", WORKER, "handle", index, http))
  ngx.header["Cache-Control"] = "no-store"
  ngx.header["Idempotent-Replayed"] = repeated and "true" or nil
  return body
end

return site
