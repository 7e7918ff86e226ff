--- Opens a list of names or a CSV file as a stream of its rows of data: without its title, header, comments and totals.
--- Raises its failures.
local arguments = require "idnbundle.base.arguments"
local csv = require "idnbundle.text.csv"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local name = require "idnbundle.label.name"
local name_cells = require "idnbundle.text.name_cells"
local name_columns = require "idnbundle.text.name_columns"
local name_layout = require "idnbundle.text.name_layout"
local reserved_names = require "idnbundle.text.reserved_names"

local MAX_WARNINGS = 1000
local COMMENT_MARK = ("#"):byte()
-- The line that a database's shell draws under a header.
local RULE = "^[-=+][-=+ ]+$"

--- Its `warnings` are whole once all the rows have been read.
---@class idnbundle.NameFile: idnbundle.NameLayout
---@field rows idnbundle.Rows
---@field above? idnbundle.SampleRow[] The rows above the header that may be names.

---@param file idnbundle.NameFile
---@param line integer
---@param message string
local function warn(file, line, message)
  if #file.warnings == MAX_WARNINGS then
    message = "more warnings follow, and are not listed"
  end
  if #file.warnings <= MAX_WARNINGS then
    table.insert(file.warnings, { line = line, message = message })
  end
end

--- Files that were joined end to end have a header each. Raises if it is another, since the rows under
--- it would be misread.
---@param cells string[]
---@param line integer
---@param file idnbundle.NameFile
---@return boolean
local function repeats_header(cells, line, file)
  local header, column = file.header.cells, file.label_column
  if cells[column] ~= header[column] and not name_columns.is_heading(cells[column]) then
    return false
  elseif table.concat(cells, "\n"):lower() == table.concat(header, "\n"):lower() then
    return true
  elseif name_columns.is_other_header(cells) then
    local message = "line %d is a second header, with other columns; split the file there"
    failure.raise("missing_column", message:format(line), { line = line })
  end
  return false
end

--- Whether a row above the header could have been meant as a name, and not as a title.
---@param cell string
---@return boolean
local function may_be_name(cell)
  local is_title = cell:find("^%u[%w-]*$") or cell:find("^%d+$")
  return not is_title and name.to_ascii(cell) ~= nil
end

---@param file idnbundle.NameFile
---@param cells idnbundle.Cells
---@param line integer
---@return boolean
local function is_data(file, cells, line)
  local header = file.header
  if cells.is_run then
    return true
  elseif cells[1]:byte(1) == COMMENT_MARK and (file.label_column == 1 or not cells[2]) then
    return false
  elseif header and line <= header.line then
    if line < header.line and may_be_name(cells[1]) then
      warn(file, line, "this stands above the header, and is passed over")
      file.above = file.above or {}
      table.insert(file.above, { cells = cells, line = line })
    end
    return false
  elseif header and line == header.line + 1 and cells[1]:find(RULE) then
    return false
  elseif header and repeats_header(cells, line, file) then
    warn(file, line, "this repeats the header, and is passed over")
    return false
  elseif cells.last_line and not file.host_columns then
    warn(file, line, ("a quoted cell takes in the lines up to %d"):format(cells.last_line))
  end
  return true
end

--- The rows of data: those that were read for the sample, and then the rest.
---@param file idnbundle.NameFile
---@param taken idnbundle.SampleRow[]
---@param rows idnbundle.Rows
---@return idnbundle.Rows
local function data_rows(file, taken, rows)
  local index = 0
  return function()
    while taken[index + 1] do
      index = index + 1
      if is_data(file, taken[index].cells, taken[index].line) then
        return taken[index].cells, taken[index].line
      end
    end
    for cells, line in rows do
      if is_data(file, cells, line) then
        return cells, line
      end
    end
  end
end

--- Leaves out totals, which may be in either of the last two rows.
---@param file idnbundle.NameFile
---@param rows idnbundle.Rows
---@return idnbundle.Rows
local function without_footer(file, rows)
  local count = 0
  local first, first_line = rows()
  local second, second_line = rows()
  return function()
    while first do
      local cells, line = first, first_line --[[@as integer]]
      first, first_line = second, second_line
      second, second_line = rows()
      if cells.is_run then
        count = count + #cells
        return cells, line
      elseif
        second
        or count == 0
        or not name_cells.is_footer(cells, file.label_column, count, file.has_labels)
      then
        count = count + 1
        return cells, line
      end
      warn(file, line, "this gives a total, and is passed over")
    end
  end
