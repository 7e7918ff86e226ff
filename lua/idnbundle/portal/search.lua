--- The answers of searches, as the public may see them.
local memoize = require "idnbundle.base.memoize"
local name = require "idnbundle.label.name"

local search = {}

-- Of a refusal's detail. The public must not learn the paths of tables.
local IS_PUBLIC = {
  by = true,
  cause = true,
  code = true,
  codepoint = true,
  condition = true,
  ending = true,
  entry = true,
  entry_reason = true,
  label = true,
  language = true,
  limit = true,
  limit_of = true,
  list = true,
  message = true,
  names = true,
  origin = true,
  package = true,
  policy_code = true,
  position = true,
  reason = true,
  rule = true,
  script_codes = true,
  scripts = true,
  status = true,
}

---@type fun(origin: string): { origin: string, unicode_origin: string }
search.describe_origin = memoize(function(origin)
  return { origin = origin, unicode_origin = name.to_unicode(origin) or origin }
end)

---@param detail table?
---@return table?
local function public_part(detail)
  if not detail then
    return nil
  end
  local shown = {}
  for field, value in pairs(detail) do
    if IS_PUBLIC[field] then
      shown[field] = value
    end
  end
  return shown
end

--- Works in place.
---@param answer table A catalog's answer or offer, or a zone's answer.
---@return table answer
function search.for_public(answer)
  answer.refusal, answer.obstacle = public_part(answer.refusal), public_part(answer.obstacle)
  answer.epp_failure = public_part(answer.epp_failure)
  if answer.open_to then
    answer.register_as = answer.register_as or {}
  elseif answer.name then
    answer.unicode_origin = search.describe_origin(answer.origin).unicode_origin
  end
  return answer
end

return search
