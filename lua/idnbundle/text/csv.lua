--- Delimited text (RFC 4180), as spreadsheets save it and as they can safely open it. The core splits it
--- (src/sheet/splitter.h).
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"

local split_row, split_run = core.split_row, core.split_run

local csv = {}

--- How much of a file is looked at to find its separator.
csv.SAMPLE_BYTES = 8192

--- One line, in which an apostrophe keeps a cell from being run as a formula. `csv.rows` takes that off.
---@type fun(cells: string[]): string
csv.line = core.join_row

--- The separator that most of the first lines have. Where a file has several, a tab or semicolon
--- is the likelier, since the commas may be in its text. One that few lines have is no separator.
---@param text string
---@return string?
function csv.find_separator(text)
  local declared = text:match("^sep=([,;|\t])[\r\n]")
  if declared then
    return declared
  end
  local sample = text:sub(1, csv.SAMPLE_BYTES):gsub("\r", "\n")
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

--- A row's cells. `stray_quote` says that a quote opens a cell and does not close it, so that only
--- the row's own line was read. `last_line` is set if a quoted cell holds what looks like more rows.
---@alias idnbundle.Cells string[]|{ stray_quote?: true, last_line?: integer, is_run?: true }

--- Gives a row's cells, trimmed, and the line where it starts.
---@alias idnbundle.Rows fun(): idnbundle.Cells?, integer?

--- A *run* stands for many ordinary rows at once: it is their cells of one column, with `is_run`. A reader that needs only that
--- column asks for runs by filling this in, at any time. See split_run in src/binding/cells.c.
---@alias idnbundle.RunRequest { column?: integer, unusual?: table<string, true> }

--- At least doubles a text whose quote is still open, so that a long cell is not split too often.
---@param text string
---@param more idnbundle.Pieces?
---@param line integer The quote's.
---@return string
local function read_on(text, more, line)
  local pieces, added = { text }, 0
  while more and added <= #text and #text <= encoding.MAX_LINE_BYTES do
    local piece = more()
    if not piece then
      break
    end
    pieces[#pieces + 1], added = piece, added + #piece
  end
  if added == 0 then
    local message = ("line %d: a quoted cell is never closed"):format(line)
    failure.raise("unclosed_quote", message, { line = line })
  end
  return table.concat(pieces)
end

--- Iterates over the rows that are not blank. Raises a failure on a quote that is never closed.
---@param text string UTF-8, with any line endings. Those inside a quoted cell are kept.
---@param separator? string
---@param more? idnbundle.Pieces The rest of the text. It and `text` are whole lines.
---@param runs? idnbundle.RunRequest
---@return idnbundle.Rows
function csv.rows(text, separator, more, runs)
  local at = text:match("^sep=[^\r\n]()[\r\n]") or 1 -- Excel's first line is no row
  local line = 1
  return function()
    while true do
      while at > #text do
        local piece = more and more()
        if not piece then
          return nil
        end
        text, at = piece, 1
      end
      if runs and runs.column then
        local run, after = split_run(text, at, separator, runs.column, runs.unusual)
        if run then
          run.is_run, at, line = true, after, line + #run
          return run, line - #run
        end
      end
      local cells, next_at, next_line = split_row(text, at, line, separator)
      if cells == nil then
        text, at = read_on(text:sub(at), more, next_line), 1
      else
        local first_line = line
        at, line = next_at, next_line
        if cells then
          return cells, first_line
        end
      end
    end
  end
end

--- Why a row's cells may be out of their places, if they may.
---@param cells idnbundle.Cells
---@param width number Of the header.
---@return string?
function csv.shape_problem(cells, width)
  if cells.stray_quote then
    return "a quote opens a cell, and none closes it"
  end
  for index = width + 1, #cells do
    if cells[index] ~= "" then
      return "the row has more cells than the header; quote cells that hold the separator"
    end
  end
  return nil
end

return csv
