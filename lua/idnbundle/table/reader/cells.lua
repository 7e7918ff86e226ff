--- The cells of one line of a text table, and what each looks like. The core reads the code points
--- in them (src/formats/row.c); this only has to tell one kind of cell from another.
local core = require "idnbundle.core"
local spaces = require "idnbundle.text.spaces"

local cells = {}

---@alias idnbundle.CellKind
---| "empty"
---| "codepoints" Starts with a code point.
---| "number" Too short to be one, or in a spreadsheet's scientific notation.
---| "references" Such as (1,3).
---| "status"
---| "name" Several words.
---| "other"

---@param words string
---@return table<string, true>
local function set_of(words)
  local set = {}
  for word in words:gmatch("[^,]+") do
    set[word] = true
  end
  return set
end

local NOTHING = set_of("-,--,–,—,none,n/a,(none)")
local ALLOWING = set_of("pvalid,contextj,contexto,valid,allowed,permitted,included")
local REFUSING = set_of(
  "disallowed,unassigned,invalid,not valid,not allowed,not permitted,prohibited,forbidden,excluded"
)
-- These are a status only in a column that is known to hold one.
local YES, NO = set_of("yes,y,true,ok"), set_of("no,n,false")

--- The code point that a text starts with.
---@param text string
---@return integer? codepoint
---@return boolean? is_prefixed By U+ or the like.
---@return string? rest
function cells.codepoint(text)
  local start = text:match("^[Uu]%+()") or text:match("^0[Xx]()") or text:match("^\\u()")
  local digits, rest = text:match("^(%x%x%x%x+)(.*)", start)
  if not digits or #digits > 8 then
    return nil
  elseif rest == "" then
    return tonumber(digits, 16), start ~= nil, rest
  elseif rest:find("^%a") and not rest:find("^[Uu]%+") then
    return nil -- "Decade"
  elseif not start and not digits:find("%d") and (digits:find("%l") and rest:find("^ +%l")) then
    return nil -- "Face values"
  elseif not start and (rest:find("^[-/.]%d%d?[-/.]%d") or rest:find("^%.%d")) then
    return nil -- a date or a fraction
  end
  return tonumber(digits, 16), start ~= nil, rest
end

