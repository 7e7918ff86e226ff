--- Reads and changes a zone's list of withheld names. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local names = require "idnbundle.text.names"
local set = require "idnbundle.label.set"

local withheld = {}

---@param session idnbundle.Session
---@return idnbundle.Set
function withheld.get(session)
  return session.settings.book:withheld()
end

--- A list as a set. It may have whole names under the origin.
---@param list string[]
---@param zone idnbundle.Zone
---@return idnbundle.Set
function withheld.read(list, zone)
  local labels = {}
  for index, text in ipairs(list) do
    labels[index] = names.strip_origin(text, zone.origin)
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
  local before = withheld.get(session)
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
  local before = withheld.get(session)
  if set.has_any(labels - before) then
    withheld.replace(session, before + labels)
  end
end

return withheld
