--- A text table's *layout* is what each of its columns holds: the column's *role*. This decides it
--- from the `columns` option, the header row, or the cells themselves. docs/tables.md has the rules.
--- Raises its failures.
local cells = require "idnbundle.table.reader.cells"
local failure = require "idnbundle.base.failure"
local headings = require "idnbundle.table.reader.headings"
local spaces = require "idnbundle.text.spaces"

local layout = {}

---@alias idnbundle.ColumnRole "codepoint"|"variants"|"preferred"|"simplified"|"traditional"|"status"|"character"|"name"|"decimal"|"number"|"ignore"

---@class idnbundle.Layout
---@field roles idnbundle.ColumnRole[]
---@field source integer The column of code points.
---@field origin "option"|"header"|"content"
---@field is_native? boolean The core reads such rows as they are.
---@field warnings idnbundle.Warning[]

local ROLES =
  "codepoint variants preferred simplified traditional status character name decimal number ignore"
local SYNONYMS = { variant = "variants", ["code point"] = "codepoint" }

local MAX_COLUMNS = 64
-- Enough to know a column by. rearrange.lua still checks every cell that it leaves out.
local CELLS_JUDGED = 200

--- The roles whose cells are the targets of mappings.
layout.MAPPINGS = { variants = true, preferred = true, simplified = true, traditional = true }

--- Reads the `columns` option.
---@param text string Such as "number,codepoint,character,variants".
---@return idnbundle.Layout
function layout.stated(text)
  local roles, counts = {}, {}
  local source = nil
  for word in (text .. ","):gmatch("([^,]*),") do
    local role = spaces.trim(word):lower()
    role = SYNONYMS[role] or role
    if not role:find("^%a+$") or not (" " .. ROLES .. " "):find(" " .. role .. " ", 1, true) then
      local message = 'the columns option has "%s"; a column is one of: %s'
      failure.raise("bad_table", message:format(role, (ROLES:gsub(" ", ", "))))
    end
    table.insert(roles, role)
    counts[role] = (counts[role] or 0) + 1
    if role == "codepoint" then
      source = #roles
    end
  end
  local has_half_of_pair = (counts.simplified == nil) ~= (counts.traditional == nil)
  if counts.codepoint ~= 1 then
    failure.raise("bad_table", "the columns option must have codepoint exactly once")
  elseif has_half_of_pair or (counts.simplified and counts.preferred) then
    failure.raise(
      "bad_table",
      "the columns option may have preferred, or else both simplified and traditional"
    )
  end
  return { roles = roles, source = source, origin = "option", warnings = {} }
end

--- How many cells of each kind a column has.
---@class idnbundle.ColumnCounts: table<idnbundle.CellKind, integer>
---@field filled integer
---@field prefixed? integer Code points written with U+ or the like.
---@field first? idnbundle.Line The first row that fills it.

---@param rows idnbundle.Line[]
---@param least integer Columns to count even if no row reaches them.
---@return idnbundle.ColumnCounts[]
local function count_cells(rows, least)
  local columns = {}
  for index = 1, math.min(least, MAX_COLUMNS) do
    columns[index] = { filled = 0 }
  end
  for _, row in ipairs(rows) do
    for index, cell in ipairs(row.cells) do
      local kind = row.kinds[index]
      if index <= MAX_COLUMNS then
        columns[index] = columns[index] or { filled = 0 }
      elseif kind ~= "empty" then
        local message = ("the row has more than %d columns"):format(MAX_COLUMNS)
        failure.raise("bad_table", message, { line = row.number })
      end
      if kind ~= "empty" then
        local column = columns[index]
        column[kind] = (column[kind] or 0) + 1
        column.filled = column.filled + 1
        column.first = column.first or row
        if kind == "codepoints" and select(2, cells.codepoint(cell)) then
          column.prefixed = (column.prefixed or 0) + 1
        end
      end
    end
  end
  return columns
end

--- Whether more than half of a column's first filled cells pass a test.
---@param rows idnbundle.Line[]
---@param index integer
---@param test fun(cell: string, row: idnbundle.Line): any
---@return boolean
local function mostly(rows, index, test)
  local passed, seen = 0, 0
  for _, row in ipairs(rows) do
    local cell = row.cells[index] or ""
    if cell ~= "" and seen < CELLS_JUDGED then
      seen = seen + 1
      if test(cell, row) then
        passed = passed + 1
      end
    end
  end
  return 2 * passed > seen
end

--- Whether a column counts the rows. From 1000 on, such numbers look like code points.
---@param rows idnbundle.Line[]
---@param index integer
---@param may_start_late? boolean
---@return boolean
local function counts_rows(rows, index, may_start_late)
  local previous = 0
  if may_start_late then
    previous = nil
  end
  return mostly(rows, index, function(cell)
    local number = tonumber(cell:match("^([1-9]%d*)%.?$") or "")
    if not number then
      return false
    end
    local follows = previous == nil or number == previous + 1
    previous = number
    return follows
  end)