--- Every code point that a cell names.
---@param cell string
---@return integer[]
function cells.codepoints(cell)
  local first, _, rest = cells.codepoint(cell)
  if rest == "" then
    return { first }
  end
  local found = {}
  for word in cell:gsub("%b()", " "):gsub("[Uu]%+", " "):gmatch("[%w\\]+") do
    found[#found + 1] = cells.codepoint(word)
  end
  return found
end

--- The characters of those code points. Nil if one is no character.
---@param cell string
---@return string?
function cells.characters(cell)
  local characters = {}
  for index, codepoint in ipairs(cells.codepoints(cell)) do
    local is_character, character = pcall(core.character, codepoint)
    if not is_character then
      return nil
    end
    characters[index] = character
  end
  return table.concat(characters)
end

--- Whether a status allows the row's code point. Nil if the cell is no status.
---@param cell string
---@param is_expected? boolean The column is known to hold a status.
---@return boolean?
function cells.allows(cell, is_expected)
  local word = cell:lower():match("^%(?(.-)%)?$")
  if ALLOWING[word] or (is_expected and YES[word]) then
    return true
  elseif REFUSING[word] or (is_expected and NO[word]) then
    return false
  end
end

--- Whether a refusing status is among the words of a text.
---@param text string
---@return boolean
function cells.mentions_refusal(text)
  text = text:lower()
  for word in pairs(REFUSING) do
    if text:find(word, 1, true) then
      return true
    end
  end
  return false
end

---@param cell string
---@return idnbundle.CellKind
function cells.kind(cell)
  if cell == "" then
    return "empty"
  elseif cells.codepoint(cell) then
    return "codepoints"
  elseif NOTHING[cell:lower()] then
    return "empty"
  elseif cell:find("^%d+%.?$") or cell:find("^%d[%d.,]*[Ee]%+%d+$") then
    return "number"
  elseif cell:find("^[(%[]%d[%d, %[%]]*[)%]]$") then
    return "references"
  elseif cells.allows(cell) ~= nil then
    return "status"
  elseif cell:find("%a%a[ -]%w") or cell:find("^<.*>$") then
    return "name"
  end
  return "other"
end

--- The first that is outside quotes and parentheses. A tab before ; or | is only padding.
---@param text string
---@return string?
local function find_separator(text)
  local first = text:match('[;|,\t"(#]')
  if not first or first:find("[;|,]") then
    return first
  end
  local bare = text:gsub('"[^"]*"', "x"):gsub("%b()", "x"):match("^[^#]*")
  return bare:match("^[^;|\t,]*\t%s*([;|])") or bare:match("[;|\t,]")
end

--- Where the cell that starts at `at` ends.
---@param text string
---@param at integer
---@param separator string
---@return string? cell Nil if its quote is never closed.
---@return integer? stop Of the separator or # after it, or just past the line.
local function take_cell(text, at, separator)
  local quoted = ""
  local open = text:match('^ *"()', at)
  if open then
    local close = text:find('"', open, true)
    while close and text:sub(close + 1, close + 1) == '"' do
      close = text:find('"', close + 2, true)
    end
    if not close then
      return nil
    end
    quoted = text:sub(open, close - 1)
    at = close + 1
  end
  local ends = "[#" .. separator .. "]"
  local stop = text:find(ends, at) or #text + 1
  -- The comma of references, as in U+00DF(1,3), ends no cell.
  if separator == "," and text:sub(at, stop):find("%([%d ]+,$") then
    local after_references = text:match("^[%d, ]*%)()", stop)
    if after_references then
      stop = text:find(ends, after_references) or #text + 1
    end
  end
  return spaces.trim(quoted .. text:sub(at, stop - 1)), stop
end

--- "ä U+00E4" and "ä (U+00E4)" are just that code point.
---@param cell string
---@return string
local function drop_shown_character(cell)
  local shown, rest = cell:match("^(.[\128-\191]*) +(%S.*)$")
  if not shown then
    return cell
  end
  rest = rest:match("^%((.-)%)$") or rest
  local codepoint = cells.codepoint(rest)
  if codepoint and cells.characters(("%04X"):format(codepoint)) == shown then
    return rest
  end
  return cell
end

---@class idnbundle.SplitLine
---@field cells string[] Trimmed, and without their quotes.
---@field separator? string
---@field comment string From its #, or empty.
---@field is_unclosed? boolean A quote is never closed, so the last cell runs to the line's end.

---@param text string One line.
---@return idnbundle.SplitLine
function cells.split(text)
  -- A spreadsheet that was given whole rows as cells writes "row",,
  text = text:match('^%s*"([^"]*[;|][^"]*)"[,;%s]*$') or text
  text = text:match("^%s*|(.*)|%s*$") or text -- a row drawn between bars
  local separator = find_separator(text)
  local line = { cells = {}, separator = separator, comment = "" }
  local at = 1
  while at <= #text + 1 do
    local cell, stop = take_cell(text, at, separator or "")
    if not cell then
      cell = text:sub(at):gsub('"', "")
      stop = #text + 1
      line.is_unclosed = true
    end
    table.insert(line.cells, drop_shown_character(cell))
    if text:sub(stop, stop) == "#" then
      line.comment = text:sub(stop)
      break
    end
    at = stop + 1
  end
  if not separator then -- "00DF DISALLOWED"
    local codepoints, status = line.cells[1]:match("^(%S+) +(%S.*)$")
    if status and cells.codepoint(codepoints) and cells.allows(status) ~= nil then
      line.cells = { codepoints, status }
    end
  end
  return line
end

return cells
