--- Delimited text, as spreadsheets save it and as they can safely open it.
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"

local csv = {}

--- Also takes off no-break and ideographic spaces, which come with pasted text.
---@param text string
---@return string
function csv.trim(text)
  local first, last = 1, #text
  local function space_at(index, backwards)
    local function is(space)
      local from = backwards and index - #space + 1 or index
      return from >= 1 and text:sub(from, from + #space - 1) == space and #space
    end
    return text:find("^[ \t\n\r]", index) and 1 or is("\194\160") or is("\227\128\128")
  end
  while first <= last and space_at(first) do
    first = first + space_at(first)
  end
  while first <= last and space_at(last, true) do
    last = last - space_at(last, true)
  end
  return text:sub(first, last)
end

local function may_have_spaces(cell)
  local first, last = cell:byte(1), cell:byte(-1)
  return first
    and (
      first <= 32
      or last <= 32
      or first == 194
      or last == 160
      or last == 128
      or first == 227 and cell:byte(2) == 128
    )
end

--- A spreadsheet would run such a cell as a formula, or a reader would trim it.
---@param cell string
---@return boolean
local function needs_guard(cell)
  return cell:find("^[=+@'-]") ~= nil or (may_have_spaces(cell) and csv.trim(cell) ~= cell) or false
end

---@param cell string
---@return string
local function clean(cell)
  if cell:byte(1) == 39 and needs_guard(cell:sub(2)) then
    return cell:sub(2)
  end
  return may_have_spaces(cell) and csv.trim(cell) or cell
end

--- One line of RFC 4180. An apostrophe guards a cell, and `csv.rows` takes it off again.
---@param cells string[]
---@return string
function csv.line(cells)
  local written = {}
  for index, cell in ipairs(cells) do
    cell = needs_guard(cell) and "'" .. cell or cell
    written[index] = cell:find('[",;\t\r\n|]') and '"' .. cell:gsub('"', '""') .. '"' or cell
  end
  return table.concat(written, ",") .. "\r\n"
end

--- The separator that most of the first lines have. Where a file has several, a tab or semicolon
--- is the likelier, since the commas may be in its text. One that few lines have is no separator.
---@param text string
---@return string?
function csv.find_separator(text)
  local declared = text:match("^sep=([,;|\t])[\r\n]")
  local head = text
    :sub(1, 8192)
    :gsub("\r", "\n")
    :gsub('"[^"]*"', "")
    :gsub("^#[^\n]*", "")
    :gsub("\n#[^\n]*", "")
  local best, best_lines = nil, (select(2, head:gsub("[^\n]+", "")) - 1) / 3
  for separator in ("\t;|,"):gmatch(".") do
    local _, lines = head:gsub(separator .. "[^\n]*", "")
    if lines > best_lines then
      best, best_lines = separator, lines
    end
  end
  return declared or best
end

--- Reads a quoted cell whose opening quote is just before `at`.
---@return string cell
---@return integer at
local function read_quoted(text, at, line)
  local close = at - 2
  repeat
    close = text:find('"', close + 2, true)
    if not close then
      failure.raise(
        "unclosed_quote",
        ("line %d: a quoted cell is never closed"):format(line),
        { line = line }
      )
    end
  until text:byte(close + 1) ~= 34
  return (text:sub(at, close - 1):gsub('""', '"')), close + 1
end

--- A row's cells. `stray_quote` says that a quote opens a cell and does not close it, so that only
--- the row's own line was read. `last_line` is set if a quoted cell holds what looks like more rows.
---@alias idnbundle.Cells string[]|{ stray_quote?: true, last_line?: integer }

--- Gives a row's cells, trimmed, and the line and byte where it starts. Given those two, it goes
--- back to that row.
---@alias idnbundle.Rows fun(_: any, _: any, line?: integer, at?: integer): idnbundle.Cells?, integer?, integer?

--- Iterates over the rows that are not blank. Raises a failure on a quote that is never closed.
---@param text string UTF-8, with any line endings. Those inside a quoted cell are kept.
---@param separator? string
---@return idnbundle.Rows
function csv.rows(text, separator)
  local at, line = text:match("^sep=.%f[\r\n]()") or 1, 1
  local plain = "^([^\r\n" .. (separator or "") .. "]*)()"

  --- A quote that takes in further lines must end its cell, or it is a slip that would swallow them.
  ---@return string? cell
  ---@return integer? stop
  local function quoted_cell(cells, inside)
    local quoted, after = read_quoted(text, inside, line)
    local rest, stop = text:match(plain, after)
    local breaks = encoding.line_at(quoted, #quoted + 1) - 1
    rest = csv.trim(rest)
    if breaks > 0 and rest ~= "" then
      cells.stray_quote = true
      return nil
    end
    line = line + breaks
    if breaks > 0 and separator and quoted:find(separator, (quoted:find("[\r\n]")), true) then
      cells.last_line = line
    end
    return quoted .. rest, stop
  end

  return function(_, _, again_line, again_at)
    line, at = again_line or line, again_at or at
    while at <= #text do
      local cells, count, first_line, first_at, blank = {}, 0, line, at, true
      repeat
        local cell, stop = text:match(plain, at)
        local byte = cell:byte(1)
        local inside = (byte == 34 or byte == 32) and text:match('^ *"()', at)
        if inside then
          local quoted, after = quoted_cell(cells, inside)
          cell, stop = quoted or cell, after or stop
        end
        count, at = count + 1, stop + 1
        cells[count] = clean(cell)
        blank = blank and cells[count] == ""
        local ending = text:byte(stop)
      until not ending or ending == 10 or ending == 13
      at, line = text:match("^\r\r?\n()", at - 1) or at, line + 1
      if not blank then
        return cells, first_line, first_at
      end
    end
  end
end

return csv
