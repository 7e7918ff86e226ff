-- RFC 4290 1.8.2, first choice: every variant goes into the zone, up to the cap on active labels.
-- What a ruleset blocks stays blocked.
return {
  filter = function(bundle)
    return bundle:with(bundle.reserved, "active")
  end,
}
