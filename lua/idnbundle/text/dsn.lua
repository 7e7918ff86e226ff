--- A DSN (data source name) says where a zone is kept: it is the path of an SQLite file, or the URL of a
--- PostgreSQL database.
local failure = require "idnbundle.base.failure"

local dsns = {}

---@param dsn string
---@return boolean
function dsns.is_postgres(dsn)
  return dsn:find("^postgresql://") ~= nil or dsn:find("^postgres://") ~= nil
end

--- Raises a failure for what is meant for some other database, and would be taken for a path.
---@param dsn string
function dsns.check(dsn)
  local is_no_path = dsn:find("^%a+://") or dsn:find("^%a+=")
  if dsn:find("\0", 1, true) or is_no_path and not dsns.is_postgres(dsn) then
    failure.raise("bad_dsn", "a DSN is the path of a file, or a URL that starts with postgresql://")
  end
end

return dsns