end

---@param rows idnbundle.Line[]
---@param index integer
---@param source integer
---@return boolean
local function is_decimal_of(rows, index, source)
  return mostly(rows, index, function(cell, row)
    return cell:find("^%d+$") and tonumber(cell, 10) == cells.codepoint(row.cells[source] or "")
  end)
end

--- Whether a cell shows the characters whose code points are in another cell of its row.
---@param cell string
---@param row idnbundle.Line
---@return boolean
function layout.shows_codepoints(cell, row)
  -- A combining mark is often shown on a dotted circle.
  local shown = cell:gsub("\226\151\140", ""):gsub("[%s,;:()]", "")
  for index, other in ipairs(row.cells) do
    if row.kinds[index] == "codepoints" and cells.characters(other) == shown then
      return true
    end
  end
  return false
end

--- Whether a column that looks like code points is only the decimal value of a later one, or a count
--- of the rows.
---@param rows idnbundle.Line[]
---@param columns idnbundle.ColumnCounts[]
---@param index integer
---@param later integer
---@return boolean
local function only_looks_like_codepoints(rows, columns, index, later)
  if columns[index].prefixed then
    return false
  elseif is_decimal_of(rows, index, later) then
    return true
  elseif columns[later].prefixed and rows[2] then
    return counts_rows(rows, index, true)
  end
  return not columns[later].number and counts_rows(rows, index)
end

--- The column headed as code points, or else the first that has them and does not only look so.
---@param rows idnbundle.Line[]
---@param columns idnbundle.ColumnCounts[]
---@param headed table<integer, idnbundle.ColumnRole>
---@return integer?
local function find_source(rows, columns, headed)
  local candidates = {}
  for index, column in ipairs(columns) do
    local role = headed[index]
    if role == "codepoint" and (column.codepoints or column.number) then
      return index
    elseif column.codepoints and (not role or role == "character") then
      table.insert(candidates, index)
    end
  end
  for place, index in ipairs(candidates) do
    local later = candidates[place + 1]
    if not later or not only_looks_like_codepoints(rows, columns, index, later) then
      return index
    end
  end
end

--- Nil if the content says nothing.
---@param rows idnbundle.Line[]
---@param index integer
---@param column idnbundle.ColumnCounts
---@param source integer
---@return idnbundle.ColumnRole?
local function role_by_content(rows, index, column, source)
  if not column.prefixed and is_decimal_of(rows, index, source) then
    return "decimal"
  elseif not column.prefixed and counts_rows(rows, index, index < source) then
    return "number"
  elseif column.codepoints then
    return "variants"
  elseif column.status then
    return "status"
  elseif mostly(rows, index, layout.shows_codepoints) then
    return "character"
  elseif (column.name or 0) * 2 > column.filled then
    return "name"
  elseif column.filled == (column.references or 0) then
    return "ignore"
  end
end

--- Nil if the heading says nothing, or the content contradicts it.
---@param role idnbundle.ColumnRole?
---@param rows idnbundle.Line[]
---@param index integer
---@param column idnbundle.ColumnCounts
---@return idnbundle.ColumnRole?
local function role_by_heading(role, rows, index, column)
  if role == "codepoint" or (role == "character" and column.prefixed) then
    return nil
  elseif role == "name" and column.codepoints == column.filled then
    return nil
  elseif (role == "name" or role == "ignore") and (column.status or 0) * 2 > column.filled then
    return nil
  elseif layout.MAPPINGS[role] and not column.codepoints then
    -- "Variant character", beside the variant's code point.
    if mostly(rows, index, layout.shows_codepoints) then
      return "character"
    end
  end
  return role
end

---@param self idnbundle.Layout
---@param line idnbundle.Line
---@param kind string
---@param message string
local function warn(self, line, kind, message)
  table.insert(self.warnings, { kind = kind, line = line.number, message = message })
end

--- Whether some row has its own code point in column 2, as a column of preferences has for every
--- character that is preferred, and a column of variants has for none.
---@param rows idnbundle.Line[]
---@return boolean
local function some_row_prefers_itself(rows)
  for _, row in ipairs(rows) do
    local own = cells.codepoint(row.cells[1])
    if own and own == cells.codepoint(row.cells[2] or "") then
      return true
    end
  end
  return false
end

