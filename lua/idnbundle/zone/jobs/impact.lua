--- What a table would mean for the names that a family has already. It adds the table to a scratch copy of those
--- that it can affect, refreshes that, and says what differs. Raises its failures.
local Session = require "idnbundle.zone.session"
local add_tables = require "idnbundle.zone.jobs.add_tables"
local affected = require "idnbundle.zone.jobs.affected"
local conflicts = require "idnbundle.zone.jobs.conflicts"
local dry_run = require "idnbundle.zone.session.dry_run"
local failure = require "idnbundle.base.failure"
local refresh = require "idnbundle.zone.jobs.refresh"
local relation = require "idnbundle.rulebook.relation"
local set = require "idnbundle.label.set"

--- Labels that a package would gain, lose, or have with another status.
---@alias idnbundle.Difference { count: number, exact: boolean, example?: string }

---@class idnbundle.Impact
---@field packages integer In the zone.
---@field refused { label: string, holder: string, reason: string }[] Of the packages in this language.
---@field changed { label: string, holder: string, gains?: idnbundle.Difference, loses?: idnbundle.Difference, changes_status?: idnbundle.Difference }[] At a `refresh`.
---@field blocked_active? idnbundle.BlockedActive[]
---@field related { labels: string[], holders: string[], example?: string, origins?: string[] }[] Pairs that the table newly relates.
---@field conflicts idnbundle.Party[][] Those that would arise once it is added.

--- What is being tried, and what has been found so far.
---@class idnbundle.Trial
---@field real idnbundle.Session
---@field candidate idnbundle.Table
---@field revision idnbundle.StoredRevision
---@field is_new_language boolean
---@field impact idnbundle.Impact

---@param labels idnbundle.Set
---@return idnbundle.Difference?
local function describe(labels)
  if not set.has_any(labels) then
    return nil
  end
  local count, exact = failure.check(labels:count())
  return { count = count, exact = exact, example = set.example(labels) }
end

--- A package of the copy as the real zone has it.
---@param trial idnbundle.Trial
---@param package idnbundle.Package
---@return idnbundle.Package
local function as_it_is(trial, package)
  return trial.real:load(trial.real.store:package(package.id) --[[@as table]])
end

--- Calls `visit` for each pair that is related in the copy, and not in the real zone.
---@param session idnbundle.Session On the copy.
---@param trial idnbundle.Trial
---@param visit fun(earlier: idnbundle.Package, later: idnbundle.Package)
local function each_new_pair(session, trial, visit)
  local seen = {}
  conflicts.each_group(session, function(group)
    local real = {}
    for place, later in ipairs(group) do
      real[place] = as_it_is(trial, later)
      for earlier_place = 1, place - 1 do
        local earlier = group[earlier_place]
        if
          relation.are_related(later, earlier)
          and not relation.are_related(real[place], real[earlier_place])
          and not seen[earlier.id .. " " .. later.id]
        then
          seen[earlier.id .. " " .. later.id] = true
          visit(earlier, later)
        end
      end
    end
  end)
end

---@param session idnbundle.Session On the copy, which has the table.
---@param trial idnbundle.Trial
---@return idnbundle.Party[][]
local function find_conflicts(session, trial)
  local arising, policy = conflicts.new_list(), session.settings.book:policy()
  each_new_pair(session, trial, function(earlier, later)
    if not relation.same_entity(policy, earlier, later) then
      arising:add(later, earlier)
    end
  end)
  return arising:result()
end

--- A package's claim, and the variants that the candidate gives its name.
---@param trial idnbundle.Trial
---@param package idnbundle.Package
---@return idnbundle.Set
local function reach_of(trial, package)
  local candidate = trial.candidate
  if not trial.revision.is_guard and candidate:allows(package.label) then
    return package:claim() + candidate:compute_bundle(package.label, package.alabel, 0):all()
  end
  return package:claim()
end

