--- A package's operations on its members, and on the package as a whole.
local arguments = require "idnbundle.base.arguments"
local checks = require "idnbundle.rulebook.checks"
local steps = require "idnbundle.rulebook.package.steps"

---@class idnbundle.Package
local Package = {}

local MAX_FORMER_MEMBERS = 64

--- Makes a label that it holds a member. One that was in the DNS with the primary stays there, under
--- copies of the primary's name servers and holds.
---@param draft idnbundle.Package The label's own.
---@param caller idnbundle.Caller
---@param neighbours idnbundle.Package[]
function Package:add_member(draft, caller, neighbours)
  local ulabel = draft.label
  local member = {
    label = ulabel,
    alabel = draft.alabel,
    created = draft.created,
    languages = draft:languages(),
    variants = draft:all(),
    ns = steps.NONE,
    glue = steps.NONE,
    turn = 1,
  }
  steps.touch(self, caller)
  for _, other in pairs(self.members) do
    member.turn = math.max(member.turn, other.turn + 1)
  end
  local is_active = self.active:contains(ulabel)
  if is_active then
    steps.check(self, checks.PARTING, ulabel, caller)
    member.ns, member.holds = self.ns, self.holds
  end
  self.known = nil
  self.members, self.member_count =
    steps.with_entry(self.members, ulabel, member), self.member_count + 1
  self.member_variants = self.member_variants + member.variants
  if not is_active then
    self:publish(self.book:only(ulabel), caller, neighbours)
  end
end

--- Takes a member off the list, and remembers a name that has been deleted.
---@param self idnbundle.Package
---@param member_label string
---@param deleted string
local function drop_member(self, member_label, deleted)
  self.members, self.member_count =
    steps.with_entry(self.members, member_label, nil), self.member_count - 1
  self.member_variants, self.ds =
    steps.variants_of(self.members), steps.with_entry(self.ds, deleted, nil)
  self.former_members = arguments.merge(self.former_members or steps.NONE)
  table.insert(self.former_members, deleted)
  if #self.former_members > MAX_FORMER_MEMBERS then
    table.remove(self.former_members, 1)
  end
  self.known = nil
end

--- The label is reserved again.
---@param ulabel string
---@param caller idnbundle.Caller
function Package:remove_member(ulabel, caller)
  steps.touch(self, caller)
  steps.check(self, checks.DELETING, ulabel, caller)
  drop_member(self, ulabel, ulabel)
  self:unpublish(ulabel, caller)
end

---@param self idnbundle.Package
---@return idnbundle.Member
local function oldest_member(self)
  local members = self:registrations() --[[@as idnbundle.Member[] ]]
  local oldest = members[2]
  for index = 3, #members do
    local member = members[index]
    if
      member.created < oldest.created
      or member.created == oldest.created and member.turn < oldest.turn
    then
      oldest = member
    end
  end
  return oldest
end

--- The primary goes out of the DNS with its activated variants, and the oldest member takes its place. The package
--- keeps every label. Those that the member's own tables would not give it are its own whatever they say.
---@param caller idnbundle.Caller
function Package:remove_primary(caller)
  steps.touch(self, caller)
  steps.check(self, checks.DELETING, self.label, caller)
  local heir, members = oldest_member(self), self.book:set(arguments.sorted_keys(self.members))
  self.moved = self.moved + (self:all() - heir.variants)
  self.ceded = self.ceded + (heir.variants - self:all())
  drop_member(self, heir.label, self.label)
  self.label, self.alabel, self.created = heir.label, heir.alabel, heir.created
  self.ns, self.glue, self.holds, self.locks = heir.ns, heir.glue, heir.holds, heir.locks
  if heir.languages[1] then
    self.tables = self.book:tables_of(heir.languages, heir.label).ids
  else
    self:keep_own_label(self.tables)
  end
  -- Only now is the old primary a variant, which the policy may allow to leave the DNS.
  local leaving = self.active - members
  for ulabel in leaving:labels() do
    steps.check(self, checks.DROPPING, ulabel, caller)
    self.ds = steps.with_entry(self.ds, ulabel, nil)
  end
  steps.set_status(self, leaving, "reserved", caller)
end

--- Raises unless the actor may delete the whole package.
---@param caller idnbundle.Caller
function Package:check_deletion(caller)
  steps.touch(self, caller)
  for _, registration in ipairs(self:registrations()) do
    steps.check(self, checks.DELETING, registration.label, caller)
  end
end

--- Raises unless the actor may change it at all.
---@param caller idnbundle.Caller
function Package:check_change(caller)
  steps.touch(self, caller)
end

---@param holder string
---@param registrar string?
---@param caller idnbundle.Caller
function Package:hand_to(holder, registrar, caller)
  steps.touch(self, caller)
  self:ask_policy("transfer", holder, caller, registrar)
  self.holder, self.registrar = holder, registrar
end

return Package
