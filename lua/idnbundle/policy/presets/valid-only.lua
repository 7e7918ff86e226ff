-- A variant can be activated only if it could itself be requested in all the package's languages.
return {
  -- So that the others do not count towards the cap on active labels.
  filter = function(bundle, request)
    local valid = bundle.active
    for _, language in ipairs(request.tables) do
      valid = valid:accepted_by(language)
    end
    return bundle:with(bundle.active - valid, "reserved")
  end,

  activate = function(label, request)
    for _, language in ipairs(request.tables) do
      local valid, reason = language:check(label)
      if not valid then
        return false, reason, "not_in_language"
      end
    end
    return true
  end,
}
