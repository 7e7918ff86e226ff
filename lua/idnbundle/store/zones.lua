--- The store's methods for zones, their tables and their lists.
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local columns = require "idnbundle.store.columns"
local failure = require "idnbundle.base.failure"

---@class idnbundle.ZoneRows
---@field db idnbundle.Driver
local Store = {}

---@return { id: integer, origin: string, family: integer, next_family?: integer, has_stale_keys: integer }[]
function Store:zones()
  return self.db:query(
    "SELECT id, origin, family, next_family, has_stale_keys FROM idn_zones ORDER BY origin"
  )
end

--- The zone with this origin. With none, the only zone, or if `any_of_family`, the oldest zone of
--- the only family.
---@param origin string?
---@param any_of_family? boolean
---@return { id: integer, origin: string, family: integer }
function Store:find_zone(origin, any_of_family)
  local zones, origins = self:zones(), {}
  local oldest, is_one_family = zones[1], true
  for index, row in ipairs(zones) do
    if row.origin == origin then
      return row
    end
    origins[index] = row.origin
    is_one_family = is_one_family and row.family == oldest.family
    if row.id < oldest.id then
      oldest = row
    end
  end
  if not origin and oldest and (#zones == 1 or any_of_family and is_one_family) then
    return oldest
  end
  local problem = "does not have just one zone, so name the origin"
  if origin then
    problem = "has no zone " .. origin
  end
  local message = ("%s %s (it has: %s)"):format(self.db.name, problem, table.concat(origins, ", "))
  failure.raise("no_database_zone", message, { file = self.db.name })
end

--- With no `row.family`, the zone founds a family that has the zone's own id.
---@param row table
---@return integer id
function Store:insert_zone(row)
  self.db:lock_schema()
  for _, zone in ipairs(self:zones()) do
    if zone.origin == row.origin then
      local message = ("%s already has the zone %s"):format(self.db.name, zone.origin)
      failure.raise("zone_exists", message)
    end
  end
  local values = arguments.merge(row, { family = row.family or 0 })
  local id = self.db:insert(columns.ZONE.sql, columns.ZONE:values(values))
  if not row.family then
    self.db:query("UPDATE idn_zones SET family = id WHERE id = $1", id)
  end
  return id
end

--- The rows of a zone and of the others in its family, oldest first.
---@param zone integer
---@return table[]
function Store:family_rows(zone)
  local sql =
    "SELECT * FROM idn_zones WHERE family = (SELECT family FROM idn_zones WHERE id = $1) ORDER BY id"
  return columns.ZONE:decode_all(self.db:query(sql, zone))
end

--- Writes the columns that are a zone's own.
---@param row table
function Store:update_zone(row)
  self.db:query(columns.ZONE_CHANGE.sql, row.id, columns.ZONE_CHANGE:values(row))
end

--- Writes the columns that all zones of a family have alike.
---@param family integer
---@param row table
function Store:update_family(family, row)
  self.db:query(columns.FAMILY_CHANGE.sql, family, columns.FAMILY_CHANGE:values(row))
end

---@param zone integer
---@return integer?
function Store:generation(zone)
  local row = self.db:query("SELECT generation FROM idn_zones WHERE id = $1", zone)[1]
  return row and row.generation
end

--- A table's file, and what `tables.as_understood` made of it. One with a `problem` has only its file.
---@alias idnbundle.TableContent { source: string, understood?: string }

--- Every revision of every table, oldest first, without its source.
---@param zone integer
---@return table[]
function Store:table_rows(zone)
  local sql = "SELECT %s FROM idn_tables WHERE zone = $1 ORDER BY language, revision"
  sql = sql:format(table.concat(columns.REVISION.names, ", "))
  return columns.REVISION:decode_all(self.db:query(sql, zone))
end

--- For what is read when it is first needed: a previewer may outlive its zone.
---@private
function Store:expect_open()
  if self.is_closed then
    failure.misuse("the zone is closed")
  end
end

---@param row table From `table_rows`.
---@return idnbundle.TableContent
function Store:table_content(row)
  self:expect_open()
  local sql =
    "SELECT source, understood FROM idn_tables WHERE zone = $1 AND language = $2 AND revision = $3"
  return self.db:query(sql, row.zone, row.language, row.revision)[1]
end

---@param zone integer
---@param row table
---@param content idnbundle.TableContent
function Store:insert_table(zone, row, content)
  self.db:query(
    columns.TABLE.sql,
    zone,
    content.source,
    content.understood,
    columns.REVISION:values(row)
  )
end

--- Records the version of Unicode that a table's packages were made under, and the table's characters that it lacks.
---@param row table From `table_rows`.
---@param version string
---@param unassigned string
function Store:set_table_unicode(row, version, unassigned)
  local sql =
    "UPDATE idn_tables SET unicode = $4, unassigned = $5 WHERE zone = $1 AND language = $2 AND revision = $3"
  self.db:query(sql, row.zone, row.language, row.revision, version, unassigned)
end

--- A zone's lists in order of name, without their content.
---@param zone integer
---@return table[]
function Store:list_rows(zone)
  local sql = "SELECT %s FROM idn_lists WHERE zone = $1 ORDER BY name, is_withheld"
  sql = sql:format(table.concat(columns.LIST_NAME.names, ", "))
  return columns.LIST_NAME:decode_all(self.db:query(sql, zone))
end

local ONE_LIST = " FROM idn_lists WHERE zone = $1 AND name = $2 AND is_withheld = $3"

---@alias idnbundle.ListContent { labels: string, entry_columns?: string }

---@param zone integer
---@param row table From `list_rows`.
---@return idnbundle.ListContent?
function Store:list_content(zone, row)
  self:expect_open()
  local sql = "SELECT labels, entry_columns" .. ONE_LIST
  return self.db:query(sql, zone, row.name, codecs.FLAG.encode(row.is_withheld))[1]
end

---@param zone integer
---@param row table
function Store:delete_list(zone, row)
  self.db:query("DELETE" .. ONE_LIST, zone, row.name, codecs.FLAG.encode(row.is_withheld))
end

---@param zone integer
---@param row table
---@param content idnbundle.ListContent
function Store:insert_list(zone, row, content)
  self.db:query(columns.LIST.sql, zone, columns.LIST:values(arguments.merge(row, content)))
end

---@param zone integer
---@param serial integer
function Store:put_serial(zone, serial)
  self.db:query(
    "INSERT INTO idn_serials (zone, serial) VALUES ($1, $2) ON CONFLICT (zone) DO UPDATE SET serial = $2",
    zone,
    serial
  )
end

---@param zone integer
---@return integer?
function Store:last_serial(zone)
  local row = self.db:query("SELECT serial FROM idn_serials WHERE zone = $1", zone)[1]
  return row and row.serial
end

return Store
