--- A package's operations that take it over to other tables.
local arguments = require "idnbundle.base.arguments"
local checks = require "idnbundle.rulebook.checks"
local set = require "idnbundle.label.set"
local steps = require "idnbundle.rulebook.package.steps"

---@class idnbundle.Package
local Package = {}

--- Takes the labels of a fresh draft in place of its own, with none of them active. What has been
--- moved to it stays, and so do the labels in `staying`, which are active.
---@param self idnbundle.Package
---@param draft idnbundle.Package
---@param staying idnbundle.Set
---@param caller idnbundle.Caller
local function take_over(self, draft, staying, caller)
  local moved_blocked = self.moved * self.blocked
  steps.touch(self, caller)
  self.tables, self.capped, self.ceded = draft.tables, draft.capped, set.EMPTY
  self.active, self.reserved, self.blocked = set.EMPTY, draft.active + draft.reserved, draft.blocked
  steps.set_status(self, self.moved, "reserved", caller)
  steps.set_status(self, moved_blocked, "blocked", caller)
  self.moved = self.moved + (staying - self.reserved)
  steps.set_status(self, staying, "active", caller)
end

---@param self idnbundle.Package
local function drop_stray_ds(self)
  for ulabel in pairs(self.ds) do
    if not self:status(ulabel) then
      self.ds = steps.with_entry(self.ds, ulabel, nil)
    end
  end
end

--- Follows newer tables. No label leaves the DNS, even one that is no longer a variant.
---@param draft idnbundle.Package
---@param member_drafts table<string, idnbundle.Package> For the members whose variants have changed.
---@param caller idnbundle.Caller
function Package:follow(draft, member_drafts, caller)
  take_over(self, draft, self.active, caller)
  drop_stray_ds(self)
  if next(member_drafts) then
    self.members = arguments.merge(self.members)
    for ulabel, fresh in pairs(member_drafts) do
      local changes = { variants = fresh:all(), languages = fresh:languages() }
      self.members[ulabel] = arguments.merge(self.members[ulabel], changes)
    end
    self.member_variants = steps.variants_of(self.members)
  end
end

--- Goes over to other languages. Members stay active, and so do the labels that those languages and
--- the policy allow to be.
---@param draft idnbundle.Package
---@param caller idnbundle.Caller
function Package:change_languages(draft, caller)
  local was_active = self.active
  local members = self.book:set(arguments.sorted_keys(self.members))
  take_over(self, draft, was_active * draft.active + members, caller)
  steps.activate_those_that_pass(self, checks.KEEPING, was_active, caller)
  for ulabel in (was_active - self.active):labels() do
    steps.check(self, checks.DROPPING, ulabel, caller)
  end
  drop_stray_ds(self)
  steps.check_glue(self, self, caller)
end

return Package
