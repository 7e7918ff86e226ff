--- Reads a CSV file of existing registrations into rows, oldest first. Raises its failures.
local date = require "idnbundle.text.date"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"
local names = require "idnbundle.text.names"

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
---@field won? string[] The labels of `moved`, once it has been read.
---@field problem? string

--- Remembers results, since most cells of a column repeat.
local function cached(compute)
  return setmetatable({}, {
    __index = function(cache, text)
      cache[text] = compute(text)
      return cache[text]
    end,
  })
end

local function split(text)
  local words = {}
  for word in text:gmatch("[^%s,;|]+") do
    words[#words + 1] = word
  end
  return words
end

--- A file that is in order already, as most are, is left alone.
---@param rows idnbundle.ImportRow[]
local function sort(rows, now)
  local function before(a, b)
    local a_time, b_time = a.created or now, b.created or now
    return a_time < b_time or a_time == b_time and a.line < b.line
  end
  for index = 2, #rows do
    if before(rows[index], rows[index - 1]) then
      return table.sort(rows, before)
    end
  end
end

---@param bytes string
---@param origin string
---@param now string
---@param options { encoding?: string, date_order?: "dmy"|"mdy", holder?: string, languages?: string[] }
---@return idnbundle.ImportRow[]
return function(bytes, origin, now, options)
  local next_row, columns = names.open(bytes, options.encoding)
  if not columns then
    failure.raise("invalid", 'the file needs a header row with a "label" or "domain" column')
  elseif not columns.holder and not options.holder then
    failure.raise(
      "invalid",
      'the file needs a "holder" column, unless the holder option gives one for all'
    )
  end
  local lists, rows = cached(split), {}
  local times = cached(function(text)
    return { date.parse(text, options.date_order) }
  end)
  local cells
  local function cell(field)
    local text = cells[columns[field]]
    return text ~= "" and text or nil
  end
  for found, line in next_row do
    cells = found
    local ns, languages, active = cell("ns"), cell("languages"), cell("active")
    for _, column in ipairs(columns.more_ns) do
      ns = (ns or "") .. " " .. (cells[column] or "")
    end
    local row = {
      line = line,
      label = names.strip_origin(cell("label") or "", origin),
      holder = cell("holder") or options.holder,
      registrar = cell("registrar"),
      languages = languages and lists[languages] or options.languages,
      ns = ns and lists[ns],
    }
    row.glue, row.ds, row.moved = cell("glue"), cell("ds"), cell("moved")
    row.active = active and (active == "(none)" and {} or split(active))
    if cell("created") then
      local time = times[cell("created")]
      local hint = time[2] and time[2]:find("ambiguous") and "; give the date order, dmy or mdy"
        or ""
      row.created = time[1]
      row.problem = time[2]
        and ("the date %s %s%s"):format(fields.quote(cell("created")), time[2], hint)
    end
    for index = columns.width + 1, #cells do
      row.problem = cells[index] ~= ""
          and "the row has more cells than the header; quote cells that hold the separator"
        or row.problem
    end
    row.problem = row.problem or not row.holder and "the holder is missing" or nil
    rows[#rows + 1] = row
  end
  sort(rows, now)
  return rows
end
