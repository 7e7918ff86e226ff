--- Cuts a text table into lines, and marks those that may be rows or header rows. Raises its
--- failures. docs/tables.md has these rules in words, under "Rows and prose".
local cells = require "idnbundle.table.reader.cells"
local failure = require "idnbundle.base.failure"
local headings = require "idnbundle.table.reader.headings"

local lines = {}

---@class idnbundle.Line: idnbundle.SplitLine
---@field text string What the core will be given.
---@field kinds idnbundle.CellKind[] Of its cells.
---@field ending string
---@field number integer
---@field start integer Its first byte in the file's text.
---@field is_blank boolean Nothing but a comment, separators or a ruled line.
---@field is_too_long? boolean So it has not been split into cells.
---@field has_codepoints? boolean In some cell.
---@field is_row? boolean It has code points, or starts with what a spreadsheet leaves of one.
---@field header? idnbundle.Line The header row just above it.

-- Marks of direction, zero-width spaces and byte-order marks come with copied text. The joiners
-- are not among them, since a table may list those.
local INVISIBLE =
  { "\226\128[\139\142\143\170-\174]", "\226\129[\160\166-\169]", "\216\156", "\239\187\191" }

local NO_CELLS = {}

-- These bound the time and memory that a file which is no table can take.
local MAX_LINES = 1000000
local MAX_ROW_BYTES = 4096

---@param text string
---@return idnbundle.Line
local function read_line(text)
  if text:find("^%s*#") or not text:find("%S") then
    return { text = text, cells = NO_CELLS, kinds = NO_CELLS, comment = text, is_blank = true }
  elseif #text > MAX_ROW_BYTES then
    return { text = text, cells = NO_CELLS, kinds = NO_CELLS, comment = "", is_too_long = true }
  elseif text:find("[\216\226\239]") then
    for _, mark in ipairs(INVISIBLE) do
      text = text:gsub(mark, "")
    end
  end
  local line = cells.split(text)
  line.text = text
  line.kinds = {}
  line.is_blank = true
  for index, cell in ipairs(line.cells) do
    line.kinds[index] = cells.kind(cell)
    if cell:find("[^-=_*:+ ]") then -- more than a ruled line has
      line.is_blank = false
    end
    if line.kinds[index] == "codepoints" then
      line.has_codepoints = true
    end
  end
  return line
end

--- A row's code points fill their cell, or open the line. Those of a sentence do neither.
---@param line idnbundle.Line
---@return boolean
local function may_be_row(line)
  for index, cell in ipairs(line.cells) do
    local codepoint, is_prefixed, rest = cells.codepoint(cell)
    if is_prefixed and index == 1 then
      return true
    elseif codepoint and not rest:find("%l%l%l") then -- no lower-case word follows it
      -- "Date,2026" states a fact about the table.
      local follows_word = index == 2 and line.cells[1]:find("^%D*%a%a%a%D*$") ~= nil
      return is_prefixed or not follows_word
    end
  end
  return line.cells[2] ~= nil and cells.kind(line.cells[1]) == "number"
end

--- The line as a header row for `row`, if it is one. A header may be in a comment, and "#" is also
--- the heading of row numbers.
---@param line idnbundle.Line
---@param row idnbundle.Line
---@return boolean
local function take_as_header(line, row)
  local split = line
  local is_comment = false
  if #line.text > MAX_ROW_BYTES then
    return false
  elseif line.text:find("^%s*#[,;|\t]") and cells.kind(row.cells[1]) == "number" then
    split = cells.split((line.text:gsub("#", "No", 1)))
  elseif line.text:find("^%s*#") then
    split = cells.split((line.text:gsub("^[%s#]+", "")))
    is_comment = true
  end
  if split.separator ~= row.separator or not headings.are(split.cells, is_comment) then
    return false
  elseif is_comment and (#split.cells ~= #row.cells or row.separator == "\t") then
    return false -- it may be lined up with the rows' comments
  end
  line.cells = split.cells
  line.is_blank = false
  return true
end

--- Looks past blank lines, comments and one caption.
---@param all idnbundle.Line[] Its last is a row.
---@return idnbundle.Line?
local function find_header(all)
  local captions = 0
  for index = #all - 1, 1, -1 do
    local line = all[index]
    if line.is_row or captions > 1 then
      return nil
    elseif take_as_header(line, all[#all]) then
      return line
    elseif not line.is_blank then
      captions = captions + 1
    end
  end
end

--- A form feed ends a row without starting a new line, as in src/formats/text_reader.c.
---@param text string
---@param most_rows? integer
---@return idnbundle.Line[]
---@return integer rest Where the text goes on, if it has more rows than that.
function lines.read(text, most_rows)
  local all = {}
  local at, number = 1, 1 -- of the next line
  local rows = 0
  while at <= #text and rows ~= most_rows do
    if #all == MAX_LINES then
      failure.raise_limit(MAX_LINES, "lines in a text table")
    end
    local content, stop = text:match("^([^\r\n\f]*)()", at)
    local line = read_line(content)
    line.ending = text:match("^\r\n", stop) or text:sub(stop, stop)
    line.number, line.start = number, at
    line.is_row = may_be_row(line)
    table.insert(all, line)
    if line.is_row then
      rows = rows + 1
      line.header = find_header(all)
    end
    at = stop + #line.ending
    if line.ending ~= "\f" then
      number = number + 1
    end
  end
  return all, at
end

return lines
