-- Names must be in the script of their TLD, as under .рф, although the table has others too.
--
--   idnbundle policy test own-script.csv --policy ./own-script.lua --table own-script.txt
local function in_own_script(labels, request)
  local script = idn.scripts(request.origin:match("[^.]*$"))[1]
  return labels:single_script():matching(("\\p{%s}"):format(script))
end

return {
  preset "same-holder",

  admit = function(request)
    local passes = not in_own_script(request.only, request):is_empty()
    return passes, "a name must be in the script of its TLD", "own_script"
  end,

  filter = function(bundle, request)
    return bundle:with(bundle:all() - in_own_script(bundle:all(), request), "blocked")
  end,
}
