-- A label that two packages want stays with the earlier one, but nobody may activate it, so that
-- neither holder can threaten the other with it. A label that is already active stays so.
return {
  overlap = function()
    return "block"
  end,
}
