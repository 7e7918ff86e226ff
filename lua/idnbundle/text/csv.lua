--- Delimited text (RFC 4180), as spreadsheets save it and as they can safely open it.
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local lpeg = require "idnbundle.base.lpeg"
local memoize = require "idnbundle.base.memoize"
local spaces = require "idnbundle.text.spaces"

local C, Cc, Cp, P, S, match = lpeg.C, lpeg.Cc, lpeg.Cp, lpeg.P, lpeg.S, lpeg.match

local csv = {}

local APOSTROPHE = ("'"):byte()

-- How much of a file is looked at to find its separator.
local SAMPLE_BYTES = 8192

--- Whether a spreadsheet would run the cell as a formula, or a reader would trim it. An apostrophe
--- before such a cell prevents both.
---@param cell string
---@return boolean
local function needs_apostrophe(cell)
  return cell:find("^[=+@'-]") ~= nil or spaces.trim(cell) ~= cell
end

--- One line of RFC 4180. `csv.rows` takes off the apostrophes that this adds.
---@param cells string[]
---@return string
function csv.line(cells)
  local written = {}
  for index, cell in ipairs(cells) do
    if needs_apostrophe(cell) then
      cell = "'" .. cell
    end
    if cell:find('[",;\t\r\n|]') then
      cell = '"' .. cell:gsub('"', '""') .. '"'
    end
    written[index] = cell
  end
  return table.concat(written, ",") .. "\r\n"
end

--- The separator that most of the first lines have. Where a file has several, a tab or semicolon
--- is the likelier, since the commas may be in its text. One that few lines have is no separator.
---@param text string
---@return string?
function csv.find_separator(text)
  local declared = text:match("^sep=([,;|\t])[\r\n]")
  if declared then
    return declared
  end
  local sample = text:sub(1, SAMPLE_BYTES):gsub("\r", "\n")
  sample = sample:gsub('"[^"]*"', "") -- quoted cells
  sample = sample:gsub("^#[^\n]*", ""):gsub("\n#[^\n]*", "") -- comments
  local _, all_lines = sample:gsub("[^\n]+", "")
  local best = nil
  local lines_to_beat = (all_lines - 1) / 3
  for _, separator in ipairs({ "\t", ";", "|", "," }) do
    local _, lines = sample:gsub(separator .. "[^\n]*", "")
    if lines > lines_to_beat then
      best, lines_to_beat = separator, lines
    end
  end
  return best
end

---@param quoted string What stands between a cell's quotes.
---@param after? string What follows them, up to the separator.
---@return string
local function unquote(quoted, after)
  return quoted:gsub('""', '"') .. spaces.trim(after or "")
end

local DQUOTE, CR_OR_LF, END_OF_TEXT = P('"'), S("\r\n"), P(-1)

-- CR CR LF is what Windows makes of a CR LF that is written in text mode.
local LINE_BREAK = P("\r\r\n") + "\r\n" + CR_OR_LF

-- Excel's first line, "sep=;", which is no row.
local DECLARATION = "sep=" * (1 - CR_OR_LF) * #CR_OR_LF * Cp()

--- The grammar of RFC 4180 section 2 for one field and what ends it, widened to what people write.
--- It captures the field's text, whether it ends its record, where the next one starts, and its form
--- if that is unusual.
--- A record of any length cannot be matched at once, since LPeg limits the captures of one match.
---@type fun(separator: string): userdata The separator is "" for a file with one column.
local field_grammar = memoize(function(separator)
  local COMMA = S(separator)
  local TEXTDATA = 1 - COMMA - CR_OR_LF
  local opening = P(" ") ^ 0 * DQUOTE
  local quoted_line = ((1 - DQUOTE - CR_OR_LF) ^ 1 + '""') ^ 0
  local quoted_lines = ((1 - DQUOTE) ^ 1 + '""') ^ 0
  local padding = (spaces.SPACE - COMMA - CR_OR_LF) ^ 0

  local non_escaped = C(TEXTDATA ^ 0)
  local escaped = opening * C(quoted_line) * DQUOTE * C(TEXTDATA ^ 0) / unquote
  -- A quote that takes in further lines must end its field, or it is a slip that would swallow them.
  local escaped_lines = opening * (quoted_lines / unquote) * DQUOTE * padding * -TEXTDATA
  local unclosed = opening * quoted_lines * END_OF_TEXT

  local ending = (COMMA * Cc(false) + (LINE_BREAK + END_OF_TEXT) * Cc(true)) * Cp()
  return -opening * non_escaped * ending
    + escaped * ending
    + escaped_lines * ending * Cc("several lines")
    + unclosed * Cc("") * ending * Cc("unclosed")
    + non_escaped * ending * Cc("stray quote")
end)

