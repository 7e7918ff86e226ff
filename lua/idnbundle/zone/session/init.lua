--- A *session* is one transaction on a zone: its settings as they then are, and who acts. find.lua and save.lua
--- have its ways to find and save packages. Everything here raises its failures.
local Caller = require "idnbundle.rulebook.caller"
local StoredFamily = require "idnbundle.zone.session.family"
local arguments = require "idnbundle.base.arguments"
local ask = require "idnbundle.rulebook.ask"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"

--- Who makes a change: `actor` for the history, a `registrar` that must be the package's, and `data` for
--- the policy.
---@alias idnbundle.Who { actor?: string, registrar?: string, data?: table, override?: boolean, if_version?: integer|string, is_refresh?: boolean }

--- "alone" is a write that waits for all others in the family, and they for it. "aside" is a write that
--- touches no package and no setting, and so need not wait for those that do.
---@alias idnbundle.Mode "read"|"write"|"alone"|"aside"

---@class idnbundle.Session: idnbundle.Keeper
---@field zone idnbundle.Zone The handle that was called.
---@field store idnbundle.Store
---@field family idnbundle.StoredFamily
---@field settings idnbundle.Settings Of the zone that it works on.
---@field mode idnbundle.Mode
---@field who idnbundle.Who
---@field now string
---@field latest_caller? idnbundle.Caller
---@field memory? idnbundle.Memory
---@field transitions? idnbundle.Transition[] If it is there, it gets those that could matter to a name server.
local Session = arguments.merge(
  require "idnbundle.zone.session.find",
  require "idnbundle.zone.session.save",
  (require "idnbundle.zone.session.server_uses")
)
Session.__index = Session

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
---@return idnbundle.StoredFamily
local function current_family(zone)
  local store, shared = Session.store_of(zone), zone.shared
  local family = shared.family
  if not family or family.generation ~= store:generation(zone.id) then
    family = StoredFamily.read(store, zone.id, family)
  end
  local settings = family and family.by_id[zone.id]
  if not settings or settings.origin ~= zone.origin then
    -- The database has been restored, and the zone has another id. Its lock is not held yet.
    zone.id, shared.family = store:find_zone(zone.origin).id, nil
    failure.raise("replaced", "the database was replaced while the zone was open; try again")
  end
  shared.family = family
  return family --[[@as idnbundle.StoredFamily]]
end

--- A family gets another id when it is re-keyed or linked, which may happen while we wait for it.
---@param zone idnbundle.Zone
---@param alone boolean
---@return idnbundle.StoredFamily
local function lock_family(zone, alone)
  local family = zone.shared.family or current_family(zone)
  repeat
    local locked = family.id
    zone.store:lock_family(locked, alone)
    family = current_family(zone)
  until family.id == locked
  return family
end

---@param zone idnbundle.Zone
---@param mode idnbundle.Mode
---@param who idnbundle.Who
---@param body function
local function begin(zone, mode, who, body, ...)
  local family
  if mode == "read" or mode == "aside" then
    family = current_family(zone)
  else
    family = lock_family(zone, mode == "alone")
    if not who.is_refresh then
      family:expect_same_unicode()
    end
  end
  local session = setmetatable({
    zone = zone,
    store = zone.store,
    family = family,
    settings = family.by_id[zone.id],
    mode = mode,
    who = who,
    now = date.format(zone.clock()),
  }, Session)
  return body(session, ...)
end

local TRANSACTIONS = { read = "read", write = "write", alone = "write", aside = "write" }
local NOBODY = {}

--- Runs `body` in a transaction, with a new session and any further arguments.
---@generic T
---@param zone idnbundle.Zone
---@param mode idnbundle.Mode
---@param who idnbundle.Who?
---@param body fun(session: idnbundle.Session, ...): T?
---@return T
function Session.run(zone, mode, who, body, ...)
  local store = Session.store_of(zone)
  who = who or NOBODY
  fields.party(who.registrar, "registrar")
  fields.party(who.actor, "actor")
  return store:transaction(TRANSACTIONS[mode], begin, zone, mode, who, body, ...)
end

local CANNOT_WRITE_NOW = { read_only = true, timed_out = true, other_unicode = true }

--- As `run`, for a write that publishing a zone must not depend on. It gives nil if the database is read-only or busy.
---@generic T
---@param zone idnbundle.Zone
---@param mode idnbundle.Mode
---@param body fun(session: idnbundle.Session, argument: any): T?
---@return T?
---@return idnbundle.Failure? why_not
function Session.run_if_cheap(zone, mode, body, argument)
  local store = Session.store_of(zone)
  local result, caught = failure.catch(store.if_cheap, store, function()
    return Session.run(zone, mode, nil, body, argument)
  end)
  if caught and not CANNOT_WRITE_NOW[caught.reason] then
    failure.throw(caught)
  end
  return result, caught
end

--- The same transaction, seen from another zone.
---@param settings idnbundle.Settings
---@return idnbundle.Session
function Session:in_zone(settings)
  local view = setmetatable(arguments.merge(self), Session)
  view.settings, view.family = settings, settings.family
  return view
end

--- The same transaction, with the settings as it has changed them.
---@return idnbundle.Session
function Session:anew()
  local view = self:in_zone(current_family(self.zone).by_id[self.settings.id])
  view.memory = nil
  return view
end

---@param package idnbundle.Package
---@return idnbundle.Settings
function Session.settings_of(_, package)
  return package.book.source --[[@as idnbundle.Settings]]
end

--- Whoever has called, for one change.
---@param role? idnbundle.Role
---@return idnbundle.Caller
function Session:caller(role)
  self.latest_caller = Caller.new(role or Caller.role_of(self.who.registrar), self.now, self.who)
  return self.latest_caller
end

--- Asks whether someone can have a label in its zone, among the zone's names. Nothing is saved.
---@param label string
---@param question idnbundle.Question Its `gather` and `now` are filled in.
---@return idnbundle.Outcome
function Session:ask(label, question)
  self.family:expect_same_unicode()
  if self.mode ~= "read" or self.family.refused then -- an older file that is only read keeps its keys
    self.family:expect_fresh_keys()
  end
  question.now = question.now or self.now
  function question.gather(draft, caller)
    if caller:policy_of(draft.book).keep_together then
      return self:gather_widely(draft:keys())
    end
    return self:gather(draft:keys())
  end
  return ask(self.settings.book, label, question)
end

--- The name under which the history has this session's changes.
---@return string?
function Session:actor()
  return self.who.actor or self.who.registrar or self.zone.actor
end

--- Adds to the history of the zone itself.
---@param action string
---@param detail? string
function Session:log(action, detail)
  self.store:insert_event(self.settings.id, {
    package = "",
    at = self.now,
    actor = self:actor(),
    action = action,
    detail = detail or "",
    api_key = self.zone.shared.api_key,
  })
end

--- Only a write that shares the family with others needs to.
---@param keys string[]
function Session:lock(keys)
  if self.mode == "write" then
    self.store:lock_keys(self.family.id, keys)
  end
end

--- Calls `visit` with the row of every package of these zones, each zone's oldest first.
---@param zones idnbundle.Settings[]
---@param progress? fun(done: integer, total: integer)
---@param visit fun(row: table)
---@return integer count
function Session:each_package(zones, progress, visit)
  local done, total = 0, 0
  if progress then
    total = self:count_packages(zones)
  end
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
---@param family idnbundle.StoredFamily
---@param changes table With `next_family = false`, the family has none any longer.
function Session:update_family(family, changes)
  local row = arguments.merge(family.row, { generation = StoredFamily.new_generation() }, changes)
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
  self:log(action, detail)
end

return Session
