--- Only plain data can pass between nginx's Lua VM and a thread's. This turns our values into it,
--- and back.
local arguments = require "idnbundle.base.arguments"
local bundle = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local policy = require "idnbundle.policy"
local set = require "idnbundle.label.set"
local tables = require "idnbundle.table"

local wire = {}

local KIND = "idnbundle wire"

---@param value any
---@return any
function wire.pack(value)
  if set.is(value) then
    return { [KIND] = "set", bytes = failure.check(value:encode()) }
  elseif type(value) == "function" or type(value) == "userdata" or type(value) == "thread" then
    failure.misuse(("a %s cannot be passed to a zone's thread"):format(type(value)))
  elseif type(value) ~= "table" then
    return value
  elseif tables.is(value) then
    local options = arguments.merge(value.options, { language = value.language })
    return {
      [KIND] = "table",
      source = value.source,
      understood = tables.as_understood(value),
      options = options,
    }
  elseif policy.is(value) then
    return { source = value.source, name = value.name }
  end
  local packed = {}
  if set.is(value.active) then
    packed[KIND] = "bundle"
  end
  for key, item in pairs(value) do
    packed[key] = wire.pack(item)
  end
  return packed
end

--- Works in place.
---@param value any
---@return any
function wire.unpack(value)
  if type(value) ~= "table" then
    return value
  end
  local kind = value[KIND]
  if kind == "set" then
    return (failure.check(set.decode(value.bytes)))
  elseif kind == "table" then
    return tables.from_pool(core.random_token(), value.options, function()
      return value.understood, value.source
    end)
  end
  value[KIND] = nil
  for key, item in pairs(value) do
    value[key] = wire.unpack(item)
  end
  if kind == "bundle" then
    return bundle.new(value)
  end
  return value
end

--- A list of values that may have nils in it.
---@return table
function wire.pack_all(...)
  return wire.pack({ n = select("#", ...), ... })
end

---@param packed table
---@return any ...
function wire.unpack_all(packed)
  return arguments.unpack(wire.unpack(packed), 1, packed.n)
end

return wire
