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
---@param it idnbundle.Record
---@param impact idnbundle.Impact
local function compare_bundles(supposed, it, impact)
  local fresh = recompute.draft(supposed, it)
  if fresh then
    local gains = describe(fresh:all() - it:all() - it.ceded)
    local loses = describe(it.reserved + it.blocked - it.moved - fresh:all())
    if gains or loses then
      local change = { label = it.label, holder = it.holder, gains = gains, loses = loses }
      table.insert(impact.changed, change)
    end
  end
end

--- What a package would claim if it had the candidate's variants too.
---@param it idnbundle.Record
---@param candidate idnbundle.Table? Nil for a guard, which gives no package any label.
---@return idnbundle.Set
local function later_claim(it, candidate)
  if candidate and candidate:allows(it.label) then
    return relation.claim(it) + candidate:compute_bundle(it.label, it.alabel, 0):all()
  end
  return relation.claim(it)
end

---@param earlier idnbundle.Record
---@param it idnbundle.Record
---@param shared idnbundle.Set
---@param settings idnbundle.Settings
---@return table
local function describe_pair(earlier, it, shared, settings)
  local pair = {
    labels = { earlier.label, it.label },
    holders = { earlier.holder, it.holder },
    example = set.example(shared),
  }
  if earlier.settings.id ~= settings.id or it.settings.id ~= settings.id then
    pair.origins = { earlier.settings.origin, it.settings.origin }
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
    conflicts.each_with_earlier(supposed, group, function(it, earlier)
      session.comparisons = 0
      claims[it] = later_claim(it, candidate)
      for _, other in ipairs(earlier) do
        local pair, shared = other.id .. " " .. it.id, claims[other] * claims[it]
        local relative = relation.relatives(supposed, it, { other }, policy)[1]
        local is_new = (relative or record.has_any(shared))
          and not seen[pair]
          and not relation.relatives(session, it, { other }, policy)[1]
        if is_new then
          seen[pair] = true
          table.insert(impact.related, describe_pair(other, it, shared, session.settings))
          if relative and not relative.same_entity then
            arising:add(it, other)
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

  local groups = conflicts.groups_under(supposed, keymap, options.progress, function(it)
    if it.settings.id ~= session.settings.id then
      return
    end
    impact.packages = impact.packages + 1
    local is_in_language = (" " .. it.tables):find(" " .. revision.language .. ":", 1, true)
    if is_guard or previous and not is_in_language then
      return
    end
    local allowed, reason = candidate:check(it.label)
    if not allowed then
      table.insert(impact.refused, { label = it.label, holder = it.holder, reason = reason })
    elseif is_in_language then
      compare_bundles(supposed, it, impact)
    end
  end)
  if is_guard then
    compare_relations(session, supposed, groups, nil, impact)
  else
    compare_relations(session, supposed, groups, candidate, impact)
  end
  return impact
end
