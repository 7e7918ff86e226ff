--- Reads *rows*: the registrations of a caller who keeps them in a database of its own. They come as that
--- database's driver gives them, so the reading is generous. But a row that makes no sense is never passed
--- over, since that could give its name away. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"

local rows = { MAX = 10000 }

---@class idnbundle.Row: idnbundle.Existing
---@field number integer Its place in the caller's list.
---@field book idnbundle.Rulebook
---@field label string
---@field key string
---@field published? string[] Its variants that are in the DNS, without itself.

---@param message string
local function refuse(message)
  failure.raise("bad_row", message)
end

--- SQL's NULL comes as nil, as "", or as a driver's own null, such as `ngx.null`.
---@param value any
---@return boolean
local function is_null(value)
  return value == nil
    or value == ""
    or type(value) == "userdata" and tostring(value):find("NULL$") ~= nil
end

--- A holder or a registrar, which a database may know by a number.
---@param value any
---@param what string
---@return string?
function rows.party(value, what)
  if is_null(value) then
    return nil
  elseif type(value) == "number" and value % 1 == 0 and math.abs(value) < 2 ^ 53 then
    return ("%.0f"):format(value)
  elseif type(value) ~= "string" then
    failure.raise("bad_field", ("a %s must be text or a whole number"):format(what))
  end
  return fields.party(value, what)
end

--- A list of strings, or one string such as "de fr", "de,fr" or PostgreSQL's "{de,fr}".
---@param value any
---@param field string
---@return string[]?
local function read_list(value, field)
  if is_null(value) then
    return nil
  elseif type(value) == "string" then
    local items = {}
    if value == "{NULL}" then -- array_agg of an outer join that found nothing; the label would be quoted
      return items
    end
    for item in value:gmatch('[^ \t\r\n,;{}%[%]"]+') do
      items[#items + 1] = item
    end
    return items
  elseif arguments.find_problem({ value }, { "strings" }, "field") then
    refuse(field .. " must be a list of strings")
  end
  return value
end

--- The rulebook of a row, and its label there.
---@param given table
---@param home idnbundle.Rulebook
---@return idnbundle.Rulebook
---@return string
local function locate(given, home)
  if type(given.label) ~= "string" then
    refuse("it has no label")
  end
  local family = home.family
  local book, label = family:locate(given.label)
  if is_null(given.origin) then
    return book or home, label
  end
  local stated = nil
  if type(given.origin) == "string" then
    stated = family.by_origin[given.origin]
      or family.by_origin[fields.origin((given.origin:gsub("^%.(.)", "%1")))]
  end
  if not stated then
    refuse("its origin is not one of " .. table.concat(family:origins(), ", "))
  elseif book and book ~= stated then
    refuse("its name is not under its origin")
  end
  ---@cast stated -nil
  return stated, label
end

---@param given any
---@param number integer
---@param home idnbundle.Rulebook
---@return idnbundle.Row
local function read_row(given, number, home)
  if type(given) ~= "table" then
    refuse("it has no fields")
  end
  local book, label = locate(given, home)
  local key, ulabel = book:key(label)
  local row = {
    number = number,
    book = book,
    label = ulabel,
    key = key,
    holder = rows.party(given.holder, "holder"),
    registrar = rows.party(given.registrar, "registrar"),
    languages = read_list(given.languages, "languages"),
  }
  row.holder = book:holder_of(row)
  if not row.holder then
    refuse("it has no holder")
  end
  local active = read_list(given.active, "active")
  if active then
    row.published = {}
    for _, text in ipairs(active) do
      local variant = book:prepare(book:strip_origin(text))
      if variant ~= ulabel then
        table.insert(row.published, variant)
      end
    end
  end
  return row
end

--- Raises a failure that has come of one row as that row's. It is then no refusal of the name in hand.
---@param number integer
---@param label any
---@param caught idnbundle.Failure
function rows.blame(number, label, caught)
  local place = "row " .. number
  if type(label) == "string" then
    place = ("%s, %s"):format(place, fields.quote(label))
  end
  local placed = failure.at(caught, place)
  if failure.is_breakdown(caught) or caught.reason == "over_limit" then
    failure.throw(failure.with(placed, { row = number }))
  end
  failure.raise("bad_row", placed.message, { row = number })
end

--- Some queries give a name once for each of its variants, so a repeat adds to the first.
---@param first idnbundle.Row
---@param again idnbundle.Row
local function merge_repeat(first, again)
  if first.holder ~= again.holder or first.registrar ~= again.registrar then
    refuse(("row %d has this name for another holder or registrar"):format(first.number))
  elseif again.published then
    first.published = first.published or {}
    for _, variant in ipairs(again.published) do
      table.insert(first.published, variant)
    end
  end
end

--- In their order, with each name once.
---@param given any[]
---@param home idnbundle.Rulebook Of the rows that name no origin.
---@return idnbundle.Row[]
function rows.read(given, home)
  if #given > rows.MAX then
    failure.raise_limit(rows.MAX, "rows for one decision")
  end
  local read, by_name = {}, {}
  local function add(number)
    local row = read_row(given[number], number, home)
    local name = row.label .. row.book.suffix
    if by_name[name] then
      merge_repeat(by_name[name], row)
    else
      read[#read + 1], by_name[name] = row, row
    end
  end
  for number = 1, #given do
    local _, caught = failure.catch(add, number)
    if caught then
      rows.blame(number, type(given[number]) == "table" and given[number].label, caught)
    end
  end
  return read
end

return rows
