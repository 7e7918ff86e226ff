--- Dates and times as people write them: RFC 3339, and what spreadsheets and whois servers print.
local core = require "idnbundle.core"
local time_zone = require "idnbundle.text.time_zone"

local date = {}

local MAX_BYTES = 100
local NOT_A_DATE = "is not a date"

local MONTH_NAMES =
  "january february march april may june july august september october november december"
local DAY_NAMES = "monday tuesday wednesday thursday friday saturday sunday"

-- The number of each month, by its name or abbreviation.
local MONTHS = { sept = 9 }
do
  local number = 0
  for month in MONTH_NAMES:gmatch("%a+") do
    number = number + 1
    MONTHS[month] = number
    MONTHS[month:sub(1, 3)] = number
  end
end

-- The other words that a date may have.
local FILLERS = { of = true, tues = true, thur = true, thurs = true }
for day in DAY_NAMES:gmatch("%a+") do
  FILLERS[day] = true
  FILLERS[day:sub(1, 3)] = true
end

local HALVES_OF_DAY = {
  ["上午"] = "am",
  ["午前"] = "am",
  ["오전"] = "am",
  ["下午"] = "pm",
  ["午後"] = "pm",
  ["오후"] = "pm",
}
-- The words for year, month and day, and the no-break spaces.
local AS_SPACES = { "年", "月", "日", "년", "월", "일", "\194\160", "\226\128\175" }

--- Respells the dates of Chinese, Japanese and Korean spreadsheets: "2024年2月1日 下午3:04" becomes
--- "2024 2 1   3:04 pm". Nil if anything else is not ASCII.
---@param text string
---@return string?
local function in_ascii(text)
  if not text:find("[\128-\255]") then
    return text
  end
  for word, half in pairs(HALVES_OF_DAY) do
    text = text:gsub(word .. " *([%d:]+)", " %1 " .. half)
  end
  for _, word in ipairs(AS_SPACES) do
    text = text:gsub(word, " ")
  end
  return text:match("^[^\128-\255]*$")
end

---@class idnbundle.WrittenTime
---@field hour integer
---@field minute integer
---@field second? integer
---@field half? string "a" or "p", of a 12-hour clock.
---@field offset_sign? string
---@field offset_hour? integer
---@field offset_minute? integer
---@field zone? string
---@field year? string It follows the time in "Thu Feb 1 15:04:05 UTC 2024".

--- Takes the name of a time zone, which may be in brackets, off the front of a text.
---@param text string
---@param time idnbundle.WrittenTime
---@return string rest
local function take_zone(text, time)
  local zone, rest = text:match("^%s*[(%[]([%a][%w_/+-]*)[)%]](.*)$")
  if not zone then
    zone, rest = text:match("^%s*(%a+/[%w_/+-]+)(.*)$")
  end
  if not zone then
    zone, rest = text:match("^%s*(%a+)(.*)$")
  end
  time.zone = zone or time.zone
  return rest or text
end

---@param text string Such as "3:04:05.678 PM +01:00 CET".
---@return idnbundle.WrittenTime?
local function read_time(text)
  local hour, minute, rest = text:match("^(%d%d?):(%d%d)(.*)$")
  local time = { hour = tonumber(hour), minute = tonumber(minute) }
  local second, after_second = rest:match("^:(%d%d)[.,]?%d*(.*)$")
  time.second, rest = tonumber(second or ""), after_second or rest
  if rest == "" or rest == "Z" then
    return time
  end
  local half, after_half = rest:match("^%s*([AaPp])%.?[Mm]%f[%A]%.?(.*)$")
  time.half, rest = half and half:lower(), take_zone(after_half or rest, time)
  local sign, hours, minutes, after_offset = rest:match("^%s*([+-])(%d%d):?(%d?%d?)(.*)$")
  if sign then
    time.offset_sign, time.offset_hour, time.offset_minute =
      sign, tonumber(hours), tonumber(minutes)
    rest = take_zone(after_offset, time)
  end
  time.year = rest:match("^%s+(%d%d%d%d)$")
  if rest ~= "" and not time.year then
    return nil
  end
  return time
end

--- A date alone is at midnight.
---@param text string
---@return string date
---@return idnbundle.WrittenTime? time Nil if it cannot be read.
local function split_off_time(text)
  local first, _, clock = text:find("[Tt,%s]+()%d%d?:%d%d")
  if not first then
    return text, { hour = 0, minute = 0 }
  end
  return text:sub(1, first - 1), read_time(text:sub(clock))
end

