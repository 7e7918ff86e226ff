-- A name gets only the variants that all its languages give it, with the status that they would
-- have under union.
local union = preset "union"

return {
  combine = function(bundles)
    local common = bundles[1]:all()
    for index = 2, #bundles do
      common = common * bundles[index]:all()
    end
    local united = union.combine(bundles)
    return {
      active = united.active * common,
      reserved = united.reserved * common,
      blocked = united.blocked * common,
    }
  end,
}
