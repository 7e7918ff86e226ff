--- Which known origins a mistyped ending may have been meant as.
local core = require "idnbundle.core"
local memoize = require "idnbundle.base.memoize"
local name = require "idnbundle.label.name"
local slips_between = require("idnbundle.text.slips").between

-- An ending with this many characters may have two slips in it, and a shorter one only one.
local LONG_ENDING = 7

--- As people type it, in Unicode.
---@type fun(origin: string): integer[]
local characters_of = memoize(function(origin)
  return core.codepoints(name.to_unicode(origin) or origin)
end)

--- The origins that are near to an ending, the nearest first.
---@param ending string
---@param known table<string, any> By origin.
---@return string[]
return function(ending, known)
  if core.find_bad_utf8(ending) or #ending > core.limits.name_bytes then
    return {}
  end
  local typed, allowed = characters_of(core.map(ending) or ending), 1
  if #typed >= LONG_ENDING then
    allowed = 2
  end
  local near, slips = {}, {}
  for origin in pairs(known) do
    local characters = characters_of(origin)
    if math.abs(#characters - #typed) <= allowed then
      slips[origin] = slips_between(typed, characters)
      if slips[origin] <= allowed and slips[origin] < #typed then
        near[#near + 1] = origin
      end
    end
  end
  table.sort(near, function(a, b)
    if slips[a] ~= slips[b] then
      return slips[a] < slips[b]
    end
    return a < b
  end)
  return near
end
