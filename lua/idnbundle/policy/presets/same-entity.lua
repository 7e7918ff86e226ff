-- ICANN's policy mayallocatevar. Related names belong to one entity, in all the zones of a family.
-- The entity may register those that are not blocked, and they are transferred together.
--
--   preset("same-entity", { by = "registrar" })   -- for a TLD that keeps no holders
local options = ...

return {
  entity = options.by or "holder",
  members = true,
  keep_together = true,

  overlap = function(overlap)
    if not overlap.same_entity then
      return false, "related names must have the same holder, at the same registrar"
    elseif overlap.only_blocked and overlap.variant then
      return false, "it is a blocked variant of that name"
    end
    return "keep"
  end,
}
