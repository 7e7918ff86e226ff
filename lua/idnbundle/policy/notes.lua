--- The *notes* that a policy attaches to an answer, such as a fee or a claims notice. They pass between
--- threads and go out as JSON, so they may hold only what JSON can.
local core = require "idnbundle.core"

local MAX_BYTES = 1024 * 1024
local MAX_DEPTH = 7
local BYTES_PER_VALUE = 8

--- A copy of a value, or nil and what is wrong with it.
---@param value any
---@param depth integer
---@param spent { bytes: integer }
---@return any?
---@return string? problem
local function copy(value, depth, spent)
  local kind = type(value)
  spent.bytes = spent.bytes + BYTES_PER_VALUE
  if kind == "string" then
    spent.bytes = spent.bytes + #value
  end
  if spent.bytes > MAX_BYTES then
    return nil, ("is over the limit of %d bytes"):format(MAX_BYTES)
  elseif kind == "string" and core.find_bad_utf8(value) then
    return nil, "has text that is not UTF-8"
  elseif kind == "number" and (value ~= value or math.abs(value) == math.huge) then
    return nil, "has a number that is not finite"
  elseif kind == "string" or kind == "number" or kind == "boolean" then
    return value
  elseif kind ~= "table" then
    return nil, "can hold only strings, numbers, booleans and tables, not a " .. kind
  elseif depth == MAX_DEPTH then
    return nil, ("is nested more than %d deep"):format(MAX_DEPTH)
  end
  local copied, count, is_list = {}, 0, depth > 0 and rawget(value, 1) ~= nil
  for key, item in next, value do
    count = count + 1
    local is_name = type(key) == "string" and copy(key, depth, spent) ~= nil
    if is_list and rawget(value, count) == nil or not is_list and not is_name then
      return nil, "must have its values by name, and a table in it by name or as a list"
    end
    local problem
    copied[key], problem = copy(item, depth + 1, spent)
    if problem then
      return nil, problem
    end
  end
  return copied
end

--- A checked copy of what a hook has left in `request.notes`; nil if that is nothing.
---@param notes any
---@return table?
---@return string? problem
return function(notes)
  if type(notes) ~= "table" then
    return nil, "must stay a table"
  elseif next(notes) == nil then
    return nil
  end
  return copy(notes, 0, { bytes = 0 })
end
