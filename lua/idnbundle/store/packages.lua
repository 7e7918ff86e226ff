--- The store's methods for packages and their members. Packages and members are
--- read as raw rows, since many readers need little of them; `columns` can decode those.
local columns = require "idnbundle.store.columns"
local paged = require "idnbundle.store.paged"

---@class idnbundle.PackageRows
---@field db idnbundle.Driver
local Store = {}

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

---@alias idnbundle.NameFilter { registrar?: string, holder?: string }

local MATCHING = [[ FROM idn_packages WHERE zone IN (SELECT id FROM idn_zones WHERE family = $1)
  AND (CAST($2 AS TEXT) IS NULL OR registrar = $2) AND (CAST($3 AS TEXT) IS NULL OR holder = $3)]]

--- Of a family's packages.
---@param family integer
---@param filter idnbundle.NameFilter
---@return integer
function Store:count_matching(family, filter)
  local sql = "SELECT count(*) AS n" .. MATCHING
  return self.db:query(sql, family, filter.registrar, filter.holder)[1].n
end

--- Some of the same, in code point order of their labels.
---@param family integer
---@param filter idnbundle.NameFilter
---@param offset integer
---@param limit integer
---@return table[]
function Store:matching(family, filter, offset, limit)
  local ids = "SELECT id" .. MATCHING .. " ORDER BY label, zone LIMIT $4 OFFSET $5"
  local sql = "SELECT * FROM idn_packages WHERE id IN (" .. ids .. ") ORDER BY label, zone"
  return self.db:query(sql, family, filter.registrar, filter.holder, limit, offset)
end

--- The same in one zone and in the same order, with only what a search by text needs.
---@param zone integer
---@param filter idnbundle.NameFilter
---@return fun(): { id: integer, label: string, holder: string, active: string }?
function Store:each_matching(zone, filter)
  local sql = ([[SELECT id, label, holder, active FROM idn_packages WHERE zone = $1 AND label > $2
    AND (CAST($3 AS TEXT) IS NULL OR registrar = $3) AND (CAST($4 AS TEXT) IS NULL OR holder = $4)
    ORDER BY label LIMIT %d]]):format(paged.SIZE)
  return paged.rows({ label = "" }, function(last)
    return self.db:query(sql, zone, last.label, filter.registrar, filter.holder)
  end)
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

--- As `each_package`, with only the sets.
---@param zone integer
---@return fun(): table?
function Store:each_claim(zone)
  local source = "id, label, active, reserved, blocked, ceded, members FROM idn_packages"
  return paged.by_id(self.db, source, zone)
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

--- Without its members.
---@param zone integer
---@param package idnbundle.Package
---@return integer id
function Store:insert_package(zone, package)
  return self.db:add_row(columns.PACKAGE, zone, columns.PACKAGE:values(package))
end

--- Without its members.
---@param package idnbundle.Package
function Store:update_package(package)
  self.db:query(columns.PACKAGE_CHANGE.sql, package.id, columns.PACKAGE_CHANGE:values(package))
end

--- For one whose primary has given way to a member.
---@param package idnbundle.Package
function Store:rename_package(package)
  self.db:query(columns.PACKAGE_NAME.sql, package.id, columns.PACKAGE_NAME:values(package))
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
---@param member idnbundle.Member
function Store:insert_member(package, member)
  self.db:query(columns.MEMBER.sql, package, columns.MEMBER:values(member))
end

---@param package integer
---@param label string
function Store:delete_member(package, label)
  self.db:query("DELETE FROM idn_members WHERE package = $1 AND label = $2", package, label)
end

return Store
