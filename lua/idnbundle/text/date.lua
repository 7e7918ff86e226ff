--- Dates and times as people write them.
local date = {}

local MONTHS = {}
for number, month in ipairs({
  "january",
  "february",
  "march",
  "april",
  "may",
  "june",
  "july",
  "august",
  "september",
  "october",
  "november",
  "december",
}) do
  MONTHS[month], MONTHS[month:sub(1, 3)] = number, number
end
MONTHS.sept = 9

-- The other words that a date may have.
local FILLERS = { of = true, tues = true, thur = true, thurs = true }
for day in ("monday tuesday wednesday thursday friday saturday sunday"):gmatch("%a+") do
  FILLERS[day], FILLERS[day:sub(1, 3)] = true, true
end

-- As Chinese, Japanese and Korean spreadsheets write them, and the spaces that others do.
local HALVES = {
  ["上午"] = "am",
  ["下午"] = "pm",
  ["午前"] = "am",
  ["午後"] = "pm",
  ["오전"] = "am",
  ["오후"] = "pm",
}
local UNITS = { "年", "月", "日", "년", "월", "일", "\194\160", "\226\128\175" }

local DAY, MAX_BYTES = 86400, 100

--- Days since 1970 in the Gregorian calendar. os.time would apply the local time zone.
---@return integer
local function days(year, month, day)
  local y = month <= 2 and year - 1 or year
  local leap_days = math.floor(y / 4) - math.floor(y / 100) + math.floor(y / 400)
  return 365 * y + leap_days + math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 719469
end

---@param seconds integer Since 1970.
---@return string
function date.format(seconds)
  return os.date("!%Y-%m-%dT%H:%M:%SZ", seconds) --[[@as string]]
end

--- Takes a time of day and its offset off the text.
---@param text string In lower case.
---@return string rest
---@return integer? seconds From midnight UTC; nil if the time cannot be read.
local function take_time(text)
  local before, hour, minute, tail = text:match("^(.-)[t%s,]+(%d%d?):(%d%d)(.*)$")
  if not before then
    return text, 0
  end
  local second = tonumber(tail:match("^:(%d%d)")) or 0
  tail = tail:gsub("^:%d%d[.,]?%d*", "")
  local half = tail:match("^%s*([ap])%.?m%.?")
  tail = tail:gsub("^%s*[ap]%.?m%.?", ""):gsub("^%s*utc", ""):gsub("^%s*gmt", ""):gsub("^%s*z", "")
  local sign, zone_hours, zone_minutes = tail:match("^%s*([+-])(%d%d):?(%d?%d?)$")
  local year = tail:match("^%s+(%d%d%d%d)$")
  hour, minute = tonumber(hour), tonumber(minute)
  zone_hours, zone_minutes = tonumber(zone_hours or 0), tonumber(zone_minutes or "") or 0
  if
    hour > (half and 12 or 23)
    or minute > 59
    or second > 60
    or zone_hours > 14
    or zone_minutes > 59
    or not (sign or year or tail == "")
  then
    return before, nil
  end
  hour = half and hour % 12 + (half == "p" and 12 or 0) or hour
  local offset = (sign == "-" and -1 or 1) * (zone_hours * 60 + zone_minutes)
  return before .. " " .. (year or ""), (hour * 60 + minute - offset) * 60 + second
end

---@param text string In lower case, with no time.
---@param order? "dmy"|"mdy"
---@return integer? year
---@return integer|string month Or why the date is ambiguous.
---@return integer? day
local function read_day(text, order)
  local month, numbers = nil, {}
  for word in text:gsub("(%d)[snrt][tdh]%f[%A]", "%1"):gmatch("%a+") do
    if MONTHS[word] and not month then
      month = MONTHS[word]
    elseif not FILLERS[word] then
      return nil
    end
  end
  for number in text:gsub("^%s*(%d%d%d%d)(%d%d)(%d%d)%s*$", "%1 %2 %3"):gmatch("%d+") do
    numbers[#numbers + 1] = number
  end
  if #numbers ~= (month and 2 or 3) then
    return nil
  elseif #numbers[1] == 4 then
    return tonumber(numbers[1]), month or tonumber(numbers[2]), tonumber(numbers[#numbers])
  elseif #numbers[#numbers] ~= 4 then
    return nil, "needs a four-digit year"
  end
  local year, first, second =
    tonumber(numbers[#numbers]), tonumber(numbers[1]), tonumber(numbers[2])
  if month then
    return year, month, first
  end
  order = order or first > 12 and "dmy" or (second > 12 or first == second) and "mdy"
  if not order then
    return nil, "is ambiguous: it could be day first or month first"
  end
  return year, order == "dmy" and second or first, order == "dmy" and first or second
end

--- A time with no zone is taken as UTC.
---@param text string
---@param order? "dmy"|"mdy" How to read 01/02/2024, which is otherwise refused.
---@return string? time As 2024-02-01T00:00:00Z.
---@return string? problem To follow the quoted date in a message.
function date.parse(text, order)
  if #text > MAX_BYTES then
    return nil, "is not a date"
  end
  text = text:lower()
  for word, half in pairs(HALVES) do
    text = text:gsub(word .. " *([%d:]+)", " %1 " .. half)
  end
  for _, unit in ipairs(UNITS) do
    text = text:gsub(unit, " ")
  end
  if text:find("[\128-\255]") then
    return nil, "is not a date"
  end
  local rest, seconds = take_time(text)
  local year, month, day = read_day(rest, order)
  if not year and month then
    return nil, month --[[@as string]]
  end
  local exists = year
    and seconds
    and year >= 1970
    and month >= 1
    and month <= 12
    and day >= 1
    and day <= days(year + math.floor(month / 12), month % 12 + 1, 1) - days(year, month, 1)
  if not exists then
    return nil, "is not a date"
  end
  return date.format(math.max(0, days(year, month, day) * DAY + seconds))
end

return date
