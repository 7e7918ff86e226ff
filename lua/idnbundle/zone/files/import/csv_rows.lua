--- Reads a CSV file of existing registrations into rows, oldest first. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local date = require "idnbundle.text.date"
local epp_status = require "idnbundle.text.epp_status"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local names = require "idnbundle.text.names"
local memoize = require "idnbundle.base.memoize"

---@class idnbundle.ImportRow
---@field line integer
---@field label string
---@field holder? string
---@field registrar? string
---@field languages? string[]
---@field created? string
---@field ns? string[]
---@field glue? table<string, string[]> Addresses by host.
---@field ds? table<string, string[]> Records by label.
---@field moved? table<string, string[]> A status by label.
---@field active? string[]
---@field primary? string The name of which it is a member.
---@field holds? idnbundle.Parties
---@field locks? idnbundle.Parties
---@field problem? string

local NEEDS_HEADER = 'the file needs a header row with a "label" or "domain" column; a plain list '
  .. "of names needs only the holder option"

local NONE = {}

local function split(text)
  local words = {}
  for word in text:gmatch("[^%s,;|]+") do
    words[#words + 1] = word
  end
  return words
end

--- Where each row starts. Rows are read again when their turn comes, which costs less than keeping a
--- million of them for the garbage collector to walk.
---@class idnbundle.RowIndex
---@field order integer[] Of the rows, oldest first.
---@field lines integer[]
---@field starts integer[]
---@field later table<integer, integer[]> For the first row of a name that has several, the others.
---@field first table<integer, integer> And for each of those, the first.

---@param file idnbundle.NameFile
---@param identify fun(text: string): string
---@param time_of fun(cells: string[]): string
---@return idnbundle.RowIndex
local function index_rows(file, identify, time_of)
  local order, lines, starts, later, first = {}, {}, {}, {}, {}
  local times, first_with, is_sorted = {}, {}, true
  for cells, line, at in file.rows do
    local index, label = #order + 1, identify(cells[file.label_column] or "")
    order[index], lines[index], starts[index], times[index] = index, line, at, time_of(cells)
    is_sorted = is_sorted and (index == 1 or times[index - 1] <= times[index])
    if first_with[label] then
      first[index] = first_with[label]
      later[first[index]] = later[first[index]] or {}
      table.insert(later[first[index]], index)
    else
      first_with[label] = index
    end
  end
  if not is_sorted then
    table.sort(order, function(a, b)
      return times[a] < times[b] or times[a] == times[b] and a < b
    end)
  end
  return { order = order, lines = lines, starts = starts, later = later, first = first }
end

---@return string? problem
local function find_shape_problem(cells, columns)
  if cells.stray_quote then
    return "a quote opens a cell, and none closes it"
  end
  for index = columns.width + 1, #cells do
    if cells[index] ~= "" then
      return "the row has more cells than the header; quote cells that hold the separator"
    end
  end
  return nil
end

---@param text string
---@param problem string
---@return string
local function describe_date_problem(text, problem)
  local described = ("the date %s %s"):format(fields.quote(text), problem)
  if problem:find("ambiguous") then
    return described .. "; give the date order, dmy or mdy"
  end
  return described
end

-- The cells that hold lists by name, as `export` writes them, and what a message calls each.
local MAPS = { { "glue", "glue" }, { "ds", "DS records" }, { "moved", "moved labels" } }

---@param row idnbundle.ImportRow
---@param cells string[]
---@param columns table<string, integer>
---@return string? problem
local function read_maps(row, cells, columns)
  for _, map in ipairs(MAPS) do
    local text = cells[columns[map[1]]]
    if text then
      local lines = text:gsub("%s*;%s*", "\n")
      if lines:gsub("[^ \n]+ [^\n]+", ""):find("%S") then
        return ("cannot read the %s %s"):format(map[2], fields.quote(text))
      end
      row[map[1]] = codecs.split_lines(lines)
    end
  end
  return nil
end

--- The fields in which the rows of one name must agree. The rest add up.
local SINGLE_FIELDS =
  { "registrar", "languages", "created", "moved", "active", "primary", "holds", "locks" }

---@param a idnbundle.ImportRow
---@param b idnbundle.ImportRow
---@return string? field
local function find_disagreement(a, b)
  for _, field in ipairs(SINGLE_FIELDS) do
    if not arguments.are_equal(a[field], b[field]) then
      return field
    end
  end
end

--- A new list, with the items of both, each once.
---@param first string[]?
---@param second string[]?
---@return string[]
local function united(first, second)
  local items, is_listed = {}, {}
  for _, list in ipairs({ first or NONE, second or NONE }) do
    for _, item in ipairs(list) do
      if not is_listed[item] then
        items[#items + 1], is_listed[item] = item, true
      end
    end
  end
  return items
end

--- An export may have a row for each name server of a name, or for each address or DS record.
---@param row idnbundle.ImportRow
---@param more idnbundle.ImportRow
local function add_records(row, more)
  row.ns = united(row.ns, more.ns)
  for _, field in ipairs({ "glue", "ds" }) do
    for name, values in pairs(more[field] or NONE) do
      row[field] = row[field] or {}
      row[field][name] = united(row[field][name], values)
    end
  end
end

--- A plain list is a file of one column. With more, they cannot be told apart without a header.
---@param file idnbundle.NameFile
---@param options table
---@return table columns
local function columns_of(file, options)
  if not file.columns and not (options.holder and file.label_column == 1) then
    failure.raise("missing_column", NEEDS_HEADER)
  elseif file.columns and not file.columns.holder and not options.holder then
    failure.raise(
      "missing_column",
      'the file needs a "holder" column, unless the holder option gives one for all'
    )
  end
  return file.columns or { label = 1, width = 1, more_ns = {}, ignored = {} }
end

---@param text string
---@param now string
---@param order? "dmy"|"mdy"
---@return { time?: string, problem?: string }
local function read_date(text, now, order)
  if text == "" then
    return { time = now }
  end
  local time, problem = date.parse(text, order)
  -- By the year, so that neither a time zone nor a slow clock refuses a row.
  if time and time:sub(1, 4) - now:sub(1, 4) > 1 then
    return { problem = "is in the future" }
  end
  return { time = time, problem = problem }
end

---@param bytes string
---@param now string
---@param options { encoding?: string, date_order?: "dmy"|"mdy", holder?: string, languages?: string[] }
---@param identify fun(text: string): string The same for every way of writing one name.
---@return integer count
---@return string[] ignored The headings of columns that are not read.
---@return fun(turn: integer): idnbundle.ImportRow
---@return { line: integer, message: string }[] warnings
return function(bytes, now, options, identify)
  local file = names.open(bytes, { encoding = options.encoding })
  local columns, list_of = columns_of(file, options), memoize(split)
  local has_maps = columns.glue or columns.ds or columns.moved
  local parse_date = memoize(function(text)
    return read_date(text, now, options.date_order)
  end)
  local index = index_rows(file, identify, function(cells)
    if not file.columns and (cells[2] or "") ~= "" then
      failure.raise("missing_column", NEEDS_HEADER)
    end
    local time = parse_date(cells[columns.created] or "").time or now
    if (cells[columns.primary] or "") ~= "" then
      return "member " .. time -- sorts after every date, and so after its primary
    end
    return time
  end)

  ---@param number integer
  ---@return idnbundle.ImportRow
  local function read_row(number)
    local cells, line = file.rows(nil, nil, index.lines[number], index.starts[number])
    local problem = find_shape_problem(cells, columns)
    for place = 1, #cells do
      if cells[place] == "" then
        cells[place] = nil
      end
    end
    local ns, languages, active = cells[columns.ns], cells[columns.languages], cells[columns.active]
    for place = 1, #columns.more_ns do
      ns = (ns or "") .. " " .. (cells[columns.more_ns[place]] or "")
    end
    local created, status = parse_date(cells[columns.created] or ""), cells[columns.status]
    local row = {
      line = line,
      label = cells[columns.label] or "",
      holder = cells[columns.holder] or options.holder,
      registrar = cells[columns.registrar],
      languages = options.languages,
      created = created.time,
      ns = ns and list_of(ns),
    }
    row.primary = cells[columns.primary]
    if status then
      row.holds, row.locks = epp_status.read(status)
    end
    if languages then
      row.languages = list_of(languages)
    end
    if active == "(none)" then
      row.active = {}
    elseif active then
      row.active = split(active)
    end
    if created.problem and not problem then
      problem = describe_date_problem(cells[columns.created], created.problem)
    elseif not row.holder and not problem then
      problem = "the holder is missing"
    elseif has_maps and not problem then
      problem = read_maps(row, cells, columns)
    end
    row.problem = problem
    return row
  end

  --- The first row of a name takes the records of the others, which then find it there. One with
  --- another holder is left to meet the name in the zone.
  local function row_at(turn)
    local number = index.order[turn]
    local row = read_row(number)
    if not (index.later[number] or index.first[number]) then
      return row
    end
    for _, other in ipairs(index.later[number] or NONE) do
      local more = read_row(other)
      if more.holder == row.holder and not more.problem and not find_disagreement(row, more) then
        add_records(row, more)
      end
    end
    local first = index.first[number] and read_row(index.first[number])
    local field = first and first.holder == row.holder and find_disagreement(first, row)
    if field and not row.problem then
      row.problem = ("line %d has the same name, but differs in its %s"):format(first.line, field)
    end
    return row
  end

  return #index.order, columns.ignored, row_at, file.warnings
end