--- With no header, gives columns the roles that RFC 3743 does, if the rows have its layout.
---@param self idnbundle.Layout
---@param rows idnbundle.Line[]
---@param columns idnbundle.ColumnCounts[]
---@param unknown table<integer, true> Columns whose content said nothing.
local function assign_by_place(self, rows, columns, unknown)
  local roles = self.roles
  local separators = {}
  for _, row in ipairs(rows) do
    separators[row.separator or ""] = true
  end
  local function may_map(index)
    local is_empty = columns[index] ~= nil and columns[index].filled == 0
    return is_empty or roles[index] == "variants"
  end
  local is_only_mappings = self.source == 1
  for index = 2, #roles do
    if not may_map(index) and not unknown[index] then
      is_only_mappings = false
    end
  end
  local is_padded = separators[","] or separators["\t"]
  local has_four = roles[4] == "variants"
  local has_third = roles[3] == "variants" or (may_map(3) and (separators[";"] or has_four))
  local is_as_in_rfc = separators[";"] and not has_four and not is_padded
  if self.source ~= 1 or not may_map(2) or not has_third then
    self.is_native = is_only_mappings and roles[3] ~= "variants" and #roles < 4
  elseif separators["|"] and not separators[";"] then -- RFC 4290
    self.is_native = is_only_mappings
  elseif is_as_in_rfc or some_row_prefers_itself(rows) then
    roles[2], roles[3] = "preferred", "variants"
    if has_four then
      roles[2], roles[3] = "simplified", "traditional"
    end
    self.is_native = is_only_mappings
    if not separators[";"] then
      local message = "there is no header; the columns are read in RFC 3743's order, as %s"
      warn(self, rows[1], "guess", message:format(table.concat(roles, ",")))
    end
  end
end

--- One column of preferences is simply that, whatever script it is for.
---@param roles idnbundle.ColumnRole[]
---@param header idnbundle.Line
local function settle_preferences(roles, header)
  local has = {}
  for _, role in ipairs(roles) do
    has[role] = true
  end
  local has_both = has.simplified and has.traditional
  if has.preferred and (has.simplified or has.traditional) then
    local message = "cannot tell the preferred columns apart; state them with the columns option"
    failure.raise("bad_table", message, { line = header.number })
  end
  for index, role in ipairs(roles) do
    if (role == "simplified" or role == "traditional") and not has_both then
      roles[index] = "preferred"
    end
  end
end

--- Warns of the columns that are not read, and of those that are only guessed to be variants.
---@param self idnbundle.Layout
---@param columns idnbundle.ColumnCounts[]
---@param unknown table<integer, true>
---@param guessed table<integer, true>
local function warn_of_guesses(self, columns, unknown, guessed)
  local second = self.roles[2]
  local has_rfc_order = self.origin == "content"
    and (second == "preferred" or second == "simplified")
  local unheaded = {}
  for index, column in ipairs(columns) do
    if unknown[index] then
      local message = 'column %d is not read: "%.40s"; say what it holds with the columns option'
      warn(self, column.first, "unread", message:format(index, column.first.cells[index]))
    elseif guessed[index] and not self.is_native and not (has_rfc_order and index <= 4) then
      table.insert(unheaded, index)
    end
  end
  if unheaded[1] then
    local message = "no heading says what the code points in column %s are; they are read as "
      .. "variants, not as preferred ones or as entries"
    warn(self, columns[unheaded[1]].first, "guess", message:format(table.concat(unheaded, " and ")))
  end
end

--- Nil if no column has code points.
---@param rows idnbundle.Line[]
---@param header? idnbundle.Line
---@return idnbundle.Layout?
function layout.detect(rows, header)
  local headed = {} -- the role that each heading gives
  local header_width = 0
  if header then
    header_width = #header.cells
    for index, heading in ipairs(header.cells) do
      headed[index] = headings.role(heading)
    end
  end
  local columns = count_cells(rows, header_width)
  local source = find_source(rows, columns, headed)
  if not source and header and rows[1] then
    local message = "the header leaves no column for the code points; use the columns option"
    failure.raise("bad_table", message, { line = header.number })
  elseif not source then
    return nil
  end
  local roles = {}
  local unknown, guessed = {}, {} -- columns whose cells say nothing, and say only "code points"
  for index, column in ipairs(columns) do
    local role = "codepoint"
    if index ~= source then
      role = role_by_heading(headed[index], rows, index, column)
    end
    if not role then
      role = role_by_content(rows, index, column, source)
      if role == "variants" then
        guessed[index] = true
      elseif not role then
        unknown[index] = true
      end
    end
    roles[index] = role or "ignore"
  end
  local self = { roles = roles, source = source, origin = "content", warnings = {} }
  if header then
    self.origin = "header"
    settle_preferences(roles, header)
  else
    assign_by_place(self, rows, columns, unknown)
  end
  warn_of_guesses(self, columns, unknown, guessed)
  while roles[#roles] == "ignore" and columns[#roles].filled == 0 do
    roles[#roles] = nil
  end
  return self
end

return layout
