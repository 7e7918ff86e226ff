--- The methods of a session that find and save packages. They keep a package's key rows, members and
--- history in step with it. Everything here raises its failures.
local Neighbours = require "idnbundle.rulebook.neighbours"
local Package = require "idnbundle.rulebook.package"
local bundle = require "idnbundle.label.bundle"
local columns = require "idnbundle.store.columns"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

--- The neighbours that an import has met, so that it reads them once and not for each row.
---@alias idnbundle.Memory { by_key: table<string, idnbundle.Neighbours>, packages: integer }

---@class idnbundle.Session
local Session = {}

local MAX_REMEMBERED = 20000
local NOBODY = Neighbours.new({})
local NO_MEMBERS = {}

--- Passes on the result of reading a stored set, or raises its failure and names its package.
---@generic T
---@param label string
---@param result T?
---@param message? string
---@param detail? idnbundle.Detail
---@return T
function Session.check_stored(label, result, message, detail)
  if detail then
    detail.package = label
    failure.check(nil, ("package %s: %s"):format(label, message), detail)
  end
  return result
end

--- The status of a prepared label in a package's row, whose sets need not be decoded for it.
---@param row table
---@param ulabel string
---@return idnbundle.Status?
function Session.status_in(row, ulabel)
  local place =
    Session.check_stored(row.label, core.locate(ulabel, row.active, row.reserved, row.blocked))
  return bundle.STATUSES[place]
end

---@param row table
---@param shape idnbundle.Shape
---@param package_label string
local function decode_registration(row, shape, package_label)
  Session.check_stored(package_label, shape:decode(row))
  row.alabel = select(2, core.prepare(row.label))
end

--- The row becomes the package.
---@param row table
---@param settings? idnbundle.Settings Of its zone, if that is in another family.
---@return idnbundle.Package
function Session:load(row, settings)
  local members = NO_MEMBERS
  if row.members > 0 then
    members = self.store:members(row)
  end
  for _, member in ipairs(members) do
    decode_registration(member, columns.MEMBER, row.label)
    member.package = nil
  end
  decode_registration(row, columns.PACKAGE, row.label)
  return Package.restore(row, (settings or self.family.by_id[row.zone]).book, members)
end

--- From now on the session reads the packages of a key only once. It must be alone in the family.
function Session:remember_neighbours()
  self.memory = { by_key = {}, packages = 0 }
end

--- The packages that have a key, oldest first.
---@param key string
---@return idnbundle.Neighbours
function Session:packages_with(key)
  local memory = self.memory
  if memory and memory.by_key[key] then
    return memory.by_key[key]
  end
  local found = self.store:packages_by_key(self.family.id, key)
  if not found[1] then
    return NOBODY
  end
  for index, row in ipairs(found) do
    found[index] = self:load(row)
  end
  local neighbours = Neighbours.new(found)
  if memory then
    if memory.packages > MAX_REMEMBERED then
      memory.by_key, memory.packages = {}, 0
    end
    memory.by_key[key], memory.packages = neighbours, memory.packages + #neighbours
  end
  return neighbours
end

--- The package of this zone that holds a label, if one does.
---@param label string
---@return idnbundle.Package?
---@return idnbundle.Status?
---@return string ulabel
function Session:search(label)
  local key, ulabel = failure.check(self.family.keymap:key(label))
  if self.memory then
    local package, status = self:packages_with(key):holder_of(self.settings.book, ulabel)
    return package, status, ulabel
  end
  self:lock({ key })
  for _, row in ipairs(self.store:packages_by_key(self.family.id, key)) do
    local status = row.zone == self.settings.id and Session.status_in(row, ulabel)
    if status then
      return self:load(row), status, ulabel
    end
  end
  return nil, nil, ulabel
end

--- As `search`, for a label that must be held.
---@param label string
---@return idnbundle.Package, idnbundle.Status, string
function Session:find(label)
  local package, status, ulabel = self:search(label)
  if not (package and status) then
    failure.raise("not_registered", ulabel .. " is not registered")
  end
  ---@cast package -nil
  ---@cast status -nil
  return package, status, ulabel
end

--- As `find`, for a package that this session may change. It gives a copy, to be changed and saved.
---@param label string
---@return idnbundle.Package, idnbundle.Status, string
function Session:edit(label)
  local package, status, ulabel = self:find(label)
  if self.who.registrar and package.registrar ~= self.who.registrar then
    failure.raise(
      "not_sponsor",
      ("only the sponsoring registrar can change %s"):format(package.label),
      { package = package.label }
    )
  end
  return package:copy(), status, ulabel
end

