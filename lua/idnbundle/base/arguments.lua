--- Checks on the arguments of public functions, and the few helpers for tables that go with them.
local failure = require "idnbundle.base.failure"

local arguments = { unpack = table.unpack or rawget(_G, "unpack") }

--- What a value must be: one of Lua's types, a set of allowed values, or one of these words.
--- "list" has no holes and no named fields. "strings" is a list of strings, and "lists" has such lists
--- by name. "count" is a whole number from 0. "data" is a table that `copy_data` can copy.
--- "version" is a package's, as a number or as text. "any" is anything.
---@alias idnbundle.Kind string|table<any, true>

local NO_OPTIONS = setmetatable({}, {
  __newindex = function()
    error("the empty options are shared")
  end,
})

local MAX_DATA_DEPTH = 8

---@generic K
---@param map table<K, any>
---@return K[]
function arguments.sorted_keys(map)
  local keys = {}
  for key in pairs(map) do
    keys[#keys + 1] = key
  end
  table.sort(keys)
  return keys
end

--- A new table with the fields of all those given; later ones win.
---@param ... table
---@return table
function arguments.merge(...)
  local merged = {}
  for index = 1, select("#", ...) do
    for key, value in pairs((select(index, ...))) do
      merged[key] = value
    end
  end
  return merged
end

--- A new list with the items of two.
---@generic T
---@param first T[]
---@param second T[]
---@return T[]
function arguments.joined(first, second)
  local items = arguments.merge(first)
  for index, item in ipairs(second) do
    items[#first + index] = item
  end
  return items
end

---@param list any[]
---@param wanted any
---@return boolean
function arguments.has(list, wanted)
  for _, item in ipairs(list) do
    if item == wanted then
      return true
    end
  end
  return false
end

--- A copy of plain values: strings, numbers, booleans, and tables of those.
---@param value any
---@param depth? integer
---@return any? copy Nil if the value has anything else in it, or is nested too deep.
function arguments.copy_data(value, depth)
  depth = depth or 0
  if type(value) == "string" or type(value) == "number" or type(value) == "boolean" then
    return value
  elseif type(value) ~= "table" or depth == MAX_DATA_DEPTH then
    return nil
  end
  local copy = {}
  for key, item in pairs(value) do
    local copied = arguments.copy_data(item, depth + 1)
    if copied == nil or type(key) ~= "string" and type(key) ~= "number" then
      return nil
    end
    copy[key] = copied
  end
  return copy
end

--- Whether two plain values are the same, tables by what is in them.
---@param a any
---@param b any
---@return boolean
function arguments.are_equal(a, b)
  if a == b or type(a) ~= "table" or type(b) ~= "table" then
    return a == b
  end
  for key, value in pairs(a) do
    if not arguments.are_equal(value, b[key]) then
      return false
    end
  end
  for key in pairs(b) do
    if a[key] == nil then
      return false
    end
  end
  return true
end

---@param value any
---@return boolean
local function is_list(value)
  if type(value) ~= "table" then
    return false
  end
  local count = 0
  for _ in pairs(value) do
    count = count + 1
    if value[count] == nil then
      return false
    end
  end
  return true
end

---@param value any
---@return boolean
local function is_string_list(value)
  if not is_list(value) then
    return false
  end
  for index = 1, #value do
    if type(value[index]) ~= "string" then
      return false
    end
  end
  return true
end

---@param value any
---@return boolean
local function is_table_of_lists(value)
  if type(value) ~= "table" then
    return false
  end
  for key, list in pairs(value) do
    if type(key) ~= "string" or not is_string_list(list) then
      return false
    end
  end
  return true
end

---@param value any
---@return boolean
local function is_count(value)
  return type(value) == "number" and value >= 0 and value < 2 ^ 53 and value % 1 == 0
end

---@param value any
---@return boolean
local function is_data(value)
  return type(value) == "table" and arguments.copy_data(value) ~= nil
end

---@param value any
---@return boolean
local function is_version(value)
  return type(value) == "number" or type(value) == "string"
end

local DATA = "a table of strings, numbers, booleans and tables, at most %d deep"

---@type table<string, { test: fun(value: any): boolean, wording: string }>
local NAMED_KINDS = {
  list = { test = is_list, wording = "a list" },
  strings = { test = is_string_list, wording = "a list of strings" },
  lists = { test = is_table_of_lists, wording = "a table of lists of strings" },
  count = { test = is_count, wording = "a whole number, 0 or more" },
  version = { test = is_version, wording = "a package's version, as a number or as text" },
  data = { test = is_data, wording = DATA:format(MAX_DATA_DEPTH) },
}

---@param value any
---@param kind idnbundle.Kind
---@return string? expected What the value should have been, if it is not of this kind.
local function mismatch(value, kind)
  if type(value) == kind or kind == "any" then
    return nil
  elseif type(kind) == "table" then
    if kind[value] then
      return nil
    end
    return "one of " .. table.concat(arguments.sorted_keys(kind), ", ")
  elseif NAMED_KINDS[kind] then
    if NAMED_KINDS[kind].test(value) then
      return nil
    end
    return NAMED_KINDS[kind].wording
  end
  return "a " .. kind
end

--- Raises misuse unless the value is of this kind.
---@param value any
---@param kind idnbundle.Kind
---@param name string For the message.
function arguments.expect(value, kind, name)
  local expected = mismatch(value, kind)
  if expected then
    failure.misuse(("%s must be %s (got %s)"):format(name, expected, type(value)))
  end
end

--- What is wrong with a table of named values, if anything.
---@param values any
---@param kinds table<string, idnbundle.Kind>
---@param noun "option"|"field" What the message calls one of them.
---@return string? problem
function arguments.find_problem(values, kinds, noun)
  if type(values) ~= "table" then
    return ("%ss must be a table (got %s)"):format(noun, type(values))
  end
  for name, value in pairs(values) do
    if not kinds[name] then
      local known = table.concat(arguments.sorted_keys(kinds), ", ")
      return ("unknown %s '%s' (known: %s)"):format(noun, tostring(name), known)
    end
    local expected = mismatch(value, kinds[name])
    if expected then
      return ("%s '%s' must be %s"):format(noun, name, expected)
    end
  end
  return nil
end

--- Raises misuse unless each option is known, and of its kind.
---@param options table?
---@param kinds table<string, idnbundle.Kind>
---@return table options Never nil, and not to be changed.
function arguments.options(options, kinds)
  if options == nil then
    return NO_OPTIONS
  end
  local problem = arguments.find_problem(options, kinds, "option")
  if problem then
    failure.misuse(problem)
  end
  return options
end

return arguments
