--- The store's methods for the history. Each event of a package has a *place*, which counts up within its zone
--- in the order of the commits. So a reader who has seen one place has seen all before it. Ids cannot
--- promise that, since PostgreSQL gives them out long before the commit.
local columns = require "idnbundle.store.columns"
local paged = require "idnbundle.store.paged"

---@class idnbundle.StoredEvent
---@field id? integer Once it is stored.
---@field zone? integer `insert_event` is told it apart.
---@field public package string Its label, or "" for the zone itself.
---@field at string
---@field actor? string
---@field action string
---@field detail string For people to read.
---@field api_key? string
---@field place? integer This and the rest are only of a package, and not of events from before schema 3.
---@field role? idnbundle.Role
---@field label? string The one that it was about, if that is not the package's own.
---@field version? integer The package's, afterwards.
---@field holder? string
---@field registrar? string
---@field from_holder? string Of a transfer.
---@field from_registrar? string
---@field published? string U-labels, with spaces between them.
---@field unpublished? string
---@field has_heir? boolean Not stored. Of a deletion: the package went on under another name.

---@class idnbundle.HistoryRows
---@field db idnbundle.Driver
local Store = {}

local LAST_EVENT =
  "SELECT * FROM idn_history WHERE zone = $1 AND place > 0 ORDER BY place DESC LIMIT 1"
local LAST_PLACE = LAST_EVENT:gsub("%*", "place")

--- The lock lasts until the commit, which is why this is put off until just before that.
---@param db idnbundle.Driver
---@param events idnbundle.StoredEvent[]
local function add_in_order(db, events)
  local last_place = {}
  for _, event in ipairs(events) do
    local zone = event.zone --[[@as integer]]
    if not last_place[zone] then
      db:lock_history(zone)
      local last = db:query(LAST_PLACE, zone)[1] or { place = 0 }
      last_place[zone] = last.place
    end
    last_place[zone] = last_place[zone] + 1
    event.place = last_place[zone]
    db:add_row(columns.EVENT, zone, columns.EVENT:values(event))
  end
end

--- Gives an event of a package the next place.
---@param event idnbundle.StoredEvent
function Store:append_event(event)
  self.db:defer(add_in_order, event)
end

--- For an event of the zone itself, or a copy of one that has its place.
---@param zone integer
---@param event idnbundle.StoredEvent|table
function Store:insert_event(zone, event)
  self.db:add_row(columns.EVENT, zone, columns.EVENT:values(event))
end

---@param db idnbundle.Driver
---@param sql string
---@return idnbundle.StoredEvent[]
local function read(db, sql, ...)
  db:write_deferred()
  return db:query(sql, ...)
end

---@param zone integer
---@param label string
---@return idnbundle.StoredEvent[]
function Store:events(zone, label)
  local sql = "SELECT * FROM idn_history WHERE zone = $1 AND package = $2 ORDER BY id"
  return read(self.db, sql, zone, label)
end

---@param zone integer
---@return fun(): idnbundle.StoredEvent?
function Store:each_event(zone)
  self.db:write_deferred()
  return paged.by_id(self.db, "* FROM idn_history", zone)
end

---@param zone integer
---@return idnbundle.StoredEvent?
function Store:last_event(zone)
  return read(self.db, LAST_EVENT, zone)[1]
end

---@param zone integer
---@param place integer
---@return idnbundle.StoredEvent?
function Store:event_at(zone, place)
  return read(self.db, "SELECT * FROM idn_history WHERE zone = $1 AND place = $2", zone, place)[1]
end

local AFTER = "SELECT * FROM idn_history WHERE zone = $1 AND place > $2%s ORDER BY place LIMIT $3"
local ALL_AFTER = AFTER:format("")
local OF_REGISTRAR_AFTER = ("SELECT * FROM (%s) kept UNION SELECT * FROM (%s) lost ORDER BY place LIMIT $3"):format(
  AFTER:format(" AND registrar = $4"),
  AFTER:format(" AND from_registrar = $4")
)

---@param zone integer
---@param place integer
---@param limit integer
---@param registrar string? Only of the packages that it then had, or lost.
---@return idnbundle.StoredEvent[]
function Store:events_after(zone, place, limit, registrar)
  if registrar then
    return read(self.db, OF_REGISTRAR_AFTER, zone, place, limit, registrar)
  end
  return read(self.db, ALL_AFTER, zone, place, limit)
end

return Store
