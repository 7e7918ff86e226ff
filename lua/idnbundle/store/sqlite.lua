--- The SQLite driver. Writers take turns on the whole file, so it has no finer locks to take.
local Driver = require "idnbundle.store.driver"
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local sqlite = require "idnbundle.sqlite"

---@class idnbundle.SqliteDriver: idnbundle.Driver
local Sqlite = setmetatable({
  TYPES = { ID = "INTEGER PRIMARY KEY", BYTES = "BLOB", NAME = "TEXT", CLUSTERED = "WITHOUT ROWID" },
  -- IMMEDIATE waits for the write lock up front. Upgrading a read later would fail at once.
  BEGIN = { read = "BEGIN", write = "BEGIN IMMEDIATE" },
  FOR_UPDATE = "",
}, { __index = Driver })
Sqlite.__index = Sqlite

local LOCK_WAIT_SECONDS = 120
local SQLITE_BUSY = 5

-- In KiB, and taken only as needed. A large transaction that outgrows the cache writes the same index
-- pages to the log again and again.
local USUAL_CACHE, BULK_CACHE = "PRAGMA cache_size = -16384", "PRAGMA cache_size = -1048576"

function Sqlite:fail(message, status)
  if status == SQLITE_BUSY then
    message = ("another writer has held the zone for over %d seconds"):format(LOCK_WAIT_SECONDS)
  end
  failure.raise(
    "database_error",
    ("%s: %s"):format(self.name, message),
    { file = self.name, sqlite_code = status }
  )
end

---@param path string
---@param may_create boolean
---@return idnbundle.Driver
function Sqlite.open(path, may_create)
  -- SQLite would read these names as a temporary database or a URI.
  local plain = (path == "" or path:find("^file:")) and "./" .. path or path
  local connection, message = sqlite.open(plain, may_create, LOCK_WAIT_SECONDS * 1000)
  if not connection then
    failure.raise(
      may_create and "database_error" or "no_database",
      ("cannot open %s: %s"):format(path, message),
      { file = path }
    )
  end
  return setmetatable({ name = path, connection = connection, statements = {}, depth = 0 }, Sqlite)
end

function Sqlite:query(sql, ...)
  local statement, rows, message, status = self.statements[sql], nil, nil, nil
  if self.is_doomed then
    self:fail("the transaction has already failed")
  elseif not statement then
    statement, message, status = self.connection:prepare((sql:gsub("%$(%d)", "?%1")))
    self.statements[sql] = statement
  end
  if statement then
    rows, message, status = statement:run(...)
  end
  return rows or self:fail(message, status)
end

function Sqlite:insert(sql, ...)
  self:query(sql, ...)
  return self.connection:last_insert_id()
end

function Sqlite:commit()
  self:query("COMMIT")
end

--- A pragma acts when it is prepared, so these cannot be kept with the other statements.
function Sqlite:set_cache(pragma)
  self:query(pragma)
  self.statements[pragma]:close()
  self.statements[pragma], self.is_bulk = nil, pragma == BULK_CACHE
end

function Sqlite:expect_bulk()
  self:set_cache(BULK_CACHE)
end

--- SQLite keeps no queue: a writer that waits only tries again, every 0.1 seconds at the slowest.
function Sqlite.give_way()
  core.sleep(0.11)
end

function Sqlite:after_transaction()
  if self.is_bulk then
    self:set_cache(USUAL_CACHE)
  end
end

function Sqlite:has_table(name)
  return self:query("SELECT 1 AS found FROM sqlite_master WHERE name = $1", name)[1] ~= nil
end

--- Leaves a file that can be read from read-only media.
function Sqlite:stand_alone()
  self:query("PRAGMA journal_mode = DELETE")
end

--- With a write-ahead log, readers never wait. FULL syncs it at every commit.
function Sqlite:configure()
  -- A change of journal mode does not wait for a lock. A read-only file stays as it is.
  local deadline = core.monotonic_time() + LOCK_WAIT_SECONDS
  repeat
    local _, _, detail = failure.catch(self.query, self, "PRAGMA journal_mode = WAL")
  until not detail or detail.sqlite_code ~= SQLITE_BUSY or core.monotonic_time() > deadline
  self:query("PRAGMA synchronous = FULL")
  self:set_cache(USUAL_CACHE)
  self:query("PRAGMA mmap_size = 2147418112")
end

function Sqlite:check_integrity()
  local problems = {}
  for _, row in ipairs(self:query("PRAGMA integrity_check")) do
    problems[#problems + 1] = row.integrity_check ~= "ok" and row.integrity_check or nil
  end
  return problems
end

function Sqlite:close()
  for _, statement in pairs(self.statements) do
    statement:close()
  end
  self.statements = {}
  self.connection:close()
end

return Sqlite
