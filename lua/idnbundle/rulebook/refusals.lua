--- The wording of a refusal that another package or a list causes. Each function raises it.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local set = require "idnbundle.label.set"
local to_unicode = require("idnbundle.label.name").to_unicode

local refusals = {}

refusals.IN_CONFLICT =
  "that name is in a conflict, so nobody gets a further one until it is settled"

--- How a refusal in one zone names a package: by its whole name if it is in another.
---@param other idnbundle.Package
---@param book idnbundle.Rulebook
---@return string name
---@return table detail
local function describe(other, book)
  if other.book == book then
    return other.label, { package = other.label }
  end
  local name = to_unicode(other.label .. other.book.suffix) or other.label
  return name, { package = other.label, origin = other.book.origin }
end

--- The one function here that raises nothing: a failure's message as the caller of a change gets it.
---@param verb string
---@param name string
---@param message string
---@return string
function refusals.cannot(verb, name, message)
  return ("cannot %s %s: %s"):format(verb, name, message)
end

--- For a label that another package holds.
---@param book idnbundle.Rulebook Under which the label is asked for.
---@param ulabel string
---@param other idnbundle.Package
function refusals.held(book, ulabel, other)
  local name, detail = describe(other, book)
  detail.status = other:status(ulabel)
  if other.book == book and other:is_registered_as(ulabel) then
    failure.raise("registered", "it is already registered", detail)
  end
  failure.raise("held", ("it is %s in the package of %s"):format(detail.status, name), detail)
end

--- For a relative that stands in the way.
---@param book idnbundle.Rulebook
---@param relative idnbundle.Relative
---@param why string
---@param reason? string The detail's.
---@param more? table For the detail.
function refusals.related(book, relative, why, reason, more)
  local name, detail = describe(relative.other, book)
  local format = "it is related to %s, and %s"
  if set.has_any(relative.shared) then
    format = "it shares variants with %s, and %s"
  end
  failure.raise(reason or "related", format:format(name, why), arguments.merge(more or {}, detail))
end

--- The same, in the words of the policy's `overlap`.
---@param book idnbundle.Rulebook
---@param relative idnbundle.Relative
---@param veto idnbundle.Veto
---@param advice? string
function refusals.vetoed(book, relative, veto, advice)
  refusals.related(book, relative, veto.text .. (advice or ""), "related", veto.detail)
end

--- For a label that is on a list of withheld names, or is a variant of one that is.
---@param entry idnbundle.ListEntry
---@param list_name string
function refusals.withheld(entry, list_name)
  local message = "the name is withheld, or is a variant of one that is: %s is on the list %s"
  message = message:format(entry.label, list_name)
  if entry.reason then
    message = ("%s (%s)"):format(message, entry.reason)
  end
  local detail = { list = list_name, entry = entry.label, entry_reason = entry.reason }
  failure.raise("withheld", message, detail)
end

--- For a name that the operator has put on hold.
---@param book idnbundle.Rulebook
---@param other idnbundle.Package
---@param held_label string Its primary, or one of its members.
---@param variant? string The label that was to go into the DNS.
function refusals.on_hold(book, other, held_label, variant)
  local _, detail = describe(other, book)
  detail.cause = held_label
  if detail.origin then
    held_label = to_unicode(held_label .. other.book.suffix) or held_label
  end
  local message = ("the operator has put %s on hold, and must release it first"):format(held_label)
  if variant then
    message = ("%s would be in the DNS, but %s"):format(variant, message)
  end
  failure.raise("operator_hold", message, detail)
end

---@param package idnbundle.Package
---@param registration idnbundle.Registration Its primary, or one of its members.
function refusals.locked(package, registration)
  local party, name = registration.locks[1], registration.label .. package.book.suffix
  local message = ("the %s has locked %s, and must unlock it first"):format(
    party,
    to_unicode(name) or name
  )
  failure.raise("locked", message, {
    package = package.label,
    origin = package.book.origin,
    by = party,
    cause = registration.label,
  })
end

return refusals
