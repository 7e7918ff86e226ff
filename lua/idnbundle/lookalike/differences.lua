--- Where a look-alike differs from a name. Changes are counted as `set:nearest` counts them: characters are replaced, and are
--- added or dropped only to make up the length.
local core = require "idnbundle.core"

--- Neighbouring changes make one difference, such as "rn" for "m".
---@alias idnbundle.LabelDifference { position: integer, from: string, to: string }

--- At `[place][skipped]`: the fewest replacements in the rest of the shorter text, once so many of the longer are passed over.
---@param shorter integer[]
---@param longer integer[]
---@return integer[][]
local function replacements_left(shorter, longer)
  local extra, fewest = #longer - #shorter, {}
  for place = #shorter + 1, 1, -1 do
    fewest[place] = {}
    for skipped = extra, 0, -1 do
      local cost = 0
      if shorter[place] then
        cost = fewest[place + 1][skipped]
        if shorter[place] ~= longer[place + skipped] then
          cost = cost + 1
        end
      end
      fewest[place][skipped] = math.min(cost, fewest[place][skipped + 1] or cost)
    end
  end
  return fewest
end

--- The two texts side by side, as pairs of characters of which one may be "".
---@param shorter integer[]
---@param longer integer[]
---@return string[][]
local function align(shorter, longer)
  local fewest, columns, place, skipped = replacements_left(shorter, longer), {}, 1, 0
  while longer[place + skipped] do
    local other = longer[place + skipped]
    local is_same = shorter[place] == other
    local is_paired = is_same
      or shorter[place] and fewest[place][skipped] == fewest[place + 1][skipped] + 1
    if is_paired then
      columns[#columns + 1] = { core.character(shorter[place]), core.character(other) }
      place = place + 1
    else
      columns[#columns + 1] = { "", core.character(other) }
      skipped = skipped + 1
    end
  end
  return columns
end

---@param name string
---@param lookalike string
---@return idnbundle.LabelDifference[] differences Their positions count the name's characters from 1.
---@return integer changes
return function(name, lookalike)
  local texts, own, other = { core.codepoints(name), core.codepoints(lookalike) }, 1, 2
  if #texts[1] > #texts[2] then
    texts, own, other = { texts[2], texts[1] }, 2, 1
  end
  local differences, changes, position, open = {}, 0, 1, nil
  for _, column in ipairs(align(texts[1], texts[2])) do
    if column[1] == column[2] then
      open = nil
    else
      if not open then
        open = { position = position, from = "", to = "" }
        differences[#differences + 1] = open
      end
      open.from, open.to, changes = open.from .. column[own], open.to .. column[other], changes + 1
    end
    if column[own] ~= "" then
      position = position + 1
    end
  end
  return differences, changes
end
