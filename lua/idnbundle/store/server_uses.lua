--- The store's methods for *server uses*. A package has one for each name of its family under which it has a
--- name server without glue, and on whose delegation it therefore relies. That name is the host's *owner*.
local codecs = require "idnbundle.store.codecs"
local columns = require "idnbundle.store.columns"
local paged = require "idnbundle.store.paged"

---@class idnbundle.ServerUseRows: idnbundle.PackageRows
local Store = {}

--- The name directly under one of some origins that a host is in, or is.
---@param host string
---@param by_origin table<string, any>
---@return string? owner A whole name, in ASCII.
---@return string? origin
function Store.owner_of(host, by_origin)
  local start = 1
  while true do
    local dot = host:find(".", start, true)
    local origin = "."
    if dot then
      origin = host:sub(dot + 1)
    end
    if by_origin[origin] then
      return host:sub(start), origin
    elseif not dot then
      return nil
    end
    start = dot + 1
  end
end

local INSERT_IF_NEW = columns.SERVER_USE.sql .. " ON CONFLICT DO NOTHING"

---@param package integer
---@param owner string
function Store:insert_server_use(package, owner)
  self.db:query(INSERT_IF_NEW, package, owner)
end

--- The same for a package that has only just been added.
---@param package integer
---@param owner string
function Store:insert_new_server_use(package, owner)
  self.db:add_row(columns.SERVER_USE, package, owner)
end

---@param package integer
---@param owner string
function Store:delete_server_use(package, owner)
  self.db:query("DELETE FROM idn_server_uses WHERE package = $1 AND owner = $2", package, owner)
end

--- The rows of the oldest packages that rely on a name.
---@param owner string
---@param limit integer
---@return table[]
function Store:server_users(owner, limit)
  local sql = "SELECT package FROM idn_server_uses WHERE owner = $1 ORDER BY package LIMIT $2"
  local rows = {}
  for _, use in ipairs(self.db:query(sql, owner, limit)) do
    rows[#rows + 1] = self:package(use.package)
  end
  return rows
end

--- All of them, with only what is needed to find the name servers that are in the zone file.
---@param owner string
---@return fun(): { id: integer, ns: string, hold: any, members: integer }?
function Store:each_server_user(owner)
  local sql = [[SELECT id, ns, hold, members FROM idn_server_uses JOIN idn_packages ON id = package
    WHERE owner = $1 AND package > $2 ORDER BY package LIMIT ]] .. paged.SIZE
  return paged.rows({ id = 0 }, function(last)
    return self.db:query(sql, owner, last.id)
  end)
end

--- Records any uses of one package that are not yet.
---@param row { id: integer, ns: string, glue: string, members: integer } Of the package.
---@param by_origin table<string, any> Its family's zones.
function Store:add_server_uses_of(row, by_origin)
  local function add(registration)
    for host in registration.ns:gmatch("[^ ]+") do
      local owner = Store.owner_of(host, by_origin)
      if owner and not codecs.split_lines(registration.glue)[host] then
        self:insert_server_use(row.id, owner)
      end
    end
  end
  add(row)
  for _, member in ipairs(self:members(row)) do
    add(member)
  end
end

--- The same for a whole family that has had none recorded.
---@param zones { id: integer, origin: string }[]
function Store:add_server_uses(zones)
  local by_origin = {}
  for _, zone in ipairs(zones) do
    by_origin[zone.origin] = true
  end
  for _, zone in ipairs(zones) do
    for row in self:each_delegation(zone.id) do
      self:add_server_uses_of(row, by_origin)
    end
  end
end

return Store
