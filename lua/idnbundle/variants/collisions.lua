--- Which names of a list collide under some tables. The index key finds the candidates, and only
--- they have their bundles built.
local Group = require "idnbundle.table.group"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local set = require "idnbundle.label.set"
local tables = require "idnbundle.table"

local PART_SIZE = 8000

---@class idnbundle.Collisions
---@field groups { labels: string[], indexes: integer[] }[] In the order of the list.
---@field invalid { index: integer, label: string, message: string }[] Not labels under IDNA2008.
---@field outside? integer[] The indexes of any labels that no table allows, and that so have no variants.

--- The label and its variants under each table that allows it. One that none allows can still be
--- another's variant.
---@return idnbundle.Set
local function reach_of(ulabel, list)
  local reach = set.EMPTY
  for _, language_table in ipairs(list) do
    local found, message, detail =
      failure.catch(language_table.compute_bundle, language_table, ulabel, "", 0)
    if not found and not failure.is_refusal(detail) then
      failure.check(nil, ("%s: %s"):format(ulabel, message), detail)
    end
    reach = found and reach + found:all() or reach
  end
  return reach == set.EMPTY and failure.check(core.set({ ulabel })) or reach
end

--- Splits names that have one key into groups whose bundles touch, directly or through others.
---@param indexes integer[]
---@param ulabels string[]
---@return integer[][]
local function split(indexes, ulabels, list)
  local groups, everything = {}, set.EMPTY
  for position, index in ipairs(indexes) do
    local joined = { reach = reach_of(ulabels[position], list), index }
    local holds_all = position == 1
    for other = 2, holds_all and #indexes or 0 do
      holds_all = holds_all and joined.reach:contains(ulabels[other])
    end
    if holds_all then
      return { indexes }
    end
    local reach = joined.reach
    for other = (everything * reach):is_empty() and 0 or #groups, 1, -1 do
      if not (groups[other].reach * reach):is_empty() then
        local group = table.remove(groups, other)
        joined.reach = joined.reach + group.reach
        for _, member in ipairs(group) do
          joined[#joined + 1] = member
        end
      end
    end
    groups[#groups + 1], everything = joined, everything + reach
  end
  return groups
end

--- Deals the names out by the hash of their key, so that each part can be searched within the
--- processor's cache. One table of a million hashes takes twice as long as computing them.
---@param labels string[]
---@return integer[][] parts Each holds a hash and an index for each of its names, in turn.
local function partition(labels, hash_key, result, progress)
  local parts, count = {}, math.ceil(#labels / PART_SIZE)
  for number = 1, count do
    parts[number] = {}
  end
  for index = 1, #labels do
    local hash, verdict, detail = hash_key(labels[index])
    if hash then
      if not verdict then
        result.outside = result.outside or {}
        table.insert(result.outside, index)
      end
      local part = parts[hash % count + 1]
      local size = #part
      part[size + 1], part[size + 2] = hash, index
    elseif detail.code == "memory" then
      failure.check(nil, verdict, detail)
    else
      table.insert(result.invalid, { index = index, label = labels[index], message = verdict })
    end
    if progress then
      progress(index, #labels)
    end
  end
  return parts
end

---@param parts integer[][]
---@return integer[][] candidates Lists of names whose keys have one hash.
local function group_by_hash(parts)
  local list_of, candidates = {}, {}
  for _, part in ipairs(parts) do
    local first_with = {}
    for at = 1, #part, 2 do
      local hash, index = part[at], part[at + 1]
      local first = first_with[hash]
      if not first then
        first_with[hash] = index
      elseif list_of[first] then
        table.insert(list_of[first], index)
      else
        list_of[first] = { first, index }
        candidates[#candidates + 1] = list_of[first]
      end
    end
  end
  return candidates
end

--- Two names collide if their bundles have a label in common. A name listed twice collides.
---@type fun(labels: string[], tables: idnbundle.Table[], options?: { progress?: function }): idnbundle.Collisions?, string?, idnbundle.Detail?
return failure.returning(function(labels, list, options)
  arguments.expect(labels, "table", "labels")
  list, options = tables.expect_list(list), arguments.options(options, { progress = "function" })
  local result = { groups = {}, invalid = {} }
  local function ulabels_of(indexes)
    local ulabels = {}
    for position, index in ipairs(indexes) do
      ulabels[position] = core.prepare(labels[index])
    end
    return ulabels
  end
  local parts = partition(labels, Group.new(list):key_hasher(), result, options.progress)
  for _, indexes in ipairs(group_by_hash(parts)) do
    for _, group in ipairs(split(indexes, ulabels_of(indexes), list)) do
      group.reach = nil
      table.sort(group)
      result.groups[#result.groups + 1] = group[2]
          and { indexes = group, labels = ulabels_of(group) }
        or nil
    end
  end
  table.sort(result.groups, function(a, b)
    return a.indexes[1] < b.indexes[1]
  end)
  return result
end)
