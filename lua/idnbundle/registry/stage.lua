--- A stage is what a file to import says, kept in a temporary SQLite database. A name's
--- records may be anywhere in a file too large to hold, so they are brought together on disk. Names
--- are whole, in lower-case ASCII, without the root's dot. Everything here raises its failures.
local Sqlite = require "idnbundle.store.sqlite"
local paged = require "idnbundle.store.paged"

---@class idnbundle.Stage
---@field kind? idnbundle.RegistryKind Nil for CSV.
---@field apex? string The zone that the file is of, if it says. The root is "".
---@field serials table<string, integer> By apex.
---@field apexes table<string, { ns: string[], glue: table<string, string[]>, hostmaster?: string }> Their own records.
---@field warnings idnbundle.Warning[]
---@field private database idnbundle.Driver
local Stage = {}
Stage.__index = Stage

local SCHEMA = {
  "PRAGMA journal_mode = OFF",
  "BEGIN",
  -- Registrations. `ns` and `ds` have one item to a line.
  [[CREATE TABLE names (line INTEGER, name TEXT, ns TEXT, ds TEXT, holder TEXT, registrar TEXT,
    language TEXT, created TEXT, original TEXT, statuses TEXT, problem TEXT)]],
  -- Names that are taken without being registered. `state` is an NNDN's, or "alias" for a DNAME.
  "CREATE TABLE variants (line INTEGER, name TEXT, original TEXT, state TEXT, problem TEXT)",
  -- `given_by` is the name that alone may use the address, if there is one.
  "CREATE TABLE addresses (line INTEGER, host TEXT, address TEXT, given_by TEXT)",
  -- Names that the file has in some other way, and that must not come free either.
  "CREATE TABLE mentions (line INTEGER, name TEXT, because TEXT)",
}

---@param kind idnbundle.RegistryKind?
---@return idnbundle.Stage
function Stage.new(kind)
  local self = setmetatable(
    { kind = kind, database = Sqlite.open_temporary(), warnings = {}, serials = {}, apexes = {} },
    Stage
  )
  for _, sql in ipairs(SCHEMA) do
    self:query(sql)
  end
  return self
end

---@param sql string
---@param ... string|integer|nil
---@return table[] rows
function Stage:query(sql, ...)
  return self.database:query(sql, ...)
end

--- The rows of a table, in the order in which they were added.
---@param table_name string
---@return fun(): table?
function Stage:each(table_name)
  local sql = ("SELECT rowid, * FROM %s WHERE rowid > ? ORDER BY rowid LIMIT ?"):format(table_name)
  return paged.rows({ rowid = 0 }, function(last)
    return self:query(sql, last.rowid, paged.SIZE)
  end)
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

--- Brings each host's addresses together, in the table `hosts`.
function Stage:gather_hosts()
  self:query(
    [[CREATE TABLE hosts AS SELECT min(line) AS line, host, group_concat(address, ' ') AS addresses
    FROM (SELECT min(line) AS line, host, address FROM addresses GROUP BY host, address ORDER BY host, min(line))
    GROUP BY host ORDER BY min(line)]]
  )
end

function Stage:close()
  self.database:close()
end

return Stage
