--- Whether some tables make either of two labels a variant of the other. Everything here raises
--- its failures.
local memoize = require "idnbundle.base.memoize"

local variants = {}

--- A table, and whether it is used as a guard: for its mappings alone, on any label.
---@class idnbundle.ComparedTable
---@field table idnbundle.Table
---@field is_guard? boolean

--- "allocatable" if any table would let the holder of one label activate the other.
---@alias idnbundle.Disposition "allocatable"|"blocked"

--- A function that compares two U-labels under these tables.
---@param relaters idnbundle.ComparedTable[]
---@return fun(a: string, b: string): idnbundle.Disposition?
function variants.comparer(relaters)
  -- Few of a zone's tables allow any one label, and a label is mostly compared with several others.
  local relaters_of = memoize(function(label)
    local applying = {}
    for _, relater in ipairs(relaters) do
      if relater.is_guard or relater.table:allows(label) then
        applying[#applying + 1] = relater
      end
    end
    return applying
  end)

  ---@return idnbundle.Disposition?
  local function one_way(label, variant)
    local kinship = nil
    for _, relater in ipairs(relaters_of(label)) do
      local status = relater.table:status_of(label, variant, relater.is_guard)
      if status == "blocked" then
        kinship = "blocked"
      elseif status then
        return "allocatable"
      end
    end
    return kinship
  end

  return function(a, b)
    local forward = one_way(a, b)
    if forward == "allocatable" then
      return forward
    end
    return one_way(b, a) or forward
  end
end

return variants
