--- A *session* is one transaction on a zone: its settings, and the ways to find and save packages that keep their
--- key rows and history right. Everything here raises its failures.
local Family = require "idnbundle.zone.family"
local arguments = require "idnbundle.base.arguments"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local record = require "idnbundle.zone.record"

---@class idnbundle.Session
---@field store idnbundle.Store
---@field family idnbundle.Family
---@field settings idnbundle.Settings Of the zone that was asked.
---@field now string
---@field actor? string
---@field registrar? string If set, only this registrar's packages may be changed.
---@field api_key? string The id of the key that the change is made with.
---@field data? table What the caller passes to the policy.
---@field needs_locks boolean Other writers may be in the family.
---@field comparisons integer See relation.lua.
---@field unsaved? table<integer, idnbundle.Record> For a dry run: records are kept here, and nothing is written.
local Session = {}
Session.__index = Session

-- Each call reads every package that has its key, so their number bounds its cost.
Session.MAX_PACKAGES_PER_KEY = 1000

--- The store of a handle that must still be open.
---@param zone idnbundle.Zone
---@return idnbundle.Store
function Session.store_of(zone)
  if not zone.store then
    failure.misuse("the zone is closed")
  end
  return zone.store
end

--- The zone's family, read again if another handle has changed it.
---@param zone idnbundle.Zone
---@return idnbundle.Family
local function current_family(zone)
  local store, shared = zone.store, zone.shared
  local family = shared.family
  if not family or family.generation ~= store:generation(zone.id) then
    family = Family.read(store, zone.id, family)
  end
  local settings = family and family.by_id[zone.id]
  if not settings or settings.origin ~= zone.origin then
    -- The database has been restored, and the zone has another id. Its lock is not held yet.
    zone.id, shared.family = store:find_zone(zone.origin).id, nil
    failure.raise("replaced", "the database was replaced while the zone was open; try again")
  end
  shared.family = family
  return family
end

--- A family gets another id when it is re-keyed or linked, which may happen while we wait for it.
---@param zone idnbundle.Zone
---@param alone boolean
---@return idnbundle.Family
local function lock_family(zone, alone)
  local family = zone.shared.family or current_family(zone)
  repeat
    local locked = family.id
    zone.store:lock_family(locked, alone)
    family = current_family(zone)
  until family.id == locked
  return family
end

--- "alone" is a write that waits for all others in the family, and they for it. A "rehearsal" is
--- alone too, and is undone at its end. "aside" is a write that touches no package and no setting,
--- and so need not wait for those that do.
---@alias idnbundle.Mode "read"|"write"|"alone"|"rehearsal"|"aside"

local TRANSACTIONS =
  { read = "read", write = "write", alone = "write", rehearsal = "rehearsal", aside = "write" }

local NOBODY = {}

--- Runs `body` in a transaction, with a new session and up to three further arguments.
---@generic T
---@param zone idnbundle.Zone
---@param mode idnbundle.Mode
---@param who idnbundle.Who?
---@param body fun(session: idnbundle.Session, ...): T
---@return T
function Session.run(zone, mode, who, body, first, second, third)
  local store = Session.store_of(zone)
  who = who or NOBODY
  local registrar = fields.party(who.registrar, "registrar")
  local actor = fields.party(who.actor, "actor") or registrar or zone.actor
  return store:transaction(TRANSACTIONS[mode], function()
    local family
    if mode == "read" or mode == "aside" then
      family = current_family(zone)
    else
      family = lock_family(zone, mode ~= "write")
    end
    local session = setmetatable({
      store = store,
      family = family,
      settings = family.by_id[zone.id],
      now = date.format(zone.clock()),
      actor = actor,
      registrar = registrar,
      api_key = zone.shared.api_key,
      data = who.data,
      needs_locks = mode == "write",
      comparisons = 0,
    }, Session)
    return body(session, first, second, third)
  end)
end

--- The same transaction, seen from another zone: one of this family, or of a family as it would be
--- after some change.
---@param settings idnbundle.Settings
---@return idnbundle.Session
function Session:in_zone(settings)
  local view = arguments.merge(self, { settings = settings, family = settings.family })
  return setmetatable(view, Session)
end

--- Adds to the history of a package, or with none, of the zone.
---@param package idnbundle.Record?
---@param action string
---@param detail? string
function Session:log(package, action, detail)
  if self.unsaved then
    return
  end
  local event =
    { package = "", at = self.now, actor = self.actor, action = action, api_key = self.api_key }
  local settings = self.settings
  if package then
    event.package, settings = package.label, package.settings
  end
  event.detail = detail or ""
  self.store:insert_event(settings.id, event)
end

---@param keys string[]
function Session:lock(keys)
  if self.needs_locks then
    self.store:lock_keys(self.family.id, keys)
  end
end

---@param row table Of a package in the family.
---@return idnbundle.Record
function Session:load(row)
  if self.unsaved and self.unsaved[row.id] then
    return self.unsaved[row.id]
  end
  return record.from_row(row, self.store:members(row), self.family.by_id[row.zone])
end

--- The package of this zone that holds a label, if one does.
---@param label string
---@return idnbundle.Record?
---@return idnbundle.Status?
---@return string ulabel
function Session:search(label)
  local key, ulabel = failure.check(self.family.keymap:key(label))
  self:lock({ key })
  for _, row in ipairs(self.store:packages_by_key(self.family.id, key)) do
    local status = row.zone == self.settings.id and record.status_in(row, ulabel)
    if status then
      return self:load(row), status, ulabel
    end
  end
  return nil, nil, ulabel
