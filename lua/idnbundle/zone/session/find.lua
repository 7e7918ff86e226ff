--- The methods of a session that find packages. Everything here raises its failures.
local Neighbours = require "idnbundle.rulebook.neighbours"
local Package = require "idnbundle.rulebook.package"
local bundle = require "idnbundle.label.bundle"
local columns = require "idnbundle.store.columns"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"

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
  row.alabel = select(2, name.prepare_existing(row.label))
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

--- From now on the session reads the packages of a key only once. It must only read, or be alone in the family.
function Session:remember_neighbours()
  self.memory = { by_key = {}, packages = 0 }
end

--- The same transaction, for a part of it that only reads.
---@return idnbundle.Session
function Session:for_reading()
  local reading = self:in_zone(self.settings)
  reading:remember_neighbours()
  return reading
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
  local key, ulabel, refusal = self.family:key_of(label)
  if self.memory and not refusal then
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
  if refusal then
    failure.throw(refusal)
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

--- Raises `changed` if the caller has named a version, and the package that holds the label has another.
---@param label string
---@param may_be_new? boolean The label need not be held.
function Session:expect_version(label, may_be_new)
  local expected = self.who.if_version
  if expected == nil then
    return
  end
  local package
  if may_be_new then
    package = self:search(label)
  else
    package = self:find(label)
  end
  if not package then
    failure.raise("changed", "the package that it was to join no longer holds it")
  elseif expected ~= package.version and expected ~= ("%.0f"):format(package.version) then
    local detail = { package = package.label, version = package.version }
    failure.raise("changed", "it has changed since that version was read; look it up again", detail)
  end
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

return Session