--- The packages that have any of some keys. In a write, no further one can appear until it ends.
---@param keys string[]
---@param except? idnbundle.Package
---@return idnbundle.Neighbours
function Session:gather(keys, except)
  self:lock(keys)
  if not keys[2] and not except then
    return self:packages_with(keys[1])
  end
  local found, seen = {}, {}
  for _, key in ipairs(keys) do
    for _, package in ipairs(self:packages_with(key)) do
      if not seen[package.id] and not (except and except:is(package)) then
        found[#found + 1], seen[package.id] = package, true
      end
    end
  end
  table.sort(found, function(a, b)
    return a.id < b.id
  end)
  return Neighbours.new(found)
end

--- The neighbours of a stored package.
---@param package idnbundle.Package
---@return idnbundle.Neighbours
function Session:neighbours(package)
  return self:gather(package:keys(self.family.keymap), package)
end

--- As `gather`, with the neighbours of what it finds.
---@param keys string[]
---@return idnbundle.Neighbours
function Session:gather_widely(keys)
  local neighbours, all_keys, seen = self:gather(keys), {}, {}
  local function add(more)
    for _, key in ipairs(more) do
      if not seen[key] then
        all_keys[#all_keys + 1], seen[key] = key, true
      end
    end
  end
  add(keys)
  for _, package in ipairs(neighbours) do
    add(package:keys(self.family.keymap))
  end
  if #all_keys == #keys then
    return neighbours
  end
  return self:gather(all_keys)
end

--- A package has a *key row* for each index key of its claim. This changes them from those of one state
--- of it to those of another.
---@param self idnbundle.Session
---@param old idnbundle.Package
---@param new idnbundle.Package? Nil once it is deleted.
local function update_keys(self, old, new)
  for _, index in ipairs(self.family.indexes) do
    local by_key, is_wanted = {}, {}
    if self.memory and index.keymap == self.family.keymap then
      by_key = self.memory.by_key
    end
    if new then
      for _, key in ipairs(new:keys(index.keymap)) do
        is_wanted[key] = true
      end
    end
    for _, key in ipairs(old:keys(index.keymap)) do
      if not is_wanted[key] then
        self.store:delete_key(index.family, key, old.id)
        by_key[key] = nil
      elseif by_key[key] then
        by_key[key]:put(new --[[@as idnbundle.Package]])
      end
      is_wanted[key] = nil
    end
    for key in pairs(is_wanted) do
      self.store:insert_key(index.family, key, old.id)
      by_key[key] = nil
    end
  end
end

--- Members are never changed in place, so those that differ are those that are other tables.
---@param self idnbundle.Session
---@param id integer
---@param old table<string, idnbundle.Member>
---@param new table<string, idnbundle.Member>
local function update_members(self, id, old, new)
  if old == new then
    return
  end
  for label, member in pairs(old) do
    if new[label] ~= member then
      self.store:delete_member(id, label)
    end
  end
  for label, member in pairs(new) do
    if old[label] ~= member then
      self.store:insert_member(id, member)
    end
  end
end

---@param self idnbundle.Session
---@param package idnbundle.Package It has no members yet.
---@param keys string[]
local function insert(self, package, keys)
  local store, family = self.store, self.family
  package.id = store:insert_package(self:settings_of(package).id, package)
  for index = 1, #keys do
    store:insert_new_key(family.id, keys[index], package.id)
    if self.memory and self.memory.by_key[keys[index]] then
      self.memory.by_key[keys[index]]:put(package)
    end
  end
  local filling = family.indexes[2]
  if filling then
    for _, key in ipairs(package:keys(filling.keymap)) do
      store:insert_new_key(filling.family, key, package.id)
    end
  end
end

--- Stores a new package, or the changed copy of one.
---@param package idnbundle.Package
---@param action? string Without one, its history says nothing of it.
---@param detail? string
---@param keys? string[] Of a new one, if the caller has them.
function Session:save(package, action, detail, keys)
  local original = package.original
  if not package.id then
    insert(self, package, keys or package:keys(self.family.keymap))
  elseif original then
    package.original = nil
    self.store:update_package(package)
    update_keys(self, original, package)
    update_members(self, package.id, original.members, package.members)
  end
  if action then
    self:log(package, action, detail)
  end
end

---@param edits idnbundle.Edits?
function Session:save_edits(edits)
  if edits then
    for _, edit in ipairs(edits) do
      self:save(edit.package, edit.action, edit.detail)
    end
  end
end

---@param package idnbundle.Package
---@param detail string
function Session:remove(package, detail)
  update_keys(self, package, nil)
  update_members(self, package.id, package.members, NO_MEMBERS)
  self.store:delete_consents(package.id)
  self.store:delete_package(package.id)
  self:log(package, "delete", detail)
end

return Session
