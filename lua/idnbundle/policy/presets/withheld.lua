-- Nobody may register the `names`, given as A-labels or U-labels, or any label that a table or a guard
-- relates to one of them.
--
--   preset("withheld", { names = { "nic", "臺灣", "xn--fiqs8s" } })
local options = ...
assert(options.names, 'give the names: preset("withheld", { names = { ... } })')
local names_under = { idna2008 = assert(idn.set(options.names)) }

-- Under IDNA2003 straße is strasse, and some names are none at all.
local function names_for(request)
  if not names_under[request.protocol] then
    local valid = {}
    for _, name in ipairs(options.names) do
      valid[#valid + 1] = idn.prepare(name)
    end
    names_under[request.protocol] = assert(idn.set(valid))
  end
  return names_under[request.protocol]
end

local function is_free(label, request)
  local related = request.related(names_for(request), label)
  return related[1] == nil, "the name is withheld, or is a variant of one that is", "withheld"
end

return {
  admit = function(request)
    return is_free(request.label, request)
  end,

  activate = is_free,
}
