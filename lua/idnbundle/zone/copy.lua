--- Copies a zone, whole, from a snapshot of one database into another. A backup, a dump and a
--- restore are all this: the dump format is an SQLite file that holds the one zone.
local record = require "idnbundle.zone.record"

---@param session idnbundle.Session
---@param target idnbundle.Store
---@param progress? fun(done: integer, total: integer)
---@return { packages: integer }
return function(session, target, progress)
  local source, settings = session.store, session.settings
  return target.db:transaction("write", function()
    target.db:expect_bulk()
    target:create_zone(settings.row)
    for _, revision in ipairs(settings.revisions) do
      target:insert_table(revision, source:table_source(revision.language, revision.revision))
    end
    local done, total = 0, progress and source:count_packages()
    for row in source:each("idn_packages") do
      local id = target:insert_package(row)
      for _, key in ipairs(record.keys(record.from_row(row), settings.keymap)) do
        target:insert_key(key, id)
      end
      done = done + 1
      if progress then
        progress(done, total)
      end
    end
    for row in source:each("idn_history") do
      target:insert_event(row.package, row.at, row.actor, row.action, row.detail)
    end
    for _, row in ipairs(source:api_keys()) do
      target:insert_api_key(row)
    end
    for row in source:each_request() do
      target:insert_request(row)
    end
    return { packages = done }
  end)
end
