-- No label is registered or activated that looks like a name on a list, and is not that name. The `list` is "brands" and
-- the `level` "loose" unless given.
--
--   preset("no-lookalikes", { list = "banks", level = "unicode" })
local options = ...
local list_name, how = options.list or "brands", { level = options.level }

local function looks_like_none(label, request)
  -- With no origin there is no rulebook, and so no lists.
  if not request.origin then
    return true
  end
  local list = assert(request.lists[list_name], "there is no list " .. list_name)
  for _, entry in ipairs(list:lookalikes(label, how)) do
    if entry.label ~= request.label then -- a listed name may have its own variants
      return false, "it looks like " .. entry.label, { code = "lookalike", names = { entry.label } }
    end
  end
  return true
end

return {
  admit = function(request)
    return looks_like_none(request.label, request)
  end,

  activate = looks_like_none,
}
