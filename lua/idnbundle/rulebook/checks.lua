--- What a registrar, the operator and an import must each pass. A package runs these checks in every
--- operation that changes what is in the DNS, so no road leads round them.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local hooks = require "idnbundle.policy.hooks"
local name_servers = require "idnbundle.rulebook.name_servers"
local parties = require "idnbundle.rulebook.parties"
local refusals = require "idnbundle.rulebook.refusals"
local relation = require "idnbundle.rulebook.relation"

local checks = {}

-- What an objection does: it stops the change, it becomes a warning, or it is not even looked for.
local MUST, WARN, FREE = "must", "warn", "free"

--- An import brings in names that exist already, so what the old system published stays published.
--- Its names that are related to others are reported as collisions.
-- stylua: ignore
local RULES = {
  --            registrar  operator  import
  hold       = { MUST,     FREE,     FREE }, -- no variant of a name that the operator holds
  own_hold   = { MUST,     FREE,     FREE }, -- the operator's hold is not shaken off
  lock       = { MUST,     FREE,     FREE }, -- no change to what a lock covers, whoever's it is
  conflict   = { MUST,     MUST,     FREE }, -- no further name for a package in a conflict
  family     = { MUST,     MUST,     FREE }, -- no label that another zone blocks, or a stranger holds there
  withheld   = { MUST,     MUST,     FREE }, -- no withheld name, unless the caller overrides that
  origin     = { MUST,     MUST,     MUST }, -- the whole name is valid
  activate   = { MUST,     MUST,     FREE }, -- the policy's `activate`
  cap        = { MUST,     MUST,     WARN }, -- the policy's `max_active`
  related    = { MUST,     MUST,     FREE }, -- the policy's `overlap`, on the names that the label is a variant of
  needs_glue = { MUST,     MUST,     WARN }, -- a name server under the label has glue
  records    = { MUST,     MUST,     WARN }, -- new hosts and DS records are such as we know, and not too many
  deactivate = { MUST,     MUST,     FREE }, -- the policy's `deactivate`
  move_out   = { MUST,     FREE,     FREE }, -- the same, for a label that leaves its package
  delete     = { MUST,     MUST,     FREE }, -- the policy's `delete`
  gives_glue = { MUST,     MUST,     MUST }, -- no name server of the primary depends on the label
}

local COLUMN_OF = { registrar = 1, operator = 2, import = 3 }

--- The checks that one kind of change calls for, in order.
---@alias idnbundle.CheckList string[]

--- The label of a new registration. Drafting and judging it have tested the rest.
checks.NAMING = { "hold" }
--- A variant that a draft prefers. Drafting it has tested the origin, the policy and the cap.
checks.STARTING = { "hold", "family", "withheld", "related" }
--- Any other label that becomes active.
checks.PUBLISHING =
  { "conflict", "family", "withheld", "hold", "origin", "activate", "cap", "related", "needs_glue" }
--- An active label that stays so under other tables.
checks.KEEPING = { "origin", "activate", "cap" }
--- An active label whose registration gets its first name servers, or comes off hold.
checks.DELEGATING = { "hold" }
--- Any change to a package that exists. It has a label only if that one's records alone are to change.
checks.CHANGING = { "lock" }
--- A primary or a member that is deleted.
checks.DELETING = { "own_hold", "delete" }
--- An active label that is reserved again.
checks.UNPUBLISHING = { "deactivate", "gives_glue" }
--- An active label that other tables no longer allow, or whose primary is deleted alone.
checks.DROPPING = { "deactivate" }
--- An active label that goes to another package.
checks.CEDING = { "move_out", "gives_glue" }
--- An active label that stops sharing the primary's name servers.
checks.PARTING = { "gives_glue" }

--- One label's change, as a test sees it. The package is as it was before.
---@class idnbundle.Change
---@field public package idnbundle.Package
---@field label string
---@field caller idnbundle.Caller
---@field neighbours idnbundle.Package[]
---@field arriving integer How many labels become active together.

--- Each raises its objection.
---@type table<string, fun(change: idnbundle.Change)>
local TESTS = {}

---@param change idnbundle.Change
---@param other idnbundle.Package
local function check_hold_of(change, other)
  local held = other:held_by_operator()
  if not held then
    return
  end
  local label = change.label
  if other:claim():contains(label) or relation.disposition({ label }, other) then
    refusals.on_hold(change.package.book, other, held.label, label)
  end
end

--- A label that shares the operator's hold stays out of the DNS, and so may be activated.
function TESTS.hold(change)
  local package = change.package
  if parties.has(package:registration_of(change.label).holds, "operator") then
    return
  end
  check_hold_of(change, package)
  for _, other in ipairs(change.neighbours) do
    if not package:is(other) then
      check_hold_of(change, other)
    end
  end
end

function TESTS.own_hold(change)
  local package = change.package
  if parties.has(package:registration_of(change.label).holds, "operator") then
    refusals.on_hold(package.book, package, change.label)
  end
end

function TESTS.lock(change)
  local locked = change.package:lock_against(change.label)
  if locked then
    refusals.locked(change.package, locked)
  end
end

function TESTS.conflict(change)
  local package = change.package
  local policy = change.caller:policy_of(package.book)
  if policy.keep_together and relation.rivals(package, change.neighbours, policy)[1] then
    local message = ("it is a variant of %s, and %s"):format(package.label, refusals.IN_CONFLICT)
    failure.raise("conflict", message, { package = package.label })
  end
end

