--- Finds labels in which to try an entry. A *frame* is the text before and after the entry: the
--- frame l_l makes a valid label of the middle dot. Frames are made of the entry's neighbours, the
--- entries nearest to it in code point order, which are mostly of its own script.
local columns = require "idnbundle.table.tools.columns"
local contexts = require "idnbundle.table.tools.contexts"
local core = require "idnbundle.core"

local frames = {}

local MAX_NEIGHBOURS = 200
--- Of the neighbours, those that are tried two at a time for an entry that needs both.
local MAX_PAIRED_NEIGHBOURS = 24
--- The shortest valid frames of an entry, from which the wider ones grow.
local MAX_SHORTEST = 3

---@class idnbundle.Frame
---@field before string
---@field after string

frames.EMPTY = { before = "", after = "" }

---@class idnbundle.Framer
---@field table idnbundle.Table
---@field texts string[] The entries that a label may have, in order.
---@field starts integer[] The first code point of each.
---@field is_usable table<string, true> The same entries.
local Framer = {}
Framer.__index = Framer

---@param frame idnbundle.Frame
---@param text string
---@return string
function frames.fill(frame, text)
  return frame.before .. text .. frame.after
end

--- Whether the text is a U-label as it stands, so that IDNA neither refuses nor changes it.
---@param text string
---@return boolean
function frames.is_label(text)
  return core.prepare(text) == text
end

--- Whether the table accepts exactly this text as a label.
---@param language_table idnbundle.Table
---@param text string
---@return boolean
function frames.is_valid(language_table, text)
  return frames.is_label(text) and language_table:allows(text)
end

--- Whether a search for a label with this entry is sure to fail.
---@param language_table idnbundle.Table
---@param entry idnbundle.Entry
---@param context string
---@return boolean
local function is_hopeless(language_table, entry, context)
  if entry.implied or context == contexts.NEVER then
    return true
  end
  for _, variant in ipairs(entry.variants) do
    if variant.text == entry.text and variant.type == columns.OUTSIDE then
      return not frames.is_valid(language_table, entry.text)
    end
  end
  for _, codepoint in ipairs(core.codepoints(entry.text)) do
    local class = core.classify(codepoint)
    if class == "mapped" or class == "disallowed" then
      return true
    end
  end
  return false
end

---@param language_table idnbundle.Table
---@param list idnbundle.Entry[] All its entries, in order.
---@return idnbundle.Framer
function frames.framer(language_table, list)
  local context_of = contexts.reader(language_table)
  local framer = { table = language_table, texts = {}, starts = {}, is_usable = {} }
  for _, entry in ipairs(list) do
    if not is_hopeless(language_table, entry, context_of(entry)) then
      table.insert(framer.texts, entry.text)
      table.insert(framer.starts, core.codepoints(entry.text)[1])
      framer.is_usable[entry.text] = true
    end
  end
  return setmetatable(framer, Framer)
end

--- Nearest first. The text's highest code point tells its script, if it also has a hyphen.
---@param text string
---@return string[]
function Framer:neighbours(text)
  local codepoints = core.codepoints(text)
  table.sort(codepoints)
  local centre, starts = codepoints[#codepoints], self.starts
  local below, above = 0, #starts + 1
  while above - below > 1 do
    local middle = math.floor((below + above) / 2)
    if starts[middle] < centre then
      below = middle
    else
      above = middle
    end
  end
  local nearest = {}
  for index = 1, math.min(#starts, MAX_NEIGHBOURS) do
    if below == 0 or (starts[above] and starts[above] - centre <= centre - starts[below]) then
      nearest[index] = self.texts[above]
      above = above + 1
    else
      nearest[index] = self.texts[below]
      below = below - 1
    end
  end
  return nearest
end

--- The shortest frames that make a valid label of the text: just the empty one, if that does.
---@param text string
---@return idnbundle.Frame[]
function Framer:shortest(text)
  if frames.is_valid(self.table, text) then
    return { frames.EMPTY }
  end
  local found, neighbours = {}, self:neighbours(text)
  local function try(before, after)
    if #found < MAX_SHORTEST and frames.is_valid(self.table, before .. text .. after) then
      found[#found + 1] = { before = before, after = after }
    end
  end
  for _, neighbour in ipairs(neighbours) do
    try(neighbour, "")
    try("", neighbour)
  end
  for _, neighbour in ipairs(neighbours) do
    try(neighbour, neighbour)
  end
  if found[1] then
    return found
  end
  local paired = math.min(#neighbours, MAX_PAIRED_NEIGHBOURS)
  for first = 1, paired do
    for second = 1, paired do
      try(neighbours[first], neighbours[second])
      try(neighbours[first] .. neighbours[second], "")
      try("", neighbours[first] .. neighbours[second])
    end
  end
  return found
end

--- The frames that have one more neighbour than this one: next to the text, or at either end.
---@param frame idnbundle.Frame
---@param neighbour string
---@return idnbundle.Frame[]
local function widenings(frame, neighbour)
  local before, after = frame.before, frame.after
  local wider = {
    { before = before .. neighbour, after = after },
    { before = before, after = neighbour .. after },
  }
  if before ~= "" then
    wider[#wider + 1] = { before = neighbour .. before, after = after }
  end
  if after ~= "" then
    wider[#wider + 1] = { before = before, after = after .. neighbour }
  end
  return wider
end

--- Up to `limit` frames that make a valid label of the text, breadth first: the shortest, those
--- with one more neighbour, and so on. No more than `limit` of them are widened.
---@param text string
---@param limit integer
---@return idnbundle.Frame[]
function Framer:varied(text, limit)
  local found, neighbours, seen = self:shortest(text), self:neighbours(text), {}
  local widened = 0
  while widened < #found and #found < limit do
    widened = widened + 1
    for _, neighbour in ipairs(neighbours) do
      for _, frame in ipairs(widenings(found[widened], neighbour)) do
        local key = frames.fill(frame, " ")
        if #found < limit and not seen[key] then
          seen[key] = true
          if frames.is_valid(self.table, frames.fill(frame, text)) then
            found[#found + 1] = frame
          end
        end
      end
    end
  end
  return found
end

return frames
