--- One transaction on a zone: its settings, and the ways to find and save packages that keep their
--- key rows and history right. Everything here raises its failures.
local Settings = require "idnbundle.zone.settings"
local arguments = require "idnbundle.arguments"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"
local record = require "idnbundle.zone.record"

---@class idnbundle.Session
---@field store idnbundle.Store
---@field settings idnbundle.Settings
---@field now string
---@field actor? string
---@field registrar? string If set, only this registrar's packages may be changed.
---@field needs_locks boolean Other writers may be in the zone.
local Session = {}
Session.__index = Session

-- Each call reads every package that has its key, so their number bounds its cost.
Session.MAX_PACKAGES_PER_KEY = 1000

--- The zone's settings, read again if another handle has changed them.
---@param zone idnbundle.Zone
---@return idnbundle.Settings
local function refresh(zone)
  local store = zone.store
  if not zone.settings or zone.settings.generation ~= store:generation() then
    local row = store:zone_row()
    if not row or row.origin ~= zone.origin then
      -- The database has been restored, and the zone has another id. Its lock is not held yet.
      store:select_zone(zone.origin)
      failure.raise("store", "the database was replaced while the zone was open; try again")
    end
    zone.settings = Settings.new(row, store:table_rows(), function(language, revision)
      return store:table_source(language, revision)
    end, zone.settings)
  end
  return zone.settings
end

--- Runs `body` in a transaction. "alone" is a write that waits for all others, and they for it.
---@generic T
---@param zone idnbundle.Zone
---@param mode "read"|"write"|"alone"
---@param who { actor?: string, registrar?: string }?
---@param body fun(session: idnbundle.Session): T
---@return T
function Session.run(zone, mode, who, body)
  local store = zone.store or error("the zone is closed", 0)
  local registrar = who and fields.party(who.registrar, "registrar")
  local actor = who and fields.party(who.actor, "actor") or registrar or zone.actor
  return store.db:transaction(mode == "read" and "read" or "write", function()
    if mode ~= "read" then
      store.db:lock_zone(store.zone, mode == "alone")
    end
    return body(setmetatable({
      store = store,
      settings = refresh(zone),
      now = mode ~= "read" and date.format(zone.clock()) or nil,
      actor = actor,
      registrar = registrar,
      needs_locks = mode == "write",
    }, Session))
  end)
end

---@param package string A package's label, or "" for the zone.
---@param action string
---@param detail? string
function Session:log(package, action, detail)
  self.store:insert_event(package, self.now, self.actor, action, detail or "")
end

---@param keys string[]
function Session:lock(keys)
  if self.needs_locks then
    self.store.db:lock_keys(self.store.zone, keys)
  end
end

--- The package that holds a label, if one does.
---@param label string
---@return idnbundle.Record?
---@return idnbundle.Status?
---@return string ulabel
function Session:search(label)
  local key, ulabel = failure.check(self.settings.keymap:key(label))
  self:lock({ key })
  for _, row in ipairs(self.store:packages_by_key(key)) do
    local status = record.status_in(row, ulabel)
    if status then
      return record.from_row(row), status, ulabel
    end
  end
  return nil, nil, ulabel
end

--- As `search`, for a label that must be held, by a package that this session may change.
---@param label string
---@return idnbundle.Record, idnbundle.Status, string
function Session:find(label)
  local it, status, ulabel = self:search(label)
  if not it then
    failure.raise("not_found", ulabel .. " is not registered")
  elseif self.registrar and it.registrar ~= self.registrar then
    failure.raise(
      "forbidden",
      ("only the sponsoring registrar can change %s"):format(it.label),
      { package = it.label }
    )
  end
  return it, status, ulabel
end

