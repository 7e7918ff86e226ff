--- Stages a CSV file of existing registrations. Raises its failures.
local csv = require "idnbundle.text.csv"
local date = require "idnbundle.text.date"
local epp_status = require "idnbundle.text.epp_status"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local memoize = require "idnbundle.base.memoize"
local name = require "idnbundle.label.name"
local name_cells = require "idnbundle.text.name_cells"
local name_columns = require "idnbundle.text.name_columns"
local open_name_file = require "idnbundle.text.name_file"

local NEEDS_HEADER = 'the file needs a header row with a "label" or "domain" column; a plain list '
  .. "of names needs only the holder option"

local ACTIVE_IS_NO_LIST = 'the column "active" must list the labels that are in the DNS, but has only yes or no; '
  .. "rename it, and give names that are not in the DNS the status serverHold"

--- What reading one file needs.
---@class idnbundle.CsvReading
---@field stage idnbundle.Stage
---@field columns table<string, any> As name_columns.lua finds them.
---@field holder? string For rows that have none.
---@field read_date fun(text: string): { time?: string, problem?: string }
---@field as_list fun(text: string): string

---@param text string
---@param order? "dmy"|"mdy"
---@return { time?: string, problem?: string }
local function read_date(text, order)
  local time, problem = date.parse(text, order)
  if time then
    return { time = time }
  end
  ---@cast problem -nil
  local described = ("the date %s %s"):format(fields.quote(text), problem)
  if problem:find("ambiguous") then
    described = described .. "; give the date order, dmy or mdy"
  end
  return { problem = described }
end

--- The items of a cell that has them between semicolons, or as an array.
---@param text string
---@return string lines
local function as_lines(text)
  local array = name_cells.array(text)
  if array then
    return table.concat(array, "\n")
  end
  return (text:gsub("%s*;%s*", "\n"))
end

--- Whether each line has a name and then a value, as `export` writes them.
---@param lines string
---@return boolean
local function is_map(lines)
  return not lines:gsub("[^ \n]+ [^\n]+", ""):find("%S")
end

--- A plain list is a file of one column. With more, they cannot be told apart without a header.
---@param file idnbundle.NameFile
---@param options table
---@return table columns
local function columns_of(file, options)
  if not file.columns and not (options.holder and (file.label_column == 1 or options.column)) then
    failure.raise("missing_column", NEEDS_HEADER)
  elseif file.columns and not file.columns.holder and not options.holder then
    failure.raise(
      "missing_column",
      'the file needs a "holder" column, unless the holder option gives one for all'
    )
  elseif file.columns and file.columns.is_active then
    failure.raise("missing_column", ACTIVE_IS_NO_LIST)
  end
  return file.columns
    or { label = file.label_column, width = math.huge, more_ns = {}, ignored = {} }
end

--- Stages the whole names in a row whose cells may be out of place, or that is passed over.
---@param stage idnbundle.Stage
---@param cells string[]
---@param line integer
---@param is_whole idnbundle.IsWhole
local function stage_mentions(stage, cells, line, is_whole)
  for word in table.concat(cells, " "):gmatch('[^%s,;|"]+') do
    if name_cells.kind(word, is_whole) == "whole" then
      stage:query("INSERT INTO mentions VALUES (?, ?, 'its row is not read')", line, word)
    end
  end
end

--- The cell of a column, unless it is empty or the file has no such column.
---@param cells string[]
---@param column integer?
---@return string?
local function filled(cells, column)
  local cell = cells[column]
  if cell == "" then
    return nil
  end
  return cell
end

--- A cell that has values by name. If it cannot be read, the row gets a problem.
---@param row idnbundle.StagedName
---@param cell string?
---@param what string
---@param own_label? string For the lines that have only a DS record.
---@return string? lines
local function read_map(row, cell, what, own_label)
  if not cell then
    return nil
  end
  local lines = as_lines(cell)
  if own_label then
    lines = lines:gsub("[^\n]+", function(line)
      return line:find("^%d+ %d+ %d+ %x%x%x%x[%x ]*$") and own_label .. " " .. line
    end)
  end
  if not is_map(lines) then
    row.problem = row.problem
      or ("cannot read the %s %s; write NAME VALUE; NAME VALUE"):format(what, fields.quote(cell))
    return nil
  end
  return lines
