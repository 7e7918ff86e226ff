--- Keeps and fetches rows, in either database. It knows none of a zone's rules, and raises its
--- failures. Its methods are in the files beside this one, by subject; a `zone`, `family` or
--- `package` among their arguments is a row's id.
local arguments = require "idnbundle.base.arguments"
local dsns = require "idnbundle.text.dsn"
local failure = require "idnbundle.base.failure"
local schema = require "idnbundle.store.schema"

local store = {}

---@class idnbundle.Store: idnbundle.ZoneRows, idnbundle.ServerUseRows, idnbundle.HistoryRows, idnbundle.KeyRows, idnbundle.ConsentRows, idnbundle.ServiceRows
---@field db idnbundle.Driver
---@field name string For messages.
---@field is_closed? boolean
local Store = arguments.merge(
  require "idnbundle.store.zones",
  require "idnbundle.store.packages",
  require "idnbundle.store.keys",
  require "idnbundle.store.history",
  require "idnbundle.store.server_uses",
  require "idnbundle.store.consents",
  (require "idnbundle.store.service")
)
Store.__index = Store
store.methods = Store

---@class idnbundle.StoreOptions
---@field may_create? boolean
---@field deadline? number Seconds that one statement may take, or wait for a lock.
---@field needs_primary? boolean A PostgreSQL standby is refused.
---@field keep_file? boolean An SQLite file is not changed, not even to migrate it.

local DEFAULT_DEADLINE, LONGEST_DEADLINE = 120, 86400

--- A store on an open database, whose schema it brings up to date.
---@param db idnbundle.Driver
---@param may_create? boolean
---@return idnbundle.Store
function store.over(db, may_create)
  local succeeded, problem = failure.attempt(schema.migrate, db, may_create)
  if not succeeded then
    db:close()
    failure.rethrow(problem)
  end
  return setmetatable({ db = db, name = db.name }, Store)
end

--- Connects, and brings the schema up to date.
---@param dsn string
---@param options idnbundle.StoreOptions
---@return idnbundle.Store
function store.open(dsn, options)
  options = arguments.merge(options, { deadline = options.deadline or DEFAULT_DEADLINE })
  if not (options.deadline > 0 and options.deadline <= LONGEST_DEADLINE) then
    failure.raise("bad_number", "a deadline must be more than 0 seconds, and at most a day")
  end
  dsns.check(dsn)
  local driver = "idnbundle.store.sqlite"
  if dsns.is_postgres(dsn) then
    driver = "idnbundle.store.postgres"
  end
  return store.over(require(driver).open(dsn, options), options.may_create)
end

--- See Driver:transaction.
---@generic T
---@param mode "read"|"write"
---@param body fun(...): T?
---@return T
function Store:transaction(mode, body, ...)
  return self.db:transaction(mode, body, ...)
end

--- Until the transaction ends. Writers share this lock, and a change of settings takes it alone.
---@param family integer
---@param alone boolean
function Store:lock_family(family, alone)
  self.db:lock_family(family, alone)
end

--- Until the transaction ends, nobody else adds a package that has one of these keys.
---@param family integer
---@param keys string[]
function Store:lock_keys(family, keys)
  self.db:lock_keys(family, keys)
end

--- The transaction under way will write many rows.
function Store:expect_bulk()
  self.db:expect_bulk()
end

--- Between two transactions of a long job: lets the writers in that have waited for the first.
function Store:give_way()
  if self.db.depth == 0 then
    self.db:give_way()
  end
end

--- See Driver:if_cheap.
---@generic T
---@param body fun(): T
---@return T
function Store:if_cheap(body)
  return self.db:if_cheap(body)
end

---@return number seconds
function Store:deadline()
  return self.db.deadline
end

---@return string[] problems
function Store:check_integrity()
  return self.db:check_integrity()
end

--- For an SQLite file that is complete: leaves it readable from read-only media.
function Store:stand_alone()
  self.db:stand_alone()
end

function Store:close()
  self.is_closed = true
  self.db:close()
end

return store
