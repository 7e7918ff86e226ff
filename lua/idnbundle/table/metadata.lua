--- The language, version and date that a text table states about itself.
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"

local metadata = {}

-- A longer line is taken for prose.
local MAX_LINE_BYTES = 200

-- Keys without their spaces and punctuation. "script" is the language if nothing else is.
local FIELDS = {
  language = "language",
  languagetag = "language",
  languagecode = "language",
  languageidentifier = "language",
  languagescript = "language",
  scriptlanguage = "language",
  scriptlanguageidentifier = "language",
  languagescriptidentifier = "language",
  script = "script",
  scripttag = "script",
  version = "version",
  versionnumber = "version",
  tableversion = "version",
  date = "date",
  effectivedate = "date",
  releasedate = "date",
  lastupdated = "date",
}

---@param line string
---@return string? field
---@return string? value
---@return string? date Of an RFC 3743 Version line.
local function read_line(line)
  line = line:gsub('"', ""):gsub("^[#%s]+", "") -- it may be quoted, and may be a comment
  line = line:gsub("#.*", ""):gsub("[,;%s]+$", "") -- a further comment, and empty cells
  line = core.trim(line)
  local key, value = line:match("^(%a[%a /_-]*)[:=\t,;]+(.*)$")
  local field = FIELDS[(key or ""):lower():gsub("%A", "")]
  if field then
    value = core.trim((value:gsub("^[\t,;]+", "")))
    if value == "" or core.find_bad_utf8(value) then
      return nil
    end
    return field, value
  end
  local version, day = line:lower():match("^version%s+(%d[%w.]*)%s*(%d*)$")
  if not version then
    return nil
  elseif day == "" then
    return "version", version
  end
  return "version", version, day
end

--- The first value of each field, and the line that it is on.
---@param text string
---@return table<string, string> values
---@return table<string, integer> lines
local function find_fields(text)
  local values, lines = {}, {}
  local number = 1
  for line, ending in (text .. "\n"):gmatch("([^\n\f]*)(.)") do
    if #line < MAX_LINE_BYTES then
      local field, value, day = read_line(line)
      if field and not values[field] then
        values[field], lines[field] = value, number
        if day and not values.date then
          values.date, lines.date = day, number
        end
      end
    end
    if ending ~= "\f" then
      number = number + 1
    end
  end
  return values, lines
end

--- The tag of "German (de)", or of "zh-TW (Chinese, traditional)".
---@param language string
---@return string
local function tag_of(language)
  return language:match("%((%a[%w-]*)%)") or language:match("^([%w-]+) *%(") or language
end

---@param text string The comments and prose at its start.
---@return { language?: string, version?: string, date?: string }
---@return idnbundle.Warning? warning
function metadata.read(text)
  local found, lines = find_fields(text)
  local stated = { version = found.version, date = found.date }
  local language = found.language or found.script
  if language then
    stated.language = tag_of(language)
  end
  local time, problem = date.parse(found.date or "")
  if time then
    stated.date = time:sub(1, 10)
  elseif found.date then
    local message = ('the date "%s" %s; it is kept as written'):format(found.date, problem)
    return stated, { kind = "date", line = lines.date, message = message }
  end
  return stated
end

return metadata
