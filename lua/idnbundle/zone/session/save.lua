--- The methods of a session that save packages. They keep a package's key rows, members, server uses, version and
--- history in step with it. Everything here raises its failures.
local core = require "idnbundle.core"

---@class idnbundle.Session
local Session = {}

local NO_MEMBERS, NONE = {}, {}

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
---@alias idnbundle.HistoryEntry { action: string, detail?: string, label?: string }

--- For a package's history, and so for the zone's feed.
---@param self idnbundle.Session
---@param package idnbundle.Package
---@param entry idnbundle.HistoryEntry
---@param entered string? The labels that it has put into the zone file.
---@param left string?
---@return idnbundle.StoredEvent
local function new_event(self, package, entry, entered, left)
  return {
    zone = self:settings_of(package).id,
    package = package.label,
    at = self.now,
    actor = self:actor(),
    role = self.latest_caller.role,
    api_key = self.zone.shared.api_key,
    action = entry.action,
    detail = entry.detail or "",
    label = entry.label,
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
---@param entry? idnbundle.HistoryEntry Without one, its history says nothing of it.
---@param keys? string[] Of a new one, if the caller has them.
function Session:save(package, entry, keys)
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
    self:update_server_uses(original, package, changed)
  end
  if original and original.label ~= package.label then
    self.store:rename_package(package)
    local deletion = { action = "delete", detail = "alone, held by " .. original.holder }
    local event = new_event(self, package, deletion, entered, left)
    event.package, entered, left = original.label, nil, nil
    self.store:append_event(event)
  end
  if entry then
    local event = new_event(self, package, entry, entered, left)
    if original and entry.action == "transfer" then
      event.from_holder, event.from_registrar = original.holder, original.registrar
    end
    self.store:append_event(event)
  end
end

--- The other packages come first, since a label must leave the zone file with one before it enters with another.
---@param judgement idnbundle.Judgement
---@param entry idnbundle.HistoryEntry
---@param keys? string[]
function Session:save_judgement(judgement, entry, keys)
  for _, edit in ipairs(judgement.edits or NONE) do
    self:save(edit.package, edit)
  end
  self:save(judgement.package, entry, keys)
end

---@param package idnbundle.Package
---@param entry idnbundle.HistoryEntry
function Session:remove(package, entry)
  update_keys(self, package, nil)
  update_members(self, package.id, package.members, NO_MEMBERS)
  self:update_server_uses(package, nil, NONE)
  self.store:delete_consents(package.id)
  self.store:delete_package(package.id)
  self.store:append_event(new_event(self, package, entry, nil, package:published()))
end

return Session
