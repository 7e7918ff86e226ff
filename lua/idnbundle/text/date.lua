--- Dates and times as people write them: RFC 3339, and what spreadsheets and whois servers print.
local lpeg = require "idnbundle.base.lpeg"
local time_zone = require "idnbundle.text.time_zone"

local C, Cc, Cg, Cp, Cs, Ct, P, R, S =
  lpeg.C, lpeg.Cc, lpeg.Cg, lpeg.Cp, lpeg.Cs, lpeg.Ct, lpeg.P, lpeg.R, lpeg.S

local date = {}

local SECONDS_IN_DAY = 86400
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

-- The grammars read lower case. Their names follow RFC 3339 5.6 where it has one.
local DIGIT, ALPHA, SPACE, END = R("09"), R("az"), S(" \t\n\v\f\r"), P(-1)
local TWO_DIGITS = DIGIT * DIGIT
local FOUR_DIGITS = TWO_DIGITS * TWO_DIGITS
local gap = SPACE ^ 0

-- Respells the dates of Chinese, Japanese and Korean spreadsheets: "2024年2月1日 下午3:04" becomes
-- "2024 2 1   3:04 pm". Fails on anything else that is not ASCII.
local IN_ASCII
do
  local clock = P(" ") ^ 0 * C((DIGIT + ":") ^ 1)
  local morning = (P("上午") + "午前" + "오전") * clock / " %1 am"
  local afternoon = (P("下午") + "午後" + "오후") * clock / " %1 pm"
  local unit = P("年") + "月" + "日" + "년" + "월" + "일"
  local no_break_space = P("\194\160") + "\226\128\175"
  IN_ASCII = Cs((R("\0\127") + morning + afternoon + (unit + no_break_space) / " ") ^ 0) * END
end

---@class idnbundle.WrittenTime
---@field hour integer
---@field minute integer
---@field second? integer
---@field half? "a"|"p" Of a 12-hour clock.
---@field offset_sign? "+"|"-"
---@field offset_hour? integer
---@field offset_minute? integer
---@field zone_at? integer Where the name of a time zone starts.
---@field zone? string
---@field year? string It follows the time in "Thu Feb 1 15:04:05 UTC 2024".

-- Captures the text of the date, and then the time unless that cannot be read. A date alone is at
-- midnight.
local DATE_TIME
do
  local function number(pattern, name)
    return Cg(pattern / tonumber, name)
  end
  local time_hour = number(DIGIT * DIGIT ^ -1, "hour")
  local time_minute = number(TWO_DIGITS, "minute")
  local time_second = number(TWO_DIGITS, "second")
  local time_secfrac = S(".,") ^ -1 * DIGIT ^ 0
  local half_of_day = gap * Cg(S("ap"), "half") * P(".") ^ -1 * "m" * -ALPHA * P(".") ^ -1
  local partial_time = time_hour * ":" * time_minute * (":" * time_second * time_secfrac) ^ -1

  local zone_name = Cg(Cp(), "zone_at")
    * Cg(ALPHA ^ 1 * ("/" * (ALPHA + DIGIT + S("_/+-")) ^ 1) ^ -1, "zone")
  local time_zone_name = gap * (zone_name + S("([") * zone_name * S(")]"))
  local time_numoffset = Cg(S("+-"), "offset_sign")
    * number(TWO_DIGITS, "offset_hour")
    * P(":") ^ -1
    * number(DIGIT * DIGIT ^ -1, "offset_minute") ^ -1
  local late_year = SPACE ^ 1 * Cg(FOUR_DIGITS, "year")
  local full_time = partial_time
    * half_of_day ^ -1
    * time_zone_name ^ -1
    * (gap * time_numoffset * time_zone_name ^ -1) ^ -1
    * late_year ^ -1

  local before_time = (S("t,") + SPACE) ^ 1
  local full_date = C((1 - before_time * partial_time) ^ 0)
  local midnight = Cc({ hour = 0, minute = 0 })
  DATE_TIME = full_date * ((before_time * Ct(full_time) + midnight) * END) ^ -1
end

-- Captures the numbers and the words of a date, in order. Any punctuation may stand between them.
local DATE_PARTS
do
  local compact = gap * C(FOUR_DIGITS) * C(TWO_DIGITS) * C(TWO_DIGITS) * gap * END
  local ordinal_suffix = S("snrt") * S("tdh") * -ALPHA
  local number = C(DIGIT ^ 1) * ordinal_suffix ^ -1
  local word = C(ALPHA ^ 1)
  DATE_PARTS = Ct(compact + (number + word + 1) ^ 0)
end

--- Days since 1970 in the Gregorian calendar. os.time would apply the local time zone.
---@param year integer
---@param month integer From 1 to 13, which is January of the next year.
---@param day integer
---@return integer
local function days_since_1970(year, month, day)
  -- In years that start in March, the leap day comes last, and every five months have 153 days.
  local months_since_march = month - 3
  if month < 3 then
    year, months_since_march = year - 1, month + 9
  end
  local leap_days = math.floor(year / 4) - math.floor(year / 100) + math.floor(year / 400)
  local day_of_year = math.floor((153 * months_since_march + 2) / 5) + day
  return 365 * year + leap_days + day_of_year - 719469
end

---@param year integer
---@param month integer
---@param day integer
---@return boolean
local function day_exists(year, month, day)
  if year < 1970 or month < 1 or month > 12 then
    return false
  end
  local days_in_month = days_since_1970(year, month + 1, 1) - days_since_1970(year, month, 1)
  return day >= 1 and day <= days_in_month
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
  for _, part in ipairs(DATE_PARTS:match(text)) do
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
  local ascii = IN_ASCII:match(text:lower())
  if not ascii then
    return nil, NOT_A_DATE
  end
  local date_text, time = DATE_TIME:match(ascii)
  local seconds = time and seconds_of(time)
  if seconds and time.year then
    date_text = date_text .. " " .. time.year
  end
  local year, month, day = read_date(date_text, order)
  if not year then
    return nil, month --[[@as string]]
  elseif not seconds or not day_exists(year, month, day) then
    return nil, NOT_A_DATE
  end
  seconds = days_since_1970(year, month, day) * SECONDS_IN_DAY + seconds
  if time.zone and not time.offset_sign then
    local as_written = IN_ASCII:match(text) or ascii
    local offset, problem =
      time_zone.offset(as_written:sub(time.zone_at, time.zone_at + #time.zone - 1), seconds)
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
