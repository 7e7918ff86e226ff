--- How a text table is read. A *reading* is one version of these rules. A zone recompiles its tables
--- from their sources, so a reading never changes once it is released; a new one gets the next number.
---
--- Reading 1 is the core's alone, which knows columns by their place. Reading 2 first finds the
--- layout (what each column holds), and gives the core the same lines with the columns in its order. Reading 3
--- also marks where each cell ends, so that the core reads the very cells that the layout was found from.
--- docs/tables.md has the rules in words, under "Columns" and "Rows and prose". Raises its failures.
local cells = require "idnbundle.table.reader.cells"
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local layouts = require "idnbundle.table.reader.layout"
local lines = require "idnbundle.table.reader.lines"
local rearrange = require "idnbundle.table.reader.rearrange"

local reader = {}

reader.KNOWN = { true, true, true }

-- If the rest of a table is as plain as this many rows, they stand for it.
local SAMPLE_ROWS = 20
local MAX_WARNINGS = 1000
-- How far apart two code points of one alphabet may be.
local NEAR = 0x80
local LIKE_A_YEAR = '^[%s"]*([12][09]%d%d)%f[%W]'

---@class idnbundle.Reading
---@field version integer The first reading that gives the core this text.
---@field columns? string As the `columns` option would state them.
---@field columns_from? "option"|"header"|"content"
---@field warnings idnbundle.Warning[]

--- The lines from one header row to the next.
---@alias idnbundle.Section { header?: idnbundle.Line, lines: idnbundle.Line[], rows: idnbundle.Line[] }

---@param result idnbundle.Reading
---@return idnbundle.Warn
local function warner(result)
  return function(line, kind, message)
    local count = #result.warnings
    if count == MAX_WARNINGS then
      message = ("more follow; only the first %d are listed"):format(MAX_WARNINGS)
    end
    if count <= MAX_WARNINGS then
      result.warnings[count + 1] =
        { kind = kind, line = line.number, message = encoding.scrub(message) }
    end
  end
end

---@param line idnbundle.Line
---@param warn idnbundle.Warn
local function pass_over(line, warn)
  warn(line, "prose", ('not read as a row: "%.60s"'):format(line.text:match("%S.*")))
  line.text = ""
  line.is_row = false
  line.is_blank = true
end

--- The rows that are outside a page's tables, or else above the first header, and how many are not.
---@param all idnbundle.Line[]
---@param table_rows idnbundle.Stretch[]
---@return idnbundle.Line[] outside
---@return integer inside
local function find_outsiders(all, table_rows)
  local outside, inside = {}, 0
  local next_row = 1
  local is_inside = false
  for _, line in ipairs(all) do
    if #table_rows > 0 then
      while table_rows[next_row] and table_rows[next_row].last < line.start do
        next_row = next_row + 1
      end
      is_inside = table_rows[next_row] ~= nil and table_rows[next_row].first <= line.start
    else
      is_inside = is_inside or line.header ~= nil
    end
    if line.is_row and not is_inside then
      table.insert(outside, line)
    elseif line.is_row and line.has_codepoints then
      inside = inside + 1
    end
  end
  return outside, inside
end

--- Where most rows are in a table, words about a code point outside it are the registry's policy,
--- and no entry.
---@param all idnbundle.Line[]
---@param table_rows idnbundle.Stretch[]
---@param warn idnbundle.Warn
local function pass_over_outside_prose(all, table_rows, warn)
  local outside, inside = find_outsiders(all, table_rows)
  local is_page = #table_rows > 0
  if inside < #outside then
    if is_page and inside > 0 then
      warn(outside[1], "guess", "the lines outside the page's table are read as rows too")
    end
    return
  end
  for _, line in ipairs(outside) do
    if not line.separator and line.text:find("^[^#]*[^#%xUu+() .:,\t-]") then -- it has more than code points
      pass_over(line, warn)
    elseif line.has_codepoints and is_page then
      warn(line, "guess", "read as a row, though it is outside the page's table")
    end
  end
end

