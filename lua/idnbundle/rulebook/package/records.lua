--- A package's name servers, glue, DS records, holds and locks, and which of its labels they put into the zone file.
local arguments = require "idnbundle.base.arguments"
local checks = require "idnbundle.rulebook.checks"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local meter = require "idnbundle.base.meter"
local steps = require "idnbundle.rulebook.package.steps"

---@class idnbundle.Package
local Package = {}

local UNBOUNDED = 0x7FFFFFFF

---@param registration idnbundle.Registration
---@return boolean
local function is_delegated(registration)
  return registration.ns[1] ~= nil and not registration.holds
end

--- Whether a label is in the zone file.
---@param ulabel string
---@return boolean
function Package:is_published(ulabel)
  return is_delegated(self:registration_of(ulabel)) and self.active:contains(ulabel)
end

---@private
---@return boolean
function Package:has_delegation()
  for _, member in pairs(self.members) do
    if is_delegated(member) then
      return true
    end
  end
  return is_delegated(self)
end

--- Its labels that are in the zone file, in order and with spaces between them; nil for none.
---@return string?
function Package:published()
  if not self:has_delegation() then
    return nil
  end
  local text, more, message, detail = core.join(self.active, false, nil, UNBOUNDED, " ", UNBOUNDED)
  if detail then
    failure.check(nil, message, detail)
  elseif more then
    meter.spend(0) -- which says that it has run out
    failure.raise_limit(core.limits.walk, "active labels in a package")
  end
  if self.member_count > 0 then
    local labels = {}
    for ulabel in text:gmatch("[^ ]+") do
      if is_delegated(self:registration_of(ulabel)) then
        labels[#labels + 1] = ulabel
      end
    end
    text = table.concat(labels, " ")
  end
  if text == "" then
    return nil
  end
  return text
end

--- The labels that have entered and left the zone file since an earlier state of it, each as `published` gives
--- them. Only those that may have are looked at, or an import of many members would list them all for each.
---@param before idnbundle.Package
---@param changed_members string[] Those that have come, gone or changed.
---@return string? entered
---@return string? left
function Package:published_since(before, changed_members)
  local doubtful
  if is_delegated(self) == is_delegated(before) then
    doubtful = (self.active - before.active) + (before.active - self.active)
  else
    doubtful = self.active + before.active
  end
  if changed_members[1] then
    doubtful = doubtful + self.book:set(changed_members)
  end
  local entered, left = {}, {}
  for ulabel in doubtful:labels() do
    local was_in, is_in = before:is_published(ulabel), self:is_published(ulabel)
    if is_in and not was_in then
      entered[#entered + 1] = ulabel
    elseif was_in and not is_in then
      left[#left + 1] = ulabel
    end
  end
  return entered[1] and table.concat(entered, " "), left[1] and table.concat(left, " ")
end

--- A registration that can be changed in place: the primary, or a copy of a member.
---@param self idnbundle.Package
---@param ulabel string
---@return idnbundle.Registration
local function own_registration(self, ulabel)
  if not self.members[ulabel] then
    return self
  end
  local member = arguments.merge(self.members[ulabel])
  self.members = steps.with_entry(self.members, ulabel, member)
  return member
end

--- Changes a registration's records. If that puts it into the zone file, its labels must pass.
---@param self idnbundle.Package
---@param before idnbundle.Registration
---@param ns string[]
---@param glue table<string, string[]>
---@param holds idnbundle.Parties?
---@param caller idnbundle.Caller
---@param neighbours idnbundle.Package[]
---@return idnbundle.Registration revised
local function revise(self, before, ns, glue, holds, caller, neighbours)
  steps.touch(self, caller, before.label)
  local was_delegated, registration = is_delegated(before), own_registration(self, before.label)
  registration.ns, registration.glue, registration.holds = ns, glue, holds
  local is_entering = is_delegated(registration) and not was_delegated
  if is_entering and checks.applies("hold", caller) and checks.could_object(self, neighbours) then
    for _, name in ipairs(self:names()) do
      if self:registration_of(name) == registration and self.active:contains(name) then
        steps.check(self, checks.DELEGATING, name, caller, neighbours)
      end
    end
  end
  return registration
end

--- A record that is there already may stay, whatever we think of it.
---@param present string[]
---@param caller idnbundle.Caller
---@return idnbundle.Tolerance
local function tolerance(present, caller)
  return function(record, objection)
    return arguments.has(present, record) or checks.lets_pass("records", caller, objection)
  end
end

--- Replaces the glue of a registration's name servers, and those themselves if any are given. A further host keeps its
--- addresses unless `glue` names it.
---@param ulabel string Any of its labels.
---@param ns string[]?
---@param glue table<string, string[]>?
---@param caller idnbundle.Caller
---@param neighbours idnbundle.Package[]
function Package:set_name_servers(ulabel, ns, glue, caller, neighbours)
  local before = self:registration_of(ulabel)
  local hosts, addresses = before.ns, steps.NONE
  if ns then
    hosts = fields.hosts(ns, tolerance(before.ns, caller))
  end
  if glue or next(before.glue) then
    local given, further = arguments.merge(glue or steps.NONE), {}
    for host, kept in pairs(before.glue) do
      if not arguments.has(before.ns, host) then
        given[host], further[#further + 1] = given[host] or kept, host
      end
    end
    local known = arguments.joined(hosts, further)
    addresses = fields.glue(given, known, tolerance(known, caller))
  end
  steps.check_glue(
    self,
    revise(self, before, hosts, addresses, before.holds, caller, neighbours),
    caller
  )
end

--- Gives addresses to hosts under an active label, which have none yet.
---@param ulabel string
---@param glue table<string, string[]>
---@param caller idnbundle.Caller
function Package:add_hosts(ulabel, glue, caller)
  local before = self:registration_of(ulabel)
  local all = arguments.merge(before.glue, glue)
  revise(self, before, before.ns, all, before.holds, caller, steps.NONE)
end

---@param ulabel string Any of a registration's labels.
---@param holds idnbundle.Parties?
---@param caller idnbundle.Caller
---@param neighbours idnbundle.Package[]
function Package:set_holds(ulabel, holds, caller, neighbours)
  local before = self:registration_of(ulabel)
  revise(self, before, before.ns, before.glue, holds, caller, neighbours)
end

---@param ulabel string Any of a registration's labels.
---@param locks idnbundle.Parties?
function Package:set_locks(ulabel, locks)
  steps.touch(self, nil)
  own_registration(self, ulabel).locks = locks
end

--- A DS record has its owner's name in its digest, so each label has its own.
---@param ulabel string
---@param records string[]
---@param caller idnbundle.Caller
function Package:set_ds(ulabel, records, caller)
  steps.touch(self, caller, self:registration_of(ulabel).label)
  local checked = records[1]
    and fields.ds(records, tolerance(self.ds[ulabel] or steps.NONE, caller))
  self.ds = steps.with_entry(self.ds, ulabel, checked)
end

return Package
