--- The methods of a set that keep some of its labels without visiting any, and patterns. They return their failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

---@class idnbundle.Pattern
---@field matches fun(self, label: string): boolean?, string?, idnbundle.Detail?

---@class idnbundle.Set
---@field without fun(self, characters: string): idnbundle.Set
---@field single_script fun(self): idnbundle.Set
local Set = core.set_methods

Set.without, Set.single_script = core.without, core.single_script

local narrow = {}

---@param value any
---@return boolean
function narrow.is_pattern(value)
  return getmetatable(value) == "idnbundle.pattern"
end

---@param text string
---@return idnbundle.Pattern?, string?, idnbundle.Detail?
function narrow.pattern(text)
  arguments.expect(text, "string", "a pattern")
  return core.pattern(text)
end

--- Patterns that were given as text, until the next collection.
---@type table<string, idnbundle.Pattern>
local compiled = setmetatable({}, { __mode = "v" })

---@type fun(self, pattern: string|idnbundle.Pattern): idnbundle.Set
Set.matching = failure.returning(function(self, pattern)
  if not narrow.is_pattern(pattern) then
    local text = pattern
    pattern = compiled[text] or failure.check(narrow.pattern(text))
    compiled[text] = pattern
  end
  return core.matching(self, pattern)
end)

---@param label string
---@param changes integer
---@return idnbundle.Set
function Set:within(label, changes)
  arguments.expect(label, "string", "a label")
  arguments.expect(changes, "count", "the number of changes")
  return core.within(self, label, changes)
end

--- A script's view has its table in its metatable, which no script can read.
---@param given idnbundle.Table|idnbundle.TableView
---@return idnbundle.Set?, string?, idnbundle.Detail?
function Set:accepted_by(given)
  local hidden, language_table = getmetatable(given), given
  if type(hidden) == "table" and hidden.viewed then
    language_table = hidden.viewed
  end
  if type(language_table) ~= "table" or not language_table.compute_accepted then
    failure.misuse("the table must be one from idn.load, or a request's view of one")
  end
  return language_table:compute_accepted(self)
end

return narrow
