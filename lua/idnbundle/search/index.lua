--- For a registry that keeps its own database: a key to index, and an exact test for the few names
--- that share it.
local Languages = require "idnbundle.table.languages"
local Relations = require "idnbundle.variants.relations"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

---@class idnbundle.Index
---@field digest string Changes when the keys do.
---@field package relations idnbundle.Relations
local Index = {}
Index.__index = Index

--- Text that is equal for any two related labels. It may be empty, and need not be a label.
---@param label string
---@return string?, string?, idnbundle.Detail?
function Index:key(label)
  local key, message, detail = self.relations:keymap():key(label, self.relations.flags)
  if not key then
    return nil, message, detail
  end
  return key
end

--- Whether the two are one label, or any table makes either a variant of the other.
---@type fun(self, a: string, b: string): boolean?, string?, idnbundle.Detail?
Index.related = failure.returning(function(self, a, b)
  local relations = self.relations
  a, b =
    failure.check(core.prepare(a, relations.flags)), failure.check(core.prepare(b, relations.flags))
  return a == b or relations:disposition(a, b) ~= nil
end)

local indexes = {}

--- Raises a failure.
---@param relations idnbundle.Relations
---@return idnbundle.Index
function indexes.of(relations)
  return setmetatable({ relations = relations, digest = relations:digest() }, Index)
end

---@type fun(tables: idnbundle.Table[]|table<string, idnbundle.Table>, options?: { guards?: idnbundle.Table[] }): idnbundle.Index?, string?, idnbundle.Detail?
indexes.new = failure.returning(function(tables, options)
  options = arguments.options(options, { guards = "table" })
  local compared_tables = {}
  for _, language_table in ipairs(Languages.new(tables).tables) do
    compared_tables[#compared_tables + 1] = { table = language_table }
  end
  for _, guard in ipairs(Languages.new(options.guards or {}).tables) do
    compared_tables[#compared_tables + 1] = { table = guard, is_guard = true }
  end
  return indexes.of(Relations.of(compared_tables))
end)

return indexes
