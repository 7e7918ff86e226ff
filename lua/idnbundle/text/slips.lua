--- How far a mistyped word is from the one that was meant.
local core = require "idnbundle.core"

local slips = {}

--- The fewest slips that turn one text into another. A slip adds, drops or replaces a character, or swaps
--- two neighbours. A swap counts a little less, since it keeps every character that was typed.
---@param a integer[]
---@param b integer[]
---@return number
function slips.between(a, b)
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

--- Whether a word is one of ours, or could be that with a slip or cut short. Other short words are too often one slip away.
---@param word string In lower case.
---@param ours string
---@return boolean
function slips.may_mean(word, ours)
  if #ours < 5 or math.abs(#word - #ours) > 4 then
    return word == ours
  elseif #word >= 5 and ours:sub(1, #word) == word then
    return true
  end
  local allowed = 1
  if #ours >= 8 then
    allowed = 2
  end
  return slips.between(core.codepoints(word), core.codepoints(ours)) <= allowed
end

return slips
