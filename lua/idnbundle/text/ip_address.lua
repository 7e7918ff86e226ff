--- IPv4 and IPv6 addresses as text. The grammar's names are those of RFC 3986 3.2.2.
local lpeg = require "idnbundle.base.lpeg"

local Cc, P, R = lpeg.Cc, lpeg.P, lpeg.R

local ip_address = {}

-- Six groups of four digits, and an IPv4 address.
local MAX_BYTES = 45
local IPV6_GROUPS = 8

local DIGIT, HEXDIG, END = R("09"), R("09", "af", "AF"), P(-1)

local dec_octet = "25" * R("05")
  + "2" * R("04") * DIGIT
  + "1" * DIGIT * DIGIT
  + R("19") * DIGIT
  + DIGIT
local IPV4 = dec_octet * "." * dec_octet * "." * dec_octet * "." * dec_octet * END

local function add(a, b)
  return a + b
end

-- RFC 4291 2.2. These capture how many 16-bit groups are written. An IPv4 address ends it with two.
local h16 = HEXDIG * HEXDIG ^ -3
local group = IPV4 * Cc(2) + h16 * Cc(1)
local groups = lpeg.Cf(group * (":" * group) ^ 0, add)
local FULL_IPV6 = groups * END
local COMPRESSED_IPV6 = (groups + Cc(0)) * "::" * (groups + Cc(0)) * END / add

---@param text string
---@return boolean
function ip_address.is_valid(text)
  if #text > MAX_BYTES then
    return false
  elseif IPV4:match(text) or FULL_IPV6:match(text) == IPV6_GROUPS then
    return true
  end
  local written = COMPRESSED_IPV6:match(text)
  return written ~= nil and written < IPV6_GROUPS -- "::" stands for at least one
end

--- The same text for every spelling of an address (RFC 5952 4).
---@param text string A valid one.
---@return string
function ip_address.value(text)
  if not text:find(":", 1, true) then
    return text
  end
  text = text:gsub("(%d+)%.(%d+)%.(%d+)%.(%d+)$", function(a, b, c, d)
    return ("%x:%x"):format(tonumber(a) * 256 + tonumber(b), tonumber(c) * 256 + tonumber(d))
  end)
  local _, written = text:gsub("%x+", "")
  local all = {}
  for digits in text:gsub("::", ":" .. ("0:"):rep(IPV6_GROUPS - written)):gmatch("%x+") do
    all[#all + 1] = ("%x"):format(tonumber(digits, 16))
  end
  local full = ":" .. table.concat(all, ":") .. ":"
  for zeros = IPV6_GROUPS, 2, -1 do
    local first, last = full:find(":" .. ("0:"):rep(zeros), 1, true)
    if first then
      return full:sub(2, first - 1) .. "::" .. full:sub(last + 1, -2)
    end
  end
  return full:sub(2, -2)
end

return ip_address
