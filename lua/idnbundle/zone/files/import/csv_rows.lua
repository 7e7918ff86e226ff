--- Stages a CSV file of existing registrations, and reads its rows from there, oldest first. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local date = require "idnbundle.text.date"
local epp_status = require "idnbundle.text.epp_status"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local memoize = require "idnbundle.base.memoize"
local name = require "idnbundle.label.name"
local name_cells = require "idnbundle.text.name_cells"
local open_name_file = require "idnbundle.text.name_file"
local paged = require "idnbundle.store.paged"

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
---@field own_ds? string[]
---@field moved? table<string, string[]> A status by label.
---@field active? string[]
---@field primary? string The name of which it is a member.
---@field holds? idnbundle.Parties
---@field locks? idnbundle.Parties
---@field problem? string
---@field first_line? integer Of the earlier row that has taken its records.
---@field settings? idnbundle.Settings Set by the import, like those below: its zone.
---@field is_unlocated? boolean Its `label` is a whole name that is not directly under that.
---@field zone_to_make? string
---@field may_be_invalid? boolean

local NEEDS_HEADER = 'the file needs a header row with a "label" or "domain" column; a plain list '
  .. "of names needs only the holder option"

local NONE = {}
local MAX_ROWS_OF_NAME = 1000

-- `name` is the same for every way of writing one, and `cells` has a NUL after each.
local CREATE_ROWS =
  "CREATE TABLE csv_rows (line INTEGER, name TEXT, holder TEXT, time TEXT, cells TEXT, problem TEXT)"

local PUT_IN_ORDER = {
  "CREATE TABLE repeats (name TEXT PRIMARY KEY) WITHOUT ROWID",
  "INSERT INTO repeats SELECT name FROM csv_rows GROUP BY name HAVING count(*) > 1",
  "CREATE TABLE repeated_rows AS SELECT rowid AS number, * FROM csv_rows WHERE name IN repeats AND problem IS NULL",
  "CREATE INDEX repeated_by_name ON repeated_rows (name, holder, number)",
  [[CREATE TABLE turns AS SELECT rowid AS number, line, cells, problem,
    CASE WHEN name IN repeats AND problem IS NULL THEN name END AS name
    FROM csv_rows ORDER BY time, rowid]],
}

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

--- Lists by name, as `export` writes them.
---@param text string?
---@return table<string, string[]>? map Nil if the cell cannot be read.
local function read_map(text)
  local lines = as_lines(text or "")
  if lines:gsub("[^ \n]+ [^\n]+", ""):find("%S") then
    return nil
  end
  return codecs.split_lines(lines)
end

---@param text string?
---@return table<string, string[]>? addresses By host, as a stage spells it.
local function read_glue(text)
  local map, glue = read_map(text), {}
  for _, spelling in ipairs(arguments.sorted_keys(map or NONE)) do
    local host = name.spell_existing(spelling)
    glue[host] =
      arguments.joined(glue[host] or NONE, name_cells.words(table.concat(map[spelling], " ")))
  end
  return map and glue
end

--- A record with no label before it is the row's own.
---@param text string?
---@param label string
---@return table<string, string[]>?
local function read_ds(text, label)
  local lines = as_lines(text or ""):gsub("[^\n]+", function(line)
    return line:find("^%d+ %d+ %d+ %x%x%x%x[%x ]*$") and label .. " " .. line
  end)
  return read_map(lines)
end

---@param row idnbundle.ImportRow
---@param cells string[]
---@param columns table<string, integer>
---@return string? problem
local function read_maps(row, cells, columns)
  row.glue, row.moved = read_glue(cells[columns.glue]), read_map(cells[columns.moved])
  row.ds = read_ds(cells[columns.ds], name.split(row.label)[1])
  for _, map in ipairs({ { "glue", "glue" }, { "ds", "DS records" }, { "moved", "moved labels" } }) do
    if not row[map[1]] then
      return ("cannot read the %s %s"):format(map[2], fields.quote(cells[columns[map[1]]]))
    elseif not next(row[map[1]]) then
      row[map[1]] = nil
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

--- An export may have a row for each name server of a name, or for each address or DS record. Repeats are dropped later,
--- by their values.
---@param row idnbundle.ImportRow
---@param more idnbundle.ImportRow
local function add_records(row, more)
  row.ns = arguments.joined(row.ns or NONE, more.ns or NONE)
  for _, field in ipairs({ "glue", "ds" }) do
    for owner, values in pairs(more[field] or NONE) do
      row[field] = row[field] or {}
      row[field][owner] = arguments.joined(row[field][owner] or NONE, values)
    end
  end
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
  end
  return file.columns
    or { label = file.label_column, width = math.huge, more_ns = {}, ignored = {} }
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

---@param stage idnbundle.Stage
---@param text string? A cell of glue.
---@param line integer
local function stage_addresses(stage, text, line)
  for host, addresses in pairs(read_glue(text) or NONE) do
    for _, address in ipairs(addresses) do
      stage:query("INSERT INTO addresses VALUES (?, ?, ?, NULL)", line, host, address)
    end
  end
end

