--- The language, version and date that a text table states about itself.
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local spaces = require "idnbundle.text.spaces"

local metadata = {}

local HEAD_BYTES = 16384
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
  line = spaces.trim(line)
  local key, value = line:match("^(%a[%a /_-]*)[:=\t,;]+(.*)$")
  local field = FIELDS[(key or ""):lower():gsub("%A", "")]
  if field then
    value = spaces.trim((value:gsub("^[\t,;]+", "")))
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

--- Columns are read by their place, so a spreadsheet's headings must not say otherwise.
---@param line string
---@return boolean
local function has_swapped_columns(line)
  local second, third = line:lower():match("^[^#,;\t]*[,;\t]([^,;\t]*)[,;\t]([^,;\t]*)")
  if not second or #second >= 30 or second:find("preferred") then
    return false
  end
  return second:find("variant") ~= nil and third:find("^%W*preferred") ~= nil
end

--- The first value of each field, and the line that it is on. Raises a failure.
---@param text string
---@return table<string, string> values
---@return table<string, integer> lines
local function find_fields(text)
  local values, lines = {}, {}
  local number = 1
  local head = text:sub(1, HEAD_BYTES):gsub("\r\n", "\n") .. "\n"
  for line, ending in head:gmatch("([^\r\n\f]*)(.)") do
    local is_short = #line < MAX_LINE_BYTES
    if is_short and has_swapped_columns(line) then
      local message = "the columns must be in the order: code point, preferred, variants"
      failure.raise("bad_table", message, { line = number })
    elseif is_short and not line:find("^%s*[Uu]%+") then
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

--- Raises a failure if the header contradicts the way that rows are read.
---@param text string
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