---@param session idnbundle.Session On the copy, which has been refreshed.
---@param trial idnbundle.Trial
local function find_related(session, trial)
  local book = session.settings.book
  each_new_pair(session, trial, function(earlier, later)
    local pair = {
      labels = { earlier.label, later.label },
      holders = { earlier.holder, later.holder },
      example = set.example(reach_of(trial, earlier) * reach_of(trial, later)),
    }
    if earlier.book ~= book or later.book ~= book then
      pair.origins = { earlier.book.origin, later.book.origin }
    end
    table.insert(trial.impact.related, pair)
  end)
end

---@param trial idnbundle.Trial
---@param package idnbundle.Package
---@return boolean
local function is_in_language(trial, package)
  for _, language in ipairs(package:languages()) do
    if language == trial.revision.language then
      return true
    end
  end
  return false
end

--- For a language that the zone does not have yet, every package is tried against the table.
---@param trial idnbundle.Trial
---@param package idnbundle.Package Of the copy, which has been refreshed.
---@param has_changed boolean?
local function compare(trial, package, has_changed)
  if not (trial.is_new_language or is_in_language(trial, package)) then
    return
  end
  local entry = { label = package.label, holder = package.holder }
  local is_allowed, reason = trial.candidate:check(package.label)
  if not is_allowed then
    entry.reason = reason
    table.insert(trial.impact.refused, entry)
  elseif has_changed then
    local old = as_it_is(trial, package)
    local before = old:all()
    local same = old.active * package.active
      + old.reserved * package.reserved
      + old.blocked * package.blocked
    entry.changes_status = describe(before * package:all() - same)
    entry.gains, entry.loses = describe(package:all() - before), describe(before - package:all())
    table.insert(trial.impact.changed, entry)
  end
end

local STAGES = 3

--- The work goes through the packages several times. This gives a `progress` for each time, such that
--- the caller hears of each package once.
---@param progress? fun(done: integer, total: integer)
---@param overall integer The packages of the family.
---@return fun(stage: integer): function?
local function in_stages(progress, overall)
  local reported = 0
  return function(stage)
    return progress
      and function(done, total)
        while reported < math.floor(overall * (stage - 1 + done / total) / STAGES) do
          reported = reported + 1
          progress(reported, overall)
        end
      end
  end
end

---@param zone idnbundle.Zone
---@param language string
---@param candidate idnbundle.Table
---@param options { guard?: boolean, progress?: function }
---@return idnbundle.Impact
return function(zone, language, candidate, options)
  local addition = { language = language, table = candidate, is_guard = options.guard }
  local overall = Session.run(zone, "read", nil, function(session)
    return session:count_packages(session.family.zones)
  end)
  local progress_of = in_stages(options.progress, overall)
  local plan = { needs_all = true, progress = progress_of(1) }
  function plan.choose(real)
    return affected(real, language, candidate)
  end
  return dry_run(zone, plan, function(double, real)
    local revision = add_tables.run(double, { addition }, {})[1]
    local impact = { refused = {}, changed = {}, related = {}, conflicts = {} }
    impact.packages = real:count_packages({ real.settings })
    local trial = {
      real = real,
      candidate = candidate,
      revision = revision,
      is_new_language = not revision.is_guard and not real.settings:latest(language),
      impact = impact,
    }
    impact.conflicts = Session.run(double, "read", nil, find_conflicts, trial)
    local changed = {}
    if not (revision.is_guard or trial.is_new_language) then
      local tally = refresh.packages(double, { progress = progress_of(2) })
      changed = tally.changed
      impact.blocked_active = next(tally.blocked_active) and refresh.in_order(tally.blocked_active)
    end
    Session.run(double, "read", nil, function(session)
      session:each_package({ session.settings }, progress_of(3), function(row)
        compare(trial, session:load(row), changed[row.id])
      end)
      find_related(session, trial)
    end)
    if options.progress then
      progress_of(STAGES)(1, 1) -- the copy may have had no package to go through
    end
    return impact
  end)
end
