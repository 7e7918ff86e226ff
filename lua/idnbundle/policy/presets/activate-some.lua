-- RFC 4290 1.8.2, third choice: some variants go into the zone, and the rest are blocked.
-- `choose(bundle, request)` returns the set to activate; by default, the table's preferred labels.
--
--   preset("activate-some", { choose = function(bundle) return bundle:all():without("ß") end })
local options = ...

return {
  filter = function(bundle, request)
    local chosen = bundle.active
    if options.choose then
      chosen = options.choose(bundle, request) or chosen
    end
    local allowed = chosen * (bundle.active + bundle.reserved)
    return bundle:with(bundle:all(), "blocked"):with(allowed, "active")
  end,
}
