--- The store's methods for index keys. They are filed by family, so one query finds a label's
--- candidates in all the family's zones.
local columns = require "idnbundle.store.columns"
local paged = require "idnbundle.store.paged"

---@class idnbundle.KeyRows
---@field db idnbundle.Driver
local Store = {}

--- In one snapshot: the zone's generation on every row, and the sets of each package of its family
--- that has this key. There is one row even if there is no such package.
---@param zone integer
---@param key string
---@return table[]
function Store:probe(zone, key)
  return self.db:query(
    [[SELECT z.generation, p.zone, p.label, p.active, p.reserved, p.blocked FROM idn_zones z
      LEFT JOIN idn_keys k ON k.family = z.family AND k.index_key = $2
      LEFT JOIN idn_packages p ON p.id = k.package WHERE z.id = $1]],
    zone,
    key
  )
end

--- Oldest first. In a write, they stay as they are until it ends.
---@param family integer
---@param key string
---@param is_peek? boolean They need not stay so.
---@return table[]
function Store:packages_by_key(family, key, is_peek)
  local db = self.db
  if db.unused_keys and db.unused_keys[family] and db.unused_keys[family][key] then
    return {}
  end
  if db.mode == "write" and db.depth > 0 and not is_peek then
    return db:query(db.BY_KEY.write, family, key)
  end
  return db:query(db.BY_KEY.read, family, key)
end

--- Whether `look_ahead` is worth its cost.
---@return boolean
function Store:is_remote()
  return self.db.IS_REMOTE or false
end

--- Learns in one query which of some keys no package has, so that `packages_by_key` need not ask.
--- Only for a transaction that is alone in the family.
---@param family integer
---@param keys string[] None has a space.
function Store:look_ahead(family, keys)
  local unused = {}
  for _, key in ipairs(keys) do
    unused[key] = true
  end
  local sql = [[SELECT wanted FROM unnest(string_to_array($2, ' ')) wanted, LATERAL
    (SELECT 1 FROM idn_keys WHERE family = $1 AND index_key = wanted COLLATE "C" LIMIT 1) found]]
  for _, row in ipairs(self.db:query(sql, family, table.concat(keys, " "))) do
    unused[row.wanted] = nil
  end
  unused[""] = nil -- on its own, it is no item of the array
  self.db.unused_keys = { [family] = unused }
end

---@param db idnbundle.Driver
---@param family integer
---@param key string
local function note_use(db, family, key)
  if db.unused_keys and db.unused_keys[family] then
    db.unused_keys[family][key] = nil
  end
end

--- Every key row, in order of key.
---@param family integer
---@return fun(): { index_key: string, package: integer }?
function Store:each_key(family)
  local sql = [[SELECT index_key, package FROM idn_keys WHERE family = $1
    AND (index_key, package) > ($2, $3) ORDER BY index_key, package LIMIT ]] .. paged.SIZE
  return paged.rows({ index_key = "", package = 0 }, function(last)
    return self.db:query(sql, family, last.index_key, last.package)
  end)
end

--- The keys that more than `count` packages have, in order.
---@param family integer
---@param count integer
---@return fun(): { index_key: string }?
function Store:each_shared_key(family, count)
  local sql = [[SELECT index_key FROM idn_keys WHERE family = $1 AND index_key %s $2
    GROUP BY index_key HAVING count(*) > $3 ORDER BY index_key LIMIT ]] .. paged.SIZE
  return paged.rows({}, function(last)
    if last.index_key then
      return self.db:query(sql:format(">"), family, last.index_key, count)
    end
    return self.db:query(sql:format(">="), family, "", count) -- a key may be empty
  end)
end

local INSERT_IF_NEW = columns.KEY.sql .. " ON CONFLICT DO NOTHING"

--- Does nothing if the row is there.
---@param family integer
---@param key string
---@param package integer
function Store:insert_key(family, key, package)
  note_use(self.db, family, key)
  self.db:query(INSERT_IF_NEW, family, key, package)
end

--- As `insert_key`, for a package that has only just been added.
---@param family integer
---@param key string
---@param package integer
function Store:insert_new_key(family, key, package)
  note_use(self.db, family, key)
  self.db:add_row(columns.KEY, family, key, package)
end

---@param family integer
---@param key string
---@param package integer
---@return boolean
function Store:has_key(family, key, package)
  local sql = "SELECT package FROM idn_keys WHERE family = $1 AND index_key = $2 AND package = $3"
  return self.db:query(sql, family, key, package)[1] ~= nil
end

---@param family integer
---@param key string
---@param package integer
function Store:delete_key(family, key, package)
  local sql = "DELETE FROM idn_keys WHERE family = $1 AND index_key = $2 AND package = $3"
  self.db:query(sql, family, key, package)
end

--- The numbers under which any keys are filed.
---@return integer[]
function Store:filed_families()
  local sql = "SELECT family FROM idn_keys WHERE family > $1 ORDER BY family LIMIT 1"
  local families = {}
  local row = self.db:query(sql, 0)[1]
  while row do
    families[#families + 1] = row.family
    row = self.db:query(sql, row.family)[1]
  end
  return families
end

--- Deletes about `count` of a family's keys, from `first` on.
---@param family integer
---@param first string
---@param count integer
---@return string? next The key to go on from, if any are left.
function Store:delete_keys(family, first, count)
  local last = self.db:query(
    "SELECT index_key FROM idn_keys WHERE family = $1 AND index_key >= $2 ORDER BY index_key LIMIT 1 OFFSET $3",
    family,
    first,
    count
  )[1]
  local sql = "DELETE FROM idn_keys WHERE family = $1 AND index_key >= $2"
  if not last then
    self.db:query(sql, family, first)
    return nil
  end
  self.db:query(sql .. " AND index_key <= $3", family, first, last.index_key)
  return last.index_key
end

return Store
