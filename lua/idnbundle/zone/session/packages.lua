--- The methods of a session that find and save packages. They keep a package's key rows, members, server uses,
--- version and history in step with it. Everything here raises its failures.
local Neighbours = require "idnbundle.rulebook.neighbours"
local Package = require "idnbundle.rulebook.package"
local bundle = require "idnbundle.label.bundle"
local columns = require "idnbundle.store.columns"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"
local owner_of = require("idnbundle.store.server_uses").owner_of

--- The neighbours that an import has met, so that it reads them once and not for each row.
---@alias idnbundle.Memory { by_key: table<string, idnbundle.Neighbours>, packages: integer }

---@class idnbundle.Session
local Session = {}

local MAX_REMEMBERED = 20000
local NOBODY = Neighbours.new({})
local NO_MEMBERS, NONE = {}, {}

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
    failure.raise_problem(refusal)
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
---@return string[] labels Of those that differ.
local function update_members(self, id, old, new)
  if old == new then
    return NONE
  end
  local changed = {}
  for label, member in pairs(old) do
    if new[label] ~= member then
      self.store:delete_member(id, label)
      changed[#changed + 1] = label
    end
  end
  for label, member in pairs(new) do
    if old[label] ~= member then
      self.store:insert_member(id, member)
      changed[#changed + 1] = label
    end
  end
  return changed
end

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

---@param self idnbundle.Session
---@param old idnbundle.Package?
---@param new idnbundle.Package?
---@param changed string[] Given both: the members that differ.
local function update_server_uses(self, old, new, changed)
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

--- What the history is to say of a change, beside the facts that the package shows.
---@alias idnbundle.Deed { action: string, detail?: string, label?: string }

--- For a package's history, and so for the zone's feed.
---@param self idnbundle.Session
---@param package idnbundle.Package
---@param deed idnbundle.Deed
---@param entered string? The labels that it has put into the zone file.
---@param left string?
---@return idnbundle.StoredEvent
local function new_event(self, package, deed, entered, left)
  return {
    zone = self:settings_of(package).id,
    package = package.label,
    at = self.now,
    actor = self:actor(),
    role = self.latest_act.role,
    api_key = self.zone.shared.api_key,
    action = deed.action,
    detail = deed.detail or "",
    label = deed.label,
    version = package.version,
    holder = package.holder,
    registrar = package.registrar,
    published = entered,
    unpublished = left,
    place = 0,
  }
end

--- Stores a new package, or the changed copy of one. A copy that has been saved only gets a further event.
---@param package idnbundle.Package
---@param deed? idnbundle.Deed Without one, its history says nothing of it.
---@param keys? string[] Of a new one, if the caller has them.
function Session:save(package, deed, keys)
  local original, changed, entered, left = package.original, NONE, nil, nil
  if original or not package.id then
    -- Drawn rather than counted, so that not even a restored backup gives a name a version again.
    package.version, package.original = core.random_id(), nil
    if original then
      self.store:update_package(package)
      update_keys(self, original, package)
      changed = update_members(self, package.id, original.members, package.members)
      entered, left = package:published_since(original, changed)
    else
      entered = package:published()
      insert(self, package, keys or package:keys(self.family.keymap))
    end
    update_server_uses(self, original, package, changed)
  end
  if original and original.label ~= package.label then
    self.store:rename_package(package)
    local deletion = { action = "delete", detail = "alone, held by " .. original.holder }
    local event = new_event(self, package, deletion, entered, left)
    event.package, entered, left = original.label, nil, nil
    self.store:append_event(event)
  end
  if deed then
    local event = new_event(self, package, deed, entered, left)
    if original and deed.action == "transfer" then
      event.from_holder, event.from_registrar = original.holder, original.registrar
    end
    self.store:append_event(event)
  end
end

--- The other packages come first, since a label must leave the zone file with one before it enters with another.
---@param judgement idnbundle.Judgement
---@param deed idnbundle.Deed
---@param keys? string[]
function Session:save_judgement(judgement, deed, keys)
  for _, edit in ipairs(judgement.edits or NONE) do
    self:save(edit.package, edit)
  end
  self:save(judgement.package, deed, keys)
end

---@param package idnbundle.Package
---@param deed idnbundle.Deed
function Session:remove(package, deed)
  update_keys(self, package, nil)
  update_members(self, package.id, package.members, NO_MEMBERS)
  update_server_uses(self, package, nil, NONE)
  self.store:delete_consents(package.id)
  self.store:delete_package(package.id)
  self.store:append_event(new_event(self, package, deed, nil, package:published()))
end

return Session
