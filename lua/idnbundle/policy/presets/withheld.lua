-- Nobody may register the `names`, given as A-labels or U-labels, or any variant of them.
--
--   preset("withheld", { names = { "nic", "臺灣", "xn--fiqs8s" } })
local options = ...
assert(options.names, 'give the names: preset("withheld", { names = { ... } })')
local names = assert(idn.set(options.names))

-- A mapping may run one way only, or be in a table that the request does not name. So besides the
-- request's variants, the withheld names' own are tried, under every table of the zone.
local variants_under = setmetatable({}, { __mode = "k" })

local function is_variant(label, request)
  for _, language in ipairs(request.zone_tables()) do
    if not variants_under[language] then
      local sets = {}
      for name in names:labels() do
        local bundle = language:bundle(name)
        sets[#sets + 1] = bundle and bundle:all()
      end
      variants_under[language] = idn.union(sets)
    end
    if variants_under[language]:contains(label) then
      return true
    end
  end
  return names:contains(label)
end

local REASON = "the name is withheld, or is a variant of one that is"

return {
  admit = function(request)
    local clear = (request.variants * names):is_empty() and not is_variant(request.label, request)
    return clear or false, REASON
  end,

  activate = function(label, request)
    return not is_variant(label, request), REASON
  end,
}
