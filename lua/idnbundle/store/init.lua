--- Keeps and fetches one zone's rows, in either database. It knows none of the zone's rules, and
--- raises its failures.
local failure = require "idnbundle.failure"
local schema = require "idnbundle.store.schema"

local store = {}

---@class idnbundle.Store
---@field db idnbundle.Driver
---@field zone integer
local Store = {}
Store.__index = Store

local PAGE = 500

---@param dsn string
---@return boolean
function store.is_postgres(dsn)
  return dsn:find("^postgresql://") ~= nil or dsn:find("^postgres://") ~= nil
end

--- Connects, and brings the schema up to date. The caller then sets `zone`.
---@param dsn string
---@param may_create boolean
---@return idnbundle.Store
function store.open(dsn, may_create)
  local is_foreign = dsn:find("^%a+://") or dsn:find("^%a+=")
  if dsn:find("\0", 1, true) or is_foreign and not store.is_postgres(dsn) then
    failure.raise("invalid", "a DSN is the path of a file, or a URL that starts with postgresql://")
  end
  local db = require(
    store.is_postgres(dsn) and "idnbundle.store.postgres" or "idnbundle.store.sqlite"
  ).open(dsn, may_create)
  local migrated, raised = pcall(schema.migrate, db, may_create)
  if not migrated then
    db:close()
    error(raised, 0)
  end
  return setmetatable({ db = db }, Store)
end

---@return { id: integer, origin: string }[]
function Store:zones()
  return self.db:query("SELECT id, origin FROM idn_zones ORDER BY origin")
end

--- Makes the zone with this origin, or the only zone, this store's.
---@param origin string?
---@return string origin
function Store:select_zone(origin)
  local zones, origins = self:zones(), {}
  for index, row in ipairs(zones) do
    origins[index] = row.origin
    if row.origin == origin or not origin and #zones == 1 then
      self.zone = row.id
      return row.origin
    end
  end
  local problem = origin and "has no zone " .. origin
    or "does not have just one zone, so name the origin"
  local message = ("%s %s (it has: %s)"):format(self.db.name, problem, table.concat(origins, ", "))
  failure.raise("not_found", message, { file = self.db.name })
end

--- Adds a zone, which becomes this store's.
function Store:create_zone(row)
  self.db:lock_schema()
  for _, zone in ipairs(self:zones()) do
    if zone.origin == row.origin then
      failure.raise("taken", ("%s already has the zone %s"):format(self.db.name, zone.origin))
    end
  end
  self.zone = self.db:insert(
    [[INSERT INTO idn_zones
      (origin, generation, default_languages, policy_name, policy_source, policy_digest, keymap)
      VALUES ($1, $2, $3, $4, $5, $6, $7)]],
    row.origin,
    row.generation,
    row.default_languages,
    row.policy_name,
    row.policy_source,
    row.policy_digest,
    row.keymap
  )
end

function Store:zone_row()
  return self.db:query("SELECT * FROM idn_zones WHERE id = $1", self.zone)[1]
end

function Store:update_zone(row)
  self.db:query(
    [[UPDATE idn_zones SET generation = $2, default_languages = $3, policy_name = $4,
      policy_source = $5, policy_digest = $6, keymap = $7 WHERE id = $1]],
    self.zone,
    row.generation,
    row.default_languages,
    row.policy_name,
    row.policy_source,
    row.policy_digest,
    row.keymap
  )
end

---@return integer?
function Store:generation()
  local row = self.db:query("SELECT generation FROM idn_zones WHERE id = $1", self.zone)[1]
  return row and row.generation
end

--- Every revision of every table, oldest first, without its source.
function Store:table_rows()
  return self.db:query(
    [[SELECT language, revision, version, digest, format, encoding, is_strict, is_closed, added
      FROM idn_tables WHERE zone = $1 ORDER BY language, revision]],
    self.zone
  )
end

---@return string
function Store:table_source(language, revision)
  local sql = "SELECT source FROM idn_tables WHERE zone = $1 AND language = $2 AND revision = $3"
  return self.db:query(sql, self.zone, language, revision)[1].source
end

