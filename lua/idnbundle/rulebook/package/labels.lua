--- A package's operations that give labels a status, or pass them to and from other packages.
local arguments = require "idnbundle.base.arguments"
local checks = require "idnbundle.rulebook.checks"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local set = require "idnbundle.label.set"
local steps = require "idnbundle.rulebook.package.steps"

---@class idnbundle.Package
local Package = {}

-- A draft's operations

--- Raises unless the actor may register this label of a draft, or of a package that it would join.
---@param ulabel string
---@param caller idnbundle.Caller
---@param neighbours idnbundle.Package[]
function Package:check_name(ulabel, caller, neighbours)
  steps.check(self, checks.NAMING, ulabel, caller, neighbours)
end

--- Leaves a draft no active label but its own, until it is known which variants may be.
---@return idnbundle.Set preferred The variants that were active.
function Package:defer_variants()
  local preferred = self.active - self.book:only(self.label)
  steps.set_status(self, preferred, "reserved")
  return preferred
end

--- Activates those of the deferred variants that it still has reserved, and that may be.
---@param preferred idnbundle.Set
---@param caller idnbundle.Caller
---@param neighbours idnbundle.Package[]
function Package:start_variants(preferred, caller, neighbours)
  local passing = failure.check((preferred * self.reserved):filter(function(ulabel)
    return not failure.objection(steps.check, self, checks.STARTING, ulabel, caller, neighbours)
  end))
  steps.set_status(self, passing, "active")
end

--- For a primary that no table need allow, as one that began as a member: its own label counts as moved to it.
---@param tables string Those that the package has all the same.
function Package:keep_own_label(tables)
  steps.touch(self, nil)
  self.tables, self.moved = tables, self.moved + self.book:only(self.label)
end

-- Publishing

--- Makes reserved labels active, or raises why one may not be.
---@param labels idnbundle.Set
---@param caller idnbundle.Caller
---@param neighbours idnbundle.Package[]
function Package:publish(labels, caller, neighbours)
  labels = labels - self.active
  local arriving = failure.check(labels:count())
  for ulabel in labels:labels() do
    if not self.reserved:contains(ulabel) then
      local detail = { package = self.label, status = "blocked" }
      failure.raise("blocked", "it is blocked in the package of " .. self.label, detail)
    end
    steps.check(self, checks.PUBLISHING, ulabel, caller, neighbours, arriving)
  end
  steps.set_status(self, labels, "active", caller)
end

--- The same for each label that may be; the others stay as they are.
---@param labels idnbundle.Set
---@param caller idnbundle.Caller
---@param neighbours idnbundle.Package[]
function Package:publish_where_allowed(labels, caller, neighbours)
  steps.activate_those_that_pass(self, checks.PUBLISHING, labels, caller, neighbours)
end

--- Publishes one label, with glue for the primary's name servers that lie under it.
---@param ulabel string
---@param glue table<string, string[]>
---@param caller idnbundle.Caller
---@param neighbours idnbundle.Package[]
function Package:publish_with_glue(ulabel, glue, caller, neighbours)
  steps.touch(self, caller)
  self.glue = arguments.merge(self.glue, fields.glue(glue, self.ns))
  self:publish(self.book:only(ulabel), caller, neighbours)
  steps.check_glue(self, self, caller)
end

--- Makes an active label reserved.
---@param ulabel string
---@param caller idnbundle.Caller
function Package:unpublish(ulabel, caller)
  if self.members[ulabel] then
    local message = "it is registered as a member of %s; delete it, or put it on hold"
    failure.raise("member", message:format(self.label), { package = self.label })
  end
  steps.check(self, checks.UNPUBLISHING, ulabel, caller)
  steps.set_status(self, self.book:only(ulabel), "reserved", caller)
end

--- Blocks those of these labels that are reserved. Its own stays as it is, and so does an active one.
---@param labels idnbundle.Set
---@param caller idnbundle.Caller
---@return boolean has_changed
function Package:block(labels, caller)
  local blocking = labels * self.reserved - self.book:only(self.label)
  if not set.has_any(blocking) then
    return false
  end
  steps.set_status(self, blocking, "blocked", caller)
  return true
end

-- Giving and taking labels

--- Leaves labels to other packages, with their DS records. None may be its own, or a member.
---@param labels idnbundle.Set
---@param caller idnbundle.Caller
function Package:cede(labels, caller)
  for ulabel in (labels * self.active):labels() do
    assert(not self:is_registered_as(ulabel), "a registered name cannot be ceded")
    steps.check(self, checks.CEDING, ulabel, caller)
  end
  steps.set_status(self, labels, nil, caller)
  self.ceded, self.moved = self.ceded + labels, self.moved - labels
  for ulabel in pairs(self.ds) do
    if labels:contains(ulabel) then
      self.ds = steps.with_entry(self.ds, ulabel, nil)
    end
  end
end

--- Holds labels from now on, whatever its tables say. None may be active in it.
---@param labels idnbundle.Set
---@param status "reserved"|"blocked"
---@param caller idnbundle.Caller
function Package:take(labels, status, caller)
  assert(not set.has_any(labels * self.active), "an active label cannot be taken")
  steps.set_status(self, labels, status, caller)
  self.ceded, self.moved = self.ceded - labels, self.moved + labels
end

--- For a label that is to be a member although it has it blocked, or not at all, as in an import.
---@param ulabel string
---@param caller idnbundle.Caller
function Package:make_room_for(ulabel, caller)
  local status = self:status(ulabel)
  if status == "blocked" then
    steps.set_status(self, self.book:only(ulabel), "reserved", caller)
  elseif not status then
    self:take(self.book:only(ulabel), "reserved", caller)
  end
end

return Package
