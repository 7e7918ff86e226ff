-- Chinese names. A variant can be activated only if it is wholly simplified or wholly traditional. Mixtures are blocked.
--
--   idnbundle policy test chinese.csv --policy ./chinese.lua --table zh-hans --table zh-hant
return {
  preset "same-holder",

  filter = function(bundle, request)
    local mixed = bundle.active + bundle.reserved
    for _, language in ipairs(request.zone_tables()) do
      local in_language = language:bundle(request.label) -- nil if its table refuses the name
      if in_language then
        mixed = mixed - in_language.active -- the labels that have only its preferred characters
      end
    end
    return bundle:with(mixed, "blocked")
  end,
}
