--- What the two database drivers share: transactions, and the interface that the store relies on.
--- Drivers raise their failures. Statements take parameters as $1, $2 and so on.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"

---@class idnbundle.Driver
---@field name string For messages; never has a password.
---@field TYPES table<string, string>
---@field BEGIN { read: string, write: string }
---@field FOR_SHARE string Ends a SELECT whose rows must stay as they are.
---@field BY_KEY { read: string, write: string } Selects the packages of the family $1 with the key $2, oldest first.
---@field IS_REMOTE? boolean A query costs far more than a row.
---@field deadline number Seconds that one statement may take, or wait for a lock.
---@field unused_keys? table<integer, table<string, true>> By family; see `Store:look_ahead`.
---@field depth integer Of nested transactions.
---@field query fun(self, sql: string, ...): table[]
---@field insert fun(self, sql: string, ...): integer The new row's id.
---@field commit fun(self, mode: "read"|"write")
---@field should_retry fun(self, raised: any, attempt: integer, had_begun: boolean): boolean
---@field has_table fun(self, name: string): boolean
---@field before_write fun(self) Called outside any transaction.
---@field before_migration fun(self)
---@field after_migration fun(self)
---@field lock_schema fun(self)
---@field lock_family fun(self, family: integer, exclusive: boolean?)
---@field lock_keys fun(self, family: integer, keys: string[])
---@field lock_history fun(self, zone: integer)
---@field deferred? table[] See `defer`.
---@field write_later? fun(db: idnbundle.Driver, items: table[])
---@field give_way fun(self) Lets the writers in that waited for the last transaction.
---@field expect_bulk fun(self) The transaction under way will write many rows.
---@field after_transaction fun(self)
---@field check_integrity fun(self): string[]
---@field close fun(self)
local Driver = {}

-- A driver leaves out what its database does not need.
for _, method in ipairs({
  "should_retry",
  "before_write",
  "before_migration",
  "after_migration",
  "lock_schema",
  "lock_family",
  "give_way",
  "lock_keys",
  "lock_history",
  "expect_bulk",
  "after_transaction",
}) do
  Driver[method] = function() end
end

--- After `expect_bulk`, a fault in the row may show only at a later statement.
---@param shape idnbundle.Shape
---@return integer? id
function Driver:add_row(shape, ...)
  if shape.gives_id then
    return self:insert(shape.sql, ...)
  end
  self:query(shape.sql, ...)
end

--- Runs `body`, which makes a write that can be done without. It fails with `read_only` or `timed_out`
--- rather than cost much.
---@generic T
---@param body fun(): T
---@return T
function Driver.if_cheap(_, body)
  return body()
end

local MAX_DEFERRED = 1000

--- Puts off writing an item until just before the commit, or until many are waiting.
---@param write fun(db: idnbundle.Driver, items: table[]) The same for every item.
---@param item table
function Driver:defer(write, item)
  self.write_later, self.deferred = write, self.deferred or {}
  table.insert(self.deferred, item)
  if #self.deferred >= MAX_DEFERRED then
    self:write_deferred()
  end
end

function Driver:write_deferred()
  local items = self.deferred
  if items then
    self.deferred = nil
    self:write_later(items)
  end
end

function Driver:roll_back()
  self:query("ROLLBACK")
end

local function run_outermost(self, mode, body, ...)
  if mode == "write" then
    self:before_write()
  end
  self:query(self.BEGIN[mode])
  self.depth = 1
  local result = body(...)
  self:write_deferred()
  self:commit(mode)
  return result
end

local function run_nested(self, body, ...)
  self:query("SAVEPOINT nested")
  local deferred = self.deferred
  local count = deferred and #deferred
  local succeeded, result = failure.attempt(body, ...)
  if not succeeded then
    -- Those that were waiting wait again, even if they have been written meanwhile.
    self.deferred = deferred and { arguments.unpack(deferred, 1, count) }
    -- If this fails the whole transaction is gone, and nothing more of it may run.
    self.is_doomed = not pcall(self.query, self, "ROLLBACK TO nested")
    pcall(self.query, self, "RELEASE nested")
    failure.rethrow(result)
  end
  self:query("RELEASE nested")
  return result
end

--- Runs `body` with the further arguments and commits, or undoes it all if it raises. A read sees one
--- snapshot. A write may be run again after a lost connection or a deadlock, so it must have no other
--- effects.
---@generic T
---@param mode "read"|"write"
---@param body fun(...): T
---@return T
function Driver:transaction(mode, body, ...)
  if self.depth > 0 and mode == "read" then
    return body(...)
  elseif self.depth > 0 then
    if self.mode ~= "write" then
      failure.misuse("cannot change a zone while reading a snapshot of it")
    end
    return run_nested(self, body, ...)
  end
  for attempt = 1, math.huge do
    self.mode = mode
    local succeeded, result = failure.attempt(run_outermost, self, mode, body, ...)
    local had_begun = self.depth > 0
    self.is_doomed = false
    if not succeeded and had_begun then
      pcall(self.roll_back, self)
    end
    self.depth, self.unused_keys, self.deferred = 0, nil, nil
    self:after_transaction()
    if succeeded then
      return result
    elseif mode == "read" and had_begun or not self:should_retry(result, attempt, had_begun) then
      failure.rethrow(result)
    end
  end
end

return Driver
