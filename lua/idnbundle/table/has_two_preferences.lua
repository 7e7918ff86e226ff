--- Whether a Chinese table tells its simplified variants from its traditional ones, in two columns or by their types.
local meter = require "idnbundle.base.meter"

---@type table<userdata, boolean> By compiled table.
local known = setmetatable({}, { __mode = "k" })

---@param language_table idnbundle.Table
---@return boolean
local function search(language_table)
  for entry in language_table:entries() do
    for _, variant in ipairs(entry.variants) do
      local kind = variant.type or ""
      if variant.simplified ~= variant.traditional or kind:find("simp") or kind:find("trad") then
        return true
      end
    end
  end
  return false
end

---@param language_table idnbundle.Table
---@return boolean
return function(language_table)
  if known[language_table.compiled] == nil then
    known[language_table.compiled] = meter.aside(search, language_table)
  end
  return known[language_table.compiled]
end
