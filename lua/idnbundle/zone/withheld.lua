--- A zone's list of withheld names. Nobody gets one, or a label that any table of the family makes
--- its variant in either direction. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local names = require "idnbundle.text.names"
local record = require "idnbundle.zone.record"

local withheld = {}

--- The withheld name that a label is, or is a variant of.
---@param settings idnbundle.Settings
---@param ulabel string
---@return string?
function withheld.find(settings, ulabel)
  if settings.row.withheld == 0 then
    return nil
  end
  local family = settings.family
  for _, name in ipairs(failure.check(family.keymap:select(settings:withheld(), ulabel))) do
    if name == ulabel or family:disposition(name, ulabel) then
      return name
    end
  end
  return nil
end

---@param settings idnbundle.Settings
---@param ulabel string
function withheld.check(settings, ulabel)
  if withheld.find(settings, ulabel) then
    local message = "the name is withheld, or is a variant of one that is"
    failure.raise("withheld", message)
  end
end

--- Keeps a new package's withheld variants out of the DNS.
---@param package idnbundle.Record
function withheld.demote(package)
  if package.settings.row.withheld > 0 then
    local labels = failure.check(package.active:filter(function(label)
      return label ~= package.label and withheld.find(package.settings, label)
    end))
    record.set_status(package, labels, "reserved")
  end
end

--- A list as a set. It may have whole names under the origin.
---@param list string[]
---@param origin string
---@return idnbundle.Set
function withheld.read(list, origin)
  local labels = {}
  for index, text in ipairs(list) do
    labels[index] = names.strip_origin(text, origin)
  end
  local result, message, detail, index = core.set(labels)
  if not result and index then
    message = ("cannot withhold %s: %s"):format(fields.quote(list[index]), message)
    detail = arguments.merge(detail, { index = index })
  end
  return (failure.check(result, message, detail))
end

--- Names that are registered already stay so.
---@param session idnbundle.Session
---@param labels idnbundle.Set
---@return { names: integer, added: integer, removed: integer }
function withheld.replace(session, labels)
  local before = session.settings:withheld()
  local totals = {
    names = failure.check(labels:count()),
    added = failure.check((labels - before):count()),
    removed = failure.check((before - labels):count()),
  }
  session.store:replace_withheld(session.settings.id, failure.check(labels:encode()))
  local detail = ("%d names: %d added, %d removed"):format(
    totals.names,
    totals.added,
    totals.removed
  )
  session:reconfigure({ withheld = totals.names }, "set_withheld", detail)
  return totals
end

--- Adds to the list. If it has them all already, nothing is written.
---@param session idnbundle.Session
---@param labels idnbundle.Set
function withheld.add(session, labels)
  local before = session.settings:withheld()
  if record.has_any(labels - before) then
    withheld.replace(session, before + labels)
  end
end

return withheld