function TESTS.family(change)
  local package, policy = change.package, change.caller:policy_of(change.package.book)
  for _, other in ipairs(change.neighbours) do
    local status = other.book ~= package.book and other:status(change.label)
    if status == "blocked" or status and not relation.same_entity(policy, package, other) then
      refusals.held(package.book, change.label, other)
    end
  end
end

---@param book idnbundle.Rulebook
---@param ulabel string
---@param caller idnbundle.Caller
function checks.expect_not_withheld(book, ulabel, caller)
  if book.withholds and not caller.override then
    local entry, list_name = book:find_withheld(ulabel)
    if entry then
      refusals.withheld(entry, list_name --[[@as string]])
    end
  end
end

function TESTS.withheld(change)
  checks.expect_not_withheld(change.package.book, change.label, change.caller)
end

function TESTS.origin(change)
  change.package.book:expect_under_origin(change.label)
end

function TESTS.activate(change)
  change.package:ask_policy("activate", change.label, change.caller)
end

function TESTS.deactivate(change)
  change.package:ask_policy("deactivate", change.label, change.caller)
end

TESTS.move_out = TESTS.deactivate

function TESTS.delete(change)
  change.package:ask_policy("delete", change.label, change.caller)
end

function TESTS.cap(change)
  local package = change.package
  local cap = hooks.cap_in_zone(change.caller:policy_of(package.book))
  if failure.check(package.active:count()) + change.arriving > cap then
    failure.raise_limit(cap, "active labels in a package", "too_many_active")
  end
end

--- Whether the package's own tables, given the label as a name, block a label that is active in `other`.
---@param change idnbundle.Change
---@param tables idnbundle.Table[]
---@param other idnbundle.Package
---@return boolean
local function blocks_active(change, tables, other)
  for _, name in ipairs(other:names()) do
    for _, language_table in ipairs(tables) do
      if
        language_table:status_of(change.label, name, false, other.book.flags) == "blocked"
        and other.active:contains(name)
      then
        return true
      end
    end
  end
  return false
end

--- Two packages that the policy would refuse as they stand are in a conflict already, and may go on in
--- it. So may two between which this very label has been moved.
---@param change idnbundle.Change
---@param other idnbundle.Package
---@param case idnbundle.Case
---@return boolean
local function are_settled(change, other, case)
  local package, caller = change.package, change.caller
  if package.moved:contains(change.label) and other.ceded:contains(change.label) then
    return true
  end
  local relative = relation.relative(package, other, caller)
  return relative ~= nil and not hooks.overlap(caller:policy_of(package.book), relative, case)
end

--- A label in the DNS is a name. So the policy is asked about each package of whose names it is a
--- variant, as if the label were being registered.
function TESTS.related(change)
  local package, caller = change.package, change.caller
  local policy = caller:policy_of(package.book)
  for _, other in ipairs(change.neighbours) do
    local disposition = not package:is(other) and relation.disposition({ change.label }, other)
    if disposition then
      local case = package:case(caller)
      local relative = {
        other = other,
        shared = package:claim() * other:claim(),
        disposition = disposition,
        same_entity = relation.same_entity(policy, package, other),
      }
      local verdict, veto = hooks.overlap(policy, relative, case, {
        only_blocked = false,
        blocks_active = not other:status(change.label)
          and blocks_active(change, case.tables, other),
      })
      if not verdict and not are_settled(change, other, case) then
        refusals.vetoed(package.book, relative, veto --[[@as idnbundle.Veto]])
      end
    end
  end
end

function TESTS.needs_glue(change)
  local package = change.package
  local registration = package:registration_of(change.label)
  local host = name_servers.host_under(package, registration, change.label, false)
  if host then
    local message =
      "the name server %s is under it, and so would need glue addresses; give them too"
    failure.raise("glue", message:format(host), { package = package.label })
  end
end

function TESTS.gives_glue(change)
  local package = change.package
  local host = name_servers.host_under(package, package, change.label, true)
  if host then
    local message = "%s has its name server %s under %s; change the name servers first"
    local detail = { package = package.label }
    failure.raise("serves_package", message:format(package.label, host, change.label), detail)
  end
end

---@param name string Of a rule.
---@param caller idnbundle.Caller
---@return boolean
function checks.applies(name, caller)
  return RULES[name][COLUMN_OF[caller.role]] ~= FREE
end

--- Whether the actor may go on in spite of an objection, which is then noted.
---@param name string Of a rule.
---@param caller idnbundle.Caller
---@param objection string
---@return boolean
function checks.lets_pass(name, caller, objection)
  if RULES[name][COLUMN_OF[caller.role]] == MUST then
    return false
  end
  caller:warn(objection)
  return true
end

--- Raises the first objection that the actor must heed, and notes those that are only warnings.
---@param check_list idnbundle.CheckList
---@param change idnbundle.Change
function checks.run(check_list, change)
  local caller = change.caller
  for _, name in ipairs(check_list) do
    local level = RULES[name][COLUMN_OF[caller.role]]
    if level == MUST then
      TESTS[name](change)
    elseif level == WARN then
      local objection = failure.objection(TESTS[name], change)
      if objection then
        caller:warn(objection.message)
      end
    end
  end
end

--- Whether the checks of NAMING, STARTING and DELEGATING could object to any label of a package. Most packages
--- have no neighbour, and no active variant that could be withheld, and are spared them.
---@param package idnbundle.Package
---@param neighbours idnbundle.Package[]
---@return boolean
function checks.could_object(package, neighbours)
  if neighbours[1] or package.member_count > 0 then
    return true
  end
  return package.book.withholds and failure.check(core.count_within(package.active, 0)) > 1
end

return checks
