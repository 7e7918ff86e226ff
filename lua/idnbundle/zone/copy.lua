--- Copies a zone, whole, from a snapshot of one database into another. A backup, a dump and a
--- restore are all this: the dump format is an SQLite file that holds the one zone.
local Session = require "idnbundle.zone.session"
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local record = require "idnbundle.zone.record"
local store = require "idnbundle.store"

local copy = {}

---@param session idnbundle.Session
---@param target idnbundle.Store
---@param progress? fun(done: integer, total: integer)
---@return { packages: integer }
local function copy_rows(session, target, progress)
  local source, settings = session.store, session.settings
  return target.db:transaction("write", function()
    target.db:expect_bulk()
    target:create_zone(settings.row)
    for _, revision in ipairs(settings.revisions) do
      target:insert_table(revision, source:table_source(revision.language, revision.revision))
    end
    local packages = session:each_package(progress, function(row)
      local id = target:insert_package(row)
      for _, key in ipairs(record.keys(record.from_row(row), settings.keymap)) do
        target:insert_key(key, id)
      end
    end)
    for row in source:each("idn_history") do
      target:insert_event(row.package, row.at, row.actor, row.action, row.detail)
    end
    for _, row in ipairs(source:api_keys()) do
      target:insert_api_key(row)
    end
    for row in source:each_request() do
      target:insert_request(row)
    end
    return { packages = packages }
  end)
end

--- Raises its failures.
---@param zone idnbundle.Zone
---@param dsn string
---@param progress? fun(done: integer, total: integer)
---@param is_archive? boolean
---@return { packages: integer }
function copy.to_database(zone, dsn, progress, is_archive)
  local target = store.open(dsn, true)
  local copied, result = pcall(Session.run, zone, "read", nil, function(session)
    return copy_rows(session, target, progress)
  end)
  if copied and is_archive then
    failure.catch(target.db.stand_alone, target.db)
  end
  target.db:close()
  return copied and result or error(result, 0)
end

--- Raises its failures.
---@param zone idnbundle.Zone
---@param path string
---@param progress? fun(done: integer, total: integer)
---@return { packages: integer }
function copy.to_file(zone, path, progress)
  -- SQLite would take a stray log for part of the new file.
  for _, suffix in ipairs({ "", "-wal", "-journal" }) do
    if store.is_postgres(path) or core.absolute_path(path .. suffix) then
      failure.raise(
        "invalid",
        "a backup goes to a new file, with no -wal or -journal file beside it"
      )
    end
  end
  -- Only a whole backup ever has the name that was asked for.
  local partial = ("%s.%s.partial"):format(path, core.random_token():sub(1, 8))
  local result, message, detail = failure.catch(copy.to_database, zone, partial, progress, true)
  if result then
    local renamed, reason = os.rename(partial, path)
    result, message, detail = renamed and result, reason, { code = "io", file = path }
  end
  for _, suffix in ipairs(result and {} or { "", "-wal", "-shm" }) do
    os.remove(partial .. suffix)
  end
  return (failure.check(result, message, detail))
end

return copy
