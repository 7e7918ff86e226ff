--- Writes the rows of a table again, in the order of columns that the core reads. What is left out
--- is checked first, since it could have been data. Raises its failures.
local cells = require "idnbundle.table.reader.cells"
local core = require "idnbundle.core"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"
local layouts = require "idnbundle.table.reader.layout"

local rearrange = {}

---@alias idnbundle.Warn fun(line: idnbundle.Line, kind: string, message: string)

--- Code points that a status allows or refuses.
---@alias idnbundle.Span { first: integer, last: integer, is_allowed: boolean, line: integer }

---@param row idnbundle.Line
---@param message string
local function refuse(row, message, ...)
  failure.raise("bad_table", message:format(...), { line = row.number })
end

---@param row idnbundle.Line
---@param cell string
function rearrange.refuse_number(row, cell)
  refuse(
    row,
    '"%.40s" is not a code point: a spreadsheet may have taken it for a number and dropped its '
      .. "leading zeros; write code points with U+",
    cell
  )
end

--- "ä, æ" as "U+00E4,U+00E6". Nil if the cell may be words instead.
---@param cell string
---@return string?
local function spell_characters(cell)
  if core.find_bad_utf8(cell) or cell:find("%w%w") then
    return nil
  end
  local spelt = {}
  for item in cell:gmatch("[^%s,;|]+") do
    if item:find("%p") or not item:find("^.[\128-\191]*$") then
      return nil
    end
    table.insert(spelt, entries.hex(item, "U+", " "))
  end
  return table.concat(spelt, ",")
end

--- A cell of variants or preferences, as the core reads it. Nil if it has none.
---@param row idnbundle.Line
---@param cell string
---@param layout idnbundle.Layout
---@param warn idnbundle.Warn
---@return string?
local function read_targets(row, cell, layout, warn)
  local kind = cells.kind(cell)
  if kind == "codepoints" and not cell:find("#", 1, true) then
    return (cell:gsub("[;|]", ","))
  elseif kind == "empty" or kind == "references" then
    return nil
  elseif kind == "number" then
    rearrange.refuse_number(row, cell)
  elseif kind == "name" and layout.origin == "content" then
    warn(row, "unread", ('"%.40s" is in a column of variants, and is not read'):format(cell))
    return nil
  end
  local spelt = nil
  if layout.origin ~= "content" then -- only a heading or the option makes characters mappings
    spelt = spell_characters(cell)
  end
  if not spelt then
    refuse(row, 'cannot read "%.40s" as a code point', cell)
  end
  return spelt
end

--- What is doubtful about a cell that is passed over, if anything.
---@param row idnbundle.Line
---@param cell string
---@param role idnbundle.ColumnRole?
---@param source string The row's cell of code points.
---@return string?
local function find_doubt(row, cell, role, source)
  local own, _, after_own = cells.codepoint(source)
  if not role then
    return "is beyond the last column"
  elseif role == "decimal" and tonumber(cell:match("%d+") or "") ~= own then
    return "is not the row's code point in decimal"
  elseif role == "character" and not after_own:find("%x%x%x%x") then
    if not layouts.shows_codepoints(cell, row) then
      return "is not the row's character"
    end
  elseif role == "name" or role == "number" then
    local cited = cell:match("[Uu]%+(%x%x%x%x%x?%x?)%f[%W]")
    if not cited and role == "name" then
      cited = cell:match("^%x%x%x%x%x?$")
    end
    if cited and tonumber(cited, 16) ~= own then
      return "has a code point"
    end
  end
end

--- Whether the row's status allows it. One with none is allowed.
---@param row idnbundle.Line
---@param layout idnbundle.Layout
---@param warn idnbundle.Warn
---@return boolean
local function read_status(row, layout, warn)
  local is_expected, is_given = false, false
  local is_allowed = true
  for index, role in ipairs(layout.roles) do
    local cell = row.cells[index] or ""
    is_expected = is_expected or role == "status"
    if role == "status" and cell ~= "" then
      local allows = cells.allows(cell, layout.origin ~= "content")
      if allows == nil then
        local message = 'cannot tell whether the status "%.40s" allows the code point; '
          .. "write PVALID or DISALLOWED, or ignore the column with the columns option"
        refuse(row, message, cell)
      end
      is_given = true
      if not allows then
        is_allowed = false
      end
    end
  end
  if is_expected and not is_given then
    warn(row, "guess", "the row has no status, and is read as allowed")
  end
  return is_allowed
end

