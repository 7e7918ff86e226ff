--- A *package* is a registered name with its variants. This folder alone gives a label a status, or a
--- registration a hold or a lock, and each operation first runs the checks that checks.lua has for its caller.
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
local failure = require "idnbundle.base.failure"
local hooks = require "idnbundle.policy.hooks"
local parties = require "idnbundle.rulebook.parties"
local set = require "idnbundle.label.set"
local steps = require "idnbundle.rulebook.package.steps"
local prepare_existing = require("idnbundle.label.name").prepare_existing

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
---@field known? { all?: idnbundle.Set, claim?: idnbundle.Set, first?: string, names?: string[] } Worked out since its last change.
local Package = {
  ceded = set.EMPTY,
  moved = set.EMPTY,
  members = steps.NONE,
  member_count = 0,
  member_variants = set.EMPTY,
  ns = steps.NONE,
  glue = steps.NONE,
  ds = steps.NONE,
}
Package.__index = Package

for _, part in ipairs({ "labels", "members", "records", "tables" }) do
  for name, operation in pairs(require("idnbundle.rulebook.package." .. part)) do
    Package[name] = operation
  end
end

-- Making one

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
      return book:origin_refusal(variant)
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
    reserved = set.EMPTY,
    blocked = set.EMPTY,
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
    kept.member_variants = steps.variants_of(kept.members)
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
  return (
    failure.check(
      keymap:keys(self.active, self.reserved, self.blocked, self.ceded, self.member_variants)
    )
  )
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

---@return string[]
function Package:languages()
  local languages = {}
  for index, revision in ipairs(self.book:revisions_of(self.tables)) do
    languages[index] = revision.language
  end
  return languages
end

--- What the policy is told about it.
---@param caller idnbundle.Caller
---@return idnbundle.Case
function Package:case(caller)
  local book = self.book
  return {
    label = self.label,
    alabel = self.alabel,
    flags = book.flags,
    tables = book:tables(book:revisions_of(self.tables)),
    book = book,
    holder = self.holder,
    registrar = self.registrar,
    caller = caller,
    created = self.created,
    active = self.active,
  }
end

--- Raises unless the policy allows a change.
---@param hook "activate"|"deactivate"|"transfer"|"delete"
---@param subject string The label, or the new holder.
---@param caller idnbundle.Caller
---@param to_registrar? string
function Package:ask_policy(hook, subject, caller, to_registrar)
  local case = self:case(caller)
  case.to_registrar = to_registrar
  local veto = hooks.objection(caller:policy_of(self.book), hook, subject, case)
  if veto then
    failure.raise(
      "change_refused",
      veto.text,
      arguments.merge(veto.detail, { package = self.label })
    )
  end
end

return Package
