--- Lists of the parties that have put a name on hold, or have locked it. Each party ends only its own.
local PARTIES = require("idnbundle.text.epp_status").PARTIES

local parties = {}

---@param list idnbundle.Parties?
---@param party string
---@return boolean
function parties.has(list, party)
  return list ~= nil and (list[1] == party or list[2] == party)
end

--- A new list, with a party in it or not.
---@param list idnbundle.Parties?
---@param party string
---@param is_in boolean
---@return idnbundle.Parties?
function parties.with(list, party, is_in)
  local changed = {}
  for _, each in ipairs(PARTIES) do
    if each == party and is_in or each ~= party and parties.has(list, each) then
      changed[#changed + 1] = each
    end
  end
  return changed[1] and changed
end

return parties
