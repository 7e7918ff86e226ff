-- No label of fewer than `characters` characters is registered or activated; 2 unless given.
--
--   preset("min-length", { characters = 3 })
local options = ...
local fewest = options.characters or 2
local REASON = ("a name must have at least %d characters"):format(fewest)

local function is_long_enough(label)
  return #idn.codepoints(label) >= fewest, REASON, { code = "min_length", limit = fewest }
end

return {
  admit = function(request)
    return is_long_enough(request.label)
  end,

  activate = is_long_enough,
}
