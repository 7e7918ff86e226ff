--- Copies a zone's family, whole, from a snapshot of one database into another. A backup, a dump
--- and a restore are all this: the dump format is an SQLite file that holds the one family.
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local dsns = require "idnbundle.text.dsn"
local failure = require "idnbundle.base.failure"
local store = require "idnbundle.store"

local copy = {}

--- Copies all of a zone but its packages and API keys.
---@param source idnbundle.Store
---@param target idnbundle.Store
---@param settings idnbundle.Settings
---@param family integer? The family that it joins in the target.
---@return integer id In the target.
local function copy_zone(source, target, settings, family)
  local zone_row = arguments.merge(settings.row)
  zone_row.family, zone_row.next_family, zone_row.next_keymap = family, nil, nil
  local id = target:insert_zone(zone_row)
  for _, revision in ipairs(settings.revisions) do
    target:insert_table(id, revision, source:table_content(revision))
  end
  for _, named in ipairs(settings.lists) do
    target:insert_list(id, named, source:list_content(settings.id, named))
  end
  local serial = source:last_serial(settings.id)
  if serial then
    target:put_serial(id, serial)
  end
  for event in source:each_event(settings.id) do
    target:insert_event(id, event)
  end
  for row in source:each_request(settings.id) do
    target:insert_request(id, row)
  end
  return id
end

---@param session idnbundle.Session
---@param target idnbundle.Store
---@param progress? fun(done: integer, total: integer)
---@return { packages: integer }
local function copy_rows(session, target, progress)
  local source, zones = session.store, session.family.zones
  return target:transaction("write", function()
    target:expect_bulk()
    local new_id, family = {}, nil
    for _, settings in ipairs(zones) do
      new_id[settings.id] = copy_zone(source, target, settings, family)
      family = family or new_id[settings.id]
    end
    for _, row in ipairs(source:api_keys(session.settings.id)) do
      target:insert_api_key(new_id[row.zone], row)
    end
    local consents = {}
    for _, row in ipairs(source:all_consents()) do
      consents[row.package] = consents[row.package] or {}
      table.insert(consents[row.package], row)
    end
    local packages = session:each_package(zones, progress, function(row)
      local package = session:load(row)
      local id = target:insert_package(new_id[session:settings_of(package).id], package)
      for _, member in pairs(package.members) do
        target:insert_member(id, member)
      end
      for _, key in ipairs(package:keys(session.family.keymap)) do
        target:insert_new_key(family, key, id)
      end
      for owner in pairs(session:server_owners(package)) do
        target:insert_new_server_use(id, owner)
      end
      for _, consent in ipairs(consents[package.id] or {}) do
        target:put_consent(id, consent)
      end
    end)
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
  local target =
    store.open(dsn, { may_create = true, deadline = Session.store_of(zone):deadline() })
  local function copy_all()
    return Session.run(zone, "read", nil, function(session)
      return copy_rows(session, target, progress)
    end)
  end
  return failure.finally(copy_all, function(copied)
    if copied and is_archive then
      failure.catch(target.stand_alone, target) -- the copy is whole even if this fails
    end
    target:close()
  end)
end

--- Raises its failures.
---@param zone idnbundle.Zone
---@param path string
---@param options idnbundle.JobOptions
---@return { packages: integer }
function copy.to_file(zone, path, options)
  -- SQLite would take a stray log for part of the new file.
  for _, suffix in ipairs({ "", "-wal", "-journal" }) do
    if dsns.is_postgres(path) then
      failure.raise("file_exists", "a backup goes to a new file, and not to a database")
    elseif core.absolute_path(path .. suffix) then
      failure.raise(
        "file_exists",
        ("%s exists; a backup goes to a new file"):format(path .. suffix)
      )
    end
  end
  if not core.absolute_path(path:match("^(.*/)") or ".") then
    local message = ("cannot write %s: there is no such folder"):format(path)
    failure.raise("database_error", message, { file = path })
  end
  -- Only a whole backup ever has the name that was asked for.
  local partial = ("%s.%s.partial"):format(path, core.random_token():sub(1, 8))
  local function write_and_rename()
    local totals = copy.to_database(zone, partial, options.progress, true)
    local renamed, reason = os.rename(partial, path)
    if not renamed then
      failure.raise("cannot_write", reason, { file = path })
    end
    return totals
  end
  return failure.finally(write_and_rename, function(is_whole)
    if not is_whole then
      for _, suffix in ipairs({ "", "-wal", "-shm" }) do
        os.remove(partial .. suffix)
      end
    end
  end)
end

return copy
