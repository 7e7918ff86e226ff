--- An origin is the name that labels are registered under, such as `example` or `com.tw`.
local core = require "idnbundle.core"
local name = require "idnbundle.label.name"

local origins = {}

--- Whether every valid label is still valid with this origin after it. The Bidi rule and the limit on
--- length are about whole names, so a long or right-to-left origin refuses some.
---@param origin string In ASCII; "." for the root.
---@return boolean
function origins.fits_any_label(origin)
  if origin == "." then
    return true
  elseif #origin + 64 > name.MAX_OCTETS or origin:find("^%d") then
    return false
  end
  for _, label in ipairs((name.split(origin))) do
    local facts, bidi_problem = core.inspect(label)
    if facts.is_rtl or bidi_problem then
      return false
    end
  end
  return true
end

--- The same for one label.
---@param ulabel string
---@param origin string
---@param flags? integer Of IDNA.
---@return true?, string?, idnbundle.Detail?
function origins.check(ulabel, origin, flags)
  local ascii, message, detail = name.to_ascii(ulabel .. "." .. origin, name.options(flags or 0))
  if ascii then
    return true
  elseif detail.code == "bidi" and detail.label ~= 1 then
    message = ("a right-to-left label cannot be under %s (RFC 5893 7.1): %s"):format(
      origin,
      message
    )
  end
  return nil, message, detail
end

return origins
