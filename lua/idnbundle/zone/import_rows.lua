--- Reads a CSV file of existing registrations into rows, oldest first. Raises its failures.
local date = require "idnbundle.text.date"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"
local names = require "idnbundle.text.names"
local remembering = require "idnbundle.remembering"

---@class idnbundle.ImportRow
---@field line integer
---@field label string
---@field holder? string
---@field registrar? string
---@field languages? string[]
---@field created? string
---@field ns? string[]
---@field glue? string
---@field ds? string
---@field moved? string
---@field active? string[]
---@field primary? string The name of which it is a member.
---@field hold? "operator"|"registrar"
---@field problem? string

local function split(text)
  local words = {}
  for word in text:gmatch("[^%s,;|]+") do
    words[#words + 1] = word
  end
  return words
end

--- Where each row starts, oldest first. Rows are read again when their turn comes, which costs less
--- than keeping a million of them for the garbage collector to walk.
---@param next_row idnbundle.Rows
---@param time_of fun(cells: string[]): string
---@return integer[] order
---@return integer[] lines
---@return integer[] starts
local function index_rows(next_row, time_of)
  local order, lines, starts, times, is_sorted = {}, {}, {}, {}, true
  for cells, line, at in next_row do
    local index = #order + 1
    order[index], lines[index], starts[index], times[index] = index, line, at, time_of(cells)
    is_sorted = is_sorted and (index == 1 or times[index - 1] <= times[index])
  end
  if not is_sorted then
    table.sort(order, function(a, b)
      return times[a] < times[b] or times[a] == times[b] and a < b
    end)
  end
  return order, lines, starts
end

---@param cells string[]
---@param column integer?
---@return string?
local function cell(cells, column)
  local text = cells[column]
  return text ~= "" and text or nil
end

--- Of EPP's statuses (RFC 5731 2.3), only the holds bear on a zone.
---@param status string?
---@return "operator"|"registrar"|nil
local function read_hold(status)
  if not status then
    return nil
  end
  local plain = status:lower():gsub("[ _-]", "")
  if plain:find("serverhold") or plain == "hold" or plain == "onhold" then
    return "operator"
  elseif plain:find("clienthold") then
    return "registrar"
  end
  return nil
end

---@return string? problem
local function find_problem(cells, columns, row, date_problem)
  for index = columns.width + 1, #cells do
    if cells[index] ~= "" then
      return "the row has more cells than the header; quote cells that hold the separator"
    end
  end
  if date_problem then
    local hint = date_problem:find("ambiguous") and "; give the date order, dmy or mdy" or ""
    return ("the date %s %s%s"):format(fields.quote(cells[columns.created]), date_problem, hint)
  end
  return not row.holder and "the holder is missing" or nil
end

---@param bytes string
---@param now string
---@param options { encoding?: string, date_order?: "dmy"|"mdy", holder?: string, languages?: string[] }
---@return integer count
---@return string[] ignored The headings of columns that are not read.
---@return fun(turn: integer): idnbundle.ImportRow
return function(bytes, now, options)
  local next_row, columns = names.open(bytes, options.encoding)
  if not columns then
    failure.raise("missing_column", 'the file needs a header row with a "label" or "domain" column')
  elseif not columns.holder and not options.holder then
    failure.raise(
      "missing_column",
      'the file needs a "holder" column, unless the holder option gives one for all'
    )
  end
  local list_of, parse_date =
    remembering(split), remembering(function(text)
      local time = text == "" and { now } or { date.parse(text, options.date_order) }
      -- By the year, so that neither a time zone nor a slow clock refuses a row.
      return time[1] and time[1]:sub(1, 4) - now:sub(1, 4) > 1 and { nil, "is in the future" } or time
    end)
  local order, lines, starts = index_rows(next_row, function(cells)
    local time = parse_date(cells[columns.created] or "")[1] or now
    if cell(cells, columns.primary) then
      return "member " .. time -- sorts after every date, and so after its primary
    end
    return time
  end)
  return #order,
    columns.ignored,
    function(turn)
      local cells, line = next_row(nil, nil, lines[order[turn]], starts[order[turn]])
      local ns, languages, active =
        cell(cells, columns.ns), cell(cells, columns.languages), cell(cells, columns.active)
      for _, column in ipairs(columns.more_ns) do
        ns = (ns or "") .. " " .. (cells[column] or "")
      end
      local time = parse_date(cells[columns.created] or "")
      local row = {
        line = line,
        label = cells[columns.label] or "",
        holder = cell(cells, columns.holder) or options.holder,
        registrar = cell(cells, columns.registrar),
        languages = languages and list_of(languages) or options.languages,
        created = time[1],
        ns = ns and list_of(ns),
        existing = true,
      }
      row.glue, row.ds, row.moved =
        cell(cells, columns.glue), cell(cells, columns.ds), cell(cells, columns.moved)
      row.active = active and (active == "(none)" and {} or split(active))
      row.primary, row.hold = cell(cells, columns.primary), read_hold(cell(cells, columns.status))
      row.problem = find_problem(cells, columns, row, time[2])
      return row
    end
end