local MOST_PLAIN_CELLS = 64

--- The grammar of a usual record: it starts with text, and no cell has a quote, an apostrophe in front,
--- or a space to trim. It captures the cells, and where the next record starts.
---@type fun(separator: string): userdata
local plain_grammar = memoize(function(separator)
  local COMMA = S(separator)
  -- Bytes that cannot start a space are taken in runs, which LPeg does far faster than one by one.
  local special = S(separator .. '"\r\n')
  local word = ((1 - special - spaces.FIRST_BYTES) ^ 1 + (1 - special - spaces.SPACE)) ^ 1
  local text = -P("'") * word * ((spaces.SPACE - special) ^ 1 * word) ^ 0
  local cells = C(text) * (COMMA * C(text ^ -1)) ^ -(MOST_PLAIN_CELLS - 1)
  return lpeg.Ct(cells) * (LINE_BREAK + END_OF_TEXT) * Cp()
end)

---@param field string
---@return string
local function cell_of(field)
  if field:byte(1) == APOSTROPHE and needs_apostrophe(field:sub(2)) then
    return field:sub(2)
  end
  return spaces.trim(field)
end

--- Whether a field of several lines has the separator after its first, as if it held more rows.
---@param field string
---@param separator? string
---@return boolean
local function looks_like_rows(field, separator)
  local first_break = field:find("[\r\n]")
  return separator ~= nil and field:find(separator, first_break, true) ~= nil
end

--- A row's cells. `stray_quote` says that a quote opens a cell and does not close it, so that only
--- the row's own line was read. `last_line` is set if a quoted cell holds what looks like more rows.
---@alias idnbundle.Cells string[]|{ stray_quote?: true, last_line?: integer }

--- Gives a row's cells, trimmed, and the line where it starts.
---@alias idnbundle.Rows fun(): idnbundle.Cells?, integer?

--- Iterates over the rows that are not blank. Raises a failure on a quote that is never closed.
---@param text string UTF-8, with any line endings. Those inside a quoted cell are kept.
---@param separator? string
---@param more? idnbundle.Pieces The rest of the text. It and `text` are whole lines.
---@return idnbundle.Rows
function csv.rows(text, separator, more)
  local grammar, plain = field_grammar(separator or ""), plain_grammar(separator or "")
  local at = DECLARATION:match(text) or 1
  local line = 1

  --- At least doubles the text that is still to be read, so that a long cell is not matched too often.
  ---@return boolean has_grown
  local function read_on()
    local pieces, missing = { text:sub(at) }, #text - at + 1
    while more and missing >= 0 do
      local piece = more()
      if piece then
        pieces[#pieces + 1], missing = piece, missing - #piece
      else
        more = nil
      end
    end
    text, at = table.concat(pieces), 1
    return pieces[2] ~= nil
  end

  ---@return idnbundle.Cells cells
  ---@return boolean is_blank
  local function read_record()
    local plain_cells, after = match(plain, text, at)
    if plain_cells then
      line, at = line + 1, after
      return plain_cells, false
    end
    local cells, is_blank = {}, true
    repeat
      local field, ends_record, next_at, form = match(grammar, text, at)
      while form == "unclosed" and read_on() do
        field, ends_record, next_at, form = match(grammar, text, at)
      end
      if form == "several lines" then
        line = line + encoding.line_at(field, #field + 1) - 1
        if looks_like_rows(field, separator) then
          cells.last_line = line
        end
      elseif form == "stray quote" then
        cells.stray_quote = true
      elseif form == "unclosed" then
        local message = ("line %d: a quoted cell is never closed"):format(line)
        failure.raise("unclosed_quote", message, { line = line })
      end
      local cell = cell_of(field)
      cells[#cells + 1] = cell
      if cell ~= "" then
        is_blank = false
      end
      at = next_at
    until ends_record
    line = line + 1
    return cells, is_blank
  end

  return function()
    while at <= #text or read_on() and at <= #text do
      local first_line = line
      local cells, is_blank = read_record()
      if not is_blank then
        return cells, first_line
      end
    end
  end
end

return csv
