--- Searches a table for its costliest legal label, by any measure of cost.
local support = require "spec.support"

local costliest = {}

local STARTS = 40

--- Entries, those with the most variants first.
---@param language_table idnbundle.Table
---@return string[]
local function ranked_entries(language_table)
  local entries = {}
  for entry in language_table:entries() do
    entries[#entries + 1] = entry
  end
  table.sort(entries, function(a, b)
    return #a.variants > #b.variants or #a.variants == #b.variants and a.text < b.text
  end)
  local texts = {}
  for index, entry in ipairs(entries) do
    texts[index] = entry.text
  end
  return texts
end

--- Grows labels from entries with many variants, as far as they stay legal. Then changes the costliest an entry at
--- a time, and keeps each change that costs no less.
---@param language_table idnbundle.Table
---@param cost_of fun(label: string): number?
---@param changes integer How many are tried.
---@return string label
function costliest.find(language_table, cost_of, changes)
  local random, entries = support.random(1), ranked_entries(language_table)
  local best, highest = {}, 0
  local function pick()
    return entries[random(math.min(#entries, random({ 1, 3, 10, 100, 1000, #entries })))]
  end
  local function consider(parts)
    local label = table.concat(parts)
    local cost = language_table:check(label) == label and cost_of(label)
    if cost and cost >= highest then
      best, highest = parts, cost
    end
  end
  for _ = 1, STARTS do
    local parts, few = {}, { pick(), pick(), pick() }
    local kinds = random(3)
    for _ = 1, random(80) do
      local part = few[random(kinds)]
      if language_table:check(table.concat(parts) .. part) then
        parts[#parts + 1] = part
      end
    end
    consider(parts)
  end
  for _ = 1, changes do
    local parts = table.move(best, 1, #best, 1, {})
    local part = random({ pick(), best[random(math.max(#best, 1))] })
    if random(3) == 1 and parts[2] then -- which makes room in the A-label
      table.remove(parts, random(#parts))
    end
    if random(2) == 1 then
      table.insert(parts, random(#parts + 1), part)
    else
      parts[random(#parts + 1)] = part
    end
    consider(parts)
  end
  return table.concat(best)
end

return costliest
