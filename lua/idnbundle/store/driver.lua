--- What the two database drivers share: transactions, and the interface that the store relies on.
--- Drivers raise their failures. Statements take parameters as $1, $2 and so on.
local failure = require "idnbundle.base.failure"

--- A kind of row that may be added in bulk.
---@class idnbundle.Shape
---@field table string
---@field columns string[] Those that the caller gives.
---@field gives_id? boolean The caller needs the row's id.
---@field all_columns string[] With the id last, if so.
---@field kinds ("bigint"|"text"|"bytea")[] Of all the columns.
---@field sql string

---@class idnbundle.Driver
---@field name string For messages; never has a password.
---@field TYPES table<string, string>
---@field BEGIN { read: string, write: string }
---@field FOR_UPDATE string Ends a SELECT whose rows, called p, may be changed.
---@field FOR_SHARE string Ends a SELECT whose rows must stay as they are.
---@field AMONG string A format for "is among the results of this subquery, which is run first".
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
  "expect_bulk",
  "after_transaction",
}) do
  Driver[method] = function() end
end

---@param table_name string
---@param columns string Separated by spaces. One that is not text is as "zone:bigint".
---@param gives_id? boolean
---@return idnbundle.Shape
function Driver.shape(table_name, columns, gives_id)
  local shape =
    { table = table_name, columns = {}, all_columns = {}, kinds = {}, gives_id = gives_id }
  local places = {}
  for column, kind in columns:gmatch("([%w_]+):?(%w*)") do
    local index = #places + 1
    if kind == "" then
      kind = "text"
    end
    shape.kinds[index] = kind
    shape.columns[index] = column
    shape.all_columns[index] = column
    places[index] = "$" .. index
  end
  if gives_id then
    table.insert(shape.all_columns, "id")
    table.insert(shape.kinds, "bigint")
  end
  local sql = "INSERT INTO %s (%s) VALUES (%s)"
  shape.sql = sql:format(table_name, table.concat(shape.columns, ", "), table.concat(places, ", "))
  return shape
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

function Driver:roll_back()
  self:query("ROLLBACK")
end

local function run_outermost(self, mode, body, is_undone)
  if mode == "write" then
    self:before_write()
  end
  self:query(self.BEGIN[mode])
  self.depth = 1
  local result = body()
  if is_undone then
    self:roll_back()
  else
    self:commit(mode)
  end
  return result
end

local function run_nested(self, body, is_undone)
  self:query("SAVEPOINT nested")
  local succeeded, result = failure.attempt(body)
  if not succeeded then
    -- If this fails the whole transaction is gone, and nothing more of it may run.
    self.is_doomed = not pcall(self.query, self, "ROLLBACK TO nested")
    pcall(self.query, self, "RELEASE nested")
    failure.rethrow(result)
  elseif is_undone then
    self:query("ROLLBACK TO nested")
  end
  self:query("RELEASE nested")
  return result
end

--- Runs `body` and commits, or undoes it all if it raises. A read sees one snapshot. A write may be
--- run again after a lost connection or a deadlock, so it must have no other effects. A rehearsal is
--- a write that is always undone.
---@generic T
---@param mode "read"|"write"|"rehearsal"
---@param body fun(): T
---@return T
function Driver:transaction(mode, body)
  local is_undone = mode == "rehearsal"
  if is_undone then
    mode = "write"
  end
  if self.depth > 0 and mode == "read" then
    return body()
  elseif self.depth > 0 then
    if self.mode ~= "write" then
      failure.misuse("cannot change a zone while reading a snapshot of it")
    end
    return run_nested(self, body, is_undone)
  end
  for attempt = 1, math.huge do
    self.mode = mode
    local succeeded, result = failure.attempt(run_outermost, self, mode, body, is_undone)
    local had_begun = self.depth > 0
    self.is_doomed = false
    if not succeeded and had_begun then
      pcall(self.roll_back, self)
    end
    self.depth, self.unused_keys = 0, nil
    self:after_transaction()
    if succeeded then
      return result
    elseif mode == "read" and had_begun or not self:should_retry(result, attempt, had_begun) then
      failure.rethrow(result)
    end
  end
end

return Driver
