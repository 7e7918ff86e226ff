--- Lists of names, as labels: one to a line, or a column of a CSV file, with or without a header.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local memoize = require "idnbundle.base.memoize"
local name = require "idnbundle.label.name"
local open_name_file = require "idnbundle.text.name_file"

local names = {}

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
  if not origin then
    return text
  end
  local label, rest = core.first_label(text)
  if not rest or #text > core.limits.name_bytes then
    return text
  elseif rest == origin or rest == "" and origin == "." or ascii_of(rest) == ascii_of(origin) then
    return label
  end
  return text
end

--- What any reader of a list can be told about its layout.
names.LAYOUT_OPTIONS = { encoding = "string", column = "any", header = "boolean" }

local READ_OPTIONS = arguments.merge(names.LAYOUT_OPTIONS, { origin = "string" })

---@class idnbundle.ReadOptions: idnbundle.LayoutOptions
---@field encoding? string
---@field origin? string
---@field with_cells? true|fun(columns: table<string, integer>): boolean Always, or for a file that has certain columns.

--- What was decided about a list, or passed over.
---@class idnbundle.ListNotes
---@field header? integer The line that was taken as one.
---@field warnings? idnbundle.Warning[]
---@field has_whole_names? boolean

--- Raises if what may be names would be passed over. An import keeps such names back instead.
---@param file idnbundle.NameFile
---@param cells idnbundle.Cells
---@param line integer
local function expect_nothing_lost(file, cells, line)
  local problem
  if file.above then
    line, problem = file.above[1].line, "stands above the header; move it down, or start it with #"
  elseif cells.last_line then
    problem = ("has a quoted cell that takes in the lines up to %d; look for a stray quote"):format(
      cells.last_line
    )
  else
    return
  end
  failure.raise("bad_rows", ("line %d %s"):format(line, problem), { line = line })
end

--- Gives each label of a list to `take`, unchecked. In a word list such as "的 1398444", a number after the label is
--- dropped. Raises its failures.
---@param pieces idnbundle.Pieces
---@param options idnbundle.ReadOptions
---@param take fun(label: string, line: integer, cells?: string[], file?: idnbundle.NameFile) It gets the last two only
---  with the option `with_cells`.
---@return idnbundle.ListNotes
function names.each(pieces, options, take)
  local origin, has_whole_names = options.origin, nil
  local function is_whole(text)
    return names.strip_origin(text, origin) ~= text
  end
  local file = open_name_file(pieces, options, origin and is_whole, function(opened)
    local with_cells = options.with_cells
    return not with_cells or with_cells ~= true and not with_cells(opened.columns or {})
  end)
  local column = file.label_column
  local give = take
  if origin then
    function give(cell, ...)
      local label = names.strip_origin(cell, origin)
      has_whole_names = has_whole_names or label ~= cell or nil
      take(label, ...)
    end
  end
  for cells, line in file.rows do
    expect_nothing_lost(file, cells, line)
    if cells.is_run then
      for index = 1, #cells do
        give(cells[index], line + index - 1)
      end
    else
      local cell = cells[column] or ""
      give(cell:match("^([^ ]+) +%d+$") or cell:match("^([^ ]+) +#") or cell, line, cells, file)
    end
  end
  expect_nothing_lost(file, {}, 0)
  return {
    header = file.header and file.header.line,
    warnings = file.warnings[1] and file.warnings,
    has_whole_names = has_whole_names,
  }
end

---@param bytes string
---@param options? idnbundle.ReadOptions
---@param item_of? fun(label: string, cells: string[], file: idnbundle.NameFile): any
---@return any[] items By default the labels.
---@return integer[]|idnbundle.ListNotes lines
local function read_items(bytes, options, item_of)
  arguments.expect(bytes, "string", "the list")
  options =
    arguments.merge(arguments.options(options, READ_OPTIONS), { with_cells = item_of and true })
  local items, lines, count = {}, {}, 0
  local pieces = encoding.decode_pieces(files.pieces(bytes, "the list"), options.encoding)
  local notes = names.each(pieces, options, function(label, line, cells, file)
    count = count + 1
    items[count], lines[count] = label, line
    if item_of then
      items[count] = item_of(label, cells, file)
    end
  end)
  lines.header, lines.warnings = notes.header, notes.warnings
  lines.has_whole_names = item_of and notes.has_whole_names
  return items, lines
end

--- The labels of a list, and the line of each. The list of lines also has the notes.
---@type fun(bytes: string, options?: idnbundle.ReadOptions): string[]?, integer[]|string, idnbundle.Detail?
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
function names.entry_of(label, cells, file)
  local entry = { label = label }
  for column, cell in ipairs(cells) do
    if column ~= file.label_column and cell ~= "" then
      local field = field_of(((file.header or {}).cells or {})[column] or "")
      if field == "" or entry[field] then
        field = "column_" .. column
      end
      entry[field] = cell
    end
  end
  return entry
end

--- As `read`, with each label in a table that has the other cells of its row, by their headings.
---@type fun(bytes: string, options?: idnbundle.ReadOptions): idnbundle.ListEntry[]?, integer[]|string, idnbundle.Detail?
names.read_entries = failure.returning(function(bytes, options)
  return read_items(bytes, options, names.entry_of)
end)

return names
