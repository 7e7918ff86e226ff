--- A *scratch* store stands in for a real one during a dry run. It is a temporary SQLite file that
--- has the real store's zones and tables, under the same ids. It gets a package from the real store
--- when one of the package's keys is first asked for, or at the start, by `fetch_all` or `fetch_only`.
---
--- The real store is only read, and must be in one transaction for as long as the scratch is used.
local Sqlite = require "idnbundle.store.sqlite"
local arguments = require "idnbundle.base.arguments"
local columns = require "idnbundle.store.columns"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local store = require "idnbundle.store"

local Store = store.methods

---@class idnbundle.ScratchStore: idnbundle.Store
---@field package real idnbundle.Store
---@field package zone_ids integer[]
---@field package keymaps table<integer, idnbundle.Keymap> The real store's, by family.
---@field package last_id integer
---@field package is_whole? boolean
local Scratch = setmetatable({}, Store)
Scratch.__index = Scratch

--- Adds a row of the real store as it is.
---@param self idnbundle.ScratchStore
---@param shape idnbundle.Shape
---@param row table
local function copy_row(self, shape, row)
  local values = {}
  for index, name in ipairs(shape.names) do
    values[index] = row[name]
  end
  if shape.gives_id then
    self.db:query(shape.sql_with_id, row.id, arguments.unpack(values, 1, #shape.names))
  else
    self.db:query(shape.sql, arguments.unpack(values, 1, #shape.names))
  end
end

---@param self idnbundle.ScratchStore
---@param row table
---@return table[] member_rows
local function copy_package(self, row)
  copy_row(self, columns.PACKAGE, row)
  local member_rows = self.real:members(row)
  for _, member_row in ipairs(member_rows) do
    copy_row(self, columns.MEMBER, member_row)
  end
  return member_rows
end

-- Ids of the real store's packages are taken as they come, so new ones are numbered far above.
local ABOVE_REAL_IDS = 0x10000000000000

---@param self idnbundle.ScratchStore
---@param zone integer
local function copy_zone(self, zone)
  local real = self.real.db
  local row = real:query("SELECT * FROM idn_zones WHERE id = $1", zone)[1]
  row.next_family, row.next_keymap = nil, nil -- another job's, which is not copied
  copy_row(self, columns.ZONE, row)
  self.keymaps[row.family] = failure.check(core.decode_keymap(row.keymap))
  for _, shape in ipairs({ columns.TABLE, columns.LIST }) do
    for _, owned in
      ipairs(real:query(("SELECT * FROM %s WHERE zone = $1"):format(shape.table), zone))
    do
      copy_row(self, shape, owned)
    end
  end
end

---@param real idnbundle.Store
---@param zone_ids integer[] All the zones of one family, or of several.
---@return idnbundle.ScratchStore
function Scratch.open(real, zone_ids)
  local self = store.over(Sqlite.open_temporary(), true) --[[@as idnbundle.ScratchStore]]
  self.real, self.zone_ids, self.keymaps, self.last_id = real, zone_ids, {}, ABOVE_REAL_IDS
  setmetatable(self, Scratch)
  failure.finally(function()
    self:transaction("write", function()
      self.db:query("CREATE TABLE fetched_keys (index_key TEXT PRIMARY KEY) WITHOUT ROWID")
      for _, zone in ipairs(zone_ids) do
        copy_zone(self, zone)
      end
    end)
  end, function(succeeded)
    if not succeeded then
      self:close()
    end
  end)
  return self
end

---@param progress? fun(done: integer, total: integer)
function Scratch:fetch_all(progress)
  local done, total = 0, 0
  for _, zone in ipairs(self.zone_ids) do
    total = total + self.real:count_packages(zone)
  end
  self:transaction("write", function()
    for _, zone in ipairs(self.zone_ids) do
      for row in self.real:each_package(zone) do
        copy_package(self, row)
        done = done + 1
        if progress then
          progress(done, total)
        end
      end
    end
    for family in pairs(self.keymaps) do
      for row in self.real:each_key(family) do
        self:insert_new_key(family, row.index_key, row.package)
      end
    end
  end)
  self.is_whole = true
end

--- Copies a package with all its key rows, so that changing it here changes them all.
---@param self idnbundle.ScratchStore
---@param family integer
---@param row table
---@return string[] keys
local function fetch_package(self, family, row)
  local keys = {}
  local encoded_sets = { row.active, row.reserved, row.blocked, row.ceded }
  for _, member_row in ipairs(copy_package(self, row)) do
    table.insert(encoded_sets, member_row.variants)
  end
  for _, encoded in ipairs(encoded_sets) do
    local labels = failure.check(core.decode_set(encoded))
    for _, key in ipairs(failure.check(self.keymaps[family]:keys(labels))) do
      self:insert_key(family, key, row.id)
      keys[#keys + 1] = key
    end
  end
  return keys
end

--- Copies some packages with their neighbours, and the neighbours of those. It then has no others.
---@param family integer
---@param ids integer[]
function Scratch:fetch_only(family, ids)
  local waiting, is_seen = arguments.merge(ids), {}
  self:transaction("write", function()
    while waiting[1] do
      local id = table.remove(waiting)
      if not self:package(id) then
        for _, key in
          ipairs(fetch_package(self, family, self.real:package(id) --[[@as table]]))
        do
          if not is_seen[key] then
            is_seen[key] = true
            for _, neighbour in ipairs(self.real:packages_by_key(family, key)) do
              waiting[#waiting + 1] = neighbour.id
            end
          end
        end
      end
    end
  end)
  self.is_whole = true
end

---@param family integer
---@param key string
---@return table[]
function Scratch:packages_by_key(family, key)
  local is_new = "INSERT INTO fetched_keys VALUES ($1) ON CONFLICT DO NOTHING RETURNING 1 AS added"
  if not self.is_whole and self.db:query(is_new, key)[1] then
    for _, row in ipairs(self.real:packages_by_key(family, key)) do
      if not self:package(row.id) then
        fetch_package(self, family, row)
      end
    end
  end
  return Store.packages_by_key(self, family, key)
end

--- Those of the real store come too, as the scratch now has them.
---@param owner string
---@param limit integer
---@return table[]
function Scratch:server_users(owner, limit)
  for _, row in ipairs(self.real:server_users(owner, limit)) do
    if not self:package(row.id) then
      fetch_package(self, next(self.keymaps) --[[@as integer]], row) -- of several families, it has all
    end
    self:insert_server_use(row.id, owner)
  end
  return Store.server_users(self, owner, limit)
end

---@param owner string
---@return fun(): table?
function Scratch:each_server_user(owner)
  self:server_users(owner, ABOVE_REAL_IDS)
  return Store.each_server_user(self, owner)
end

---@param zone integer
---@param package idnbundle.Package
---@return integer id
function Scratch:insert_package(zone, package)
  self.last_id = self.last_id + 1
  self.db:query(columns.PACKAGE.sql_with_id, self.last_id, zone, columns.PACKAGE:values(package))
  return self.last_id
end

---@return boolean
function Scratch:is_remote()
  return self.real:is_remote()
end

---@param family integer
---@param keys string[]
function Scratch:look_ahead(family, keys)
  self.real:look_ahead(family, keys)
end

return Scratch
