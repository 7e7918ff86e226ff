-- ICANN's policy allblockvar. Only the primary is active, and every related name is refused to
-- everyone, in all the zones of a family.
return {
  preset "block-all",
  keep_together = true,

  overlap = function()
    return false, "all variants of a registered name are blocked", "variants_blocked"
  end,

  -- For packages that are older than the policy.
  activate = function(label, request)
    return label == request.label,
      "all variants of a registered name are blocked",
      "variants_blocked"
  end,
}
