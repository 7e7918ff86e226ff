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
local unicode = require "idnbundle.zone.session.unicode"

local refresh = {}

--- A package's labels that stay active, although its tables now block them.
---@alias idnbundle.BlockedActive { label: string, holder: string, labels: string[] }

---@class idnbundle.RefreshReport
---@field packages integer
---@field changed integer Packages whose labels, or their statuses, are now other.
---@field refused string[] Packages left as they were, since their tables now refuse their label.
---@field blocked_active? idnbundle.BlockedActive[]
---@field conflicts idnbundle.Party[][] All that the family has afterwards.

--- What has become of each package that is worth remembering, by its id.
---@class idnbundle.RefreshTally
---@field changed table<integer, true>
---@field refused table<integer, string>
---@field blocked_active table<integer, idnbundle.BlockedActive>
---@field has_freed? boolean A package has given up a label that a neighbour may want.

---@return idnbundle.RefreshTally
local function new_tally()
  return { changed = {}, refused = {}, blocked_active = {} }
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
  local new, labels = judgement.package, {}
  for ulabel in (remade.blocked_active * new.active):labels() do
    labels[#labels + 1] = ulabel
  end
  if labels[1] then
    tally.blocked_active[old.id] = { label = old.label, holder = old.holder, labels = labels }
  end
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
    for _, outcome in ipairs({ "changed", "refused", "blocked_active" }) do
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
  options = arguments.merge(options, { is_refresh = true })
  pass(zone, options, tally, function()
    return true
  end)
  if tally.has_freed then
    pass(zone, options, tally, function(package)
      return set.has_any(package.ceded)
    end)
  end
  Session.run(zone, "alone", options, unicode.note_refreshed)
  return tally
end

--- A part of a tally as a list, the oldest package first.
---@generic T
---@param by_id table<integer, T>
---@return T[]
function refresh.in_order(by_id)
  local list = {}
  for index, id in ipairs(arguments.sorted_keys(by_id)) do
    list[index] = by_id[id]
  end
  return list
end

---@param session idnbundle.Session
---@param tally idnbundle.RefreshTally
---@return idnbundle.RefreshReport
local function report_of(session, tally)
  return {
    packages = session:count_packages({ session.settings }),
    changed = #arguments.sorted_keys(tally.changed),
    refused = refresh.in_order(tally.refused),
    blocked_active = next(tally.blocked_active) and refresh.in_order(tally.blocked_active),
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
  local report = Session.run(zone, "read", options, report_of, tally)
  if not zone.shared.family.unicode_gap.newer then -- or another zone of the family has yet to be refreshed
    rekey.renew(zone)
  end
  return report
end

return refresh
