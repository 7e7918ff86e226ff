--- The store's methods for consents: a registrar's word that it will take a package over.
local columns = require "idnbundle.store.columns"

---@class idnbundle.ConsentRows
---@field db idnbundle.Driver
local Store = {}

--- Takes the place of the registrar's earlier one.
---@param package integer
---@param row { registrar: string, holder: string, expires: string }
function Store:put_consent(package, row)
  self:delete_consents(package, row.registrar)
  self.db:query(columns.CONSENT.sql, package, columns.CONSENT:values(row))
end

---@param package integer
---@param registrar string
---@return table?
function Store:consent(package, registrar)
  local sql = "SELECT * FROM idn_consents WHERE package = $1 AND registrar = $2"
  return self.db:query(sql, package, registrar)[1]
end

--- Of the whole database.
---@return table[]
function Store:all_consents()
  return self.db:query("SELECT * FROM idn_consents ORDER BY package, registrar")
end

---@param package integer
---@param registrar? string Without one, every registrar's.
function Store:delete_consents(package, registrar)
  local sql = "DELETE FROM idn_consents WHERE package = $1"
  if registrar then
    self.db:query(sql .. " AND registrar = $2", package, registrar)
  else
    self.db:query(sql, package)
  end
end

return Store
