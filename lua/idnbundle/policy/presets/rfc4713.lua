-- RFC 4713: at most three labels are active, the requested one, one simplified and one traditional.
-- Give a name both Chinese languages, or one table that has both preferences.
local TRADITIONAL_SUBTAGS = { hant = true, tw = true, hk = true, mo = true }

local function is_traditional(language)
  for subtag in (language.language or ""):lower():gmatch("%w+") do
    if TRADITIONAL_SUBTAGS[subtag] then
      return true
    end
  end
  return false
end

-- A table with one preferred column gives that for either form, so each form is asked first of a
-- table whose language tag suits it.
local function find_form(request, form)
  local fallback = nil
  for _, language in ipairs(request.tables) do
    local label = language:preferred(request.label, form)
    if label and is_traditional(language) == (form == "traditional") then
      return label
    end
    fallback = fallback or label
  end
  return fallback or request.label
end

local function three_forms(request)
  return idn.set({
    request.label,
    find_form(request, "simplified"),
    find_form(request, "traditional"),
  })
end

return {
  max_active = 3,

  filter = function(bundle, request)
    local chosen = three_forms(request) * (bundle.active + bundle.reserved)
    return bundle:with(bundle.active, "reserved"):with(chosen, "active")
  end,

  activate = function(label, request)
    local reason =
      "only the name itself, its simplified form and its traditional form can be active"
    return three_forms(request):contains(label), reason, "three_forms"
  end,
}
