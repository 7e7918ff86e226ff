--- Recomputes all of a zone's packages under its current tables. Raises its failures.
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.base.arguments"
local batches = require "idnbundle.zone.batches"
local conflicts = require "idnbundle.zone.conflicts"
local recompute = require "idnbundle.zone.recompute"
local record = require "idnbundle.zone.record"

---@class idnbundle.RefreshReport
---@field packages integer
---@field changed integer Packages whose labels, or their statuses, are now other.
---@field refused string[] Packages left as they were, since their tables now refuse their label.
---@field conflicts idnbundle.Party[][] All that the family has afterwards.

--- What has become of each package that is worth remembering, by its id.
---@class idnbundle.RefreshTally
---@field changed table<integer, true>
---@field refused table<integer, string>
---@field has_freed? boolean

---@return idnbundle.RefreshTally
local function new_tally()
  return { changed = {}, refused = {} }
end

---@param session idnbundle.Session
---@param package idnbundle.Record
---@param tally idnbundle.RefreshTally
local function refresh_package(session, package, tally)
  session.comparisons = 0
  local outcome, has_freed = recompute.refresh(session, package)
  if outcome == "changed" then
    tally.changed[package.id] = true
    tally.has_freed = tally.has_freed or has_freed
  elseif outcome == "refused" then
    tally.refused[package.id] = package.label
  end
end

--- A package may cede a label to a later one that then gives it up. If any has, there is a second
--- pass over those that have ceded labels.
---@type (fun(session: idnbundle.Session, row: table, tally: idnbundle.RefreshTally))[]
local PASSES = {
  function(session, row, tally)
    refresh_package(session, session:load(row), tally)
  end,
  function(session, row, tally)
    local package = session:load(row)
    if record.has_any(package.ceded) then
      refresh_package(session, package, tally)
    end
  end,
}

---@param session idnbundle.Session
---@param tally idnbundle.RefreshTally
---@return idnbundle.RefreshReport
local function report_of(session, tally)
  local report =
    { packages = session:count_packages({ session.settings }), changed = 0, refused = {} }
  for _ in pairs(tally.changed) do
    report.changed = report.changed + 1
  end
  for index, id in ipairs(arguments.sorted_keys(tally.refused)) do
    report.refused[index] = tally.refused[id]
  end
  report.conflicts = conflicts.find(session)
  return report
end

--- Works on one snapshot, and keeps in memory the packages that others will be compared with.
---@param session idnbundle.Session
---@param progress? fun(done: integer, total: integer)
---@return idnbundle.RefreshReport
local function dry_run(session, progress)
  local tally = new_tally()
  session.unsaved = {}
  for pass, visit in ipairs(PASSES) do
    if pass == 1 or tally.has_freed then
      session:each_package({ session.settings }, progress, function(row)
        visit(session, row, tally)
      end)
    end
  end
  return report_of(session, tally)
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
  local tally = new_tally()
  local job = { zone = zone.id, begin = new_tally }
  function job.committed(batch)
    for _, outcome in ipairs({ "changed", "refused" }) do
      for id, value in pairs(batch[outcome]) do
        tally[outcome][id] = value
      end
    end
    tally.has_freed = tally.has_freed or batch.has_freed
  end
  local total = Session.run(zone, "read", options, function(session)
    return session:count_packages({ session.settings })
  end)
  for pass, visit in ipairs(PASSES) do
    if pass == 1 or tally.has_freed then
      job.visit = visit
      batches.each_package(
        zone,
        options,
        job,
        { done = 0, total = total, progress = options.progress }
      )
    end
  end
  return Session.run(zone, "read", options, function(session)
    return report_of(session, tally)
  end)
end