---@param time idnbundle.WrittenTime
---@return integer? seconds From midnight UTC. Nil if a part is out of its range.
local function seconds_of(time)
  local hour, minute, second = time.hour, time.minute, time.second or 0
  local offset_hour, offset_minute = time.offset_hour or 0, time.offset_minute or 0
  if hour > 23 or (time.half and hour > 12) or minute > 59 or second > 60 then
    return nil
  elseif offset_hour > 14 or offset_minute > 59 then
    return nil
  end
  if time.half == "a" then
    hour = hour % 12
  elseif time.half == "p" then
    hour = hour % 12 + 12
  end
  local offset = offset_hour * 60 + offset_minute
  if time.offset_sign == "-" then
    offset = -offset
  end
  return (hour * 60 + minute - offset) * 60 + second
end

--- The numbers of a date as they are written, and its month if that is named.
---@param text string
---@return string[]? numbers Nil if it has a word that no date has.
---@return integer? month
local function split_date(text)
  local numbers, month = {}, nil
  text = text:lower():gsub("^%s*(%d%d%d%d)(%d%d)(%d%d)%s*$", "%1 %2 %3")
  if text:find("%a") then
    text = text:gsub("(%d)[snrt][tdh]%f[%A]", "%1 "):gsub("%a+", " %0 ") -- without the "th" of 15th
  end
  for part in text:gmatch("%w+") do
    if part:find("^%d") then
      numbers[#numbers + 1] = part
    elseif MONTHS[part] and not month then
      month = MONTHS[part]
    elseif not FILLERS[part] then
      return nil
    end
  end
  return numbers, month
end

--- Which of the two numbers before a year is the day, if they show it.
---@param first integer
---@param second integer
---@return "dmy"|"mdy"|nil
local function evident_order(first, second)
  if first > 12 then
    return "dmy"
  elseif second > 12 or first == second then
    return "mdy"
  end
  return nil
end

---@param text string With no time.
---@param order? "dmy"|"mdy"
---@return integer? year
---@return integer|string month Or the problem, if there is no year.
---@return integer? day
local function read_date(text, order)
  local numbers, named_month = split_date(text)
  local expected = 3
  if named_month then
    expected = 2
  end
  if not numbers or #numbers ~= expected then
    return nil, NOT_A_DATE
  end
  local first, second, last =
    tonumber(numbers[1]), tonumber(numbers[2]), tonumber(numbers[expected])
  if #numbers[1] == 4 then
    return first, named_month or second, last
  elseif #numbers[expected] ~= 4 then
    return nil, "needs a four-digit year"
  elseif named_month then
    return last, named_month, first
  end
  order = order or evident_order(first, second)
  if order == "dmy" then
    return last, second, first
  elseif order then
    return last, first, second
  end
  return nil, "is ambiguous: it could be day first or month first"
end

local last_seconds, last_formatted = nil, ""

---@param seconds integer Since 1970.
---@return string
function date.format(seconds)
  if seconds ~= last_seconds then -- a busy zone asks many times in each second
    last_seconds, last_formatted = seconds, os.date("!%Y-%m-%dT%H:%M:%SZ", seconds) --[[@as string]]
  end
  return last_formatted
end

--- A time with no zone is taken as UTC.
---@param text string
---@param order? "dmy"|"mdy" How to read 01/02/2024, which is otherwise refused.
---@return integer? seconds Since 1970.
---@return string? problem To follow the quoted date in a message.
function date.seconds(text, order)
  if #text > MAX_BYTES then
    return nil, NOT_A_DATE
  end
  local ascii = in_ascii(text)
  if not ascii then
    return nil, NOT_A_DATE
  end
  local date_text, time = split_off_time(ascii)
  local seconds = time and seconds_of(time)
  if time and time.year then
    date_text = date_text .. " " .. time.year
  end
  local year, month, day = read_date(date_text, order)
  if not year then
    return nil, month --[[@as string]]
  end
  local midnight = year >= 1970 and core.midnight(year, month, day)
  if not (time and seconds and midnight) then
    return nil, NOT_A_DATE
  end
  seconds = midnight + seconds
  if time.zone and not time.offset_sign then
    local offset, problem = time_zone.offset(time.zone, seconds)
    if not offset then
      return nil, problem
    end
    seconds = seconds - offset
  end
  return math.max(0, seconds)
end

--- The same, as text such as 2024-02-01T00:00:00Z.
---@param text string
---@param order? "dmy"|"mdy"
---@return string? time
---@return string? problem
function date.parse(text, order)
  local seconds, problem = date.seconds(text, order)
  if not seconds then
    return nil, problem
  end
  return date.format(seconds)
end

return date