--- A function from a staged row to its fields.
---@param columns table
---@param parse_date fun(text: string): { time?: string, problem?: string }
---@param options idnbundle.ImportOptions
---@return fun(staged: table): idnbundle.ImportRow
local function row_reader(columns, parse_date, options)
  local list_of, has_maps = memoize(name_cells.words), columns.glue or columns.ds or columns.moved
  return function(staged)
    local cells, place = {}, 0
    for cell in staged.cells:gmatch("(%Z*)%z") do
      place = place + 1
      if cell ~= "" then
        cells[place] = cell
      end
    end
    local ns, languages, active = cells[columns.ns], cells[columns.languages], cells[columns.active]
    local created, status = parse_date(cells[columns.created] or ""), cells[columns.status]
    local row = {
      line = staged.line,
      label = cells[columns.label] or "",
      holder = cells[columns.holder] or options.holder,
      registrar = cells[columns.registrar],
      languages = options.languages,
      created = created.time,
      ns = ns and list_of(ns),
    }
    for _, column in ipairs(columns.more_ns) do
      row.ns = arguments.joined(row.ns or NONE, list_of(cells[column] or ""))
    end
    row.primary = cells[columns.primary]
    if status then
      row.holds, row.locks = epp_status.read(status, (row.ns or NONE)[1] ~= nil)
    end
    if languages then
      row.languages = list_of(languages)
    end
    if active == "(none)" then
      row.active = {}
    elseif active then
      row.active = name_cells.words(active)
    end
    local problem = staged.problem
    if created.problem then
      problem = problem or describe_date_problem(cells[columns.created], created.problem)
    elseif not row.holder then
      problem = problem or "the holder is missing"
    end
    local map_problem = has_maps and read_maps(row, cells, columns)
    row.problem = problem or map_problem or nil
    return row
  end
end

--- The first row of a name and a holder takes the records of the others, which then stand or fall with it.
---@param stage idnbundle.Stage
---@param staged table One of several rows of its name.
---@param read_row fun(staged: table): idnbundle.ImportRow
---@return idnbundle.ImportRow
local function read_repeated_row(stage, staged, read_row)
  local sql = "SELECT * FROM repeated_rows WHERE name = ? AND holder = ? ORDER BY number LIMIT ?"
  local row = read_row(staged)
  local first = stage:query(sql, staged.name, row.holder or "", 1)[1]
  if first.number == staged.number then
    for index, other in ipairs(stage:query(sql, staged.name, first.holder, MAX_ROWS_OF_NAME + 1)) do
      local more = read_row(other)
      if index > MAX_ROWS_OF_NAME then
        row.problem = ("the name has over %d rows"):format(MAX_ROWS_OF_NAME)
      elseif index > 1 and not more.problem and not find_disagreement(row, more) then
        add_records(row, more)
      end
    end
    return row
  end
  local field = find_disagreement(read_row(first), row)
  if field and not row.problem then
    row.problem = ("line %d has the same name, but differs in its %s"):format(first.line, field)
  end
  row.first_line = first.line
  return row
end

---@param stage idnbundle.Stage Empty.
---@param source idnbundle.Source
---@param session idnbundle.Session One that has ended, for its zones and its time.
---@param options idnbundle.ImportOptions
---@return idnbundle.ImportInput
return function(stage, source, session, options)
  local family = session.family
  local function is_whole(text)
    return family:locate(text, nil) ~= nil
  end
  local file = open_name_file(source.pieces, options, is_whole)
  local columns = columns_of(file, options)
  local parse_date = memoize(function(text)
    return read_date(text, session.now, options.date_order)
  end)
  stage:query(CREATE_ROWS)
  for cells, line in file.rows do
    if not (file.columns or options.column) and (cells[2] or "") ~= "" then
      failure.raise("missing_column", NEEDS_HEADER)
    end
    local settings, label = family:locate(cells[columns.label] or "", session.settings)
    local time, problem =
      parse_date(cells[columns.created] or "").time or session.now,
      find_shape_problem(cells, columns)
    if (cells[columns.primary] or "") ~= "" then
      time = "member " .. time -- sorts after every date, and so after its primary
    end
    local holder = (cells[columns.holder] or ""):match(".+") or options.holder
    local identity = (name.prepare_existing(label) or label) .. settings.book.suffix
    if cells[columns.status] == epp_status.KEPT_BACK and not problem then
      stage:query("INSERT INTO mentions VALUES (?, ?, 'the file keeps it back')", line, identity)
    else
      local sql, joined =
        "INSERT INTO csv_rows VALUES (?, ?, ?, ?, ?, ?)", table.concat(cells, "\0") .. "\0"
      stage:query(sql, line, identity, holder or "", time, joined, problem)
    end
    if problem or cells.last_line then
      stage_mentions(stage, cells, line, is_whole)
    end
    if columns.glue then
      stage_addresses(stage, cells[columns.glue], line)
    end
  end
  for _, row in ipairs(file.above or NONE) do
    stage_mentions(stage, row.cells, row.line, is_whole)
  end
  for _, sql in ipairs(PUT_IN_ORDER) do
    stage:query(sql)
  end
  stage:gather_hosts()
  stage.warnings = file.warnings

  local read_row, page, page_start = row_reader(columns, parse_date, options), {}, 0
  local function row_at(turn)
    if not page[turn - page_start] then
      page_start = turn - 1
      page = stage:query(
        "SELECT * FROM turns WHERE rowid > ? ORDER BY rowid LIMIT ?",
        page_start,
        paged.SIZE
      )
    end
    local staged = page[turn - page_start]
    if staged.name then
      return read_repeated_row(stage, staged, read_row)
    end
    return read_row(staged)
  end
  return {
    stage = stage,
    total = stage:count("turns"),
    row_at = row_at,
    ignored_columns = columns.ignored,
    guesses_variants = not columns.active,
  }
end
