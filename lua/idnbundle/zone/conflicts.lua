--- Finds a family's conflicts: related packages of different entities. Only packages that have an
--- index key in common are compared. Everything here raises its failures.
local record = require "idnbundle.zone.record"
local relation = require "idnbundle.zone.relation"

local conflicts = {}

---@alias idnbundle.Party { label: string, origin: string, holder: string, registrar?: string }

--- Gives one list after another of packages that have a key in common, oldest first.
---@alias idnbundle.Groups fun(): idnbundle.Record[]?

--- The groups that the family's key rows make.
---@param session idnbundle.Session
---@return idnbundle.Groups
function conflicts.stored_groups(session)
  local next_key = session.store:each_shared_key(session.family.id, 1)
  return function()
    local key = next_key()
    if not key then
      return nil
    end
    local group = session.store:packages_by_key(session.family.id, key.index_key)
    for index, row in ipairs(group) do
      group[index] = session:load(row)
    end
    return group
  end
end

--- The groups that another key map would make. It reads every package, and keeps their keys.
---@param session idnbundle.Session
---@param keymap userdata
---@param progress? fun(done: integer, total: integer)
---@param visit? fun(package: idnbundle.Record) Is shown each package on the way.
---@return idnbundle.Groups
function conflicts.groups_under(session, keymap, progress, visit)
  local first_with, ids_with, shared_keys = {}, {}, {} -- most keys have one package, and no list
  session:each_package(session.family.zones, progress, function(row)
    local package = session:load(row)
    if visit then
      visit(package)
    end
    for _, key in ipairs(record.keys(package.stored.sets, keymap)) do
      if not first_with[key] then
        first_with[key] = row.id
      elseif ids_with[key] then
        table.insert(ids_with[key], row.id)
      else
        ids_with[key] = { first_with[key], row.id }
        shared_keys[#shared_keys + 1] = key
      end
    end
  end)
  local turn = 0
  return function()
    turn = turn + 1
    local key = shared_keys[turn]
    if not key then
      return nil
    elseif #ids_with[key] > session.MAX_PACKAGES_PER_KEY then
      session.refuse_crowded(key)
    end
    local group = {}
    table.sort(ids_with[key])
    for index, id in ipairs(ids_with[key]) do
      group[index] = session:load(session.store:package(id))
    end
    return group
  end
end

--- Calls `visit` with each package of a group and the list of those before it.
---@param session idnbundle.Session
---@param group idnbundle.Record[]
---@param visit fun(package: idnbundle.Record, earlier: idnbundle.Record[])
function conflicts.each_with_earlier(session, group, visit)
  local earlier = {}
  for index, package in ipairs(group) do
    session.comparisons = 0 -- the limit is for one package
    visit(package, earlier)
    earlier[index] = package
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

---@param package idnbundle.Record
---@return table<integer, idnbundle.Party>
function List:conflict_with(package)
  if not self.conflict_of[package.id] then
    local party = {
      label = package.label,
      origin = package.settings.origin,
      holder = package.holder,
      registrar = package.registrar,
    }
    self.conflict_of[package.id] = { [package.id] = party }
  end
  return self.conflict_of[package.id]
end

---@param later idnbundle.Record
---@param earlier idnbundle.Record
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
---@param groups? idnbundle.Groups Instead of the stored ones.
---@return idnbundle.Party[][]
function conflicts.find(session, groups)
  local list, policy = conflicts.new_list(), session.settings:policy()
  for group in groups or conflicts.stored_groups(session) do
    conflicts.each_with_earlier(session, group, function(package, earlier)
      for _, rival in ipairs(relation.rivals(session, package, earlier, policy)) do
        list:add(package, rival.other)
      end
    end)
  end
  return list:result()
end

return conflicts
