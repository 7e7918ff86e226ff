--- Recomputes all of a zone's packages under its current tables. Raises its failures.
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.base.arguments"
local batches = require "idnbundle.zone.jobs.batches"
local conflicts = require "idnbundle.zone.jobs.conflicts"
local dry_run = require "idnbundle.zone.session.dry_run"
local meter = require "idnbundle.base.meter"
local rekey = require "idnbundle.zone.jobs.rekey"
local remake = require "idnbundle.rulebook.remake"
local set = require "idnbundle.label.set"

local refresh = {}

---@class idnbundle.RefreshReport
---@field packages integer
---@field changed integer Packages whose labels, or their statuses, are now other.
---@field refused string[] Packages left as they were, since their tables now refuse their label.
---@field conflicts idnbundle.Party[][] All that the family has afterwards.

--- What has become of each package that is worth remembering, by its id.
---@class idnbundle.RefreshTally
---@field changed table<integer, true>
---@field refused table<integer, string>
---@field has_freed? boolean A package has given up a label that a neighbour may want.

---@return idnbundle.RefreshTally
local function new_tally()
  return { changed = {}, refused = {} }
end

---@param session idnbundle.Session
---@param old idnbundle.Package
---@param tally idnbundle.RefreshTally
local function refresh_package(session, old, tally)
  local caller = session:caller()
  local remade = remake.draft_refresh(old, caller)
  if not remade then
    tally.refused[old.id] = old.label
    return
  end
  local neighbours = session:neighbours(remade.package)
  local judgement = remake.judge_refresh(remade, neighbours, caller)
  local new = judgement.package
  if
    set.differ(old.active, new.active)
    or set.differ(old.reserved, new.reserved)
    or set.differ(old.blocked, new.blocked)
  then
    local detail = ("from %s to %s"):format(old.tables, new.tables)
    session:save_judgement(judgement, { action = "refresh", detail = detail })
    tally.changed[old.id] = true
    tally.has_freed = tally.has_freed or neighbours[1] and set.has_any(old:all() - new:all())
  elseif
    new.members ~= old.members
    or new.tables ~= old.tables
    or set.differ(old.ceded, new.ceded)
  then
    session:save(new)
  end
end

--- Takes the packages that `wants` through a refresh, and adds what came of them to the tally.
---@param zone idnbundle.Zone
---@param options idnbundle.JobOptions
---@param tally idnbundle.RefreshTally
---@param wants fun(package: idnbundle.Package): boolean
local function pass(zone, options, tally, wants)
  local job = { zone = zone.id, begin = new_tally }
  function job.visit(session, row, batch)
    local package = session:load(row)
    if wants(package) then
      meter.run_with(meter.JOB_STEPS, refresh_package, session, package, batch)
    end
  end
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
  batches.each_package(zone, options, job, { done = 0, total = total, progress = options.progress })
end

--- Each package is sound before and after its own turn, so a run that was cut short is simply run
--- again. A package may cede a label to a later one that then gives it up. If any has, there is a
--- second pass over those that have ceded labels.
---@param zone idnbundle.Zone
---@param options idnbundle.JobOptions
---@return idnbundle.RefreshTally
function refresh.packages(zone, options)
  local tally = new_tally()
  pass(zone, options, tally, function()
    return true
  end)
  if tally.has_freed then
    pass(zone, options, tally, function(package)
      return set.has_any(package.ceded)
    end)
  end
  return tally
end

---@param session idnbundle.Session
---@param tally idnbundle.RefreshTally
---@return idnbundle.RefreshReport
local function report_of(session, tally)
  local refused = {}
  for index, id in ipairs(arguments.sorted_keys(tally.refused)) do
    refused[index] = tally.refused[id]
  end
  return {
    packages = session:count_packages({ session.settings }),
    changed = #arguments.sorted_keys(tally.changed),
    refused = refused,
    conflicts = conflicts.find(session),
  }
end

--- Afterwards no package needs an older table, so the keys are renewed too.
---@param zone idnbundle.Zone
---@param options idnbundle.JobOptions
---@return idnbundle.RefreshReport
function refresh.run(zone, options)
  if options.dry_run then
    return dry_run(zone, { needs_all = true }, function(double)
      return Session.run(double, "read", options, report_of, refresh.packages(double, options))
    end)
  end
  local tally = refresh.packages(zone, options)
  rekey.renew(zone)
  return Session.run(zone, "read", options, report_of, tally)
end

return refresh
