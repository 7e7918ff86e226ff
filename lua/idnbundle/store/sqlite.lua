--- The SQLite driver. Writers take turns on the whole file, so it has no finer locks to take.
local Driver = require "idnbundle.store.driver"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local optional = require "idnbundle.base.optional"

local sqlite = optional("sqlite")

-- CROSS JOIN makes the planner start from the keys, whose index gives the order too.
local BY_KEY = [[SELECT p.* FROM idn_keys k CROSS JOIN idn_packages p ON p.id = k.package
  WHERE k.family = $1 AND k.index_key = $2 ORDER BY k.package]]

---@class idnbundle.SqliteDriver: idnbundle.Driver
local Sqlite = setmetatable({
  TYPES = { ID = "INTEGER PRIMARY KEY", BYTES = "BLOB", NAME = "TEXT", CLUSTERED = "WITHOUT ROWID" },
  -- IMMEDIATE waits for the write lock up front. Upgrading a read later would fail at once.
  BEGIN = { read = "BEGIN", write = "BEGIN IMMEDIATE" },
  FOR_SHARE = "",
  BY_KEY = { read = BY_KEY, write = BY_KEY },
}, { __index = Driver })
Sqlite.__index = Sqlite

local SQLITE_BUSY, SQLITE_READONLY = 5, 8
local TEMPORARY = "a temporary file"
local RETRY_SECONDS, BRIEF_SECONDS = 0.02, 2

-- In KiB, and taken only as needed. A large transaction that outgrows the cache writes the same index
-- pages to the log again and again.
local USUAL_CACHE, BULK_CACHE = "PRAGMA cache_size = -16384", "PRAGMA cache_size = -81920"

function Sqlite:fail(message, status)
  local reason = "database_error"
  if status == SQLITE_BUSY then
    reason = "timed_out"
    message = ("another writer has held the zone for over %g seconds"):format(self.deadline)
  elseif status == SQLITE_READONLY then
    reason = "read_only"
  end
  message = ("%s: %s"):format(self.name, message)
  failure.raise(reason, message, { file = self.name, sqlite_code = status })
end

---@param connection userdata
---@param name string
---@param deadline number
---@return idnbundle.SqliteDriver
local function new(connection, name, deadline)
  local self = setmetatable(
    { name = name, connection = connection, deadline = deadline, statements = {}, depth = 0 },
    Sqlite
  )
  local succeeded, raised = failure.attempt(function()
    self:set_cache(USUAL_CACHE)
    if name ~= TEMPORARY then
      self:query("PRAGMA mmap_size = 2147418112")
    end
  end)
  if not succeeded then
    self:close()
    failure.rethrow(raised)
  end
  return self
end

--- Writes nothing, so a backup that is only read stays as it is.
---@param path string
---@param options idnbundle.StoreOptions
---@return idnbundle.Driver
function Sqlite.open(path, options)
  -- SQLite would read these names as a temporary database or a URI.
  local plain = path
  if path == "" or path:find("^file:") then
    plain = "./" .. path
  end
  local connection, message =
    sqlite.open(plain, options.may_create, math.ceil(options.deadline * 1000))
  if not connection then
    local reason = "no_database"
    if options.may_create then
      reason = "database_error"
    elseif not core.absolute_path(plain) then
      message = "there is no such file; check the path, or create the zone first"
    end
    failure.raise(reason, ("cannot open %s: %s"):format(path, message), { file = path })
  end
  local self = new(connection, path, options.deadline)
  self.keeps_file = options.keep_file
  return self
end

--- The file is our own, so any failure is one of the disk.
---@param message string
local function fail_temporary(_, message)
  failure.raise("cannot_write", ("cannot use a temporary file in TMPDIR: %s"):format(message))
end

--- A database of this connection alone. SQLite deletes its file as soon as it has made it, so nothing
--- is ever left behind.
---@return idnbundle.Driver
function Sqlite.open_temporary()
  local connection, message = sqlite.open("", true, 0)
  if not connection then
    fail_temporary(nil, message)
  end
  local self = new(connection, TEMPORARY, 1)
  self.fail, self.has_log = fail_temporary, true
  -- Nobody waits for it, and a large job is not worth a large cache twice.
  self.give_way, self.expect_bulk = Driver.give_way, Driver.expect_bulk
  return self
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
function Sqlite:set_pragma(pragma)
  self:query(pragma)
  self.statements[pragma]:close()
  self.statements[pragma] = nil
end

function Sqlite:set_cache(pragma)
  self:set_pragma(pragma)
  self.is_bulk = pragma == BULK_CACHE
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
function Sqlite:before_write()
  if self.has_log then
    return
  elseif self.keeps_file then
    self:fail("it was opened only to be read", SQLITE_READONLY)
  end
  -- Unlike other statements, a change of journal mode does not always wait for its lock.
  local deadline = core.monotonic_time() + self.deadline
  while true do
    local rows, caught = failure.catch(self.query, self, "PRAGMA journal_mode = WAL")
    if rows then
      break
    elseif caught.reason ~= "timed_out" or core.monotonic_time() > deadline then
      failure.throw(caught)
    end
    core.sleep(RETRY_SECONDS)
  end
  self:query("PRAGMA synchronous = FULL")
  self.has_log = true
end

--- An import may hold the one lock for minutes. A file with no log is a backup, which stays as it is.
function Sqlite:if_cheap(body)
  if
    not self.has_log
    and self:query("SELECT * FROM pragma_journal_mode")[1].journal_mode == "delete"
  then
    self:fail("it is a backup", SQLITE_READONLY)
  end
  local function set_patience(seconds)
    self:set_pragma(("PRAGMA busy_timeout = %d"):format(math.ceil(seconds * 1000)))
  end
  set_patience(math.min(self.deadline, BRIEF_SECONDS))
  return failure.finally(body, function()
    set_patience(self.deadline)
  end)
end

--- A file that must stay as it is gives way to a temporary copy, which is migrated in its place.
function Sqlite:before_migration()
  if self.keeps_file then
    local copy, message, status = self.connection:temporary_copy()
    if not copy then
      self:fail(message, status)
    end
    self:close()
    self.connection, self.has_log = copy, true
  end
end

function Sqlite:after_migration()
  if self.keeps_file then
    self.has_log = false
  end
end

function Sqlite:check_integrity()
  local problems = {}
  for _, row in ipairs(self:query("PRAGMA integrity_check")) do
    if row.integrity_check ~= "ok" then
      problems[#problems + 1] = row.integrity_check
    end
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
