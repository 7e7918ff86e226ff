--- The languages in which a name can be asked for: each a table, with its tag. The
--- smallest repertoire comes first, since the narrowest table that fits says most about a name.
--- Everything here raises its failures.
local Group = require "idnbundle.table.group"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"
local tables = require "idnbundle.table"

---@class idnbundle.Languages
---@field tables idnbundle.Table[]
---@field tags string[]
---@field flags integer Of IDNA.
---@field shared_tags? table<string, string> By tag, where answers show several tables under one other tag.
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

--- The places of the tables that allow a valid label.
---@param ulabel string
---@return integer[]
function Languages:allowing(ulabel)
  return self.group:allowing(ulabel, self.flags)
end

--- Their tags.
---@param ulabel string
---@return string[]
function Languages:tags_allowing(ulabel)
  local languages = self:allowing(ulabel)
  for position, index in ipairs(languages) do
    languages[position] = self.tags[index]
  end
  if self.shared_tags then
    return Languages.as_shown(languages, self.shared_tags)
  end
  return languages
end

--- Tags as answers show them, each once.
---@param tags string[]
---@param shared_tags table<string, string>
---@return string[]
function Languages.as_shown(tags, shared_tags)
  local shown, seen = {}, {}
  for _, own in ipairs(tags) do
    local tag = shared_tags[own] or own
    if not seen[tag] then
      shown[#shown + 1], seen[tag] = tag, true
    end
  end
  return shown
end

--- The place of the table that lacks the fewest of a valid label's characters, or 0 if there is none.
---@param ulabel string
---@return integer
function Languages:closest(ulabel)
  return self.group:closest(ulabel, self.flags)
end

--- Why no table allows a valid label, in the words of the closest.
---@param ulabel string
---@return nil, string, idnbundle.Detail
function Languages:refusal(ulabel)
  local index = self:closest(ulabel)
  if index == 0 then
    return failure.new("no_language", "there is no table that could allow the name")
  end
  local _, message, detail = self.tables[index]:check(ulabel, name.options(self.flags))
  detail.language = self.tags[index]
  return nil, message, detail
end

return Languages
