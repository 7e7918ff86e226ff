--- The languages in which a name can be asked for: each a table, with its tag. The smallest repertoire
--- comes first. Everything here raises its failures.
local Group = require "idnbundle.table.group"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local tables = require "idnbundle.table"

---@class idnbundle.Languages
---@field tables idnbundle.Table[]
---@field tags string[]
---@field flags integer Of IDNA.
---@field private last_label? string
---@field private last_places? integer[]
---@field private group idnbundle.TableGroup
local Languages = {}
Languages.__index = Languages

--- A table that states no language goes by its file's name, or by its place.
---@param language_table idnbundle.Table
---@param place integer
---@return string
local function tag_of(language_table, place)
  if language_table.language then
    return language_table.language
  elseif language_table.file then
    return (language_table.file:match("[^/]*$"):gsub("%.%w+$", ""))
  end
  return "table-" .. place
end

--- Raises unless the value is a list of tables, or has them by language.
---@param given idnbundle.Table[]|table<string, idnbundle.Table>
---@param flags? integer
---@return idnbundle.Languages
function Languages.new(given, flags)
  arguments.expect(given, "table", "the tables")
  if tables.is(given) then
    given = { given }
  end
  local items = {}
  for key, language_table in pairs(given) do
    tables.expect(language_table)
    local tag = key
    if type(key) ~= "string" then
      if key ~= 1 then
        tables.expect(given[key - 1]) -- a load that failed leaves a hole
      end
      tag = tag_of(language_table, key)
    end
    items[#items + 1] = { tag = tag, table = language_table, size = language_table:size() }
  end
  table.sort(items, function(a, b)
    if a.size ~= b.size then
      return a.size < b.size
    end
    return a.tag < b.tag
  end)
  local self = setmetatable({ tables = {}, tags = {}, flags = flags or 0 }, Languages)
  for index, item in ipairs(items) do
    self.tables[index], self.tags[index] = item.table, item.tag
  end
  self.group = Group.new(self.tables)
  return self
end

--- The places of the tables that allow a valid label. The steps of one request mostly ask about the same.
---@param ulabel string
---@return integer[] places Not to be changed.
function Languages:allowing(ulabel)
  if self.last_label ~= ulabel then
    self.last_places, self.last_label = self.group:allowing(ulabel, self.flags), ulabel
  end
  return self.last_places
end

--- Their tags.
---@param ulabel string
---@return string[]
function Languages:tags_allowing(ulabel)
  local tags = {}
  for index, place in ipairs(self:allowing(ulabel)) do
    tags[index] = self.tags[place]
  end
  return tags
end

--- The table that lacks the fewest of a valid label's characters, and its tag; nil if there is none.
---@param ulabel string
---@return idnbundle.Table?
---@return string? tag
function Languages:closest(ulabel)
  local place = 1
  if self.tables[2] then
    place = self.group:closest(ulabel, self.flags)
  end
  return self.tables[place], self.tags[place]
end

--- Why no table allows a valid label, in the words of the closest.
---@param ulabel string
---@return idnbundle.Failure
function Languages:refusal_of(ulabel)
  local closest, tag = self:closest(ulabel)
  if not closest then
    return failure.new("no_language", "there is no table that could allow the name")
  end
  local refusal = closest:refusal_of(ulabel, self.flags) --[[@as idnbundle.Failure]]
  refusal.language = tag
  return refusal
end

return Languages
