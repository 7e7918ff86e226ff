-- A label that two packages want stays with the earlier one, but nobody may activate it, so that
-- neither holder can threaten the other with it. A label that is already active stays so.
return {
  preset "fcfs",

  overlap = function(overlap, request)
    -- In two zones of a family, one entity can have the same labels twice.
    if overlap.same_entity and overlap.package.origin ~= request.origin then
      return "keep"
    end
    return "block"
  end,
}
