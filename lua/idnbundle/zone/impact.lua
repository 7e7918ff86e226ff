--- What a table would mean for the names that a family has already. Changes nothing.
local configure = require "idnbundle.zone.configure"
local conflicts = require "idnbundle.zone.conflicts"
local failure = require "idnbundle.base.failure"
local recompute = require "idnbundle.zone.recompute"
local record = require "idnbundle.zone.record"
local rekey = require "idnbundle.zone.rekey"
local relation = require "idnbundle.zone.relation"
local set = require "idnbundle.label.set"

--- Labels that a package would gain or lose.
---@alias idnbundle.Difference { count: number, exact: boolean, example?: string }

---@class idnbundle.Impact
---@field packages integer In the zone.
---@field refused { label: string, holder: string, reason: string }[] Of the packages in this language.
---@field changed { label: string, holder: string, gains?: idnbundle.Difference, loses?: idnbundle.Difference }[] At a `refresh`.
---@field related { labels: string[], holders: string[], example?: string, origins?: string[] }[] Pairs that the table newly relates.
---@field conflicts idnbundle.Party[][] Those that would arise once it is added.

---@param labels idnbundle.Set
---@return idnbundle.Difference?
local function describe(labels)
  if not record.has_any(labels) then
    return nil
  end
  local count, exact = failure.check(labels:count())
  return { count = count, exact = exact, example = set.example(labels) }
end

--- Adds to the report what a `refresh` would do to a package in the candidate's language.
---@param supposed idnbundle.Session
---@param package idnbundle.Record
---@param impact idnbundle.Impact
local function compare_bundles(supposed, package, impact)
  local fresh = recompute.draft(supposed, package)
  if fresh then
    local gains = describe(fresh:all() - package:all() - package.ceded)
    local loses = describe(package.reserved + package.blocked - package.moved - fresh:all())
    if gains or loses then
      local change =
        { label = package.label, holder = package.holder, gains = gains, loses = loses }
      table.insert(impact.changed, change)
    end
  end
end

--- What a package would claim if it had the candidate's variants too.
---@param package idnbundle.Record
---@param candidate idnbundle.Table? Nil for a guard, which gives no package any label.
---@return idnbundle.Set
local function later_claim(package, candidate)
  if candidate and candidate:allows(package.label) then
    local bundle = failure.check(candidate:compute_bundle(package.label, package.alabel, 0))
    return relation.claim(package) + bundle:all()
  end
  return relation.claim(package)
end

---@param earlier idnbundle.Record
---@param package idnbundle.Record
---@param shared idnbundle.Set
---@param settings idnbundle.Settings
---@return table
local function describe_pair(earlier, package, shared, settings)
  local pair = {
    labels = { earlier.label, package.label },
    holders = { earlier.holder, package.holder },
    example = set.example(shared),
  }
  if earlier.settings.id ~= settings.id or package.settings.id ~= settings.id then
    pair.origins = { earlier.settings.origin, package.settings.origin }
  end
  return pair
end

--- Adds to the report the pairs of packages that are not related now, and would be.
---@param session idnbundle.Session
---@param supposed idnbundle.Session
---@param groups idnbundle.Groups
---@param candidate idnbundle.Table?
---@param impact idnbundle.Impact
local function compare_relations(session, supposed, groups, candidate, impact)
  local arising, seen, policy = conflicts.new_list(), {}, session.settings:policy()
  for group in groups do
    local claims = {}
    conflicts.each_with_earlier(supposed, group, function(package, earlier)
      session.comparisons = 0
      claims[package] = later_claim(package, candidate)
      for _, other in ipairs(earlier) do
        local pair, shared = other.id .. " " .. package.id, claims[other] * claims[package]
        local relative = relation.relatives(supposed, package, { other }, policy)[1]
        local is_new = (relative or record.has_any(shared))
          and not seen[pair]
          and not relation.relatives(session, package, { other }, policy)[1]
        if is_new then
          seen[pair] = true
          table.insert(impact.related, describe_pair(other, package, shared, session.settings))
          if relative and not relative.same_entity then
            arising:add(package, other)
          end
        end
      end
    end)
  end
  impact.conflicts = arising:result()
end

--- For a language that the zone does not have yet, every package is tried against the table.
---@param session idnbundle.Session
---@param language string
---@param candidate idnbundle.Table
---@param options { guard?: boolean, progress?: function }
---@return idnbundle.Impact
return function(session, language, candidate, options)
  local addition = { language = language, table = candidate, is_guard = options.guard }
  local revision, previous = configure.next_revision(session, addition)
  local keymap = rekey.keymap(session, session.family.zones, { addition })
  local supposed = configure.suppose(session, session.family.zones, revision, candidate)
  local is_guard = revision.is_guard == 1
  local impact = { packages = 0, refused = {}, changed = {}, related = {} }

  local groups = conflicts.groups_under(supposed, keymap, options.progress, function(package)
    if package.settings.id ~= session.settings.id then
      return
    end
    impact.packages = impact.packages + 1
    local is_in_language = (" " .. package.tables):find(" " .. revision.language .. ":", 1, true)
    if is_guard or previous and not is_in_language then
      return
    end
    local allowed, reason = candidate:check(package.label)
    if not allowed then
      table.insert(
        impact.refused,
        { label = package.label, holder = package.holder, reason = reason }
      )
    elseif is_in_language then
      compare_bundles(supposed, package, impact)
    end
  end)
  if is_guard then
    compare_relations(session, supposed, groups, nil, impact)
  else
    compare_relations(session, supposed, groups, candidate, impact)
  end
  return impact
end
