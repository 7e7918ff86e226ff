-- First come, first served (RFC 4290 1.8.1): a label that two packages want stays with the earlier
-- one, and the later one is registered without it. The default.
return {
  overlap = function()
    return "keep"
  end,
}
