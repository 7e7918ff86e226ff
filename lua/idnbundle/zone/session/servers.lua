--- Finds the names whose name servers the family's own zones cannot resolve. Everything here raises its failures.
---
--- A host under a name of the family, its *owner*, can be resolved if that name is active and not on hold, and has glue
--- for the host or a name server that can itself be resolved. A host elsewhere is taken to work. So is one under a
--- withheld name, where the operator keeps the zone's own servers.
local Session = require "idnbundle.zone.session.find"
local names = require "idnbundle.label.name"
local owner_of = require("idnbundle.store.server_uses").owner_of

local to_unicode = names.to_unicode

--- Of one search: the warnings that it gives, and the owners that it looks up.
local MAX_WARNINGS, MAX_OWNERS = 100, 1000

---@class idnbundle.ServerWarning
---@field reason "unresolvable_server"|"more_unresolvable"
---@field message string
---@field label? string A primary or a member.
---@field origin? string
---@field host? string
---@field unicode_host? string

--- A package's new state, which need not have been saved; nil if it is deleted.
---@alias idnbundle.Transition { old?: idnbundle.Package, new?: idnbundle.Package }

---@class idnbundle.Servers
---@field warnings idnbundle.ServerWarning[]
---@field private session idnbundle.Session
---@field private changed table<integer, idnbundle.Package|false> By id.
---@field private delegations table<string, idnbundle.Registration|boolean> By owner; true if it is withheld.
---@field private is_served table<string, boolean> By owner: whether one of its name servers resolves, once that is known.
---@field private lookups integer
---@field private max_lookups number
---@field private is_examined table<integer, true> By a package's id.
local Servers = {}
Servers.__index = Servers

---@param session idnbundle.Session
---@param is_job? boolean It follows any number of owners. A request takes those past its bound to work.
---@return idnbundle.Servers
function Servers.new(session, is_job)
  local max_lookups = MAX_OWNERS
  if is_job then
    max_lookups = math.huge
  end
  return setmetatable({
    session = session,
    warnings = {},
    changed = {},
    delegations = {},
    is_served = {},
    lookups = 0,
    max_lookups = max_lookups,
    is_examined = {},
  }, Servers)
end

--- The registration whose records an owner has. No row is locked for this, or all who use one
--- company's servers would wait for each other.
---@private
---@param owner string
---@param origin string
---@return idnbundle.Registration|boolean
function Servers:find_delegation(owner, origin)
  local session = self.session
  local settings = session.family.by_origin[origin]
  local key, ulabel = session.family.keymap:key(owner:match("^[^.]*"), names.EXISTING)
  if not key then
    return false
  end
  for _, row in ipairs(session.store:packages_by_key(session.family.id, key, true)) do
    if row.zone == settings.id and Session.status_in(row, ulabel) then
      local package = self.changed[row.id]
      if package == nil then
        package = session:load(row)
      end
      local registration = package
        and package.active:contains(ulabel)
        and package:registration_of(ulabel)
      return registration and not registration.holds and registration
    end
  end
  return names.prepare(ulabel) ~= nil and settings.book:find_withheld(ulabel) ~= nil
end

--- Whether a host resolves. If that depends on its owner's name servers, it gives nil, that owner and those.
---@private
---@param host string
---@return boolean?
---@return string? owner
---@return string[]? servers
function Servers:resolves_at_once(host)
  local owner, origin = owner_of(host, self.session.family.by_origin)
  if not (owner and origin) or self.is_served[owner] then
    return true
  elseif self.delegations[owner] == nil then
    if self.lookups >= self.max_lookups then
      return true
    end
    self.lookups, self.delegations[owner] = self.lookups + 1, self:find_delegation(owner, origin)
  end
  local delegation = self.delegations[owner]
  if type(delegation) == "boolean" then
    return delegation
  elseif delegation.glue[host] then
    return true
  end
  return self.is_served[owner], owner, delegation.ns
end

