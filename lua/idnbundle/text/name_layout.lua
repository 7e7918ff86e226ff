--- The *layout* of a list of names: which row is its header, and which column has the names. The cells decide, and a
--- heading that we know is a hint. Where they cannot tell, the list is refused. docs/cli.md has the rules in words. Raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name = require "idnbundle.label.name"
local name_cells = require "idnbundle.text.name_cells"
local name_columns = require "idnbundle.text.name_columns"

local name_layout = { SAMPLE_ROWS = 60 }

-- How far down the header may be, under a title.
local HEADER_ROWS = 10

--- One of a list's first rows.
---@alias idnbundle.SampleRow { cells: idnbundle.Cells, line: integer, kinds: idnbundle.NameKind[] }

---@class idnbundle.LayoutOptions
---@field column? string|integer A heading, a number from 1, or "all".
---@field header? boolean
---@field of_hosts? boolean The list is only searched for hosts, so every column of them counts, and every line of a cell.

---@class idnbundle.NameLayout
---@field header? idnbundle.SampleRow
---@field columns? table<string, any> What the header says.
---@field label_column integer
---@field host_columns? integer[] For a list of hosts.
---@field is_all_names? boolean Every cell is a name.
---@field has_labels boolean The names have no dots.
---@field warnings idnbundle.Warning[]

-- A heading is never of these kinds.
local IS_DATA = { url = true, whole = true, dotted = true, host = true, number = true, date = true }

--- The kind that more than half of a column's filled cells have, from some row on.
---@param rows idnbundle.SampleRow[]
---@param first integer
---@param column integer
---@return idnbundle.NameKind kind
---@return integer others How many cells are of another.
local function usual_kind(rows, first, column)
  local counts, filled = {}, 0
  for index = first, #rows do
    local kind = rows[index].kinds[column] or "empty"
    if kind ~= "empty" then
      counts[kind], filled = (counts[kind] or 0) + 1, filled + 1
    end
  end
  for kind, count in pairs(counts) do
    if 2 * count > filled then
      return kind, filled - count
    end
  end
  local names = (counts.label or 0)
    + (counts.whole or 0)
    + (counts.dotted or 0)
    + (counts.host or 0)
  if 2 * names > filled then
    return "label", filled
  end
  return "text", filled
end

---@param row idnbundle.SampleRow
---@param test table<idnbundle.NameKind, boolean>
---@return integer
local function count_kinds(row, test)
  local count = 0
  for _, kind in ipairs(row.kinds) do
    if test[kind] then
      count = count + 1
    end
  end
  return count
end

local IS_EMPTY, IS_NAME = { empty = true }, { whole = true, dotted = true }

---@param row idnbundle.SampleRow
---@return integer
local function width_of(row)
  return #row.cells - count_kinds(row, IS_EMPTY)
end

--- Whether a row has only words, above a column of names with dots, of dates or of numbers.
---@param rows idnbundle.SampleRow[]
---@param index integer
---@return idnbundle.NameKind? kind Of such a column.
local function stands_out(rows, index)
  local row, below = rows[index], rows[index + 1]
  if not below or count_kinds(row, IS_DATA) > 0 then
    return nil
  end
  local found = nil
  for column, own in ipairs(row.kinds) do
    local kind, others = usual_kind(rows, index + 1, column)
    local is_uniform = others <= 1 or 10 * others <= #rows -- a slip, or a footer
    if own ~= "empty" and IS_DATA[kind] and below.kinds[column] == kind and is_uniform then
      if not found or kind == "whole" then
        found = kind
      end
    end
  end
  return found
end

