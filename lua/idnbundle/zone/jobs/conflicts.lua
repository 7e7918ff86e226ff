--- Finds a family's conflicts: related packages of different entities. Only packages that have an
--- index key in common are compared. Everything here raises its failures.
local meter = require "idnbundle.base.meter"
local relation = require "idnbundle.rulebook.relation"

local conflicts = {}

---@alias idnbundle.Party { label: string, origin: string, holder: string, registrar?: string }

--- Calls `visit` with each list of packages that have a key in common, oldest first.
---@param session idnbundle.Session
---@param visit fun(group: idnbundle.Package[])
function conflicts.each_group(session, visit)
  for row in session.store:each_shared_key(session.family.id, 1) do
    visit(session:packages_with(row.index_key))
  end
end

--- Joins pairs of packages into conflicts: two pairs that have a package in common are one.
---@class idnbundle.ConflictList
---@field private conflict_of table<integer, table<integer, idnbundle.Party>> By a package's id.
local List = {}
List.__index = List

---@return idnbundle.ConflictList
function conflicts.new_list()
  return setmetatable({ conflict_of = {} }, List)
end

---@param package idnbundle.Package
---@return table<integer, idnbundle.Party>
function List:conflict_with(package)
  if not self.conflict_of[package.id] then
    local party = {
      label = package.label,
      origin = package.book.origin,
      holder = package.holder,
      registrar = package.registrar,
    }
    self.conflict_of[package.id] = { [package.id] = party }
  end
  return self.conflict_of[package.id]
end

---@param later idnbundle.Package
---@param earlier idnbundle.Package
function List:add(later, earlier)
  local kept, joining = self:conflict_with(earlier), self:conflict_with(later)
  if joining ~= kept then
    for id, party in pairs(joining) do
      kept[id], self.conflict_of[id] = party, kept
    end
  end
end

--- Conflicts, and the packages of each, come oldest first.
---@return idnbundle.Party[][]
function List:result()
  local ids, result, listed = {}, {}, {}
  for id in pairs(self.conflict_of) do
    ids[#ids + 1] = id
  end
  table.sort(ids)
  for _, id in ipairs(ids) do
    local conflict = self.conflict_of[id]
    if not listed[conflict] then
      listed[conflict] = {}
      result[#result + 1] = listed[conflict]
    end
    table.insert(listed[conflict], conflict[id])
  end
  return result
end

--- The asking zone's policy says what an entity is.
---@param session idnbundle.Session
---@return idnbundle.Party[][]
function conflicts.find(session)
  local list, policy = conflicts.new_list(), session.settings.book:policy()
  conflicts.each_group(session, function(group)
    local earlier = {}
    for place, package in ipairs(group) do
      local rivals = meter.run_with(meter.JOB_STEPS, relation.rivals, package, earlier, policy)
      for _, rival in ipairs(rivals) do
        list:add(package, rival)
      end
      earlier[place] = package
    end
  end)
  return list:result()
end

return conflicts