--- The row's variants and preferences, as lists by role.
---@param row idnbundle.Line
---@param layout idnbundle.Layout
---@param warn idnbundle.Warn
---@return table<idnbundle.ColumnRole, string[]>
local function read_mappings(row, layout, warn)
  local targets = {}
  for index = 1, math.max(#row.cells, #layout.roles) do
    local role, cell = layout.roles[index], row.cells[index]
    if not cell and (layouts.MAPPINGS[role] or role == "status") then
      if row.separator and row.comment:find(row.separator, 1, true) then
        refuse(row, "a # hides column %d; quote the cell that has it", index)
      end
    end
    cell = cell or ""
    local kind = row.kinds[index] or "empty"
    if layouts.MAPPINGS[role] then
      targets[role] = targets[role] or {}
      targets[role][#targets[role] + 1] = read_targets(row, cell, layout, warn)
    elseif not role and (kind == "codepoints" or kind == "status") then
      refuse(row, 'the row has "%.40s" in column %d, which the columns option lacks', cell, index)
    elseif kind ~= "empty" and index ~= layout.source then
      local doubt = find_doubt(row, cell, role, row.cells[layout.source])
      if doubt then
        warn(row, "unread", ('"%.40s" %s, and is not read'):format(cell, doubt))
      end
    end
  end
  return targets
end

---@param source string
---@param targets table<idnbundle.ColumnRole, string[]>
---@param separator string?
---@return string
local function write_row(source, targets, separator)
  local function list(role)
    return table.concat(targets[role] or {}, ",")
  end
  if targets.simplified then
    local preferences = list("simplified") .. ";" .. list("traditional")
    local variants = list("variants")
    -- The core knows four columns by a filled fourth, and a character is its own variant anyway.
    if variants == "" and preferences ~= ";" then
      variants = source
    end
    return ("%s;%s;%s"):format(source, preferences, variants)
  elseif not next(targets) then
    return source
  elseif separator == "|" and not targets.preferred then
    return source .. "|" .. list("variants")
  end
  return ("%s;%s;%s"):format(source, list("preferred"), list("variants"))
end

--- Nil for a sequence, which a status cannot put at odds with a range.
---@param source string
---@return integer? first
---@return integer? last
local function span_of(source)
  local codepoints = cells.codepoints(source)
  if #codepoints == 1 then
    return codepoints[1], codepoints[1]
  elseif #codepoints == 2 and source:find("[-.~t\226]") and codepoints[1] < codepoints[2] then
    return codepoints[1], codepoints[2]
  end
end

--- Replaces the row's text. The row has a code point in the layout's column for them.
---@param row idnbundle.Line
---@param layout idnbundle.Layout
---@param warn idnbundle.Warn
---@return idnbundle.Span?
function rearrange.row(row, layout, warn)
  local source = row.cells[layout.source]
  if row.is_unclosed then
    refuse(row, "a quote is never closed; a cell must be on one line")
  elseif source:gsub("%b()", ""):find("[;|,\t#]") then
    refuse(row, 'cannot read "%.40s" as one entry; give each a row of its own', source)
  end
  local is_allowed = read_status(row, layout, warn)
  local targets = read_mappings(row, layout, warn)
  if is_allowed then
    -- After a zero, the core cannot take a bare code point for a year or a word.
    local written = source
    if not select(2, cells.codepoint(source)) then
      written = "0" .. source:gsub("^0+(%x%x%x%x)", "%1")
    end
    row.text = write_row(written, targets, row.separator) .. " " .. row.comment
  else
    row.text = ""
    for _, list in pairs(targets) do
      if list[1] then
        warn(row, "unread", "the row's status refuses it, so its variants are not read")
        break
      end
    end
  end
  local first, last = span_of(source)
  if not first then
    return nil
  end
  return { first = first, last = last, is_allowed = is_allowed, line = row.number }
end

--- Refuses a table in which one row allows a code point and another refuses it.
---@param spans idnbundle.Span[]
function rearrange.check_statuses(spans)
  table.sort(spans, function(a, b)
    if a.first ~= b.first then
      return a.first < b.first
    end
    return a.line < b.line
  end)
  local furthest = {} -- by status, the span that reaches furthest so far
  for _, span in ipairs(spans) do
    local other, same = furthest[not span.is_allowed], furthest[span.is_allowed]
    if other and other.last >= span.first then
      local message = ("this row and line %d disagree on whether U+%04X is allowed"):format(
        other.line,
        span.first
      )
      failure.raise("bad_table", message, { line = span.line })
    elseif not same or span.last > same.last then
      furthest[span.is_allowed] = span
    end
  end
end

return rearrange
