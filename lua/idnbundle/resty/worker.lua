--- Runs in the pooled VMs of nginx's threads, which see nothing of the main one. Each opens its own
--- handles, after the fork, and keeps them.
local catalogs = require "idnbundle.catalog"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local previewers = require "idnbundle.zone.settings.previewer"
local wire = require "idnbundle.resty.wire"

local worker = {}

-- From lua-nginx-module 0.10.27, each call ends with this VM's global collectgarbage("collect"), run in the event
-- loop (ngx_http_lua_free_task_ctx). That takes longer than most calls do, and the collector keeps up by itself. So
-- a collection that no Lua function has asked for is left out.
local collect = collectgarbage
rawset(_G, "collectgarbage", function(option, ...)
  if option == "collect" and not debug.getinfo(2, "l") then
    return 0
  end
  return collect(option or "collect", ...)
end)

---@type table<string, table<string, idnbundle.Zone>> By DSN, then origin.
local zones = {}

---@param deadline number|false
---@param dsn string
---@param origin string
---@return idnbundle.Zone?, string?, idnbundle.Detail?
local function open(deadline, dsn, origin)
  zones[dsn] = zones[dsn] or {}
  if zones[dsn][origin] then
    return zones[dsn][origin]
  end
  local named = nil
  if origin ~= "" then
    named = origin
  end
  local zone, message, detail =
    idn.open_zone(dsn, named, { deadline = deadline or nil, needs_primary = true })
  zones[dsn][origin] = zone
  return zone, message, detail
end

--- Calls a method of the zone, or with `module`, a function that takes the zone.
---@param deadline number|false
---@param dsn string
---@param origin string "" for the database's only zone.
---@param module string|false
---@param name string
---@param arguments table From wire.pack_all.
---@return table results For wire.unpack_all.
function worker.call(deadline, dsn, origin, module, name, arguments)
  local zone, message, detail = open(deadline, dsn, origin)
  if not zone then
    return wire.pack_all(nil, message, detail)
  end
  local functions = zone
  if module then
    functions = require(module)
  end
  return wire.pack_all(functions[name](zone, wire.unpack_all(arguments)))
end

--- A catalog is most of its thread's memory, which by default would double between two collections.
local CATALOG_PAUSE = 125

---@type { number: integer, catalog: idnbundle.Catalog }?
local preloaded = nil

--- Calls a function that takes the preloaded catalog.
---@param number integer Tells one preloaded catalog from another.
---@param snapshot table|false
---@param module string
---@param name string
---@param arguments table From wire.pack_all.
---@return table|false results For wire.unpack_all. False if this VM needs the snapshot.
function worker.call_on_catalog(_, number, snapshot, module, name, arguments)
  if not (preloaded and preloaded.number == number) then
    if not snapshot then
      return false
    end
    local catalog, caught = failure.catch(catalogs.from_snapshot, snapshot)
    if caught then
      return wire.pack_all(failure.results(caught))
    end
    preloaded = { number = number, catalog = catalog }
    collect("setpause", CATALOG_PAUSE)
  end
  return wire.pack_all(require(module)[name](preloaded.catalog, wire.unpack_all(arguments)))
end

--- Checks many labels for the price of one trip to the thread.
---@param labels string[]
---@return table[] For each label, what `zone:check` returned.
function worker.check_all(deadline, dsn, origin, labels)
  local zone, message, detail = open(deadline, dsn, origin)
  local results = {}
  for index, label in ipairs(labels) do
    if zone then
      results[index] = { zone:check(label) }
    else
      results[index] = { nil, message, detail }
    end
  end
  return results
end

--- For `call`. What the event loop needs to make the zone's previewer, or false if it has that one.
---@type fun(zone: idnbundle.Zone, generation?: integer): table|false|nil, string?, idnbundle.Detail?
worker.snapshot = failure.returning(function(zone, generation)
  local previewer = failure.check(zone:previewer())
  if previewers.generation(previewer) == generation then
    return false
  end
  return previewers.snapshot(previewer)
end)

---@param deadline number|false
---@param dsn string
---@param options table
function worker.create(deadline, dsn, options)
  options = wire.unpack(options)
  if type(options) == "table" then
    options.deadline = options.deadline or deadline or nil
  end
  local zone, message, detail = idn.create_zone(dsn, options)
  if not zone then
    return wire.pack_all(nil, message, detail)
  end
  zone:close()
  return wire.pack_all(zone.origin)
end

return worker
