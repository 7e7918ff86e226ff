--- A *package* is a registered name with its variants. This file alone gives a label a status, or a
--- registration a hold or a lock, and each operation first runs the checks that checks.lua has for its actor.
--- So these hold on every road:
---
--- - A label is active, reserved, blocked or ceded, and never two of these.
--- - The package holds its own label, its members are active, and it holds what has been moved to it.
--- - A name server has glue exactly if it lies under an active label that it serves, unless an import has found none.
--- - A registrar changes nothing that a lock covers.
---
--- A package that has an id is never changed: `copy` it, and change the copy. Nor is any table in its
--- fields, so copies can share them. An operation that raises may leave the copy half changed.
local arguments = require "idnbundle.base.arguments"
local bundles = require "idnbundle.label.bundle"
local checks = require "idnbundle.rulebook.checks"
local core = require "idnbundle.core"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name_servers = require "idnbundle.rulebook.name_servers"
local parties = require "idnbundle.rulebook.parties"
local prepare_existing = require("idnbundle.label.name").prepare_existing
local set = require "idnbundle.label.set"

local EMPTY = set.EMPTY
local MAX_FORMER_MEMBERS = 64
local UNBOUNDED = 0x7FFFFFFF

--- An empty list or map, for all that have none.
local NONE = setmetatable({}, {
  __newindex = function()
    error("this empty table is shared")
  end,
})

--- What a registered name has of its own. The *primary*, for which a package is named, is one such
--- name, and each *member* is another. Variants that were only activated share the primary's.
---@class idnbundle.Registration
---@field label string
---@field alabel string
---@field created string
---@field ns string[]
---@field glue table<string, string[]>
---@field holds? idnbundle.Parties Who has taken it out of the zone file.
---@field locks? idnbundle.Parties Who has frozen it.

---@class idnbundle.Member: idnbundle.Registration
---@field languages string[] Of its request; none if no table allowed it.
---@field variants idnbundle.Set The bundle that it would have had as a primary. Not held.
---@field turn integer Orders the members that were created in one second.

---@class idnbundle.Package: idnbundle.Registration
---@field id? integer Given by whoever keeps it.
---@field version? integer The same, and anew at each change.
---@field original? idnbundle.Package For a copy: the package as it is kept.
---@field book idnbundle.Rulebook
---@field holder string
---@field registrar? string
---@field tables string The revisions that it was made with, such as "zh-hans:1 zh-hant:2".
---@field active idnbundle.Set
---@field reserved idnbundle.Set
---@field blocked idnbundle.Set
---@field capped? boolean
---@field ceded idnbundle.Set Its variants that are, or were, another package's. Not held.
---@field moved idnbundle.Set Labels that it holds whatever its tables say, as after a `move`.
---@field members table<string, idnbundle.Member> By U-label.
---@field member_count integer
---@field member_variants idnbundle.Set Of all its members together.
---@field former_members? string[] The latest to be deleted, oldest first.
---@field ds table<string, string[]> By U-label, for members too.
---@field package known? { all?: idnbundle.Set, claim?: idnbundle.Set, first?: string, names?: string[] } Worked out since its last change.
local Package = {
  ceded = EMPTY,
  moved = EMPTY,
  members = NONE,
  member_count = 0,
  member_variants = EMPTY,
  ns = NONE,
  glue = NONE,
  ds = NONE,
}
Package.__index = Package

-- Making one

