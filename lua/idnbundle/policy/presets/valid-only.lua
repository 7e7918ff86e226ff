-- A variant can be activated only if it could itself be requested in all the package's languages.
return {
  -- Most such variants have a character that a table lacks. Setting those aside first keeps them
  -- from counting towards the cap on active labels.
  filter = function(bundle, request)
    local foreign = {}
    for _, codepoint in ipairs(idn.codepoints(bundle.active:characters())) do
      for _, language in ipairs(request.tables) do
        if not language:has(codepoint) then
          foreign[#foreign + 1] = idn.character(codepoint)
        end
      end
    end
    return bundle:with(bundle.active - bundle.active:without(table.concat(foreign)), "reserved")
  end,

  activate = function(label, request)
    for _, language in ipairs(request.tables) do
      local valid, reason = language:check(label)
      if not valid then
        return false, reason
      end
    end
    return true
  end,
}