function Store:insert_table(row, source)
  self.db:query(
    [[INSERT INTO idn_tables (zone, language, revision, version, digest, format, encoding,
      is_strict, is_closed, added, source) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)]],
    self.zone,
    row.language,
    row.revision,
    row.version,
    row.digest,
    row.format,
    row.encoding,
    row.is_strict,
    row.is_closed,
    row.added,
    source
  )
end

--- The distinct values of the packages' `tables`.
---@return { tables: string }[]
function Store:tables_in_use()
  return self.db:query("SELECT DISTINCT tables FROM idn_packages WHERE zone = $1", self.zone)
end

--- In one snapshot: the zone's generation on every row, and the sets of each package with this key.
--- There is one row even if there is no such package.
function Store:probe(key)
  return self.db:query(
    [[SELECT z.generation, p.label, p.active, p.reserved, p.blocked FROM idn_zones z
      LEFT JOIN idn_keys k ON k.zone = z.id AND k.index_key = $2
      LEFT JOIN idn_packages p ON p.id = k.package WHERE z.id = $1]],
    self.zone,
    key
  )
end

function Store:package(id)
  return self.db:query("SELECT * FROM idn_packages WHERE id = $1", id)[1]
end

local BY_KEY = [[SELECT p.* FROM idn_keys k JOIN idn_packages p ON p.id = k.package
  WHERE k.zone = $1 AND k.index_key = $2 ORDER BY k.package]]

--- Oldest first. In a write, they stay as they are until it ends.
function Store:packages_by_key(key)
  local db = self.db
  db.locking_by_key = db.locking_by_key or BY_KEY .. db.FOR_UPDATE
  return db:query(
    db.mode == "write" and db.depth > 0 and db.locking_by_key or BY_KEY,
    self.zone,
    key
  )
end

--- In code point order of their labels.
function Store:packages_by_label(holder, registrar, after, limit)
  local sql = "SELECT * FROM idn_packages WHERE zone = $1 AND label > $2"
    .. " AND (CAST($4 AS TEXT) IS NULL OR registrar = $4)"
  if holder then
    return self.db:query(
      sql .. " AND holder = $5 ORDER BY label LIMIT $3",
      self.zone,
      after,
      limit,
      registrar,
      holder
    )
  end
  return self.db:query(sql .. " ORDER BY label LIMIT $3", self.zone, after, limit, registrar)
end

--- Iterates over the result of a query a page at a time, in constant memory.
---@param fetch fun(last: table?): table[]
---@return fun(): table?
local function paged(fetch)
  local rows, index = fetch(nil), 0
  return function()
    if index == PAGE then
      rows, index = fetch(rows[PAGE]), 0
    end
    index = index + 1
    return rows[index]
  end
end

--- All of the zone's rows in a table that has ids, oldest first.
---@param name "idn_packages"|"idn_history"
function Store:each(name)
  -- "+ 0" keeps the planner off the index on `zone`, which would have to be sorted for each page.
  local sql = ("SELECT * FROM %s WHERE zone + 0 = $1 AND id > $2 ORDER BY id LIMIT %d"):format(
    name,
    PAGE
  )
  return paged(function(last)
    return self.db:query(sql, self.zone, last and last.id or 0)
  end)
end

--- Every key row, in order of key.
function Store:each_key()
  local sql = [[SELECT index_key, package FROM idn_keys WHERE zone = $1
    AND (index_key, package) > ($2, $3) ORDER BY index_key, package LIMIT ]] .. PAGE
  return paged(function(last)
    return self.db:query(sql, self.zone, last and last.index_key or "", last and last.package or 0)
  end)
end

---@return integer
function Store:count_packages()
  return self.db:query("SELECT count(*) AS n FROM idn_packages WHERE zone = $1", self.zone)[1].n
end

---@return integer id
function Store:insert_package(row)
  return self.db:insert(
    [[INSERT INTO idn_packages (zone, label, active, reserved, blocked, ceded, holder, registrar,
      tables, created, is_capped, ns, glue, ds)
      VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)]],
    self.zone,
    row.label,
    row.active,
    row.reserved,
    row.blocked,
    row.ceded,
    row.holder,
    row.registrar,
    row.tables,
    row.created,
    row.is_capped,
    row.ns,
    row.glue,
    row.ds
  )