end

--- As `search`, for a label that must be held.
---@param label string
---@return idnbundle.Record, idnbundle.Status, string
function Session:find_any(label)
  local package, status, ulabel = self:search(label)
  if not package then
    failure.raise("not_registered", ulabel .. " is not registered")
  end
  return package, status, ulabel
end

--- As `find_any`, for a package that this session may change.
---@param label string
---@return idnbundle.Record, idnbundle.Status, string
function Session:find(label)
  local package, status, ulabel = self:find_any(label)
  if self.registrar and package.registrar ~= self.registrar then
    failure.raise(
      "not_sponsor",
      ("only the sponsoring registrar can change %s"):format(package.label),
      { package = package.label }
    )
  end
  return package, status, ulabel
end

--- A key is *crowded* once it has as many packages as it may.
---@param key string
function Session.refuse_crowded(key)
  failure.raise_limit(
    Session.MAX_PACKAGES_PER_KEY,
    "packages with the index key " .. fields.quote(key)
  )
end

--- A package's *neighbours* are the other packages of the family that have one of its index keys, oldest
--- first. Only they can be related to it. In a write, no further one can appear until it ends.
---@param package idnbundle.Record
---@return idnbundle.Record[]
---@return string[] keys
---@return string? crowded One of the keys, if it can take no further package.
function Session:neighbours(package)
  local keys = record.keys(record.sets(package), self.family.keymap)
  self:lock(keys)
  local found, seen, crowded = {}, { [package.id or 0] = true }, nil
  for _, key in ipairs(keys) do
    local rows = self.store:packages_by_key(self.family.id, key)
    if #rows >= Session.MAX_PACKAGES_PER_KEY then
      crowded = key
    end
    for _, row in ipairs(rows) do
      if not seen[row.id] then
        seen[row.id] = true
        found[#found + 1] = self:load(row)
      end
    end
  end
  return found, keys, crowded
end

--- A package has a *key row* for each index key among its labels. This changes them from those of its old
--- sets to those of its new ones.
---@param id integer
---@param old idnbundle.Set[]
---@param new idnbundle.Set[]
function Session:update_keys(id, old, new)
  for _, index in ipairs(self.family.indexes) do
    local wanted = {}
    for _, key in ipairs(record.keys(new, index.keymap)) do
      wanted[key] = true
    end
    for _, key in ipairs(record.keys(old, index.keymap)) do
      if not wanted[key] then
        self.store:delete_key(index.family, key, id)
      end
      wanted[key] = nil
    end
    for key in pairs(wanted) do
      self.store:insert_key(index.family, key, id)
    end
  end
end

---@param package idnbundle.Record A new package, with no members.
---@param keys string[] From `neighbours`.
function Session:insert(package, keys)
  package.id = self.store:insert_package(package.settings.id, record.to_row(package))
  record.mark_stored(package)
  for _, index in ipairs(self.family.indexes) do
    if index.keymap ~= self.family.keymap then
      keys = record.keys(package.stored.sets, index.keymap)
    end
    for _, key in ipairs(keys) do
      self.store:insert_new_key(index.family, key, package.id)
    end
  end
end

--- Stores a changed package. With no `action`, its history says nothing of it.
---@param package idnbundle.Record
---@param action? string
---@param detail? string
function Session:save(package, action, detail)
  if self.unsaved then
    self.unsaved[package.id] = package
    return
  end
  local before = package.stored
  record.mark_stored(package)
  self.store:update_package(record.to_row(package))
  self:update_keys(package.id, before.sets, package.stored.sets)
  if before.has_members then
    self.store:delete_members(package.id)
  end
  for _, member in pairs(package.members) do
    self.store:insert_member(package.id, record.to_member_row(member))
  end
  if action then
    self:log(package, action, detail)
  end
end

---@param package idnbundle.Record
function Session:remove(package)
  if self.unsaved then
    self.unsaved[package.id] = package
    return
  end
  self:update_keys(package.id, package.stored.sets, {})
  if package.stored.has_members then
    self.store:delete_members(package.id)
  end
  self.store:delete_consents(package.id)
  self.store:delete_package(package.id)
end

--- Calls `visit` with the row of every package of these zones, each zone's oldest first.
---@param zones idnbundle.Settings[]
---@param progress? fun(done: integer, total: integer)
---@param visit fun(row: table)
---@return integer count
function Session:each_package(zones, progress, visit)
  local done, total = 0, progress and self:count_packages(zones)
  for _, settings in ipairs(zones) do
    for row in self.store:each_package(settings.id) do
      visit(row)
      done = done + 1
      if progress then
        progress(done, total)
      end
    end
  end
  return done
end

---@param zones idnbundle.Settings[]
---@param most? integer Counting a zone stops here.
---@return integer
function Session:count_packages(zones, most)
  local count = 0
  for _, settings in ipairs(zones) do
    count = count + self.store:count_packages(settings.id, most)
  end
  return count
end

--- Changes the columns that a family's zones have alike, and has every handle read them again.
---@param family idnbundle.Family
---@param changes table
function Session:update_family(family, changes)
  local row = arguments.merge(family.row, { generation = Family.new_generation() }, changes)
  if changes.next_family == false then
    row.next_family, row.next_keymap = nil, nil
  end
  self.store:update_family(family.id, row)
end

--- Changes the zone's own row.
---@param changes table
---@param action string
---@param detail string
function Session:reconfigure(changes, action, detail)
  self.store:update_zone(arguments.merge(self.settings.row, changes))
  self:update_family(self.family, {})
  self:log(nil, action, detail)
end

return Session
