--- Zones and catalogs inside OpenResty. A handle has the methods and results of a plain one, but each call runs
--- on a thread, so a slow disk or a lock never stops the event loop. docs/openresty.md shows the
--- nginx.conf. Nothing here touches `ngx` until a call is made.
local arguments = require "idnbundle.base.arguments"
local catalog_handles = require "idnbundle.resty.catalog"
local catalogs = require "idnbundle.catalog"
local declare = require "idnbundle.zone.declare"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local idn = require "idnbundle"
local operations = require "idnbundle.zone.operations"
local previewers = require "idnbundle.zone.settings.previewer"
local spool = require "idnbundle.resty.spool"
local threads = require "idnbundle.resty.threads"
local wire = require "idnbundle.resty.wire"

local resty = {
  ---@type table<string, idnbundle.Table> What `preload` has loaded.
  tables = {},
  ---@type idnbundle.Catalog? What `preload_catalog` has loaded.
  catalog = nil,
}

local MAX_BATCH = 256
local MAX_GATHERING_SECONDS = 0.005

local QUEUES = { readers = true, writers = true, previews = true, health = true }

local catalogs_preloaded = 0

--- The requests that find a thread without the catalog share one snapshot, and then it can go.
---@type table<idnbundle.Catalog, table>
local snapshots = setmetatable({}, { __mode = "kv" })

resty.configure = threads.configure

--- Call in init_by_lua, so that all workers share one copy of each table.
---@param paths table<string, string> A path or shipped name for each language.
---@param options? idnbundle.LoadOptions
---@return table<string, idnbundle.Table>?, string?, idnbundle.Detail?
function resty.preload(paths, options)
  for language, path in pairs(paths) do
    local loaded, message, detail =
      idn.load(path, arguments.merge(options or {}, { language = language }))
    if not loaded then
      return nil, message, detail
    end
    resty.tables[language] = loaded
  end
  return resty.tables
end

--- Call in init_by_lua. Every table is compiled at once, so that all workers share one copy and no
--- search reads a file. Files that are left out are logged.
---@param folder string
---@param options? { cache?: string|false, strict?: boolean }
---@return idnbundle.Catalog?, string?, idnbundle.Detail?
resty.preload_catalog = failure.returning(function(folder, options)
  resty.catalog = failure.check(failure.check(idn.catalog(folder, options)):load())
  catalogs_preloaded = catalogs_preloaded + 1
  if ngx then -- a site's own tests may run without nginx
    for _, problem in ipairs(failure.check(resty.catalog:problems())) do
      ngx.log(ngx.WARN, "idnbundle: ", problem.message)
    end
  end
  return resty.catalog
end)

local function unpack_results(packed, message, detail)
  if not packed then
    return nil, message, detail
  end
  return wire.unpack_all(packed)
end

---@return idnbundle.Catalog
local function preloaded_catalog()
  if not resty.catalog then
    failure.misuse("call resty.preload_catalog first")
  end
  return resty.catalog
end

--- Calls `require(module)[name](catalog, ...)` on a thread, whose catalog answers as `resty.catalog` does.
---@param kind idnbundle.Queue
---@param module string
---@param name string
function resty.run_on_catalog(kind, module, name, ...)
  arguments.expect(kind, QUEUES, "the kind of call")
  preloaded_catalog()
  local packed = wire.pack_all(...)
  local function run(snapshot)
    return threads.run(kind, "call_on_catalog", catalogs_preloaded, snapshot, module, name, packed)
  end
  local results, message, detail = run(false)
  if results == false then
    local snapshot = snapshots[resty.catalog] or catalogs.snapshot(resty.catalog)
    snapshots[resty.catalog] = snapshot
    results, message, detail = run(snapshot)
  end
  return unpack_results(results, message, detail)
end

local catalog_handle = catalog_handles.new(preloaded_catalog, resty.run_on_catalog)

--- The preloaded catalog, with its slow methods on threads. It may be asked for in any phase.
---@return idnbundle.Catalog
function resty.open_catalog()
  return catalog_handle
end

---@class idnbundle.RestyZone: idnbundle.Zone
---@field dsn string
---@field turn? table A semaphore, held while a batch is on a thread.
---@field last_previewer? idnbundle.Previewer
---@field batch? table The checks that are waiting to go to a thread together.
local Zone = {}
Zone.__index = Zone

---@param self idnbundle.RestyZone
---@return string
local function dsn_of(self)
  if not self.dsn then
    failure.misuse("the zone is closed")
  end
  return self.dsn
end

---@param self idnbundle.RestyZone
local function call(self, kind, module, name, ...)
  return unpack_results(
    threads.run(kind, "call", dsn_of(self), self.origin or "", module, name, wire.pack_all(...))
  )
end

