--- The part of the migration to schema 4 that SQL cannot do: it reads each stored source, and keeps what it has understood.
--- It takes this host's Unicode for the one that a zone's names were made under.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local tables = require "idnbundle.table"

local ONE_TABLE = " WHERE zone = $1 AND language = $2 AND revision = $3"

---@param db idnbundle.Driver
---@param row table Of idn_tables.
local function read_again(db, row)
  local function query(sql, ...)
    return db:query(sql .. ONE_TABLE, row.zone, row.language, row.revision, ...)
  end
  local source = query("SELECT source FROM idn_tables")[1].source
  local options = {
    encoding = row.encoding,
    columns = row.stated_columns,
    strict = row.is_strict == 1,
    closure = row.is_closed == 1,
  }
  if row.format == "rfc7940" then
    options.format = row.format
  end
  local loaded, caught = failure.catch(tables.from_bytes, source, options)
  if core.sha256(source) ~= row.digest then
    loaded, caught = nil, failure.new("bad_table", "its source does not match its digest")
  end
  query("UPDATE idn_tables SET unicode = $4, unassigned = ''", (core.unicode_versions()))
  if loaded then
    local understood = tables.as_understood(loaded)
    local sql =
      "UPDATE idn_tables SET understood = $4, understood_digest = $5, format = $6, unassigned = $7"
    query(sql, understood, core.sha256(understood), loaded.facts.format, loaded:unassigned())
    return
  end
  ---@cast caught -nil
  if failure.is_breakdown(caught) then -- which says nothing of the table
    failure.throw(caught)
  end
  query("UPDATE idn_tables SET problem = $4", caught.message)
end

---@param db idnbundle.Driver
return function(db)
  local listing =
    "SELECT zone, language, revision, digest, format, encoding, stated_columns, is_strict, is_closed"
  for _, row in ipairs(db:query(listing .. " FROM idn_tables")) do
    read_again(db, row)
  end
end
