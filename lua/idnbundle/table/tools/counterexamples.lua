--- Finds a counterexample for each variant set: two valid names that a zone would not relate because
--- of that set. samples.lua defines *sample*, *way*, *group* and *kind*.
---
--- Say that one table maps a to b, and a second has a, b and x with no mappings. The sample (a, b) is
--- related by way of the first table. That way fails for the sample (x, x), since the table lacks x.
--- Joined, the two give the counterexample (ax, bx).
---
--- In general, a way relates two names only if it relates every sample that they are made of. So to a
--- sample we add samples for which its ways fail. The additions must have a way of their own in common,
--- or the fault would lie with them. For the same reason, a sample on which its tables agree gets no
--- addition on which they do not.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local frames = require "idnbundle.table.tools.frames"

--- The samples of each added kind that are tried, since joining labels can break a rule.
local MAX_ADDITIONS = 4
--- The pairs of names that are tried for one set.
local MAX_TRIES_OF_SET = 2000

---@class idnbundle.Counterexample
---@field sample idnbundle.Sample
---@field labels string[] The two names.
---@field tables integer[] The place of a table that allows each.

--- What to add to the samples of one kind.
---@class idnbundle.Plan
---@field group idnbundle.SampleGroup
---@field kind idnbundle.SampleKind
---@field additions idnbundle.SampleKind[]
---@field cost number Plainer examples cost less.
---@field order integer

--- Picks greedily among the kinds that have the way `kept`, until all the ways of `target` fail.
---@param group idnbundle.SampleGroup
---@param target idnbundle.SampleKind
---@param kept string
---@return idnbundle.SampleKind[]?
local function additions_against(group, target, kept)
  local remaining = arguments.merge(target.ways)
  local additions = {}
  while next(remaining) do
    local best, most = nil, 0
    for _, kind in ipairs(group.kinds) do
      local is_disputed = not kind.is_agreed and not kind.is_guarded
      if kind.ways[kept] and not (is_disputed and target.is_agreed) then
        local defeated = 0
        for way in pairs(remaining) do
          if not kind.ways[way] then
            defeated = defeated + 1
          end
        end
        if defeated > most then
          best, most = kind, defeated
        end
      end
    end
    if not best then
      return nil
    end
    additions[#additions + 1] = best
    for way in pairs(remaining) do
      remaining[way] = best.ways[way]
    end
  end
  return additions
end

--- Adds the distinct plans for each kind of the group to `plans`.
---@param group idnbundle.SampleGroup
---@param plans idnbundle.Plan[]
local function add_plans(group, plans)
  local all_ways, place_of = {}, {}
  for place, kind in ipairs(group.kinds) do
    place_of[kind] = place
    for way in pairs(kind.ways) do
      all_ways[way] = true
    end
  end
  local function add(kind, additions, seen)
    local key, cost = "", 0
    for _, addition in ipairs(additions) do
      key = key .. " " .. place_of[addition]
      cost = cost + 1
      if not addition.is_equal then
        cost = cost + 1
      end
    end
    if not seen[key] then
      seen[key] = true
      plans[#plans + 1] =
        { group = group, kind = kind, additions = additions, cost = cost, order = #plans }
    end
  end
  local ways = arguments.sorted_keys(all_ways)
  for _, kind in ipairs(group.kinds) do
    local seen = {}
    if not kind.is_equal and not kind.is_guarded then
      if not next(kind.ways) then
        add(kind, {}, seen)
      end
      for _, kept in ipairs(ways) do
        local additions
        if not kind.ways[kept] then
          additions = additions_against(group, kind, kept)
        end
        if additions then
          add(kind, additions, seen)
        end
      end
    end
  end
end

---@param language_table idnbundle.Table
---@param label string
---@return idnbundle.Set
local function labels_of(language_table, label)
  local _, alabel = core.prepare(label)
  return language_table:compute_bundle(label, alabel, 0):all()
end

--- Whether the names are valid under their tables, and a zone would not relate them.
---@param example idnbundle.Counterexample
---@param list idnbundle.Table[]
---@param guards idnbundle.Table[]
---@return boolean
local function is_real(example, list, guards)
  local left, right = example.labels[1], example.labels[2]
  local left_table, right_table = list[example.tables[1]], list[example.tables[2]]
  if not (frames.is_valid(left_table, left) and frames.is_valid(right_table, right)) then
    return false
  end
  for _, guard in ipairs(guards) do
    if guard:status_of(left, right, true) or guard:status_of(right, left, true) then
      return false
    end
  end
  for _, language_table in ipairs(list) do
    if language_table:status_of(left, right) or language_table:status_of(right, left) then
      return false
    end
  end
  local shared = labels_of(left_table, left) * labels_of(right_table, right)
  return shared:labels()() == nil
end

--- The names that a plan can make of a sample, with the additions after it or before it.
---@param plan idnbundle.Plan
---@param sample idnbundle.Sample
---@return string[][]
local function names_of(plan, sample)
  if not plan.additions[1] then
    return { { sample.left, sample.right } }
  end
  local names = {}
  for choice = 0, MAX_ADDITIONS - 1 do
    local left, right = "", ""
    for _, kind in ipairs(plan.additions) do
      local added = kind.samples[choice % #kind.samples + 1]
      left, right = left .. added.left, right .. added.right
    end
    names[#names + 1] = { sample.left .. left, sample.right .. right }
    names[#names + 1] = { left .. sample.left, right .. sample.right }
  end
  return names
end

--- Raises a failure.
---@param groups idnbundle.SampleGroup[]
---@param list idnbundle.Table[]
---@param guards idnbundle.Table[]
---@return table<idnbundle.VariantSet, idnbundle.Counterexample>
return function(groups, list, guards)
  local plans, examples, tries = {}, {}, {}
  for _, group in ipairs(groups) do
    add_plans(group, plans)
  end
  table.sort(plans, function(a, b)
    if a.cost ~= b.cost then
      return a.cost < b.cost
    end
    return a.order < b.order
  end)
  local function try(plan, sample)
    for _, labels in ipairs(names_of(plan, sample)) do
      local example = { sample = sample, labels = labels, tables = plan.group.tables }
      tries[sample.set] = (tries[sample.set] or 0) + 1
      if is_real(example, list, guards) then
        return example
      end
    end
  end
  for _, plan in ipairs(plans) do
    for _, sample in ipairs(plan.kind.samples) do
      if not examples[sample.set] and (tries[sample.set] or 0) < MAX_TRIES_OF_SET then
        examples[sample.set] = try(plan, sample)
      end
    end
  end
  return examples
end
