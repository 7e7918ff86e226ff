--- Checks on arguments. Misuse raises.
local arguments = { unpack = table.unpack or rawget(_G, "unpack") }

local NONE = setmetatable({}, {
  __newindex = function()
    error("the empty options are shared")
  end,
})

---@param value any
---@return boolean
local function is_string_list(value)
  if type(value) ~= "table" then
    return false
  end
  local count = 0
  for _ in pairs(value) do
    count = count + 1
    if type(value[count]) ~= "string" then
      return false
    end
  end
  return true
end

local MAX_DATA_DEPTH = 8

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

---@param value any
---@param kind string|table A type, "data", "strings", "lists" (of strings, by name), "count", "any", or a set of allowed values.
---@return string? expected What the value should have been.
local function mismatch(value, kind)
  if type(value) == kind or kind == "any" then
    return nil
  elseif kind == "strings" then
    return not is_string_list(value) and "a list of strings" or nil
  elseif kind == "data" then
    if type(value) == "table" and arguments.copy_data(value) then
      return nil
    end
    return ("a table of strings, numbers, booleans and tables, at most %d deep"):format(
      MAX_DATA_DEPTH
    )
  elseif kind == "lists" then
    for key, list in pairs(type(value) == "table" and value or { false }) do
      if type(key) ~= "string" or not is_string_list(list) then
        return "a table of lists of strings"
      end
    end
    return nil
  elseif kind == "count" then
    local whole = type(value) == "number" and value >= 0 and value < 2 ^ 53 and value % 1 == 0
    return not whole and "a whole number, 0 or more" or nil
  elseif type(kind) == "table" then
    return not kind[value] and "one of " .. table.concat(arguments.sorted_keys(kind), ", ") or nil
  end
  return "a " .. kind
end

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

---@param value any
---@param kind string|table
---@param name string
function arguments.expect(value, kind, name)
  local expected = mismatch(value, kind)
  if expected then
    error(("%s must be %s (got %s)"):format(name, expected, type(value)), 3)
  end
end

---@param options table?
---@param kinds table<string, string|table>
---@return table options Never nil, and not to be changed.
function arguments.options(options, kinds)
  if options == nil then
    return NONE
  elseif type(options) ~= "table" then
    error(("options must be a table (got %s)"):format(type(options)), 3)
  end
  for name, value in pairs(options) do
    if not kinds[name] then
      local known = table.concat(arguments.sorted_keys(kinds), ", ")
      error(("unknown option '%s' (known: %s)"):format(tostring(name), known), 3)
    end
    local expected = mismatch(value, kinds[name])
    if expected then
      error(("option '%s' must be %s"):format(name, expected), 3)
    end
  end
  return options
end

return arguments
