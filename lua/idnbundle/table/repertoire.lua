--- A table's repertoire is the characters that it allows. This is a view of one, for results that
--- are worth keeping for as long as any table with the same compiled form lives.
local core = require "idnbundle.core"

local repertoire = {}

---@class idnbundle.Repertoire
---@field has fun(codepoint: integer): boolean
---@field sources table<integer, string[]> For a code point outside it, the entries that map to that.

---@param compiled userdata
---@return idnbundle.Repertoire
local function view_of(compiled)
  -- Under LuaJIT, a result that held its table firmly would keep its own cache entry alive.
  local weakly = setmetatable({ compiled }, { __mode = "v" })
  return {
    sources = core.sources(compiled),
    has = function(codepoint)
      return weakly[1]:has(codepoint)
    end,
  }
end

--- A function from a table to what `build` makes of its repertoire. `build` is called once for
--- each compiled form.
---@generic T
---@param build fun(repertoire: idnbundle.Repertoire): T
---@return fun(language_table: idnbundle.Table): T
function repertoire.memoize(build)
  local results = setmetatable({}, { __mode = "k" })
  return function(language_table)
    local compiled = language_table.compiled
    if not results[compiled] then
      results[compiled] = build(view_of(compiled))
    end
    return results[compiled]
  end
end

return repertoire
