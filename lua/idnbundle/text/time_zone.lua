--- The offsets from UTC that the names of time zones stand for.
local core = require "idnbundle.core"
local memoize = require "idnbundle.base.memoize"
local shell = require "idnbundle.base.shell"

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

local LAST_YEAR = 2200

--- A place's clocks are `offset` seconds ahead of UTC from the time when they show `since`.
---@alias idnbundle.Period { since: number, offset: integer }

---@param digits string Hours, and perhaps minutes and seconds, with or without colons.
---@return integer
local function seconds_of(digits)
  local hours, minutes, seconds = digits:match("^(%d%d):?(%d?%d?):?(%d?%d?)")
  return (tonumber(hours) * 60 + (tonumber(minutes) or 0)) * 60 + (tonumber(seconds) or 0)
end

--- Asks the system's own code, through zdump. The C library would answer only by changing the time zone of the whole
--- process, under its other threads.
---@type fun(place: string): idnbundle.Period[]
local read_periods = memoize(function(place)
  local periods = {}
  if core.file_facts((os.getenv("TZDIR") or "/usr/share/zoneinfo") .. "/" .. place) ~= "file" then
    return periods -- zdump would take it for UTC
  end
  local listing = shell.output_of(("zdump -i -c 1969,%d %s"):format(LAST_YEAR, shell.quote(place)))
  for day, clock, sign, digits in listing:gmatch("\n([%d-]+)\t([%d:-]+)\t([+-])(%d+)") do
    local period = { since = -math.huge, offset = seconds_of(digits) }
    if sign == "-" then
      period.offset = -period.offset
    end
    if day ~= "-" then
      period.since = core.midnight(day:match("^(%d+)-(%d+)-(%d+)$")) + seconds_of(clock)
    end
    periods[#periods + 1] = period
  end
  return periods
end)

--- The periods are in order.
---@param periods idnbundle.Period[]
---@param clock integer
---@return integer? offset
local function find_offset(periods, clock)
  for index, period in ipairs(periods) do
    local following = periods[index + 1]
    if not following or clock < following.since + math.max(0, period.offset - following.offset) then
      return period.offset
    end
  end
  return nil
end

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
  local is_place = zone:find("^%u%a+/[%w_/+-]+$") and clock < core.midnight(LAST_YEAR, 1, 1)
  local offset = is_place and find_offset(read_periods(zone), clock)
  if offset then
    return offset
  end
  return nil, ("has the time zone %s, which is not known for that date%s"):format(zone, advice)
end

return time_zone
