-- Every label that enters the DNS matches `allow`, and none matches `deny`. Either may be left out. Variants that
-- could never be activated are blocked.
--
--   preset("pattern", { deny = "^police$|^gov" })
local options = ...
assert(options.allow or options.deny, 'give allow or deny: preset("pattern", { deny = "..." })')

local function compiled(pattern)
  if type(pattern) == "string" then
    return idn.pattern(pattern)
  end
  return pattern
end

local allow, deny = compiled(options.allow or ""), compiled(options.deny)

local function passing(labels)
  labels = labels:matching(allow)
  if deny then
    return labels - labels:matching(deny)
  end
  return labels
end

passing(idn.set {}) -- which fails now, if an option is no pattern

local function is_allowed(label)
  local passes = allow:matches(label) and not (deny and deny:matches(label))
  return passes, "the registry does not allow names of this form", "pattern"
end

return {
  admit = function(request)
    return is_allowed(request.label)
  end,

  filter = function(bundle)
    local open = bundle.active + bundle.reserved
    return bundle:with(open - passing(open), "blocked")
  end,

  activate = is_allowed,
}
