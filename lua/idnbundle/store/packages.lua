--- The store's methods for packages, their members and their history.
local Driver = require "idnbundle.store.driver"
local paged = require "idnbundle.store.paged"

---@class idnbundle.PackageRows
---@field db idnbundle.Driver
local Store = {}

local PACKAGE = Driver.shape(
  "idn_packages",
  [[zone:bigint label active:bytea reserved:bytea blocked:bytea ceded:bytea moved:bytea holder registrar
    tables created is_capped:bigint ns glue ds hold members:bigint former_members]],
  true
)
local EVENT = Driver.shape("idn_history", "zone:bigint package at actor action detail api_key")

---@param id integer
---@return table?
function Store:package(id)
  return self.db:query("SELECT * FROM idn_packages WHERE id = $1", id)[1]
end

--- In code point order of their labels.
---@param zone integer
---@param filter { holder?: string, registrar?: string, after: string, limit: integer }
---@return table[]
function Store:packages_by_label(zone, filter)
  local sql = "SELECT * FROM idn_packages WHERE zone = $1 AND label > $2"
    .. " AND (CAST($4 AS TEXT) IS NULL OR registrar = $4)"
  if filter.holder then
    sql = sql .. " AND holder = $5"
  end
  return self.db:query(
    sql .. " ORDER BY label LIMIT $3",
    zone,
    filter.after,
    filter.limit,
    filter.registrar,
    filter.holder
  )
end

--- Oldest first.
---@param zone integer
---@param after? integer An id.
---@return fun(): table?
function Store:each_package(zone, after)
  return paged.by_id(self.db, "* FROM idn_packages", zone, after)
end

--- As `each_package`, with only what is needed to find name servers.
---@param zone integer
---@return fun(): { id: integer, label: string, ns: string, glue: string, members: integer }?
function Store:each_delegation(zone)
  return paged.by_id(self.db, "id, label, ns, glue, members FROM idn_packages", zone)
end

---@param zone integer
---@param most? integer Counting stops here.
---@return integer
function Store:count_packages(zone, most)
  if most then
    local sql = "SELECT count(*) AS n FROM (SELECT 1 FROM idn_packages WHERE zone = $1 LIMIT $2) p"
    return self.db:query(sql, zone, most)[1].n
  end
  return self.db:query("SELECT count(*) AS n FROM idn_packages WHERE zone = $1", zone)[1].n
end

--- The distinct values of the packages' `tables`.
---@param zone integer
---@return { tables: string }[]
function Store:tables_in_use(zone)
  return self.db:query("SELECT DISTINCT tables FROM idn_packages WHERE zone + 0 = $1", zone)
end

---@param zone integer
---@param row table
---@return integer id
function Store:insert_package(zone, row)
  return self.db:add_row(
    PACKAGE,
    zone,
    row.label,
    row.active,
    row.reserved,
    row.blocked,
    row.ceded,
    row.moved,
    row.holder,
    row.registrar,
    row.tables,
    row.created,
    row.is_capped,
    row.ns,
    row.glue,
    row.ds,
    row.hold,
    row.members,
    row.former_members
  )
end

---@param row table
function Store:update_package(row)
  self.db:query(
    [[UPDATE idn_packages SET active = $2, reserved = $3, blocked = $4, ceded = $5, moved = $6,
      holder = $7, registrar = $8, tables = $9, is_capped = $10, ns = $11, glue = $12, ds = $13,
      hold = $14, members = $15, former_members = $16 WHERE id = $1]],
    row.id,
    row.active,
    row.reserved,
    row.blocked,
    row.ceded,
    row.moved,
    row.holder,
    row.registrar,
    row.tables,
    row.is_capped,
    row.ns,
    row.glue,
    row.ds,
    row.hold,
    row.members,
    row.former_members
  )
end

---@param id integer
function Store:delete_package(id)
  self.db:query("DELETE FROM idn_packages WHERE id = $1", id)
end

---@param package_row { id: integer, members: integer }
---@return table[]
function Store:members(package_row)
  if package_row.members == 0 then
    return {}
  end
  return self.db:query(
    "SELECT * FROM idn_members WHERE package = $1 ORDER BY label",
    package_row.id
  )
end

---@param package integer
---@param row table
function Store:insert_member(package, row)
  self.db:query(
    [[INSERT INTO idn_members (package, label, languages, variants, created, ns, glue, hold)
      VALUES ($1, $2, $3, $4, $5, $6, $7, $8)]],
    package,
    row.label,
    row.languages,
    row.variants,
    row.created,
    row.ns,
    row.glue,
    row.hold
  )
end

---@param package integer
function Store:delete_members(package)
  self.db:query("DELETE FROM idn_members WHERE package = $1", package)
end

--- `event.package` is a package's label, or "" for the zone itself.
---@param zone integer
---@param event { package: string, at: string, actor?: string, action: string, detail: string, api_key?: string }
function Store:insert_event(zone, event)
  self.db:add_row(
    EVENT,
    zone,
    event.package,
    event.at,
    event.actor,
    event.action,
    event.detail,
    event.api_key
  )
end

---@param zone integer
---@param label string
---@return table[]
function Store:events(zone, label)
  local sql =
    "SELECT package, at, actor, action, detail, api_key FROM idn_history WHERE zone = $1 AND package = $2 ORDER BY id"
  return self.db:query(sql, zone, label)
end

---@param zone integer
---@return fun(): table?
function Store:each_event(zone)
  return paged.by_id(self.db, "* FROM idn_history", zone)
end

return Store