end

--- Each name once, as a line may have a name in both its forms.
---@param texts string[]
---@return string[]
local function distinct_names(texts)
  local list, seen = {}, { [""] = true }
  for _, text in ipairs(texts) do
    local value = name.to_ascii(text) or text
    if not seen[value] then
      list[#list + 1], seen[value] = text, true
    end
  end
  return list
end

--- Nil for a row in which a stray quote may have put rows into a cell that is not read.
---@param file idnbundle.NameFile
---@param cells idnbundle.Cells
---@param is_whole idnbundle.IsWhole?
---@return string[]?
local function hosts_of(file, cells, is_whole)
  local hosts = {}
  for column, cell in ipairs(cells) do
    if arguments.has(file.host_columns, column) then
      local texts = cell:find("[ ,;|\t]") and name_cells.several_names(cell, is_whole)
      hosts = arguments.joined(hosts, texts or name_cells.hosts(cell))
    elseif cells.last_line and cell:find("[\r\n]") then
      return nil
    end
  end
  return hosts[1] and hosts
end

--- Gives each name of a line that has several a row of its own.
---@param file idnbundle.NameFile
---@param rows idnbundle.Rows
---@param is_whole idnbundle.IsWhole?
---@return idnbundle.Rows
local function one_name_each(file, rows, is_whole)
  local waiting, index, line = {}, 0, nil
  return function()
    while not waiting[index + 1] do
      local cells
      cells, line = rows()
      local several = nil
      if not cells or cells.is_run then
        return cells, line
      elseif file.host_columns and not file.is_all_names then
        several = hosts_of(file, cells, is_whole)
      elseif file.is_all_names then
        several = name_cells.several_names(table.concat(cells, " "), is_whole) or cells
      elseif not cells[2] and cells[1]:find("[ ,;|\t]") then
        several = name_cells.several_names(cells[1], is_whole)
      end
      if not several then
        return cells, line
      end
      waiting, index = distinct_names(several), 0
    end
    index = index + 1
    return { [file.label_column] = waiting[index] }, line
  end
end

---@param pieces idnbundle.Pieces
---@return idnbundle.Pieces
local function bounded(pieces)
  local size = 0
  return function()
    local piece = pieces()
    size = size + #(piece or "")
    files.expect_list_size(size)
    return piece
  end
end

--- Lines that start with # are comments.
---@param pieces idnbundle.Pieces
---@param options idnbundle.LayoutOptions
---@param is_whole idnbundle.IsWhole? If an origin is known.
---@param takes_runs? fun(file: idnbundle.NameFile): boolean Whether its caller needs only the names of such a file; see csv.lua.
---@return idnbundle.NameFile
return function(pieces, options, is_whole, takes_runs)
  local lines = encoding.whole_lines(bounded(pieces))
  local head = ""
  for piece in lines do
    head = head .. piece
    if #head >= csv.SAMPLE_BYTES then
      break
    end
  end
  if reserved_names.is_xml(head) then
    local all = { head }
    for piece in lines do
      all[#all + 1] = piece
    end
    local rows = reserved_names.rows(table.concat(all))
    return { rows = rows, label_column = 1, has_labels = true, warnings = {} }
  end
  local runs, taken, sample = {}, {}, {}
  local rows = csv.rows(head, csv.find_separator(head), lines, runs)
  for cells, line in rows do
    taken[#taken + 1] = { cells = cells, line = line }
    local is_comment = cells[1]:byte(1) == COMMENT_MARK
      and not (cells[2] and name_columns.heads_names(cells))
    if not (is_comment or cells[1]:find(RULE)) then
      sample[#sample + 1] = taken[#taken]
    end
    if #sample == name_layout.SAMPLE_ROWS then
      break
    end
  end
  local file = name_layout.find(sample, options, is_whole) --[[@as idnbundle.NameFile]]
  local has_one_column = not (file.is_all_names or file.host_columns and file.host_columns[2])
  if takes_runs and takes_runs(file) and has_one_column then
    runs.column, runs.unusual =
      file.label_column,
      file.header and name_columns.like_heading(file.header.cells[file.label_column])
  end
  file.rows = one_name_each(file, without_footer(file, data_rows(file, taken, rows)), is_whole)
  return file
end