for name, method in pairs(operations) do
  local operation = declare.operation_of[method]
  if operation and operation.threads then
    Zone[name] = function(self, ...)
      return call(self, operation.threads, false, name, ...)
    end
  end
end

for _, name in ipairs({ "export", "write_master_file" }) do
  Zone[name] = failure.returning(function(self, out, options)
    return spool.stream(files.writer(out), function(path)
      return call(self, "writers", "idnbundle.resty.spool", "fill", path, name, options)
    end)
  end)
end

--- While one batch of checks is on a thread, the next gathers, and its first check waits to take it
--- there. It goes after all its checks were asked, so none gets an answer from before its question.
local function lead_batch(self, batch)
  self.turn = self.turn or assert(require("ngx.semaphore").new(1))
  self.turn:wait(MAX_GATHERING_SECONDS)
  if self.batch == batch then
    self.batch = nil -- later checks start another
  end
  local origin = self.origin or ""
  batch.ran, batch.results, batch.message, batch.detail =
    failure.attempt(threads.run, "readers", "check_all", batch.dsn, origin, batch.labels)
  if self.turn:count() < 1 then
    self.turn:post(1)
  end
  if #batch.labels > 1 then
    batch.done:post(#batch.labels - 1)
  end
end

---@param label string
---@param options? table
function Zone:check(label, options)
  if options ~= nil or type(label) ~= "string" or not self.dsn then
    return call(self, "readers", false, "check", label, options)
  end
  local batch = self.batch
  if batch and #batch.labels < MAX_BATCH and ngx.now() - batch.opened < MAX_GATHERING_SECONDS then
    batch.done = batch.done or assert(require("ngx.semaphore").new())
  else
    batch = { dsn = self.dsn, labels = {}, opened = ngx.now() }
    self.batch = batch
  end
  local index = #batch.labels + 1
  batch.labels[index] = label
  if index == 1 then
    lead_batch(self, batch)
  elseif not batch.done:wait(threads.settings.timeout) then
    local message = ("no answer came in %s seconds"):format(threads.settings.timeout)
    return failure.results(failure.new("no_thread", message))
  end
  if not batch.ran then
    failure.rethrow(batch.results)
  elseif not batch.results then
    return nil, batch.message, batch.detail
  end
  local result = batch.results[index]
  if result[1] then
    return result[1]
  end
  return nil, result[2], result[3]
end

--- The previewer lives in the event loop, and needs no thread. Its tables are compiled already.
---@type fun(self): idnbundle.Previewer?, string?, idnbundle.Detail?
Zone.previewer = failure.returning(function(self)
  local known = self.last_previewer
  local generation = known and previewers.generation(known)
  local snapshot =
    failure.check(call(self, "readers", "idnbundle.resty.worker", "snapshot", generation))
  if not snapshot then
    return self.last_previewer -- which another request may have renewed while we waited
  end
  self.last_previewer = previewers.from_snapshot(snapshot, known)
  return self.last_previewer
end)

--- It lives in the event loop too.
---@type fun(self): idnbundle.PublicRulebook?, string?, idnbundle.Detail?
Zone.rulebook = failure.returning(function(self)
  return previewers.rulebook((failure.check(self:previewer())))
end)

--- Calls `require(module)[name](plain_zone, ...)` on a thread. This is how to do several things in
--- one trip, or to use `once`, which takes a function.
---@param kind idnbundle.Queue
---@param module string
---@param name string
function Zone:run(kind, module, name, ...)
  arguments.expect(kind, QUEUES, "the kind of call")
  return call(self, kind, module, name, ...)
end

--- Touches no database. A zone that is not there shows on the first call.
---@param origin string
---@return idnbundle.RestyZone
function Zone:sibling(origin)
  return resty.open_zone(dsn_of(self), origin)
end

--- The threads keep their connections for the next handle.
---@return true
function Zone:close()
  self.dsn = nil
  return true
end

--- Touches no database, so it may be called in any phase. A missing zone shows on the first call.
---@param dsn string
---@param origin? string
---@return idnbundle.RestyZone
function resty.open_zone(dsn, origin)
  arguments.expect(dsn, "string", "a DSN")
  arguments.expect(origin or "", "string", "an origin")
  return setmetatable({ dsn = dsn, origin = origin }, Zone)
end

---@param dsn string
---@param options { origin: string, policy?: idnbundle.PolicySpec, variant_of?: string, actor?: string }
---@return idnbundle.RestyZone?, string?, idnbundle.Detail?
function resty.create_zone(dsn, options)
  local origin, message, detail =
    unpack_results(threads.run("writers", "create", dsn, wire.pack(options)))
  if not origin then
    return nil, message, detail
  end
  return resty.open_zone(dsn, origin)
end

return resty