---@param all idnbundle.Line[]
---@return idnbundle.Section[]
local function find_sections(all)
  local is_header = {}
  for _, line in ipairs(all) do
    if line.header then
      is_header[line.header] = true
    end
  end
  local sections = { { lines = {}, rows = {} } }
  for _, line in ipairs(all) do
    local section = sections[#sections]
    if is_header[line] then
      table.insert(sections, { header = line, lines = {}, rows = {} })
    elseif not line.is_blank then
      table.insert(section.lines, line)
      if line.is_row then
        table.insert(section.rows, line)
      end
    end
  end
  return sections
end

--- The core takes first lines such as "1950" for years. They are rows if their alphabet goes on
--- after them, or if they are all that the table has.
---@param rows idnbundle.Line[]
local function keep_rows_like_years(rows)
  local count = 0
  while rows[count + 1] and rows[count + 1].text:find(LIKE_A_YEAR) do
    count = count + 1
  end
  if count == 0 or #rows == 1 then
    return
  end
  local year = rows[1].text:match(LIKE_A_YEAR)
  local later, is_prefixed = cells.codepoint((rows[count + 1] or rows[count]).cells[1])
  if later and not is_prefixed and math.abs(later - tonumber(year, 16)) < NEAR then
    rows[1].text = rows[1].text:gsub(year, "0%0", 1)
    rows[1].cells[1] = rows[1].cells[1]:gsub(year, "0%0", 1)
  end
end

--- Refuses a row whose code point a spreadsheet has made a number. One that starts a line in a table
--- written with U+ is more likely to number a paragraph, and is left to the core.
---@param section idnbundle.Section
---@param layout idnbundle.Layout
local function check_numbers(section, layout)
  local is_prefixed = false
  for _, row in ipairs(section.rows) do
    is_prefixed = is_prefixed or select(2, cells.codepoint(row.cells[layout.source] or ""))
  end
  for _, line in ipairs(section.lines) do
    local cell = line.cells[layout.source] or ""
    local is_number = cells.kind(cell) == "number" or cell:find("^%d%d%d? +%u+ %u%u")
    if is_number and (not is_prefixed or (section.header and line.is_row)) then
      rearrange.refuse_number(line, cell)
    end
  end
end

--- A line that has no code point where the layout has them.
---@param line idnbundle.Line
---@param section idnbundle.Section
---@param layout idnbundle.Layout
---@param warn idnbundle.Warn
local function read_without_codepoint(line, section, layout, warn)
  local cell = line.cells[layout.source] or ""
  if line.is_too_long then
    if line.text:find("^%W*%x%x%x%x") or line.text:find("[Uu]%+%x") then
      local message = "the line is too long for its columns to be found; split it into rows"
      failure.raise("bad_table", message, { line = line.number })
    end
    pass_over(line, warn)
  elseif (line.is_row and line.has_codepoints) or (line.cells[2] and cell:find("^[Uu]%+")) then
    local message = 'cannot read "%.40s" in column %d as a code point'
    failure.raise("bad_table", message:format(cell, layout.source), { line = line.number })
  elseif line.is_row or (section.header and line.number < section.rows[1].number) then
    pass_over(line, warn)
  end
end

-- As src/formats/row.h has it.
local CELL_MARK = "\31"

--- Settles the cells of a row whose columns are in the core's order already. A plain one can be split in only one way.
---@param line idnbundle.Line
---@param warn idnbundle.Warn
local function mark_cells(line, warn)
  if not line.separator or line.is_unclosed or core.plain_width(line.text, 1) then
    return
  end
  if line.separator == "," and line.kinds[2] == "codepoints" and line.text:find("^[^,]*, ") then
    warn(line, "guess", "the commas are read as separating columns, not a list of entries")
  end
  line.text = table.concat(line.cells, line.separator .. CELL_MARK) .. line.comment
end

--- Rewrites the section's lines, unless the core reads them as they are.
---@param section idnbundle.Section
---@param layout idnbundle.Layout
---@param spans idnbundle.Span[] Added to.
---@param warn idnbundle.Warn
---@param marks_cells boolean
local function apply(section, layout, spans, warn, marks_cells)
  for _, warning in ipairs(layout.warnings) do
    warn({ number = warning.line }, warning.kind, warning.message)
  end
  check_numbers(section, layout)
  for _, line in ipairs(section.lines) do
    local codepoint, is_prefixed = cells.codepoint(line.cells[layout.source] or "")
    if not layout.is_native then
      local has_columns = line.separator ~= nil or line.cells[2] ~= nil
      if not codepoint then
        read_without_codepoint(line, section, layout, warn)
      elseif is_prefixed or (line.is_row and has_columns) then
        spans[#spans + 1] = rearrange.row(line, layout, warn)
      end
      -- Whether a bare number with words after it is a row is for the core to say.
    elseif marks_cells and codepoint and line.is_row then
      mark_cells(line, warn)
    end
    local is_kept = codepoint and line.text ~= ""
    local is_sentence = line.text:find(" is ", 1, true) -- of which the core warns
    if is_kept and not is_sentence and cells.mentions_refusal(table.concat(line.cells, " ")) then
      warn(line, "guess", "read as allowed, though it has words that may say otherwise")
    end
  end
end

--- Whether the first rows need nothing done to them, and the rest of the text is as plain.
---@param text string
---@return idnbundle.Layout?
local function find_plain_layout(text)
  local sample, rest = lines.read(text, SAMPLE_ROWS)
  local sections = find_sections(sample)
  local first = sections[1].rows[1]
  if sections[2] or not first or rest > #text then
    return nil
  end
  local width = core.plain_width(text, first.start)
  if not width then
    return nil
  end
  local layout = layouts.detect(sections[1].rows)
  if not layout or not layout.is_native or layout.warnings[1] or width > #layout.roles then
    return nil
  end
  check_numbers(sections[1], layout)
  if first.text:find(LIKE_A_YEAR) then
    return nil
  end
  return layout
end

--- The text for the core, line for line, and what was decided on the way.
---@param text string
---@param options idnbundle.LoadOptions
---@param table_rows? idnbundle.Stretch[] Where a web page had the rows of its tables.
---@return string
---@return idnbundle.Reading
function reader.prepare(text, options, table_rows)
  local result = { version = 1, warnings = {} }
  local stated = nil
  if options.columns then
    stated = layouts.stated(options.columns)
  end
  if stated and (options.strict or options.reading == 1) then
    failure.raise("bad_table", "the columns option cannot be used with strict, or with reading 1")
  elseif options.reading == 1 or text:find("\0", 1, true) then
    return text, result
  end
  table_rows = table_rows or {}
  local plain = nil
  if not stated and #table_rows == 0 then
    plain = find_plain_layout(text)
  end
  if plain then
    result.columns, result.columns_from = table.concat(plain.roles, ","), plain.origin
    return text, result
  elseif options.strict then
    return text, result
  end

  local all = lines.read(text)
  local warn = warner(result)
  local spans = {}
  local most_rows = 0
  pass_over_outside_prose(all, table_rows, warn)
  for _, section in ipairs(find_sections(all)) do
    local layout = nil
    if #section.rows > 0 then
      layout = stated or layouts.detect(section.rows, section.header)
    end
    if layout then
      keep_rows_like_years(section.rows)
      apply(section, layout, spans, warn, options.reading ~= 2)
      if #section.rows > most_rows then
        most_rows = #section.rows
        result.columns, result.columns_from = table.concat(layout.roles, ","), layout.origin
      end
    end
    if section.header then
      section.header.text = ""
    end
  end
  rearrange.check_statuses(spans)

  local pieces = {}
  for index, line in ipairs(all) do
    pieces[index] = line.text .. line.ending
  end
  local prepared = table.concat(pieces)
  if options.reading ~= 2 and prepared:find(CELL_MARK, 1, true) then
    result.version = 3
  elseif stated or prepared ~= text then
    result.version = 2
  end
  return prepared, result
end

return reader