--- Searches outwards from the host's owner for a name server that resolves. What it learns of the owners on the way is
--- kept, so a chain of names is followed once.
---@param host string
---@return boolean
function Servers:resolves(host)
  local answer, first, servers = self:resolves_at_once(host)
  if answer ~= nil or not first then
    return answer == true
  end
  local steps, is_reached = { { owner = first, servers = servers } }, { [first] = true }
  for _, step in ipairs(steps) do
    for _, server in ipairs(step.servers) do
      local resolves, owner, further = self:resolves_at_once(server)
      if resolves then
        local on_path = step
        while on_path do
          self.is_served[on_path.owner], on_path = true, on_path.before
        end
        return true
      elseif resolves == nil and owner and not is_reached[owner] then
        steps[#steps + 1], is_reached[owner] =
          { owner = owner, servers = further, before = step }, true
      end
    end
  end
  for owner in pairs(is_reached) do
    self.is_served[owner] = false
  end
  return false
end

---@private
---@return boolean
function Servers:is_full()
  return #self.warnings > MAX_WARNINGS
end

---@private
---@param package idnbundle.Package
---@param registration idnbundle.Registration
---@param host string
function Servers:warn(package, registration, host)
  local warning = { reason = "more_unresolvable" }
  if #self.warnings < MAX_WARNINGS then
    local name, shown = registration.label .. package.book.suffix, to_unicode(host) or host
    if shown ~= host then
      shown = ("%s (%s)"):format(shown, host)
    end
    warning = {
      reason = "unresolvable_server",
      message = ("%s has the name server %s, which cannot be resolved"):format(
        to_unicode(name) or name,
        shown
      ),
      label = registration.label,
      origin = package.book.origin,
      host = host,
      unicode_host = to_unicode(host) or host,
    }
  elseif self:is_full() then
    return
  end
  warning.message = warning.message or "further names have a name server that cannot be resolved"
  table.insert(self.warnings, warning)
end

--- Warns of each such server of a package's names that are in the zone file.
---@param package idnbundle.Package
---@return boolean has_any
function Servers:examine(package)
  local has_any = false
  for _, registration in ipairs(package:registrations()) do
    for _, host in ipairs(registration.ns) do
      if not (registration.holds or registration.glue[host] or self:resolves(host)) then
        self:warn(package, registration, host)
        has_any = true
      end
    end
  end
  return has_any
end

---@alias idnbundle.Standing "in_dns"|"unresolvable"|"on_hold"|"no_servers"

--- Whether a registration's active labels work, and if not, why. One name server that resolves is enough.
---@param registration idnbundle.Registration
---@return idnbundle.Standing
function Servers:standing(registration)
  if registration.holds then
    return "on_hold"
  elseif not registration.ns[1] then
    return "no_servers"
  end
  for _, host in ipairs(registration.ns) do
    if registration.glue[host] or self:resolves(host) then
      return "in_dns"
    end
  end
  return "unresolvable"
end

--- Between the names of a long list: forgets the delegations, so that memory and the bound on lookups are for each name.
function Servers:renew_bound()
  if self.lookups > MAX_OWNERS / 2 then
    self.delegations, self.lookups = {}, 0
  end
end

--- Examines the packages that rely on a name, and on those that then fail in their turn.
---@private
---@param owner string
function Servers:examine_users(owner)
  local store = self.session.store
  if self:is_full() or not store:server_users(owner, 1)[1] or self:resolves(owner) then
    return
  end
  for _, row in ipairs(store:server_users(owner, MAX_OWNERS)) do
    if not (self.is_examined[row.id] or self:is_full()) then
      self.is_examined[row.id] = true
      local user = self.session:load(row)
      if self:examine(user) then
        self:examine_dependants(user)
      end
    end
  end
end

--- The same for each name that a package has, or had, in the zone file.
---@private
---@param package idnbundle.Package
function Servers:examine_dependants(package)
  for ulabel in (package:published() or ""):gmatch("[^ ]+") do
    self:examine_users(select(2, names.prepare_existing(ulabel)) .. package.book.suffix)
  end
end

--- The names that cannot resolve a name server under any of some others.
---@param session idnbundle.Session
---@param owners string[]
---@return idnbundle.ServerWarning[]? warnings Nil for none.
function Servers.under(session, owners)
  local self = Servers.new(session, true)
  for _, owner in ipairs(owners) do
    self:renew_bound()
    self:examine_users(owner)
  end
  return self.warnings[1] and self.warnings
end

--- What some changes leave unresolvable: in the changed packages, and in those that relied on them.
---@param session idnbundle.Session
---@param transitions idnbundle.Transition[]
---@return idnbundle.ServerWarning[]? warnings Nil for none.
function Servers.after(session, transitions)
  local self = Servers.new(session)
  for _, transition in ipairs(transitions) do
    local package = transition.old or transition.new --[[@as idnbundle.Package]]
    local id = package.id --[[@as integer]]
    self.changed[id], self.is_examined[id] = transition.new or false, true
  end
  for _, transition in ipairs(transitions) do
    local new = transition.new
    if new and self.changed[new.id] == new and self:examine(new) then
      self:examine_dependants(new)
    end
    if transition.old then
      self:examine_dependants(transition.old)
    end
  end
  return self.warnings[1] and self.warnings
end

return Servers
