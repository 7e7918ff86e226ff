--- Which known origins a mistyped ending may have been meant as.
local core = require "idnbundle.core"
local memoize = require "idnbundle.base.memoize"
local name = require "idnbundle.label.name"

-- An ending with this many characters may have two slips in it, and a shorter one only one.
local LONG_ENDING = 7

--- As people type it, in Unicode.
---@type fun(origin: string): integer[]
local characters_of = memoize(function(origin)
  return core.codepoints(name.to_unicode(origin) or origin)
end)

--- The fewest slips that turn one text into another. A slip adds, drops or replaces a character, or swaps
--- two neighbours. A swap counts a little less, since it keeps every character that was typed.
---@param a integer[]
---@param b integer[]
---@return number
local function slips_between(a, b)
  local before, above = {}, {}
  for j = 0, #b do
    above[j] = j
  end
  for i = 1, #a do
    local row = { [0] = i }
    for j = 1, #b do
      if a[i] == b[j] then
        row[j] = above[j - 1]
      else
        row[j] = 1 + math.min(above[j - 1], above[j], row[j - 1])
      end
      if i > 1 and j > 1 and a[i] == b[j - 1] and a[i - 1] == b[j] then
        row[j] = math.min(row[j], before[j - 2] + 0.75)
      end
    end
    before, above = above, row
  end
  return above[#b]
end

--- The origins that are near to an ending, the nearest first.
---@param ending string
---@param known table<string, any> By origin.
---@return string[]
return function(ending, known)
  if core.find_bad_utf8(ending) or #ending > core.limits.name_bytes then
    return {}
  end
  local typed, allowed = characters_of(core.map(ending) or ending), 1
  if #typed >= LONG_ENDING then
    allowed = 2
  end
  local near, slips = {}, {}
  for origin in pairs(known) do
    local characters = characters_of(origin)
    if math.abs(#characters - #typed) <= allowed then
      slips[origin] = slips_between(typed, characters)
      if slips[origin] <= allowed and slips[origin] < #typed then
        near[#near + 1] = origin
      end
    end
  end
  table.sort(near, function(a, b)
    if slips[a] ~= slips[b] then
      return slips[a] < slips[b]
    end
    return a < b
  end)
  return near
end