--- The labels that a package holds by a `move`, and not by its tables.
---@param it idnbundle.Record
---@return idnbundle.Set
function Session:moved_in(it)
  local labels = {}
  for _, event in ipairs(self.store:events(it.label)) do
    labels = event.action == "delete" and {} or labels
    labels[#labels + 1] = event.action == "move_in" and event.detail:match("^[^ ]+") or nil
  end
  return failure.check(core.set(labels)) * it:all()
end

---@param key string
function Session.refuse_crowded(key)
  local message = "over the limit of %d packages with the index key %s"
  failure.raise("limit", message:format(Session.MAX_PACKAGES_PER_KEY, fields.quote(key)))
end

--- Every other package that has one of these keys, oldest first.
---@param keys string[]
---@param except? integer A package's id.
---@return idnbundle.Record[]
---@return string? crowded One of the keys, if it can take no further package.
function Session:neighbours(keys, except)
  self:lock(keys)
  local found, seen, crowded = {}, { [except or 0] = true }, nil
  for _, key in ipairs(keys) do
    local rows = self.store:packages_by_key(key)
    crowded = #rows >= Session.MAX_PACKAGES_PER_KEY and key or crowded
    for _, row in ipairs(rows) do
      found[#found + 1], seen[row.id] = not seen[row.id] and record.from_row(row) or nil, true
    end
  end
  return found, crowded
end

---@param it idnbundle.Record
---@param keys string[] Its keys, locked.
---@param crowded string? From `neighbours`.
function Session:insert(it, keys, crowded)
  if crowded then
    Session.refuse_crowded(crowded)
  end
  it.id = self.store:insert_package(record.to_row(it))
  for _, key in ipairs(keys) do
    self.store:insert_key(key, it.id)
  end
end

--- Saves a package that has gained no label, and so has the keys that it had.
---@param it idnbundle.Record
---@param action string
---@param detail? string
function Session:save(it, action, detail)
  self.store:update_package(record.to_row(it))
  self:log(it.label, action, detail)
end

--- Brings a package's key rows from one list to another.
---@param id integer
---@param old string[]
---@param new string[]
function Session:change_keys(id, old, new)
  local wanted = {}
  for _, key in ipairs(new) do
    wanted[key] = true
  end
  for _, key in ipairs(old) do
    if not wanted[key] then
      self.store:delete_key(key, id)
    end
    wanted[key] = nil
  end
  for key in pairs(wanted) do
    self.store:insert_key(key, id)
  end
end

---@param it idnbundle.Record
function Session:remove(it)
  self:change_keys(it.id, record.keys(it, self.settings.keymap), {})
  self.store:delete_package(it.id)
end

--- Calls `visit` with the row of every package, oldest first.
---@param progress? fun(done: integer, total: integer)
---@param visit fun(row: table)
---@return integer count
function Session:each_package(progress, visit)
  local done, total = 0, progress and self.store:count_packages()
  for row in self.store:each("idn_packages") do
    visit(row)
    done = done + 1
    if progress then
      progress(done, total)
    end
  end
  return done
end

--- Gives every package its keys under a new map.
---@param keymap userdata
---@param progress? fun(done: integer, total: integer)
function Session:rekey(keymap, progress)
  self.store.db:expect_bulk()
  self:each_package(progress, function(row)
    local it = record.from_row(row)
    self:change_keys(it.id, record.keys(it, self.settings.keymap), record.keys(it, keymap))
  end)
  local crowded = self.store:crowded_key(Session.MAX_PACKAGES_PER_KEY)
  if crowded then
    Session.refuse_crowded(crowded)
  end
end

--- Drawn at random rather than counted: a handle may have seen another zone under the same id, or a
--- change that was then rolled back, and must not take this one for it.
---@return integer
function Session.new_generation()
  local token = core.random_token()
  return tonumber(token:sub(1, 6), 16) * 0x1000000 + tonumber(token:sub(7, 12), 16)
end

--- Changes the zone's own row.
---@param changes table
---@param action string
---@param detail string
function Session:reconfigure(changes, action, detail)
  local row = arguments.merge(self.store:zone_row(), changes)
  row.generation = Session.new_generation()
  self.store:update_zone(row)
  self:log("", action, detail)
end

return Session
