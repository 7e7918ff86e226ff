--- An origin is the name that labels are registered under, such as `example` or `com.tw`.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"

local origins = {}

---@param origin string
---@return boolean
local function has_right_to_left(origin)
  for _, label in ipairs(name.split(origin)) do
    if core.is_right_to_left(label) then
      return true
    end
  end
  return false
end

--- Whether every valid label is still valid with this origin after it. The Bidi rule and the limit on
--- length are about whole names, so a long or right-to-left origin refuses some.
---@param origin string In ASCII; "." for the root.
---@return boolean
function origins.fits_any_label(origin)
  if origin == "." then
    return true
  elseif #origin + 64 > core.limits.name_octets or origin:find("^%d") then
    return false
  end
  -- Beside a right-to-left label, each of its own must keep the Bidi rule too.
  return name.check_bidi("\215\144." .. origin) ~= nil and not has_right_to_left(origin)
end

--- Why a valid label is not valid with this origin after it, or nil if it is.
---@param ulabel string
---@param origin string
---@param flags? integer Of IDNA.
---@return idnbundle.Failure?
function origins.refusal_of(ulabel, origin, flags)
  local ascii, message, detail = name.to_ascii(ulabel .. "." .. origin, name.options(flags or 0))
  if ascii then
    return nil
  elseif detail.code == "bidi" and detail.label ~= 1 then
    message = ("a right-to-left label cannot be under %s (RFC 5893 7.1): %s"):format(
      origin,
      message
    )
  end
  return failure.of(message, detail)
end

return origins
