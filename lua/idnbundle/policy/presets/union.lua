-- A name gets the variants of all its languages (RFC 3743 3.2.3). The default. A label is active
-- if any language prefers it, unless another blocks it.
return {
  combine = function(bundles)
    local active, reserved, blocked = bundles[1].active, bundles[1].reserved, bundles[1].blocked
    for index = 2, #bundles do
      active = active + bundles[index].active
      reserved = reserved + bundles[index].reserved
      blocked = blocked + bundles[index].blocked
    end
    return { active = active - blocked, reserved = reserved - active - blocked, blocked = blocked }
  end,
}
