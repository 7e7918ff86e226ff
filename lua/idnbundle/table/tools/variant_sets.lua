--- Variant sets: the characters and sequences that the mappings of several tables connect, in
--- either direction and through any chain. The target of a null mapping is the member "".
local arguments = require "idnbundle.base.arguments"
local contexts = require "idnbundle.table.tools.contexts"
local failure = require "idnbundle.base.failure"

local variant_sets = {}

--- Ordered pairs of members, over all sets. Each is compared, and is a mapping of the guard.
local MAX_PAIRS = 1000000

--- A mapping of one of the tables. `table` is its place in their list.
---@alias idnbundle.SetMapping { table: integer, source: string, target: string, varies: boolean }

---@class idnbundle.VariantSet
---@field members string[] In order; at least two.
---@field mappings idnbundle.SetMapping[]

--- Names the connected classes of the mappings.
---@param mappings idnbundle.SetMapping[]
---@return fun(text: string): string root_of The same member for a whole class.
function variant_sets.connect(mappings)
  local parents = {}
  local function root_of(text)
    while parents[text] do
      parents[text] = parents[parents[text]] or parents[text]
      text = parents[text]
    end
    return text
  end
  for _, mapping in ipairs(mappings) do
    local source, target = root_of(mapping.source), root_of(mapping.target)
    if source ~= target then
      parents[source] = target
    end
  end
  return root_of
end

--- All but the reflexive mappings, and those that are switched off.
---@param list idnbundle.Table[]
---@param entry_lists idnbundle.Entry[][]
---@return idnbundle.SetMapping[]
local function read_mappings(list, entry_lists)
  local mappings = {}
  for index, language_table in ipairs(list) do
    local context_of = contexts.reader(language_table)
    for _, entry in ipairs(entry_lists[index]) do
      for _, variant in ipairs(entry.variants) do
        local context = context_of(variant)
        if variant.text ~= entry.text and context ~= contexts.NEVER then
          mappings[#mappings + 1] = {
            table = index,
            source = entry.text,
            target = variant.text,
            varies = contexts.varies(context),
          }
        end
      end
    end
  end
  return mappings
end

--- In the order of their first members. Raises a failure.
---@param list idnbundle.Table[]
---@param entry_lists idnbundle.Entry[][] The entries of each table.
---@return idnbundle.VariantSet[]
function variant_sets.read(list, entry_lists)
  local mappings = read_mappings(list, entry_lists)
  local is_member = {}
  for _, mapping in ipairs(mappings) do
    is_member[mapping.source], is_member[mapping.target] = true, true
  end
  local root_of = variant_sets.connect(mappings)
  local sets, by_root = {}, {}
  local pair_count = 0
  for _, member in ipairs(arguments.sorted_keys(is_member)) do
    local root = root_of(member)
    if not by_root[root] then
      by_root[root] = { members = {}, mappings = {} }
      sets[#sets + 1] = by_root[root]
    end
    pair_count = pair_count + 2 * #by_root[root].members
    table.insert(by_root[root].members, member)
  end
  if pair_count > MAX_PAIRS then
    failure.raise_limit(MAX_PAIRS, "pairs in variant sets")
  end
  for _, mapping in ipairs(mappings) do
    table.insert(by_root[root_of(mapping.source)].mappings, mapping)
  end
  return sets
end

return variant_sets
