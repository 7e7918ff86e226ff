--- The part of the migration to schema 4 that SQL cannot do. It takes this host's Unicode for the one that a zone's names
--- were made under.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local tables = require "idnbundle.table"

local ONE_TABLE = " WHERE zone = $1 AND language = $2 AND revision = $3"

---@param db idnbundle.Driver
return function(db)
  local listing =
    "SELECT zone, language, revision, encoding, reading, stated_columns FROM idn_tables"
  for _, row in ipairs(db:query(listing)) do
    local source = db:query(
      "SELECT source FROM idn_tables" .. ONE_TABLE,
      row.zone,
      row.language,
      row.revision
    )[1].source
    local options = { encoding = row.encoding, reading = row.reading, columns = row.stated_columns }
    local loaded = failure.catch(tables.from_bytes, source, options)
    local unassigned = ""
    if loaded then
      unassigned = loaded:unassigned()
    end
    local sql = "UPDATE idn_tables SET unicode = $4, unassigned = $5" .. ONE_TABLE
    db:query(sql, row.zone, row.language, row.revision, (core.unicode_versions()), unassigned)
  end
end