end

function Store:update_package(row)
  self.db:query(
    [[UPDATE idn_packages SET active = $2, reserved = $3, blocked = $4, ceded = $5, holder = $6,
      registrar = $7, ns = $8, glue = $9, ds = $10 WHERE id = $1]],
    row.id,
    row.active,
    row.reserved,
    row.blocked,
    row.ceded,
    row.holder,
    row.registrar,
    row.ns,
    row.glue,
    row.ds
  )
end

function Store:delete_package(id)
  self.db:query("DELETE FROM idn_packages WHERE id = $1", id)
end

function Store:insert_key(key, package)
  self.db:query(
    "INSERT INTO idn_keys (zone, index_key, package) VALUES ($1, $2, $3)",
    self.zone,
    key,
    package
  )
end

---@return boolean
function Store:has_key(key, package)
  local sql = "SELECT package FROM idn_keys WHERE zone = $1 AND index_key = $2 AND package = $3"
  return self.db:query(sql, self.zone, key, package)[1] ~= nil
end

function Store:delete_key(key, package)
  self.db:query(
    "DELETE FROM idn_keys WHERE zone = $1 AND index_key = $2 AND package = $3",
    self.zone,
    key,
    package
  )
end

--- A key that more than `limit` packages have, if there is one.
---@return string?
function Store:crowded_key(limit)
  local sql =
    "SELECT index_key FROM idn_keys WHERE zone = $1 GROUP BY index_key HAVING count(*) > $2 LIMIT 1"
  return (self.db:query(sql, self.zone, limit)[1] or {}).index_key
end

---@param package string A package's label, or "" for the zone itself.
function Store:insert_event(package, at, actor, action, detail)
  self.db:query(
    "INSERT INTO idn_history (zone, package, at, actor, action, detail) VALUES ($1, $2, $3, $4, $5, $6)",
    self.zone,
    package,
    at,
    actor,
    action,
    detail
  )
end

function Store:events(package)
  local sql =
    "SELECT package, at, actor, action, detail FROM idn_history WHERE zone = $1 AND package = $2 ORDER BY id"
  return self.db:query(sql, self.zone, package)
end

function Store:insert_api_key(row)
  local sql =
    "INSERT INTO idn_api_keys (zone, digest, registrar, created, revoked) VALUES ($1, $2, $3, $4, $5)"
  self.db:query(sql, self.zone, row.digest, row.registrar, row.created, row.revoked)
end

function Store:api_keys()
  return self.db:query(
    "SELECT * FROM idn_api_keys WHERE zone = $1 ORDER BY created, digest",
    self.zone
  )
end

function Store:api_key(digest)
  return self.db:query(
    "SELECT * FROM idn_api_keys WHERE zone = $1 AND digest = $2",
    self.zone,
    digest
  )[1]
end

function Store:revoke_api_key(digest, at)
  self.db:query(
    "UPDATE idn_api_keys SET revoked = $3 WHERE zone = $1 AND digest = $2",
    self.zone,
    digest,
    at
  )
end

function Store:insert_request(row)
  local sql =
    "INSERT INTO idn_requests (zone, token, fingerprint, answer, created) VALUES ($1, $2, $3, $4, $5)"
  self.db:query(sql, self.zone, row.token, row.fingerprint, row.answer, row.created)
end

function Store:request(token)
  return self.db:query(
    "SELECT * FROM idn_requests WHERE zone = $1 AND token = $2",
    self.zone,
    token
  )[1]
end

function Store:each_request()
  local sql = "SELECT * FROM idn_requests WHERE zone = $1 AND token > $2 ORDER BY token LIMIT "
    .. PAGE
  return paged(function(last)
    return self.db:query(sql, self.zone, last and last.token or "")
  end)
end

function Store:delete_requests_before(time)
  self.db:query("DELETE FROM idn_requests WHERE zone + 0 = $1 AND created < $2", self.zone, time)
end

return store