--- "name" and "domain" are labels too. So a row with one such word is a header only if nothing above it is data: a
--- title has fewer cells than the header, or is not a name at all.
---@param rows idnbundle.SampleRow[]
---@return integer? index
local function find_known_header(rows)
  local widest_name = 0
  for index = 1, math.min(#rows, HEADER_ROWS) do
    local row = rows[index]
    local is_clear = width_of(row) > widest_name
      or name_columns.count_headings(row.cells) > 1
      or widest_name == 1 and not rows[1].cells[1]:find("^[%l%d]") and stands_out(rows, index)
    local below = rows[index + 1]
    local is_title = width_of(row) == 1
      and below
      and width_of(below) > 1
      and name_columns.heads_names(below.cells)
    if
      is_clear
      and not is_title
      and name_columns.heads_names(row.cells)
      and count_kinds(row, IS_NAME) == 0
    then
      return index
    elseif name.to_ascii(row.cells[1]) then
      widest_name = math.max(widest_name, width_of(row))
    end
  end
  return nil
end

--- Whether a cell of a row comes again further down its column, as a holder does and a heading does not.
---@param rows idnbundle.SampleRow[]
---@param index integer
---@return boolean
local function recurs(rows, index)
  for column, cell in ipairs(rows[index].cells) do
    for below = index + 1, #rows do
      if
        cell ~= ""
        and rows[below].cells[column] == cell
        and count_kinds(rows[below], IS_DATA) > 0
      then
        return true
      end
    end
  end
  return false
end

--- A header in words that we do not know. In a file of one column it takes two names under the origin to show one.
---@param rows idnbundle.SampleRow[]
---@return integer? index
local function find_other_header(rows)
  for index = 1, math.min(#rows, HEADER_ROWS) do
    local row, kind = rows[index], stands_out(rows, index)
    if count_kinds(row, IS_NAME) > 0 then
      return nil
    elseif kind and width_of(row) > 1 and not recurs(rows, index) then
      return index
    elseif kind == "whole" and width_of(rows[index + 1]) == 1 and rows[index + 2] then
      local _, others = usual_kind(rows, index + 1, 1)
      if others == 0 and not row.cells[1]:find(".", 1, true) then
        return index
      end
      return nil
    elseif
      row.kinds[1] == "label"
      and rows[index + 1]
      and width_of(row) >= width_of(rows[index + 1])
    then
      return nil -- it is data, and no title
    end
  end
  return nil
end

--- How well a column of some kind would do for the names.
---@param kind idnbundle.NameKind
---@param knows_origin boolean
---@return integer
local function rank_of(kind, knows_origin)
  if kind == "whole" then
    return 4
  elseif (kind == "dotted" or kind == "url") and not knows_origin then
    return 3
  elseif kind == "label" then
    return 2
  elseif kind == "dotted" or kind == "host" then
    return 1
  end
  return 0
end

--- Whether two columns have the same names, as a label and its A-label or whole name are.
---@param row idnbundle.SampleRow
---@param a integer
---@param b integer
---@return boolean
local function have_same_names(row, a, b)
  return name.equal(name.split(row.cells[a] or "")[1], name.split(row.cells[b] or "")[1]) == true
end

---@param line integer
---@param a integer
---@param b integer
local function refuse_columns(line, a, b)
  local message =
    'columns %d and %d could both be the names; head the right one "label", and no other so'
  message = message:format(math.min(a, b), math.max(a, b))
  failure.raise("missing_column", message, { line = line, option = "column" })
end

--- The columns whose cells look most like names, and how well. Those that are headed as something else do not count.
---@param columns table<string, any> What the header says.
---@param rows idnbundle.SampleRow[]
---@param first integer
---@param knows_origin boolean
---@return integer[] best
---@return integer[] ranks By column.
local function rank_columns(columns, rows, first, knows_origin)
  local best, ranks, is_spoken_for = {}, {}, name_columns.with_other_fields(columns)
  for column = 1, math.max(#rows[first].cells, columns.width or 0) do
    ranks[column] = rank_of((usual_kind(rows, first, column)), knows_origin)
    if not is_spoken_for[column] and ranks[column] > (ranks[best[1]] or 0) then
      best = { column }
    elseif not is_spoken_for[column] and ranks[column] == ranks[best[1]] then
      best[#best + 1] = column
    end
  end
  return best, ranks
end

local RANK_OF_LABELS, RANK_UNDER_ORIGIN = rank_of("label", true), rank_of("whole", true)

local IS_FLAG = {
  yes = true,
  no = true,
  y = true,
  n = true,
  t = true,
  f = true,
  ["true"] = true,
  ["false"] = true,
}

--- Whether a column has other names than the chosen one, and more than flags such as "yes".
---@param rows idnbundle.SampleRow[]
---@param first integer
---@param column integer
---@param chosen integer
---@return boolean
local function has_other_names(rows, first, column, chosen)
  local has_other = false
  for index = first, #rows do
    local cell = rows[index].cells[column] or ""
    if have_same_names(rows[index], chosen, column) then
      return false
    end
    has_other = has_other or cell ~= "" and not IS_FLAG[cell:lower()]
  end
  return has_other
end

--- Raises if a second column is headed as names, and looks as much like them.
---@param header idnbundle.SampleRow
---@param rows idnbundle.SampleRow[]
---@param first integer
---@param chosen integer
---@param ranks integer[]
local function expect_no_rival(header, rows, first, chosen, ranks)
  for column, heading in ipairs(header.cells) do
    local is_as_good = column ~= chosen and ranks[column] >= math.max(ranks[chosen], RANK_OF_LABELS)
    if
      is_as_good
      and name_columns.may_head_names(heading)
      and has_other_names(rows, first, column, chosen)
    then
      refuse_columns(header.line, chosen, column)
    end
  end
end

--- Whether a column has no more than one value for every two rows, as one of categories has.
---@param rows idnbundle.SampleRow[]
---@param first integer
---@param column integer
---@return boolean
local function repeats_itself(rows, first, column)
  local seen, values = {}, 0
  for index = first, #rows do
    local cell = rows[index].cells[column] or ""
    if not seen[cell] then
      seen[cell], values = true, values + 1
    end
  end
  return 2 * values <= #rows - first + 1
end

---@param layout idnbundle.NameLayout
---@param rows idnbundle.SampleRow[]
---@param first integer The first row of data.
---@param knows_origin boolean
---@return integer
local function choose_column(layout, rows, first, knows_origin)
  local row, headed = rows[first], (layout.columns or {}).label
  local best, ranks = rank_columns(layout.columns or {}, rows, first, knows_origin)
  local chosen = best[1] or 1
  if headed then
    local is_outranked = (ranks[chosen] or 0) > math.max(ranks[headed], RANK_OF_LABELS)
    if not is_outranked or have_same_names(row, headed, chosen) then
      if ranks[headed] <= RANK_OF_LABELS then
        expect_no_rival(layout.header, rows, first, headed, ranks)
      end
      return headed
    end
    local headings = layout.header.cells
    local may_be_other = ranks[headed] == 0 or name_columns.is_vague(tostring(headings[headed]))
    local is_rival = ranks[chosen] == RANK_UNDER_ORIGIN
      or name_columns.is_heading(tostring(headings[chosen]))
    if not (may_be_other or is_rival) then -- such as the web sites of their owners
      return headed
    elseif not may_be_other or row.kinds[chosen] == "url" and ranks[headed] > 0 then
      refuse_columns(row.line, headed, chosen)
    end
  end
  for index = 2, #best do
    if not have_same_names(row, chosen, best[index]) then
      refuse_columns(row.line, chosen, best[index])
    end
  end
  if
    ranks[chosen] == RANK_OF_LABELS
    and row.kinds[chosen + 1] == "label"
    and repeats_itself(rows, first, chosen)
  then
    refuse_columns(row.line, chosen, chosen + 1)
  end
  if chosen > 1 and (headed or not layout.header) then
    local message = ("the names are read from column %d"):format(chosen)
    table.insert(layout.warnings, { line = row.line, message = message })
  end
  return chosen
end

local IS_HOST = { whole = true, dotted = true, host = true, url = true }

--- The columns in which most cells start with a host or a URL, unless their headings say that they are something else.
---@param columns table<string, any>
---@param rows idnbundle.SampleRow[]
---@param first integer
---@param width integer
---@return integer[]
local function find_host_columns(columns, rows, first, width)
  local found, is_spoken_for = {}, name_columns.with_other_fields(columns)
  for column = 1, width do
    local lead = 0
    for index = first, #rows do
      local text = name_cells.hosts(rows[index].cells[column] or "")[1]
      if IS_HOST[name_cells.kind(text)] then
        lead = lead + 1
      elseif text then
        lead = lead - 1
      end
    end
    local is_headed = column == columns.label
      and not name_columns.is_vague(rows[first - 1].cells[column])
    if is_headed or lead > 0 and not is_spoken_for[column] then
      found[#found + 1] = column
    end
  end
  return found
end

--- Whether the rows are names and nothing else, some of them several to a line.
---@param rows idnbundle.SampleRow[]
---@param first integer
---@return boolean
local function is_all_names(rows, first)
  local cells, dotted, unicode, widest = 0, 0, 0, 0
  for index = first, #rows do
    local row = rows[index]
    cells, dotted = cells + width_of(row), dotted + count_kinds(row, IS_NAME)
    widest = math.max(widest, width_of(row))
    for column, cell in ipairs(row.cells) do
      if row.kinds[column] == "label" and cell:find("^[^%u]*[\128-\255]") then
        unicode = unicode + 1
      end
    end
  end
  return widest > 1 and (5 * dotted >= 4 * cells or first == #rows and unicode == cells)
end

---@param asked string|integer
---@param header idnbundle.SampleRow?
---@param width integer
---@return integer
local function find_asked_column(asked, header, width)
  for column, heading in ipairs((header or {}).cells or {}) do
    if heading:lower() == tostring(asked):lower() then
      return column
    end
  end
  local number = tonumber(tostring(asked):match("^[1-9]%d?%d?%d?$") or "")
  if not number or number > width then
    local message = "the file has no column %s; give a heading, a number from 1 to %d, or all"
    failure.raise("missing_column", message:format(fields.quote(tostring(asked)), width))
  end
  return number --[[@as integer]]
end

---@param rows idnbundle.SampleRow[]
---@param options idnbundle.LayoutOptions
---@return integer? index
local function find_header(rows, options)
  if options.header == false then
    return nil
  end
  local asked = options.column
  if type(asked) == "string" and asked ~= "all" and not asked:find("^%d+$") then
    for index = 1, math.min(#rows, HEADER_ROWS) do
      for _, cell in ipairs(rows[index].cells) do
        if cell:lower() == asked:lower() then
          return index
        end
      end
    end
  end
  local found = find_known_header(rows) or find_other_header(rows)
  if not found and options.header and rows[1] then
    return 1
  end
  return found
end

--- In a plain list of labels, a first line such as "name" could be either. Lists of reserved names do have that one.
---@param rows idnbundle.SampleRow[]
---@param index integer The header's.
local function expect_clear_header(rows, index)
  local row = rows[index]
  local heading = row.cells[1]
  local may_be_name = width_of(row) == 1 and heading ~= "label" and core.prepare(heading) == heading
  if may_be_name and not IS_NAME[usual_kind(rows, index + 1, 1)] then
    local message = 'line %d: %s could be a heading or a name; make the first line "label"'
    local detail = { line = row.line, option = "header" }
    failure.raise("missing_column", message:format(row.line, fields.quote(heading)), detail)
  end
end

---@param rows idnbundle.SampleRow[] Without comments. Their `kinds` are filled in.
---@param options idnbundle.LayoutOptions
---@param is_whole idnbundle.IsWhole? If an origin is known.
---@return idnbundle.NameLayout
function name_layout.find(rows, options, is_whole)
  local width = 1
  for _, row in ipairs(rows) do
    row.kinds, width = {}, math.max(width, #row.cells)
    for column, cell in ipairs(row.cells) do
      row.kinds[column] = name_cells.kind(cell, is_whole)
    end
  end
  local index = find_header(rows, options)
  local first = (index or 0) + 1
  ---@type idnbundle.NameLayout
  local layout = { header = rows[index], label_column = 1, has_labels = true, warnings = {} }
  if index then
    layout.columns = name_columns.read_headings(rows[index].cells)
    layout.label_column = layout.columns.label or 1
  end
  local has_one_heading = not index or width_of(rows[index]) == 1
  local host_columns = {}
  if options.of_hosts and not options.column then
    host_columns = find_host_columns(layout.columns or {}, rows, first, width)
  end
  if
    options.column == "all"
    or not options.column and has_one_heading and is_all_names(rows, first)
  then
    layout.is_all_names, layout.label_column = true, 1
  elseif options.column then
    layout.label_column = find_asked_column(options.column, layout.header, width)
  elseif host_columns[1] then
    layout.label_column, layout.host_columns = host_columns[1], host_columns
  elseif rows[first] then
    layout.label_column = choose_column(layout, rows, first, is_whole ~= nil)
  end
  if options.of_hosts then
    layout.host_columns = layout.host_columns or { layout.label_column }
  end
  layout.has_labels = not IS_NAME[usual_kind(rows, first, layout.label_column)]
  if index then
    local columns = layout.columns --[[@as table<string, any>]]
    if
      columns.active ~= layout.label_column
      and name_columns.is_yes_or_no(columns.active, rows, first)
    then
      columns.active, columns.is_active = nil, columns.active
    end
    name_columns.set_label(columns, rows[index].cells, layout.label_column)
    if options.header == nil and not options.column then
      expect_clear_header(rows, index)
    end
  end
  return layout
end

return name_layout
