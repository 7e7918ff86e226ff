--- A stage is what a zone file or a deposit says, kept in a temporary SQLite database. A name's
--- records may be anywhere in a file too large to hold, so they are brought together on disk. Names
--- are whole, in lower-case ASCII, without the root's dot. Everything here raises its failures.
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"
local sqlite = require "idnbundle.sqlite"

---@class idnbundle.Warning
---@field line integer
---@field message string

---@class idnbundle.Stage
---@field kind idnbundle.RegistryKind
---@field apex? string The zone that the file is of, if it says. The root is "".
---@field apex_servers table<string, true>
---@field warnings idnbundle.Warning[]
---@field private connection userdata
---@field private statements table<string, userdata>
local Stage = {}
Stage.__index = Stage

local PAGE_ROWS = 500

local SCHEMA = {
  "PRAGMA journal_mode = OFF",
  "PRAGMA cache_size = -16384",
  "BEGIN",
  -- Registrations. `ns` and `ds` have one item to a line.
  [[CREATE TABLE names (line INTEGER, name TEXT, ns TEXT, ds TEXT, holder TEXT, registrar TEXT,
    language TEXT, created TEXT, original TEXT, hold TEXT, problem TEXT)]],
  -- Names that are taken without being registered. `state` is an NNDN's, or "alias" for a DNAME.
  "CREATE TABLE variants (line INTEGER, name TEXT, original TEXT, state TEXT, problem TEXT)",
  -- `given_by` is the name that alone may use the address, if there is one.
  "CREATE TABLE addresses (line INTEGER, host TEXT, address TEXT, given_by TEXT)",
}

---@param kind idnbundle.RegistryKind
---@return idnbundle.Stage
function Stage.new(kind)
  -- With no name, SQLite makes a file that it deletes at once, so nothing is ever left behind.
  local connection, message = sqlite.open("", true, 0)
  if not connection then
    failure.raise("cannot_write", "cannot make a temporary file: " .. message)
  end
  local self = setmetatable(
    { kind = kind, connection = connection, statements = {}, warnings = {}, apex_servers = {} },
    Stage
  )
  for _, sql in ipairs(SCHEMA) do
    self:query(sql)
  end
  return self
end

--- A name as the stage keeps it. One that is not valid stays as it is, to be refused in its turn.
---@param text string
---@return string
function Stage.spelling(text)
  if text:find("[\128-\255]") then
    text = name.to_ascii(text) or text
  end
  if text:sub(-1) == "." then
    text = text:sub(1, -2)
  end
  return text:lower()
end

--- Passes a result of SQLite's through. The file is our own, so any failure is one of the disk.
---@generic T
---@param result T?
---@param message? string
---@return T
local function check_sqlite(result, message)
  if not result then
    failure.raise("cannot_write", ("cannot use a temporary file in TMPDIR: %s"):format(message))
  end
  return result
end

---@param sql string
---@param ... string|integer|nil
---@return table[] rows
function Stage:query(sql, ...)
  local statement = self.statements[sql]
  if not statement then
    statement = check_sqlite(self.connection:prepare(sql))
    self.statements[sql] = statement
  end
  return check_sqlite(statement:run(...))
end

--- The rows of a table, in the order in which they were added.
---@param table_name string
---@return fun(): table?
function Stage:each(table_name)
  local sql = ("SELECT rowid, * FROM %s WHERE rowid > ? ORDER BY rowid LIMIT ?"):format(table_name)
  local page = self:query(sql, 0, PAGE_ROWS)
  local index = 0
  return function()
    if index == PAGE_ROWS then
      page = self:query(sql, page[index].rowid, PAGE_ROWS)
      index = 0
    end
    index = index + 1
    return page[index]
  end
end

---@param table_name string
---@return integer
function Stage:count(table_name)
  return self:query("SELECT count(*) AS total FROM " .. table_name)[1].total
end

---@param line integer
---@param format string
---@param ... string|integer
function Stage:warn(line, format, ...)
  table.insert(self.warnings, { line = line, message = format:format(...) })
end

function Stage:close()
  for _, statement in pairs(self.statements) do
    statement:close()
  end
  self.statements = {}
  self.connection:close()
end

return Stage
