--- For a registry that keeps its own database: a key to index, and an exact test for the few names
--- that share it.
local Group = require "idnbundle.table.group"
local Languages = require "idnbundle.search.languages"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local variants = require "idnbundle.variants.compare"

---@class idnbundle.Index
---@field digest string Changes when the keys do.
---@field private keymap userdata
---@field private compare fun(a: string, b: string): idnbundle.Disposition?
local Index = {}
Index.__index = Index

--- Text that is equal for any two related labels. It may be empty, and need not be a label.
---@param label string
---@return string?, string?, idnbundle.Detail?
function Index:key(label)
  local key, message, detail = self.keymap:key(label)
  if not key then
    return nil, message, detail
  end
  return key
end

--- Whether the two are one label, or any table makes either a variant of the other.
---@type fun(self, a: string, b: string): boolean?, string?, idnbundle.Detail?
Index.related = failure.returning(function(self, a, b)
  a, b = failure.check(core.prepare(a)), failure.check(core.prepare(b))
  return a == b or self.compare(a, b) ~= nil
end)

---@param compared_tables idnbundle.ComparedTable[]
---@return userdata
local function keymap_of(compared_tables)
  local list = {}
  for index, compared in ipairs(compared_tables) do
    list[index] = compared.table
  end
  return Group.keymap_of(list)
end

---@type fun(tables: idnbundle.Table[]|table<string, idnbundle.Table>, options?: { guards?: idnbundle.Table[] }): idnbundle.Index?, string?, idnbundle.Detail?
return failure.returning(function(tables, options)
  options = arguments.options(options, { guards = "table" })
  local compared_tables = {}
  for _, language_table in ipairs(Languages.new(tables).tables) do
    compared_tables[#compared_tables + 1] = { table = language_table }
  end
  for _, guard in ipairs(Languages.new(options.guards or {}).tables) do
    compared_tables[#compared_tables + 1] = { table = guard, is_guard = true }
  end
  local keymap = keymap_of(compared_tables)
  return setmetatable({
    keymap = keymap,
    digest = core.sha256((failure.check(keymap:encode()))),
    compare = variants.comparer(compared_tables),
  }, Index)
end)
