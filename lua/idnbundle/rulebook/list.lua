--- A *list* of names, such as those that a registry keeps back or that have a trademark claim. An
--- *entry* is a label with the other columns of its row, and one label can have several entries. A list
--- belongs to no TLD, so many can share it. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"
local names = require "idnbundle.text.names"
local watchlists = require "idnbundle.lookalike.watchlist"

---@alias idnbundle.ListEntry { label: string, [string]: string }

--- What a rulebook knows of a list before it has read it.
---@class idnbundle.NamedList
---@field name string
---@field is_withheld? boolean Nobody gets its names. Otherwise only the policy reads it.

---@class idnbundle.List
---@field labels idnbundle.Set
---@field columns string For each entry that has any: its label, each column's name and value, and "", all ended by NUL.
---@field private watchlists? table<idnbundle.Level, idnbundle.Watchlist>
---@field private starts? table<string, integer|integer[]> Where a label's entries are in `columns`.
local List = {}
List.__index = List

---@param labels idnbundle.Set
---@param columns string
---@return idnbundle.List
function List.new(labels, columns)
  return setmetatable({ labels = labels, columns = columns }, List)
end

--- Raises unless the text can name a list.
---@param text string
---@return string
function List.check_name(text)
  if text == "" or #text > 64 or text:find("[%c/]") or core.find_bad_utf8(text) then
    local message =
      "%s cannot name a list; use 1 to 64 bytes of text with no slash, such as reserved"
    failure.raise("bad_field", message:format(fields.quote(text)))
  end
  return text
end

---@param text any
---@return boolean
local function is_text(text)
  return type(text) == "string" and not text:find("\0", 1, true) and not core.find_bad_utf8(text)
end

--- An entry as it stands in `columns`, or nil if it has only its label.
---@param ulabel string
---@param entry table
---@return string?
local function encode(ulabel, entry)
  local parts = {}
  for column, value in pairs(entry) do
    if column == "" or not is_text(column) or not is_text(value) then
      failure.misuse("the columns of a list's entry must be UTF-8 strings with no NUL, by name")
    elseif column ~= "label" then
      parts[#parts + 1] = column .. "\0" .. value .. "\0"
    end
  end
  if not parts[1] then
    return nil
  end
  table.sort(parts)
  return ulabel .. "\0" .. table.concat(parts) .. "\0"
end

--- A name that only the other version of IDNA allows cannot be asked for, so it is left out. Any other
--- that is not valid fails, with its `index` in the detail.
---@param entries (string|idnbundle.ListEntry)[] Labels, or whole names under the origin.
---@param origin string?
---@param flags integer
---@param verb? "withhold" For that failure's message, in place of "list".
---@return idnbundle.List
function List.of(entries, origin, flags, verb)
  arguments.expect(entries, "list", "the names")
  local labels, rows = {}, {}
  for index, entry in ipairs(entries) do
    local text = entry
    if type(entry) == "table" then
      text = entry.label
    end
    arguments.expect(text, "string", "a name of a list")
    ---@cast text string
    local label = names.strip_origin(text, origin)
    local ulabel, message, detail = core.prepare(label, flags)
    if ulabel then
      labels[#labels + 1] = ulabel
      if type(entry) == "table" then
        rows[#rows + 1] = encode(ulabel, entry)
      end
    elseif flags == 0 or not name.prepare(label) then
      detail.index = index
      message = ("cannot %s %s: %s"):format(verb or "list", fields.quote(text), message)
      failure.check(nil, message, detail)
    end
  end
  return List.new(failure.check(core.set(labels, flags)), table.concat(rows))
end

--- The entry that starts at a place of `columns`, and where the next does.
---@param columns string
---@param at integer
---@return idnbundle.ListEntry
---@return integer
local function decode(columns, at)
  local function take()
    local stop = columns:find("\0", at, true)
    if not stop then
      failure.raise("damaged", "a stored list is damaged")
    end
    local text = columns:sub(at, stop - 1)
    at = stop + 1
    return text
  end
  local entry = { label = take() }
  local column = take()
  while column ~= "" do
    entry[column] = take()
    column = take()
  end
  return entry, at
end

--- Indexes the entries now, and not when one is first asked for.
function List:load()
  if self.starts then
    return
  end
  local starts, at = {}, 1
  while at <= #self.columns do
    local entry, next_at = decode(self.columns, at)
    local earlier = starts[entry.label]
    if type(earlier) == "table" then
      table.insert(earlier, at)
    elseif earlier then
      starts[entry.label] = { earlier, at }
    else
      starts[entry.label] = at
    end
    at = next_at
  end
  self.starts = starts
end

--- Its labels that look like one, but are not it.
---@param ulabel string
---@param level idnbundle.Level?
---@return string[]
function List:lookalikes(ulabel, level)
  level, self.watchlists = level or "loose", self.watchlists or {}
  self.watchlists[level] = self.watchlists[level]
    or meter.aside(function()
      return failure.check(watchlists.new(self.labels, { level = level }))
    end)
  local watchlist = self.watchlists[level]
  return meter.once(watchlist, ulabel, watchlist.match, watchlist, ulabel)
end

--- Appends the entries of one of its labels. They are the caller's own to change.
---@param ulabel string
---@param entries idnbundle.ListEntry[]
---@return idnbundle.ListEntry[] entries
function List:add_entries(ulabel, entries)
  self:load()
  local starts = self.starts[ulabel]
  if not starts then
    table.insert(entries, { label = ulabel })
  elseif type(starts) == "table" then
    for _, at in ipairs(starts) do
      table.insert(entries, (decode(self.columns, at)))
    end
  else
    table.insert(entries, (decode(self.columns, starts)))
  end
  return entries
end

return List