---@param members table<string, idnbundle.Member>
---@return idnbundle.Set
local function variants_of(members)
  local sets = {}
  for _, member in pairs(members) do
    sets[#sets + 1] = member.variants
  end
  return set.union(sets)
end

--- A new package with the labels of a bundle. Those that cannot be under the origin are blocked.
---@param book idnbundle.Rulebook
---@param bundle idnbundle.Bundle
---@param tables string
---@param request { holder?: string, registrar?: string }
---@param created string
---@return idnbundle.Package
function Package.new(book, bundle, tables, request, created)
  local self = setmetatable({
    book = book,
    label = bundle.label,
    alabel = bundle.alabel,
    holder = request.holder,
    registrar = request.registrar,
    created = created,
    tables = tables,
    active = bundle.active,
    reserved = bundle.reserved,
    blocked = bundle.blocked,
    capped = bundle.capped,
  }, Package)
  if not book.origin_fits_all then
    local unfit = failure.check(self.active:filter(function(variant)
      return not book:fits_origin(variant)
    end))
    self.active, self.blocked = self.active - unfit, self.blocked + unfit
  end
  return self
end

--- The package of a name that exists already, and that today's rules refuse. It has only its own label.
---@param book idnbundle.Rulebook
---@param label string
---@param request { holder?: string, registrar?: string }
---@param created string
---@return idnbundle.Package
function Package.of_invalid(book, label, request, created)
  local ulabel, alabel = failure.check(prepare_existing(label))
  local only = book:only(ulabel)
  return setmetatable({
    book = book,
    label = ulabel,
    alabel = alabel,
    holder = request.holder,
    registrar = request.registrar,
    created = created,
    tables = "",
    active = only,
    reserved = EMPTY,
    blocked = EMPTY,
    moved = only,
  }, Package)
end

--- Makes a package of the fields that were kept of one.
---@param kept table
---@param book idnbundle.Rulebook
---@param members idnbundle.Member[]
---@return idnbundle.Package
function Package.restore(kept, book, members)
  kept.book, kept.member_count = book, #members
  if members[1] then
    kept.members = {}
    for _, member in ipairs(members) do
      kept.members[member.label] = member
    end
    kept.member_variants = variants_of(kept.members)
  end
  return setmetatable(kept, Package)
end

---@return idnbundle.Package
function Package:copy()
  local copy = setmetatable(arguments.merge(self), Package)
  if self.id then
    copy.original = self.original or self
  end
  return copy
end

-- Questions

---@param registration idnbundle.Registration
---@return boolean
local function is_delegated(registration)
  return registration.ns[1] ~= nil and not registration.holds
end

--- Whether the two are one package, or copies of one.
---@param other idnbundle.Package
---@return boolean
function Package:is(other)
  return self == other or self.id ~= nil and self.id == other.id
end

Package.status = bundles.status

--- The labels that it holds, whatever their status.
---@return idnbundle.Set
function Package:all()
  self.known = self.known or {}
  self.known.all = self.known.all or self.active + self.reserved + self.blocked
  return self.known.all
end

--- Its *claim*: the labels that it holds, has ceded, or has as variants of its members.
---@return idnbundle.Set
function Package:claim()
  local held = self:all()
  self.known.claim = self.known.claim or held + self.ceded + self.member_variants
  return self.known.claim
end

--- The first label of its claim.
---@return string
function Package:first_claimed()
  if not (self.known and self.known.first) then
    local first = set.example(self:claim()) or self.label
    self.known.first = first
  end
  return self.known.first
end

--- Its *names*, which the tables relate to others: the primary, and every active label.
---@return string[]
function Package:names()
  self.known = self.known or {}
  if not self.known.names then
    local names = { self.label }
    for label in self.active:labels() do
      if label ~= self.label then
        names[#names + 1] = label
      end
    end
    self.known.names = names
  end
  return self.known.names
end

--- The index keys of its claim.
---@param keymap idnbundle.Keymap
---@return string[]
function Package:keys(keymap)
  local keys, message, detail =
    keymap:keys(self.active, self.reserved, self.blocked, self.ceded, self.member_variants)
  return keys or failure.check(nil, message, detail)
end

---@param ulabel string
---@return boolean
function Package:is_registered_as(ulabel)
  return ulabel == self.label or self.members[ulabel] ~= nil
end

--- The registration whose name servers and hold apply to one of its labels.
---@param ulabel string
---@return idnbundle.Registration
function Package:registration_of(ulabel)
  return self.members[ulabel] or self
end

--- The primary, and then the members in code point order.
---@return idnbundle.Registration[]
function Package:registrations()
  local registrations = { self }
  for index, label in ipairs(arguments.sorted_keys(self.members)) do
    registrations[index + 1] = self.members[label]
  end
  return registrations
end

--- The first of those that the operator has put on hold.
---@return idnbundle.Registration?
function Package:held_by_operator()
  if parties.has(self.holds, "operator") then
    return self
  end
  local first = nil
  for label, member in pairs(self.members) do
    if parties.has(member.holds, "operator") and not (first and first.label < label) then
      first = member
    end
  end
  return first
end

--- The registration whose lock forbids a change. The primary's covers all. A member's covers its own records, and
--- what the members have in common: the holder, and the labels with their statuses.
---@param records_of? string The label whose records alone are to change.
---@return idnbundle.Registration?
function Package:lock_against(records_of)
  for _, registration in ipairs(self:registrations()) do
    if
      registration.locks
      and (registration == self or not records_of or registration.label == records_of)
    then
      return registration
    end
  end
  return nil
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
  local text, _, message, detail = core.join(self.active, false, nil, UNBOUNDED, " ", UNBOUNDED)
  if detail then
    failure.check(nil, message, detail)
  elseif self.member_count > 0 then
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

---@return string[]
function Package:languages()
  local languages = {}
  for index, revision in ipairs(self.book:revisions_of(self.tables)) do
    languages[index] = revision.language
  end
  return languages
end

--- What the policy is told about it.
---@param act idnbundle.Act
---@return idnbundle.Case
function Package:case(act)
  local book = self.book
  return {
    label = self.label,
    alabel = self.alabel,
    flags = book.flags,
    tables = book:tables(book:revisions_of(self.tables)),
    book = book,
    holder = self.holder,
    registrar = self.registrar,
    act = act,
    created = self.created,
    active = self.active,
  }
end

--- Raises unless the policy allows a change.
---@param hook "activate"|"deactivate"|"transfer"|"delete"
---@param subject string The label, or the new holder.
---@param act idnbundle.Act
---@param to_registrar? string
function Package:ask_policy(hook, subject, act, to_registrar)
  local case = self:case(act)
  case.to_registrar = to_registrar
  local veto = decide.objection(act:policy_of(self.book), hook, subject, case)
  if veto then
    failure.raise(
      "change_refused",
      veto.text,
      arguments.merge(veto.detail, { package = self.label })
    )
  end
end

-- What the operations are made of

--- Comes before every change.
---@param self idnbundle.Package
---@param act idnbundle.Act? Nil only for a draft, which has no lock yet, and for what no lock forbids.
---@param records_of? string As for `lock_against`.
local function touch(self, act, records_of)
  if self.id and not self.original then
    error("a package that has an id is changed only through a copy")
  elseif self.id and act then
    local change = { package = self, label = records_of, act = act }
    checks.run(checks.CHANGING, change --[[@as idnbundle.Change]])
  end
  self.known = nil
end

--- Gives labels a status; nil takes them out.
---@param self idnbundle.Package
---@param labels idnbundle.Set
---@param status idnbundle.Status?
---@param act idnbundle.Act?
local function set_status(self, labels, status, act)
  touch(self, act)
  self.active, self.reserved, self.blocked =
    self.active - labels, self.reserved - labels, self.blocked - labels
  if status then
    self[status] = self[status] + labels
  end
end

---@generic T: table
---@param map T
---@param key string
---@param value any
---@return T copy
local function with_entry(map, key, value)
  local copy = arguments.merge(map)
  copy[key] = value
  return copy
end

--- Runs an occasion's checks on one label.
---@param self idnbundle.Package
---@param occasion idnbundle.Occasion
---@param ulabel string
---@param act idnbundle.Act
---@param neighbours? idnbundle.Package[]
---@param arriving? integer
local function check(self, occasion, ulabel, act, neighbours, arriving)
  checks.run(occasion, {
    package = self,
    label = ulabel,
    act = act,
    neighbours = neighbours or NONE,
    arriving = arriving or 1,
  })
end

--- Activates each of these reserved labels that passes, in code point order.
---@param self idnbundle.Package
---@param occasion idnbundle.Occasion
---@param labels idnbundle.Set
---@param act idnbundle.Act
---@param neighbours? idnbundle.Package[]
local function activate_those_that_pass(self, occasion, labels, act, neighbours)
  for ulabel in (labels * self.reserved):labels() do
    if not failure.objection(check, self, occasion, ulabel, act, neighbours) then
      set_status(self, self.book:only(ulabel), "active", act)
    end
  end
end

---@param self idnbundle.Package
---@param registration idnbundle.Registration
---@param act idnbundle.Act
local function check_glue(self, registration, act)
  local missing, surplus = name_servers.find_problems(self, registration)
  if surplus then
    failure.raise("glue", surplus)
  elseif missing and not checks.lets_pass("needs_glue", act, missing) then
    failure.raise("glue", missing)
  end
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
  self.members = with_entry(self.members, ulabel, member)
  return member
end

--- Changes a registration's records. If that puts it into the zone file, its labels must pass.
---@param self idnbundle.Package
---@param before idnbundle.Registration
---@param ns string[]
---@param glue table<string, string[]>
---@param holds idnbundle.Parties?
---@param act idnbundle.Act
---@param neighbours idnbundle.Package[]
---@return idnbundle.Registration revised
local function revise(self, before, ns, glue, holds, act, neighbours)
  touch(self, act, before.label)
  local was_delegated, registration = is_delegated(before), own_registration(self, before.label)
  registration.ns, registration.glue, registration.holds = ns, glue, holds
  local is_entering = is_delegated(registration) and not was_delegated
  if is_entering and checks.applies("hold", act) and checks.could_object(self, neighbours) then
    for _, name in ipairs(self:names()) do
      if self:registration_of(name) == registration and self.active:contains(name) then
        check(self, checks.DELEGATING, name, act, neighbours)
      end
    end
  end
  return registration
end

-- A draft's operations

--- Raises unless the actor may register this label of a draft, or of a package that it would join.
---@param ulabel string
---@param act idnbundle.Act
---@param neighbours idnbundle.Package[]
function Package:check_name(ulabel, act, neighbours)
  check(self, checks.NAMING, ulabel, act, neighbours)
end

--- Leaves a draft no active label but its own, until it is known which variants may be.
---@return idnbundle.Set preferred The variants that were active.
function Package:defer_variants()
  local preferred = self.active - self.book:only(self.label)
  set_status(self, preferred, "reserved")
  return preferred
end

--- Activates those of the deferred variants that it still has reserved, and that may be.
---@param preferred idnbundle.Set
---@param act idnbundle.Act
---@param neighbours idnbundle.Package[]
function Package:start_variants(preferred, act, neighbours)
  local passing = failure.check((preferred * self.reserved):filter(function(ulabel)
    return not failure.objection(check, self, checks.STARTING, ulabel, act, neighbours)
  end))
  set_status(self, passing, "active")
end

--- For a primary that no table need allow, as one that began as a member: its own label counts as moved to it.
---@param tables string Those that the package has all the same.
function Package:keep_own_label(tables)
  touch(self, nil)
  self.tables, self.moved = tables, self.moved + self.book:only(self.label)
end

-- Publishing

--- Makes reserved labels active, or raises why one may not be.
---@param labels idnbundle.Set
---@param act idnbundle.Act
---@param neighbours idnbundle.Package[]
function Package:publish(labels, act, neighbours)
  labels = labels - self.active
  local arriving = failure.check(labels:count())
  for ulabel in labels:labels() do
    if not self.reserved:contains(ulabel) then
      local detail = { package = self.label, status = "blocked" }
      failure.raise("blocked", "it is blocked in the package of " .. self.label, detail)
    end
    check(self, checks.PUBLISHING, ulabel, act, neighbours, arriving)
  end
  set_status(self, labels, "active", act)
end

--- The same for each label that may be; the others stay as they are.
---@param labels idnbundle.Set
---@param act idnbundle.Act
---@param neighbours idnbundle.Package[]
function Package:publish_where_allowed(labels, act, neighbours)
  activate_those_that_pass(self, checks.PUBLISHING, labels, act, neighbours)
end

--- Publishes one label, with glue for the primary's name servers that lie under it.
---@param ulabel string
---@param glue table<string, string[]>
---@param act idnbundle.Act
---@param neighbours idnbundle.Package[]
function Package:publish_with_glue(ulabel, glue, act, neighbours)
  touch(self, act)
  self.glue = arguments.merge(self.glue, fields.glue(glue, self.ns))
  self:publish(self.book:only(ulabel), act, neighbours)
  check_glue(self, self, act)
end

--- Makes an active label reserved.
---@param ulabel string
---@param act idnbundle.Act
function Package:unpublish(ulabel, act)
  if self.members[ulabel] then
    local message = "it is registered as a member of %s; delete it, or put it on hold"
    failure.raise("member", message:format(self.label), { package = self.label })
  end
  check(self, checks.UNPUBLISHING, ulabel, act)
  set_status(self, self.book:only(ulabel), "reserved", act)
end

--- Blocks those of these labels that are reserved. Its own stays as it is, and so does an active one.
---@param labels idnbundle.Set
---@param act idnbundle.Act
---@return boolean has_changed
function Package:block(labels, act)
  local blocking = labels * self.reserved - self.book:only(self.label)
  if not set.has_any(blocking) then
    return false
  end
  set_status(self, blocking, "blocked", act)
  return true
end

-- Members

--- Makes a label that it holds a member. One that was in the DNS with the primary stays there, under
--- copies of the primary's name servers and holds.
---@param draft idnbundle.Package The label's own.
---@param act idnbundle.Act
---@param neighbours idnbundle.Package[]
function Package:add_member(draft, act, neighbours)
  local ulabel = draft.label
  local member = {
    label = ulabel,
    alabel = draft.alabel,
    created = draft.created,
    languages = draft:languages(),
    variants = draft:all(),
    ns = NONE,
    glue = NONE,
    turn = 1,
  }
  touch(self, act)
  for _, other in pairs(self.members) do
    member.turn = math.max(member.turn, other.turn + 1)
  end
  local is_active = self.active:contains(ulabel)
  if is_active then
    check(self, checks.PARTING, ulabel, act)
    member.ns, member.holds = self.ns, self.holds
  end
  self.known = nil
  self.members, self.member_count = with_entry(self.members, ulabel, member), self.member_count + 1
  self.member_variants = self.member_variants + member.variants
  if not is_active then
    self:publish(self.book:only(ulabel), act, neighbours)
  end
end

--- Takes a member off the list, and remembers a name that has been deleted.
---@param self idnbundle.Package
---@param member_label string
---@param deleted string
local function drop_member(self, member_label, deleted)
  self.members, self.member_count =
    with_entry(self.members, member_label, nil), self.member_count - 1
  self.member_variants, self.ds = variants_of(self.members), with_entry(self.ds, deleted, nil)
  self.former_members = arguments.merge(self.former_members or NONE)
  table.insert(self.former_members, deleted)
  if #self.former_members > MAX_FORMER_MEMBERS then
    table.remove(self.former_members, 1)
  end
  self.known = nil
end

--- The label is reserved again.
---@param ulabel string
---@param act idnbundle.Act
function Package:remove_member(ulabel, act)
  touch(self, act)
  check(self, checks.DELETING, ulabel, act)
  drop_member(self, ulabel, ulabel)
  self:unpublish(ulabel, act)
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
---@param act idnbundle.Act
function Package:remove_primary(act)
  touch(self, act)
  check(self, checks.DELETING, self.label, act)
  local heir, members = oldest_member(self), self.book:set(arguments.sorted_keys(self.members))
  self.moved = self.moved + (self:all() - heir.variants)
  self.ceded = self.ceded + (heir.variants - self:all())
  drop_member(self, heir.label, self.label)
  self.label, self.alabel, self.created = heir.label, heir.alabel, heir.created
  self.ns, self.glue, self.holds, self.locks = heir.ns, heir.glue, heir.holds, heir.locks
  if heir.languages[1] then
    self.tables = self.book:tables_for(heir.label, heir.languages).ids
  else
    self:keep_own_label(self.tables)
  end
  -- Only now is the old primary a variant, which the policy may allow to leave the DNS.
  local leaving = self.active - members
  for ulabel in leaving:labels() do
    check(self, checks.DROPPING, ulabel, act)
    self.ds = with_entry(self.ds, ulabel, nil)
  end
  set_status(self, leaving, "reserved", act)
end

--- Raises unless the actor may delete the whole package.
---@param act idnbundle.Act
function Package:check_deletion(act)
  touch(self, act)
  for _, registration in ipairs(self:registrations()) do
    check(self, checks.DELETING, registration.label, act)
  end
end

-- Giving and taking labels

--- Leaves labels to other packages, with their DS records. None may be its own, or a member.
---@param labels idnbundle.Set
---@param act idnbundle.Act
function Package:cede(labels, act)
  for ulabel in (labels * self.active):labels() do
    assert(not self:is_registered_as(ulabel), "a registered name cannot be ceded")
    check(self, checks.CEDING, ulabel, act)
  end
  set_status(self, labels, nil, act)
  self.ceded, self.moved = self.ceded + labels, self.moved - labels
  for ulabel in pairs(self.ds) do
    if labels:contains(ulabel) then
      self.ds = with_entry(self.ds, ulabel, nil)
    end
  end
end

--- Holds labels from now on, whatever its tables say. None may be active in it.
---@param labels idnbundle.Set
---@param status "reserved"|"blocked"
---@param act idnbundle.Act
function Package:take(labels, status, act)
  assert(not set.has_any(labels * self.active), "an active label cannot be taken")
  set_status(self, labels, status, act)
  self.ceded, self.moved = self.ceded - labels, self.moved + labels
end

--- For a label that is to be a member although it has it blocked, or not at all, as in an import.
---@param ulabel string
---@param act idnbundle.Act
function Package:make_room_for(ulabel, act)
  local status = self:status(ulabel)
  if status == "blocked" then
    set_status(self, self.book:only(ulabel), "reserved", act)
  elseif not status then
    self:take(self.book:only(ulabel), "reserved", act)
  end
end

--- Raises unless the actor may change it at all.
---@param act idnbundle.Act
function Package:check_change(act)
  touch(self, act)
end

---@param holder string
---@param registrar string?
---@param act idnbundle.Act
function Package:hand_to(holder, registrar, act)
  touch(self, act)
  self:ask_policy("transfer", holder, act, registrar)
  self.holder, self.registrar = holder, registrar
end

-- Records

--- A record that is there already may stay, whatever we think of it.
---@param present string[]
---@param act idnbundle.Act
---@return idnbundle.Tolerance
local function tolerance(present, act)
  return function(record, objection)
    return arguments.has(present, record) or checks.lets_pass("records", act, objection)
  end
end

--- Replaces the glue of a registration's name servers, and those themselves if any are given. A further host keeps its
--- addresses unless `glue` names it.
---@param ulabel string Any of its labels.
---@param ns string[]?
---@param glue table<string, string[]>?
---@param act idnbundle.Act
---@param neighbours idnbundle.Package[]
function Package:set_name_servers(ulabel, ns, glue, act, neighbours)
  local before = self:registration_of(ulabel)
  local hosts, addresses = before.ns, NONE
  if ns then
    hosts = fields.hosts(ns, tolerance(before.ns, act))
  end
  if glue or next(before.glue) then
    local given, further = arguments.merge(glue or NONE), {}
    for host, kept in pairs(before.glue) do
      if not arguments.has(before.ns, host) then
        given[host], further[#further + 1] = given[host] or kept, host
      end
    end
    local known = arguments.joined(hosts, further)
    addresses = fields.glue(given, known, tolerance(known, act))
  end
  check_glue(self, revise(self, before, hosts, addresses, before.holds, act, neighbours), act)
end

--- Gives addresses to a host under an active label, which has none yet.
---@param ulabel string
---@param host string
---@param addresses string[]
---@param act idnbundle.Act
function Package:add_host(ulabel, host, addresses, act)
  local before = self:registration_of(ulabel)
  revise(self, before, before.ns, with_entry(before.glue, host, addresses), before.holds, act, NONE)
end

---@param ulabel string Any of a registration's labels.
---@param holds idnbundle.Parties?
---@param act idnbundle.Act
---@param neighbours idnbundle.Package[]
function Package:set_holds(ulabel, holds, act, neighbours)
  local before = self:registration_of(ulabel)
  revise(self, before, before.ns, before.glue, holds, act, neighbours)
end

---@param ulabel string Any of a registration's labels.
---@param locks idnbundle.Parties?
function Package:set_locks(ulabel, locks)
  touch(self, nil)
  own_registration(self, ulabel).locks = locks
end

--- A DS record has its owner's name in its digest, so each label has its own.
---@param ulabel string
---@param records string[]
---@param act idnbundle.Act
function Package:set_ds(ulabel, records, act)
  touch(self, act, self:registration_of(ulabel).label)
  local checked = records[1] and fields.ds(records, tolerance(self.ds[ulabel] or NONE, act))
  self.ds = with_entry(self.ds, ulabel, checked)
end

-- Other tables

--- Takes the labels of a fresh draft in place of its own, with none of them active. What has been
--- moved to it stays, and so do the labels in `staying`, which are active.
---@param self idnbundle.Package
---@param draft idnbundle.Package
---@param staying idnbundle.Set
---@param act idnbundle.Act
local function take_over(self, draft, staying, act)
  local moved_blocked = self.moved * self.blocked
  touch(self, act)
  self.tables, self.capped, self.ceded = draft.tables, draft.capped, EMPTY
  self.active, self.reserved, self.blocked = EMPTY, draft.active + draft.reserved, draft.blocked
  set_status(self, self.moved, "reserved", act)
  set_status(self, moved_blocked, "blocked", act)
  self.moved = self.moved + (staying - self.reserved)
  set_status(self, staying, "active", act)
end

---@param self idnbundle.Package
local function drop_stray_ds(self)
  for ulabel in pairs(self.ds) do
    if not self:status(ulabel) then
      self.ds = with_entry(self.ds, ulabel, nil)
    end
  end
end

--- Follows newer tables. No label leaves the DNS, even one that is no longer a variant.
---@param draft idnbundle.Package
---@param member_drafts table<string, idnbundle.Package> For the members whose variants have changed.
---@param act idnbundle.Act
function Package:follow(draft, member_drafts, act)
  take_over(self, draft, self.active, act)
  drop_stray_ds(self)
  if next(member_drafts) then
    self.members = arguments.merge(self.members)
    for ulabel, fresh in pairs(member_drafts) do
      local changes = { variants = fresh:all(), languages = fresh:languages() }
      self.members[ulabel] = arguments.merge(self.members[ulabel], changes)
    end
    self.member_variants = variants_of(self.members)
  end
end

--- Goes over to other languages. Members stay active, and so do the labels that those languages and
--- the policy allow to be.
---@param draft idnbundle.Package
---@param act idnbundle.Act
function Package:change_languages(draft, act)
  local was_active = self.active
  local members = self.book:set(arguments.sorted_keys(self.members))
  take_over(self, draft, was_active * draft.active + members, act)
  activate_those_that_pass(self, checks.KEEPING, was_active, act)
  for ulabel in (was_active - self.active):labels() do
    check(self, checks.DROPPING, ulabel, act)
  end
  drop_stray_ds(self)
  check_glue(self, self, act)
end

return Package