end

---@param reading idnbundle.CsvReading
---@param cells string[]
---@return string?
local function read_name_servers(reading, cells)
  local cell = filled(cells, reading.columns.ns)
  local servers = cell and reading.as_list(cell)
  for _, column in ipairs(reading.columns.more_ns) do
    servers = (servers or "") .. "\n" .. reading.as_list(cells[column] or "")
  end
  return servers
end

---@param stage idnbundle.Stage
---@param line integer
---@param glue string? From `read_map`.
---@param given_by integer?
local function add_glue(stage, line, glue, given_by)
  if not glue then
    return
  end
  for host, addresses in glue:gmatch("([^ \n]+) ([^\n]+)") do
    for _, address in ipairs(name_cells.words(addresses)) do
      stage:add_address(line, name.spell_existing(host), address, given_by)
    end
  end
end

---@param reading idnbundle.CsvReading
---@param cells string[]
---@param row idnbundle.StagedName
local function add_row(reading, cells, row)
  local stage, columns = reading.stage, reading.columns
  local created, languages = filled(cells, columns.created), filled(cells, columns.languages)
  local active = filled(cells, columns.active)
  if created then
    local parsed = reading.read_date(created)
    row.created, row.problem = parsed.time, row.problem or parsed.problem
  end
  if active == "(none)" then
    row.active = ""
  elseif active then
    row.active = reading.as_list(active)
  end
  row.holder = filled(cells, columns.holder) or reading.holder
  row.registrar, row.original = filled(cells, columns.registrar), filled(cells, columns.primary)
  row.languages, row.statuses =
    languages and reading.as_list(languages), filled(cells, columns.status)
  row.ns = read_name_servers(reading, cells)
  local glue = read_map(row, filled(cells, columns.glue), "glue")
  row.ds = read_map(row, filled(cells, columns.ds), "DS records", stage.OWN_LABEL)
  row.moved = read_map(row, filled(cells, columns.moved), "moved labels")
  add_glue(stage, row.line, glue, stage:add_name(row))
end

---@param stage idnbundle.Stage Empty.
---@param source idnbundle.Source
---@param session idnbundle.Session One that has ended, for its zones.
---@param options idnbundle.ImportOptions
return function(stage, source, session, options)
  local family = session.family
  local function is_whole(text)
    return family:locate(text, nil) ~= nil
  end
  local file = open_name_file(source.pieces, options, is_whole)
  local columns = columns_of(file, options)
  ---@type idnbundle.CsvReading
  local reading = {
    stage = stage,
    columns = columns,
    holder = options.holder,
    read_date = memoize(function(text)
      return read_date(text, options.date_order)
    end),
    as_list = memoize(function(text)
      return table.concat(name_cells.words(text), "\n")
    end),
  }
  for cells, line in file.rows do
    if not (file.columns or options.column) and (cells[2] or "") ~= "" then
      failure.raise("missing_column", NEEDS_HEADER)
    end
    local text = name_columns.whole_name(cells, columns.label, columns.origin)
    local problem = csv.shape_problem(cells, columns.width)
    local settings, label = family:locate(text, session.settings)
    local identity = (name.prepare_existing(label) or label) .. settings.book.suffix
    local row = { line = line, name = text, identity = identity, problem = problem }
    if cells[columns.status] == epp_status.KEPT_BACK and not problem then
      stage:query("INSERT INTO mentions VALUES (?, ?, 'the file keeps it back')", line, identity)
      add_glue(stage, line, read_map(row, filled(cells, columns.glue), "glue"))
    else
      add_row(reading, cells, row)
    end
    if problem or cells.last_line then
      stage_mentions(stage, cells, line, is_whole)
    end
  end
  for _, row in ipairs(file.above or {}) do
    stage_mentions(stage, row.cells, row.line, is_whole)
  end
  stage.warnings, stage.ignored_columns, stage.guesses_variants =
    file.warnings, columns.ignored, not columns.active
end
