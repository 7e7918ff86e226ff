--- Reads *rows*: the registrations of a caller who keeps them in a database of its own. They come as that
--- database's driver gives them, so the reading is generous. But a row that makes no sense is never passed
--- over, since that could give its name away. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name = require "idnbundle.label.name"

local rows = { MAX = 10000 }

---@class idnbundle.Row: idnbundle.Existing
---@field number integer Its place in the caller's list.
---@field book idnbundle.Rulebook
---@field label string
---@field keys string[] Of its label, its variants that are in the DNS, and its primary.
---@field published? string[] Those variants.
---@field omits_own_label? boolean Its list of active labels does.
---@field moved? string[] Further labels that it holds, whatever its tables say.
---@field primary? string The label of the row of which it is a member.
---@field is_whole? boolean It has the fields that a decision writes, so it would name its primary.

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

--- The rulebook of a row, and its label there. A row of a TLD outside the family has none.
---@param given table
---@param home idnbundle.Rulebook
---@return idnbundle.Rulebook?
---@return string
local function locate(given, home)
  if type(given.label) ~= "string" then
    refuse("it has no label")
  end
  local family = home.family
  local book, label = family:locate(given.label)
  if is_null(given.origin) then
    if not book and name.split(label)[2] then
      fields.origin(select(2, core.first_label(label)))
      return nil, label
    end
    return book or home, label
  elseif type(given.origin) ~= "string" then
    refuse("its origin must be text")
  end
  local stated = family.by_origin[given.origin]
    or family.by_origin[fields.origin((given.origin:gsub("^%.(.)", "%1")))]
  if book and book ~= stated then
    refuse("its name is not under its origin")
  end
  return stated, label
end

--- A date or a time as text, or seconds since 1970.
---@param value any
---@return string?
local function read_time(value)
  if type(value) == "number" then
    value = ("%.0f"):format(value)
  end
  if type(value) ~= "string" or value == "" then
    return nil
  end
  return fields.time(value, "date")
end

---@param book idnbundle.Rulebook
---@param text any A label or a whole name.
---@return string key
---@return string ulabel
local function key_of(book, text)
  if type(text) ~= "string" then
    refuse("member_of must be a label")
  end
  return book:key(book:strip_origin(text))
end

---@param row idnbundle.Row
---@param key string
local function add_key(row, key)
  if not arguments.has(row.keys, key) then
    table.insert(row.keys, key)
  end
end

--- One row, of a TLD that is known. Its holder is not looked at.
---@param given table
---@param book idnbundle.Rulebook
---@param label string
---@return idnbundle.Row
function rows.read_labels(given, book, label)
  local key, ulabel = book:key(label)
  local row = { book = book, label = ulabel, keys = { key } }
  local active = read_list(given.active, "active")
  if active then
    row.published, row.omits_own_label = {}, true
    for _, text in ipairs(active) do
      local variant_key, variant = key_of(book, text)
      if variant == ulabel then
        row.omits_own_label = nil
      else
        table.insert(row.published, (book:prepare(variant)))
        add_key(row, variant_key)
      end
    end
  end
  if not is_null(given.member_of) then
    local primary_key, primary = key_of(book, given.member_of)
    row.primary = primary
    add_key(row, primary_key)
  end
  return row
end

---@param given any
---@param number integer
---@param home idnbundle.Rulebook
---@return idnbundle.Row?
local function read_row(given, number, home)
  if type(given) ~= "table" then
    refuse("it has no fields")
  end
  local book, label = locate(given, home)
  if not book then
    return nil
  end
  local row = rows.read_labels(given, book, label)
  row.number, row.languages = number, read_list(given.languages, "languages")
  row.holder, row.registrar =
    rows.party(given.holder, "holder"), rows.party(given.registrar, "registrar")
  row.holder, row.created = book:holder_of(row), read_time(given.created)
  row.is_whole = row.created ~= nil or not is_null(given.keys)
  if not row.holder then
    refuse("it has no holder")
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
function rows.merge_repeat(first, again)
  if first.holder ~= again.holder or first.registrar ~= again.registrar then
    refuse(("row %d has this name for another holder or registrar"):format(first.number))
  elseif again.published then
    first.omits_own_label = again.omits_own_label and (first.omits_own_label or not first.published)
    first.published = arguments.joined(first.published or {}, again.published)
  end
  for _, key in ipairs(again.keys) do
    add_key(first, key)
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
    if not row then
      return
    end
    local whole_name = row.label .. row.book.suffix
    if by_name[whole_name] then
      rows.merge_repeat(by_name[whole_name], row)
    else
      read[#read + 1], by_name[whole_name] = row, row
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

--- Puts rows into the order of an import: members last, and otherwise oldest first, if all have a date.
---@param list idnbundle.Row[]
function rows.sort(list)
  local all_have_dates = true
  for _, row in ipairs(list) do
    all_have_dates = all_have_dates and row.created ~= nil
  end
  table.sort(list, function(a, b)
    if (a.primary == nil) ~= (b.primary == nil) then
      return a.primary == nil
    elseif all_have_dates and a.created ~= b.created then
      return a.created < b.created
    end
    return a.number < b.number
  end)
end

--- The rows that bear on a key, in order: those that have it, those that have another key of theirs, and so on.
---@param read idnbundle.Row[]
---@param key string
---@return idnbundle.Row[]
---@return string[] keys All that these rows have, and that one.
function rows.around(read, key)
  local with_key = {}
  for _, row in ipairs(read) do
    for _, its_key in ipairs(row.keys) do
      with_key[its_key] = with_key[its_key] or {}
      table.insert(with_key[its_key], row)
    end
  end
  local found, keys, is_seen = {}, { key }, { [key] = true }
  for _, waiting in ipairs(keys) do
    for _, row in ipairs(with_key[waiting] or {}) do
      if not is_seen[row] then
        found[#found + 1], is_seen[row] = row, true
        for _, further in ipairs(row.keys) do
          if not is_seen[further] then
            keys[#keys + 1], is_seen[further] = further, true
          end
        end
      end
    end
  end
  rows.sort(found)
  table.sort(keys)
  return found, keys
end

return rows
