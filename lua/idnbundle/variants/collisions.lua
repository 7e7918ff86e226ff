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
---@param ulabel string
---@param list idnbundle.Table[]
---@return idnbundle.Set
local function with_variants(ulabel, list)
  local labels = set.EMPTY
  for _, language_table in ipairs(list) do
    local bundle, caught =
      failure.catch(language_table.compute_bundle, language_table, ulabel, "", 0)
    if bundle then
      labels = labels + bundle:all()
    elseif not failure.is_verdict(caught) then
      failure.throw(failure.at(caught, ulabel))
    end
  end
  if labels == set.EMPTY then
    return (failure.check(core.set({ ulabel })))
  end
  return labels
end

---@param labels idnbundle.Set
---@param ulabels string[]
---@return boolean
local function contains_all(labels, ulabels)
  for _, ulabel in ipairs(ulabels) do
    if not labels:contains(ulabel) then
      return false
    end
  end
  return true
end

--- Some names of the list, and all the labels of their bundles.
---@alias idnbundle.NameGroup { indexes: integer[], labels: idnbundle.Set }

--- Takes the groups that have a label in common with `joined` off the list, and adds them to it.
---@param joined idnbundle.NameGroup
---@param groups idnbundle.NameGroup[] No two have a label in common.
local function absorb_overlapping(joined, groups)
  local own_labels = joined.labels
  for place = #groups, 1, -1 do
    if not (groups[place].labels * own_labels):is_empty() then
      local group = table.remove(groups, place)
      joined.labels = joined.labels + group.labels
      for _, index in ipairs(group.indexes) do
        table.insert(joined.indexes, index)
      end
    end
  end
end

--- Splits names that have one key into groups whose bundles touch, directly or through others.
---@param indexes integer[]
---@param ulabels string[]
---@param list idnbundle.Table[]
---@return idnbundle.NameGroup[]
local function split(indexes, ulabels, list)
  local groups = {}
  local seen = set.EMPTY
  for position, index in ipairs(indexes) do
    local labels = with_variants(ulabels[position], list)
    if position == 1 and contains_all(labels, ulabels) then -- the usual case
      return { { indexes = indexes, labels = labels } }
    end
    local group = { indexes = { index }, labels = labels }
    if not (seen * labels):is_empty() then
      absorb_overlapping(group, groups)
    end
    table.insert(groups, group)
    seen = seen + labels
  end
  return groups
end

--- Deals the names out by the hash of their key, so that each part can be searched within the
--- processor's cache. One table of a million hashes takes twice as long as computing them.
---@param labels string[]
---@param hash_key function From `Group:key_hasher`.
---@param result idnbundle.Collisions Its `invalid` and `outside` are filled in.
---@param progress? fun(done: integer, total: integer)
---@return integer[][] parts Each holds a hash and an index for each of its names, in turn.
local function partition(labels, hash_key, result, progress)
  local count = math.ceil(#labels / PART_SIZE)
  local parts = {}
  for number = 1, count do
    parts[number] = {}
  end
  for index = 1, #labels do
    -- The verdict is whether a table allows the label, or else the message of a failure.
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
  list = tables.expect_list(list)
  options = arguments.options(options, { progress = "function" })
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
      if #group.indexes > 1 then
        table.sort(group.indexes)
        table.insert(result.groups, { indexes = group.indexes, labels = ulabels_of(group.indexes) })
      end
    end
  end
  table.sort(result.groups, function(a, b)
    return a.indexes[1] < b.indexes[1]
  end)
  return result
end)
