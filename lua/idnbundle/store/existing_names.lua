--- The part of the migration to schema 3 that SQL cannot do. It starts each zone's feed with the packages that it
--- has, records their server uses, and finds out from the sentences of their history when they came to their
--- registrar. A package whose sets are damaged publishes nothing here, so that the zone opens and `verify` names it.
local Shape = require "idnbundle.store.shape"
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local package_rows = require "idnbundle.store.packages"
local paged = require "idnbundle.store.paged"
local server_uses = require "idnbundle.store.server_uses"

local TEXT, INTEGER = codecs.TEXT, codecs.INTEGER

--- Its own, since a later schema may add to that of columns.lua.
local EVENT = Shape.insertion {
  table = "idn_history",
  owner = "zone",
  {
    { "package", TEXT },
    { "at", TEXT },
    { "action", TEXT },
    { "detail", TEXT },
    { "place", INTEGER },
    { "version", INTEGER },
    { "holder", TEXT },
    { "registrar", TEXT },
    { "published", TEXT },
  },
}

---@param row table
---@param member_rows table[]
---@return string?
local function published_by(row, member_rows)
  local own_row, labels, active = {}, {}, core.decode_set(row.active)
  for _, member_row in ipairs(member_rows) do
    own_row[member_row.label] = member_row
  end
  if active then
    for label in core.iterate(active, false) do
      local registration = own_row[label] or row
      if registration.ns ~= "" and not registration.hold then
        labels[#labels + 1] = label
      end
    end
  end
  return labels[1] and table.concat(labels, " ")
end

--- A transfer was recorded as "from OLD to NEW", with " at REGISTRAR" after it if one was named. Any of those may
--- have such words in it. But NEW is known, for the last transfer and so for each one before.
---@param db idnbundle.Driver
---@param row table
local function mark_transfers(db, row)
  local sql = "SELECT * FROM idn_history WHERE zone = $1 AND package = $2 ORDER BY id DESC"
  local mark = "UPDATE idn_history SET registrar = $2, from_registrar = $3 WHERE id = $1"
  local holder = row.holder
  for _, event in ipairs(db:query(sql, row.zone, row.label)) do
    if event.action == "delete" then
      return
    elseif event.action == "transfer" then
      local ending = " to " .. holder
      -- Only with its own key does a registrar name itself in a transfer of what it has already.
      if
        event.api_key
        and event.actor == row.registrar
        and event.detail:sub(-#ending) ~= ending
      then
        ending = ending .. " at " .. row.registrar
      end
      if event.detail:sub(-#ending) ~= ending then
        db:query(mark, event.id, row.registrar, nil)
        return
      end
      db:query(mark, event.id, row.registrar, row.registrar)
      holder = event.detail:sub(#"from " + 1, -#ending - 1)
    end
  end
end

---@param db idnbundle.Driver
return function(db)
  local store = arguments.merge(package_rows, server_uses, { db = db })
  local families, now = {}, date.format(os.time())
  for _, row in
    ipairs(
      db:query([[SELECT zone, label, holder, registrar FROM idn_packages WHERE registrar IS NOT NULL
    AND (zone, label) IN (SELECT zone, package FROM idn_history WHERE action = 'transfer')]])
    )
  do
    mark_transfers(db, row)
  end
  db:expect_bulk()
  for _, zone in ipairs(db:query("SELECT id, origin, family FROM idn_zones")) do
    families[zone.family] = families[zone.family] or {}
    table.insert(families[zone.family], zone)
    local place = 0
    for row in paged.by_id(db, "* FROM idn_packages", zone.id) do
      place = place + 1
      row.package, row.at, row.action, row.detail, row.place = row.label, now, "existing", "", place
      row.published = published_by(row, store:members(row))
      db:add_row(EVENT, zone.id, EVENT:values(row))
    end
  end
  for _, zones in pairs(families) do
    store:add_server_uses(zones)
  end
end
