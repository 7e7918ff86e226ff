-- RFC 4290 1.8.2, second choice: only the requested label is ever in the zone.
return {
  filter = function(bundle, request)
    return bundle:with(bundle:all() - request.only, "blocked")
  end,
}
