--- The part of the migration to schema 2 that SQL cannot do. Schema 1 recorded the labels that a
--- package had won by a `move` only in its history, as "LABEL from PACKAGE".
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

--- The moves into the package that has this label now, and not into earlier ones that had it.
---@param db idnbundle.Driver
---@param row table
---@return string[]
local function labels_moved_in(db, row)
  local labels = {}
  local sql = "SELECT action, detail FROM idn_history WHERE zone = $1 AND package = $2 ORDER BY id"
  for _, event in ipairs(db:query(sql, row.zone, row.label)) do
    if event.action == "delete" then
      labels = {}
    elseif event.action == "move_in" then
      labels[#labels + 1] = event.detail:match("^[^ ]+")
    end
  end
  return labels
end

--- A package whose sets are damaged is passed over, so that the zone opens and `verify` names it.
---@param db idnbundle.Driver
return function(db)
  local winners = db:query([[SELECT id, zone, label, active, reserved, blocked FROM idn_packages
    WHERE (zone, label) IN (SELECT zone, package FROM idn_history WHERE action = 'move_in')]])
  for _, row in ipairs(winners) do
    local still_held = {}
    for _, label in ipairs(labels_moved_in(db, row)) do
      if core.locate(label, row.active, row.reserved, row.blocked) then
        still_held[#still_held + 1] = label
      end
    end
    if still_held[1] then
      local moved = failure.check(failure.check(core.set(still_held)):encode())
      db:query("UPDATE idn_packages SET moved = $2 WHERE id = $1", row.id, moved)
    end
  end
end
