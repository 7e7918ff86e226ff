--- A label's simplified and traditional forms under a Chinese table (RFC 4713). Raises its failures.
local core = require "idnbundle.core"
local set = require "idnbundle.label.set"

-- How the variant types of a ruleset start, by the convention of RFC 7940 appendix B.
local TYPE_PREFIXES = { simplified = "simp", traditional = "trad" }

---@param step idnbundle.Step
---@param form "simplified"|"traditional"
---@return boolean
local function gives(step, form)
  local kind = (step.type or ""):gsub("^r%-", ""):sub(1, 4)
  return step[form] or kind == "both" or kind == TYPE_PREFIXES[form]
end

--- Where a table prefers several, the character itself comes first (RFC 4713 3.3), and then the
--- commonest. A longer entry comes before a shorter.
---@param step idnbundle.Step
---@param best idnbundle.Step?
---@return boolean
local function is_better(step, best)
  if not best then
    return true
  elseif #step.source ~= #best.source then
    return #step.source > #best.source
  elseif step.text == step.source or best.text == best.source then
    return step.text == step.source
  end
  return set.commonest({ best.text, step.text }) == step.text
end

--- One label of the bundle, or nil if the table gives it no such form.
---@param language_table idnbundle.Table
---@param ulabel string
---@param form "simplified"|"traditional"
---@return string?
return function(language_table, ulabel, form)
  local best_at = {}
  for _, step in ipairs(language_table:choices(ulabel, 0)) do
    if gives(step, form) and is_better(step, best_at[step.position]) then
      best_at[step.position] = step
    end
  end
  local codepoints = core.codepoints(ulabel)
  local parts = {}
  local position = 1
  while position <= #codepoints do
    local kept = core.character(codepoints[position])
    local step = best_at[position] or { source = kept, text = kept }
    parts[#parts + 1] = step.text
    position = position + #core.codepoints(step.source)
  end
  local label = table.concat(parts)
  if core.prepare(label) ~= label then
    return nil
  end
  local status = language_table:status_of(ulabel, label)
  if not status or status == "blocked" then
    return nil
  end
  return label
end
