--- The store's methods for a service in front of a family: API keys, and remembered answers. Each
--- row belongs to the zone where it was made, and holds for that zone's whole family.
local columns = require "idnbundle.store.columns"
local paged = require "idnbundle.store.paged"

---@class idnbundle.ServiceRows
---@field db idnbundle.Driver
local Store = {}

local IN_FAMILY = [[zone IN (SELECT id FROM idn_zones
  WHERE family = (SELECT family FROM idn_zones WHERE id = $1))]]

---@param zone integer
---@param row table
function Store:insert_api_key(zone, row)
  self.db:query(columns.API_KEY.sql, zone, columns.API_KEY:values(row))
end

---@param zone integer
---@return table[] rows Of the zone's family.
function Store:api_keys(zone)
  local sql = "SELECT * FROM idn_api_keys WHERE " .. IN_FAMILY .. " ORDER BY created, digest"
  return columns.API_KEY:decode_all(self.db:query(sql, zone))
end

local API_KEY = "SELECT * FROM idn_api_keys WHERE " .. IN_FAMILY .. " AND digest = $2"

---@param zone integer
---@param digest string
---@param is_kept? boolean Nobody can revoke it until this write ends.
---@return table?
function Store:api_key(zone, digest, is_kept)
  local sql = API_KEY
  if is_kept then
    sql = sql .. self.db.FOR_SHARE
  end
  return columns.API_KEY:decode_all(self.db:query(sql, zone, digest))[1]
end

---@param row table With its time of revocation.
function Store:revoke_api_key(row)
  local sql = "UPDATE idn_api_keys SET revoked = $3 WHERE zone = $1 AND digest = $2"
  self.db:query(sql, row.zone, row.digest, row.revoked)
end

---@param zone integer
---@param row table
function Store:insert_request(zone, row)
  self.db:query(columns.REQUEST.sql, zone, columns.REQUEST:values(row))
end

local REQUEST = "SELECT * FROM idn_requests WHERE " .. IN_FAMILY .. " AND token = $2"

---@param zone integer
---@param token string
---@return table?
function Store:request(zone, token)
  return self.db:query(REQUEST, zone, token)[1]
end

---@param zone integer
---@return fun(): table? rows Of this zone alone.
function Store:each_request(zone)
  local sql = "SELECT * FROM idn_requests WHERE zone = $1 AND token > $2 ORDER BY token LIMIT "
    .. paged.SIZE
  return paged.rows({ token = "" }, function(last)
    return self.db:query(sql, zone, last.token)
  end)
end

---@param zone integer
---@param time string
function Store:delete_requests_before(zone, time)
  self.db:query("DELETE FROM idn_requests WHERE zone + 0 = $1 AND created < $2", zone, time)
end

return Store
