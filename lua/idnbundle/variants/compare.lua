--- Whether some tables make either of two labels a variant of the other. Everything here raises
--- its failures.
local core = require "idnbundle.core"
local memoize = require "idnbundle.base.memoize"

local variants = {}

--- A table, and whether it is used as a guard: for its mappings alone, on any label.
---@class idnbundle.ComparedTable
---@field table idnbundle.Table
---@field is_guard? boolean

--- Of a variant (RFC 7940 7.3): "allocatable" if any table would let the holder of one label activate
--- the other.
---@alias idnbundle.Disposition "allocatable"|"blocked"

--- A function that compares two U-labels under these tables. It gives nil if neither is a variant.
---@param list idnbundle.ComparedTable[]
---@param flags? integer Of IDNA.
---@return fun(a: string, b: string): idnbundle.Disposition?
function variants.comparer(list, flags)
  -- Few of a zone's tables allow any one label, and a label is mostly compared with several others.
  local tables_for = memoize(function(label)
    local applying = { is_valid = core.prepare(label, flags) ~= nil }
    for _, compared in ipairs(list) do
      if applying.is_valid and (compared.is_guard or compared.table:allows(label, flags)) then
        applying[#applying + 1] = compared
      end
    end
    return applying
  end)

  ---@return idnbundle.Disposition?
  local function one_way(label, variant)
    local disposition = nil
    for _, compared in ipairs(tables_for(label)) do
      local status = compared.table:status_of(label, variant, compared.is_guard, flags)
      if status == "blocked" then
        disposition = "blocked"
      elseif status then
        return "allocatable"
      end
    end
    return disposition
  end

  return function(a, b)
    if not (tables_for(a).is_valid and tables_for(b).is_valid) then
      return nil -- an import has kept it, and it is no label's variant
    end
    local forward = one_way(a, b)
    if forward == "allocatable" then
      return forward
    end
    return one_way(b, a) or forward
  end
end

return variants
