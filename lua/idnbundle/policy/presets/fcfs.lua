-- First come, first served (RFC 4290 1.8.1): a label that two packages want stays with the earlier
-- one, and the later one is registered without it. The default.
return {
  overlap = function(overlap)
    -- The name's own ruleset says that the two must not both be in the DNS. Had they come in the
    -- other order, the one that is active now would have been blocked.
    if overlap.blocks_active then
      return false, "its table blocks a variant that is active there"
    end
    return "keep"
  end,
}
