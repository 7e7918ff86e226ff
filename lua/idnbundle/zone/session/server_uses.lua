--- The methods of a session that record which names of the family a package's name servers rely on.
local owner_of = require("idnbundle.store.server_uses").owner_of

---@class idnbundle.Session
local Session = {}

local NONE = {}

---@param owners table<string, true>
---@param registration idnbundle.Registration
---@param by_origin table<string, any>
---@return table<string, true>
local function add_owners(owners, registration, by_origin)
  for index = 1, #registration.ns do
    local host = registration.ns[index]
    local owner = not registration.glue[host] and owner_of(host, by_origin)
    if owner then
      if owners == NONE then
        owners = {}
      end
      owners[owner] = true
    end
  end
  return owners
end

--- The names of the family on whose delegation a package's name servers rely.
---@param package idnbundle.Package?
---@return table<string, true>
function Session:server_owners(package)
  if not package then
    return NONE
  end
  local owners = add_owners(NONE, package, self.family.by_origin)
  for _, member in pairs(package.members) do
    if member.ns[1] then
      owners = add_owners(owners, member, self.family.by_origin)
    end
  end
  return owners
end

--- Whether the primary or one of some members relies on a name of the family.
---@param self idnbundle.Session
---@param package idnbundle.Package
---@param members string[]
---@return boolean
local function any_relies(self, package, members)
  local owners = add_owners(NONE, package, self.family.by_origin)
  for _, label in ipairs(members) do
    owners = add_owners(owners, package:registration_of(label), self.family.by_origin)
  end
  return owners ~= NONE
end

--- Changes them from those of one state of a package to those of another.
---@param old idnbundle.Package?
---@param new idnbundle.Package?
---@param changed string[] Given both: the members that differ.
function Session:update_server_uses(old, new, changed)
  local id, had, has = (old or new).id, NONE, NONE
  ---@cast id -nil
  if not (old and new) or any_relies(self, old, changed) or any_relies(self, new, changed) then
    had, has = self:server_owners(old), self:server_owners(new)
  end
  for owner in pairs(had) do
    if not has[owner] then
      self.store:delete_server_use(id, owner)
    end
  end
  for owner in pairs(has) do
    if not old then
      self.store:insert_new_server_use(id, owner)
    elseif not had[owner] then
      self.store:insert_server_use(id, owner)
    end
  end
  if self.transitions and (old or has ~= NONE) then
    table.insert(self.transitions, { old = old, new = new })
  end
end

return Session
