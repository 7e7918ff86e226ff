-- Variants are blocked if they are more than `changes` insertions, deletions and replacements from the name; 2 unless given.
--
--   preset("nearby", { changes = 1 })
local options = ...
local changes = options.changes or 2

return {
  filter = function(bundle, request)
    local open = bundle.active + bundle.reserved
    return bundle:with(open - open:within(request.label, changes), "blocked")
  end,

  -- For packages that are older than the policy.
  activate = function(label, request)
    local is_near = idn.set({ label }):within(request.label, changes):contains(label)
    local reason = "the variant differs from the name in too many characters"
    return is_near, reason, { code = "nearby", limit = changes }
  end,
}
