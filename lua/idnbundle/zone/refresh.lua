--- Recomputes all of a zone's packages under its current tables. Raises its failures.
local Session = require "idnbundle.zone.session"
local batches = require "idnbundle.zone.batches"
local conflicts = require "idnbundle.zone.conflicts"
local recompute = require "idnbundle.zone.recompute"

---@class idnbundle.RefreshReport
---@field packages integer
---@field changed integer Packages whose labels, or their statuses, are now other.
---@field refused string[] Packages left as they were, since their tables now refuse their label.
---@field conflicts idnbundle.Party[][] All that the family has afterwards.

---@return idnbundle.RefreshReport
local function new_report()
  return { packages = 0, changed = 0, refused = {} }
end

---@param session idnbundle.Session
---@param row table
---@param report idnbundle.RefreshReport
local function refresh_package(session, row, report)
  session.comparisons = 0
  local outcome = recompute.refresh(session, session:load(row))
  report.packages = report.packages + 1
  if outcome == "changed" then
    report.changed = report.changed + 1
  elseif outcome == "refused" then
    table.insert(report.refused, row.label)
  end
end

--- Works on one snapshot, and keeps in memory the packages that others will be compared with.
---@param session idnbundle.Session
---@param progress? fun(done: integer, total: integer)
---@return idnbundle.RefreshReport
local function dry_run(session, progress)
  local report = new_report()
  session.unsaved = {}
  session:each_package({ session.settings }, progress, function(row)
    refresh_package(session, row, report)
  end)
  report.conflicts = conflicts.find(session)
  return report
end

--- Each package is sound before and after its own turn, so a run that was cut short is simply run
--- again.
---@param zone idnbundle.Zone
---@param options idnbundle.Who|{ dry_run?: boolean, progress?: function }
---@return idnbundle.RefreshReport
return function(zone, options)
  if options.dry_run then
    return Session.run(zone, "read", options, function(session)
      return dry_run(session, options.progress)
    end)
  end
  local report = new_report()
  local total = Session.run(zone, "read", options, function(session)
    return session:count_packages({ session.settings })
  end)
  batches.each_package(zone, options, {
    zone = zone.id,
    begin = new_report,
    visit = refresh_package,
    committed = function(batch)
      report.packages = report.packages + batch.packages
      report.changed = report.changed + batch.changed
      for _, label in ipairs(batch.refused) do
        table.insert(report.refused, label)
      end
    end,
  }, { done = 0, total = total, progress = options.progress })
  report.conflicts = Session.run(zone, "read", options, conflicts.find)
  return report
end
