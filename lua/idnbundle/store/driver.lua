--- What the two database drivers share: transactions, and the interface that the store relies on.
--- Drivers raise their failures. Statements take parameters as $1, $2 and so on.

---@class idnbundle.Driver
---@field name string For messages; never has a password.
---@field TYPES table<string, string>
---@field BEGIN { read: string, write: string }
---@field FOR_UPDATE string Ends a SELECT whose rows, called p, may be changed.
---@field depth integer Of nested transactions.
---@field query fun(self, sql: string, ...): table[]
---@field insert fun(self, sql: string, ...): integer The new row's id.
---@field commit fun(self, mode: "read"|"write")
---@field should_retry fun(self, raised: any, attempt: integer): boolean
---@field has_table fun(self, name: string): boolean
---@field configure fun(self) Called once the schema is known not to be too new.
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
  "configure",
  "lock_schema",
  "lock_family",
  "give_way",
  "lock_keys",
  "expect_bulk",
  "after_transaction",
}) do
  Driver[method] = function() end
end

local function run_outermost(self, mode, body, is_undone)
  self:query(self.BEGIN[mode])
  self.depth = 1
  local result = body()
  if is_undone then
    self:query("ROLLBACK")
  else
    self:commit(mode)
  end
  return result
end

local function run_nested(self, body, is_undone)
  self:query("SAVEPOINT nested")
  local succeeded, result = pcall(body)
  if not succeeded then
    -- If this fails the whole transaction is gone, and nothing more of it may run.
    self.is_doomed = not pcall(self.query, self, "ROLLBACK TO nested")
    pcall(self.query, self, "RELEASE nested")
    error(result, 0)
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
    assert(self.mode == "write", "cannot change a zone while reading a snapshot of it")
    return run_nested(self, body, is_undone)
  end
  for attempt = 1, math.huge do
    self.mode = mode
    local succeeded, result = pcall(run_outermost, self, mode, body, is_undone)
    local had_begun = self.depth > 0
    self.is_doomed = false
    if not succeeded and had_begun then
      pcall(self.query, self, "ROLLBACK")
    end
    self.depth = 0
    self:after_transaction()
    if succeeded then
      return result
    elseif mode == "read" and had_begun or not self:should_retry(result, attempt) then
      error(result, 0)
    end
  end
end

return Driver
