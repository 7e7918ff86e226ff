--- A stage is what a file to import says, kept in a temporary SQLite database. A name's
--- records may be anywhere in a file too large to hold, so they are brought together on disk. Names
--- from a zone file or a deposit are whole, in lower-case ASCII, without the root's dot. Everything here raises its failures.
local Sqlite = require "idnbundle.store.sqlite"
local paged = require "idnbundle.store.paged"

--- One registration, from a file of any kind. A list has one item to a line.
---@class idnbundle.StagedName
---@field line integer
---@field name string
---@field identity string The same for every way of writing the name.
---@field holder? string
---@field registrar? string
---@field languages? string
---@field created? string In UTC.
---@field original? string The name of which it is a member.
---@field statuses? string Of EPP.
---@field ns? string
---@field ds? string Each record after its label, or after `Stage.OWN_LABEL`.
---@field active? string
---@field moved? string Each label with its status.
---@field problem? string

---@class idnbundle.Stage
---@field kind? idnbundle.RegistryKind Nil for CSV.
---@field apex? string The zone that the file is of, if it says. The root is "".
---@field serials table<string, integer> By apex.
---@field apexes table<string, { ns: string[], glue: table<string, string[]>, hostmaster?: string }> Their own records.
---@field warnings idnbundle.Warning[]
---@field ignored_columns? string[] Of CSV.
---@field guesses_variants? boolean The file does not say which variants are in the DNS.
---@field private database idnbundle.Driver
local Stage = { OWN_LABEL = "." }
Stage.__index = Stage

local SCHEMA = {
  "PRAGMA journal_mode = OFF",
  "BEGIN",
  -- Registrations, as idnbundle.StagedName has them.
  [[CREATE TABLE names (line INTEGER, name TEXT, identity TEXT, holder TEXT, registrar TEXT, languages TEXT,
    created TEXT, original TEXT, statuses TEXT, ns TEXT, ds TEXT, active TEXT, moved TEXT, problem TEXT)]],
  -- Names that are taken without being registered. `state` is an NNDN's, or "alias" for a DNAME.
  "CREATE TABLE variants (line INTEGER, name TEXT, original TEXT, state TEXT, problem TEXT)",
  -- `given_by` is the rowid of the name that alone may use the address as glue, if there is one.
  "CREATE TABLE addresses (line INTEGER, host TEXT, address TEXT, given_by INTEGER)",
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

---@param row idnbundle.StagedName
---@return integer rowid
function Stage:add_name(row)
  -- stylua: ignore
  return self.database:insert(
    "INSERT INTO names VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
    row.line, row.name, row.identity, row.holder, row.registrar, row.languages, row.created,
    row.original, row.statuses, row.ns, row.ds, row.active, row.moved, row.problem
  )
end

---@param line integer
---@param host string
---@param address string
---@param given_by integer? What `add_name` gave.
function Stage:add_address(line, host, address, given_by)
  self:query("INSERT INTO addresses VALUES (?, ?, ?, ?)", line, host, address, given_by)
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

function Stage:close()
  self.database:close()
end

return Stage
