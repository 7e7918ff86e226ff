--- The offsets from UTC that the names of time zones stand for.
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local memoize = require "idnbundle.base.memoize"

local time_zone = {}

-- In hours. The American ones are those of RFC 5322 4.3.
-- stylua: ignore
local OFFSETS = {
  utc = 0, ut = 0, gmt = 0, z = 0, wet = 0, west = 1, cet = 1, cest = 2, mez = 1, mesz = 2, eet = 2, eest = 3, msk = 3,
  wat = 1, cat = 2, sast = 2, eat = 3, pkt = 5, ict = 7, wib = 7, hkt = 8, sgt = 8, awst = 8, jst = 9, kst = 9,
  acst = 9.5, acdt = 10.5, aest = 10, aedt = 11, nzst = 12, nzdt = 13, brt = -3, art = -3,
  est = -5, edt = -4, cdt = -5, mst = -7, mdt = -6, pst = -8, pdt = -7, akst = -9, akdt = -8, hst = -10,
}

-- CST is China's, Cuba's and Chicago's.
local IS_AMBIGUOUS =
  { ist = true, cst = true, bst = true, ast = true, adt = true, gst = true, sst = true, amt = true }

local MAX_FILE_BYTES = 1024 * 1024

--- From `since` on, in seconds of UTC, a place's clocks are `offset` seconds ahead.
---@alias idnbundle.Period { since: number, offset: integer }

---@param bytes string
---@param at integer
---@param size integer
---@return integer
local function signed_number(bytes, at, size)
  local value = ((bytes:byte(at) or 0) + 128) % 256 - 128
  for index = at + 1, at + size - 1 do
    value = value * 256 + (bytes:byte(index) or 0)
  end
  return value
end

--- Reads the system's file for a place (RFC 8536). No library does so without changing the whole process's time zone.
---@type fun(place: string): { periods: idnbundle.Period[]?, goes_on_by_rule: boolean? }
local read_place = memoize(function(place)
  local bytes = failure.catch(
    files.read,
    (os.getenv("TZDIR") or "/usr/share/zoneinfo") .. "/" .. place,
    MAX_FILE_BYTES
  )
  local header = bytes and bytes:find("^TZif[2-9]") and bytes:find("TZif", 5, true) -- the second has 64-bit times
  if not (bytes and header) then
    return {}
  end
  local count, times = signed_number(bytes, header + 32, 4), header + 44
  local types = times + 9 * count
  local periods = { { since = -math.huge, offset = signed_number(bytes, types, 4) } }
  for index = 0, math.min(count, #bytes) - 1 do
    periods[index + 2] = {
      since = signed_number(bytes, times + 8 * index, 8),
      offset = signed_number(bytes, types + 6 * (bytes:byte(times + 8 * count + index) or 0), 4),
    }
  end
  return { periods = periods, goes_on_by_rule = bytes:find(",[^\n]*\n$") ~= nil }
end)

--- A time that a place has twice is taken at its first, and one that it skips by the clocks of before.
---@param zone string An abbreviation, or a place such as Europe/Berlin.
---@param clock integer The local time, in seconds since 1970.
---@return integer? offset In seconds.
---@return string? problem To follow a quoted date in a message.
function time_zone.offset(zone, clock)
  local advice = "; write an offset such as +01:00 in its place"
  if OFFSETS[zone:lower()] then
    return math.floor(OFFSETS[zone:lower()] * 3600)
  elseif IS_AMBIGUOUS[zone:lower()] then
    return nil, ("has the time zone %s, which has several meanings%s"):format(zone, advice)
  end
  local place = {}
  if zone:find("^%u%a+/[%w_/+-]+$") then
    place = read_place(zone)
  end
  local periods = place.periods or {}
  for index, period in ipairs(periods) do
    local following = periods[index + 1]
    if following and clock < following.since + math.max(period.offset, following.offset) then
      return period.offset
    elseif not following and not place.goes_on_by_rule then
      return period.offset
    end
  end
  return nil, ("has the time zone %s, which is not known for that date%s"):format(zone, advice)
end

return time_zone
