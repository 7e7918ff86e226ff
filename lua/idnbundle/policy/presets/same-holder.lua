-- Related names belong to one holder, at one registrar. Each name is a package of its own, so a
-- holder gets a variant of their name by activating it, and not by registering it.
return {
  overlap = function(overlap)
    if overlap.same_entity then
      return "keep"
    end
    return false, "names that share a variant must have the same holder"
  end,
}
