-- French names. All the accented forms of a name go to one entity, which registers those that it wants. The form with no
-- accents is in the DNS from the start.
--
--   idnbundle policy test french.csv --policy ./french.lua --table french.txt
local PLAIN = idn.pattern "^[a-z0-9-]+$"

return {
  preset "same-entity",

  filter = function(bundle)
    return bundle:with(bundle.reserved:matching(PLAIN), "active")
  end,
}
