--- Lists of names: one to a line, or a column of a CSV file, with or without a header.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local csv = require "idnbundle.text.csv"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local name_columns = require "idnbundle.text.name_columns"
local name = require "idnbundle.label.name"
local memoize = require "idnbundle.base.memoize"

local names = {}

names.MAX_BYTES = 1024 * 1024 * 1024

local MAX_WARNINGS = 1000
local COMMENT_MARK = ("#"):byte()

--- A file of names, opened.
---@class idnbundle.NameFile
---@field rows idnbundle.Rows Those of data.
---@field columns? table<string, integer> Nil if the file has no header.
---@field header? string[] Its cells, once a row of data has been read.
---@field label_column integer
---@field header_line integer Or 0.
---@field warnings { line: integer, message: string }[] Whole once all the rows have been read.

---@param file idnbundle.NameFile
---@param line integer
---@param message string
local function warn(file, line, message)
  if #file.warnings < MAX_WARNINGS then
    table.insert(file.warnings, { line = line, message = message })
  elseif #file.warnings == MAX_WARNINGS then
    table.insert(
      file.warnings,
      { line = line, message = "more warnings follow, and are not listed" }
    )
  end
end

--- Files that were joined end to end have a header each. Raises if it is another, since the rows under
--- it would be misread.
---@param cells string[]
---@param line integer
---@param header string[]
---@param label_column integer
---@return boolean
local function repeats_header(cells, line, header, label_column)
  if not name_columns.is_heading(cells[label_column]) then
    return false
  elseif table.concat(cells, "\n"):lower() == table.concat(header, "\n"):lower() then
    return true
  end
  local headings = 0
  for _, cell in ipairs(cells) do
    if name_columns.is_heading(cell) then
      headings = headings + 1
    end
  end
  if headings > 1 and name_columns.read_header(cells) then
    local message = "line %d is a second header, with other columns; split the file there"
    failure.raise("missing_column", message:format(line), { line = line })
  end
  return false
end

--- Lines that start with # are comments. Raises a failure.
---@param bytes string
---@param options { encoding?: string, origin?: string }
---@return idnbundle.NameFile
function names.open(bytes, options)
  local text = failure.check(encoding.decode_text(bytes, options.encoding))
  local separator = csv.find_separator(text)
  local columns, header_line = name_columns.find_header(csv.rows(text, separator))
  local file = { columns = columns, header_line = header_line, warnings = {} }
  if columns then
    file.label_column = columns.label
  else
    file.label_column = name_columns.guess_label_column(csv.rows(text, separator), function(cell)
      return names.strip_origin(cell, options.origin) ~= cell
    end)
  end
  local rows = csv.rows(text, separator)

  ---@return boolean
  local function is_data(cells, line)
    if line == header_line then
      file.header = cells
      return false
    elseif cells[1]:byte(1) == COMMENT_MARK and (file.label_column == 1 or not cells[2]) then
      return false
    elseif line < header_line then
      if cells[1]:find("[.\128-\255]") and name.to_ascii(cells[1]) then
        warn(file, line, "this stands above the header, and is passed over")
      end
      return false
    elseif file.header and repeats_header(cells, line, file.header, file.label_column) then
      warn(file, line, "this repeats the header, and is passed over")
      return false
    elseif cells.last_line then
      warn(file, line, ("a quoted cell takes in the lines up to %d"):format(cells.last_line))
    end
    return true
  end

  function file.rows(_, _, again_line, again_at)
    if again_at then
      return rows(nil, nil, again_line, again_at)
    end
    for cells, line, at in rows do
      if is_data(cells, line) then
        return cells, line, at
      end
    end
  end
  return file
end

--- A name in ASCII, to compare. What is not a name gives a new table, which is unlike any other.
local ascii_of = memoize(function(text)
  local ascii = name.to_ascii(text)
  if not ascii then
    return {}
  end
  return (ascii:gsub("%.$", ""))
end)

--- The label of a full name under `origin`. Anything else comes back as it is.
---@param text string
---@param origin? string
---@return string
function names.strip_origin(text, origin)
  if not origin or not text:find("[.\227\239]") or #text > core.limits.name_bytes then
    return text
  end
  local labels = name.split(text)
  local rest = table.concat(labels, ".", 2)
  local is_under_root = rest == "" and origin == "."
  if rest == origin or is_under_root or ascii_of(rest) == ascii_of(origin) then
    return labels[1]
  end
  return text
end

local READ_OPTIONS = { encoding = "string", origin = "string" }

---@param bytes string
---@param options? { encoding?: string, origin?: string }
---@param item_of? fun(label: string, cells: string[], file: idnbundle.NameFile): any
---@return any[] items By default the labels.
---@return integer[] lines
local function read_items(bytes, options, item_of)
  arguments.expect(bytes, "string", "the list")
  options = arguments.options(options, READ_OPTIONS)
  local file = names.open(bytes, options)
  local column = file.label_column
  local labels, lines = {}, {}
  local count = 0
  for cells, line in file.rows do
    if count == 0 and column > 1 and not file.columns then
      warn(file, line, ("there is no header, and the names are read from column %d"):format(column))
    end
    local cell = cells[column] or ""
    if cell:find(" ", 1, true) then
      cell = cell:match("^([^ ]+) +%d+$") or cell:match("^([^ ]+) +#") or cell
    end
    count = count + 1
    labels[count] = names.strip_origin(cell, options.origin)
    if item_of then
      lines.has_whole_names = lines.has_whole_names or labels[count] ~= cell or nil
      labels[count] = item_of(labels[count], cells, file)
    end
    lines[count] = line
  end
  if file.columns then
    lines.header = file.header_line
  end
  if #file.warnings > 0 then
    lines.warnings = file.warnings
  end
  return labels, lines
end

--- The labels of a list, unchecked, and the line of each. In a word list such as "的 1398444", a
--- number after the label is dropped. `lines.header` is the line that was taken as a header, and
--- `lines.warnings` says what else was passed over or decided.
---@type fun(bytes: string, options?: { encoding?: string, origin?: string }): string[]?, integer[]|string, idnbundle.Detail?
names.read = failure.returning(function(bytes, options)
  return read_items(bytes, options)
end)

--- A heading as the name of a field: "Claim key" is claim_key.
---@type fun(heading: string): string
local field_of = memoize(function(heading)
  return (heading:lower():gsub("[%s%p]+", "_"):gsub("^_", ""):gsub("_$", ""))
end)

---@param label string
---@param cells string[]
---@param file idnbundle.NameFile
---@return idnbundle.ListEntry
local function entry_of(label, cells, file)
  local entry = { label = label }
  for column, cell in ipairs(cells) do
    if column ~= file.label_column and cell ~= "" then
      local field = field_of((file.header or {})[column] or "")
      if field == "" or entry[field] then
        field = "column_" .. column
      end
      entry[field] = cell
    end
  end
  return entry
end

--- As `read`, with each label in a table that has the other cells of its row, by their headings.
---@type fun(bytes: string, options?: { encoding?: string, origin?: string }): idnbundle.ListEntry[]?, integer[]|string, idnbundle.Detail?
names.read_entries = failure.returning(function(bytes, options)
  return read_items(bytes, options, entry_of)
end)

return names
