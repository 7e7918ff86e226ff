--- The language, version and date that a text table states about itself.
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local spaces = require "idnbundle.text.spaces"

local metadata = {}

local HEAD_BYTES = 16384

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
  line = spaces.trim((line:gsub('"', ""):gsub("^[#%s]+", ""):gsub("#.*", ""):gsub("[,;%s]+$", "")))
  local key, value = line:match("^(%a[%a /_-]*)[:=\t,;]+(.*)$")
  local field = key and FIELDS[key:lower():gsub("%A", "")]
  if field then
    value = spaces.trim((value:gsub("^[\t,;]+", "")))
    return value ~= "" and not core.find_bad_utf8(value) and field or nil, value
  end
  local version, day = line:lower():match("^version%s+(%d[%w.]*)%s*(%d*)$")
  return version and "version", version, day ~= "" and day or nil
end

--- Columns are read by their place, so a spreadsheet's headings must not say otherwise.
---@param line string
---@return boolean
local function has_swapped_columns(line)
  local second, third = line:lower():match("^[^#,;\t]*[,;\t]([^,;\t]*)[,;\t]([^,;\t]*)")
  return second
    and #second < 30
    and second:find("variant")
    and not second:find("preferred")
    and third:find("^%W*preferred") ~= nil
end

--- Raises a failure if the header contradicts the way that rows are read.
---@param text string
---@return { language?: string, version?: string, date?: string }
---@return idnbundle.Warning? warning
function metadata.read(text)
  local found, lines, number = {}, {}, 1
  for line, ending in (text:sub(1, HEAD_BYTES):gsub("\r\n", "\n") .. "\n"):gmatch("([^\r\n\f]*)(.)") do
    local field, value, day
    if #line < 200 and has_swapped_columns(line) then
      failure.raise(
        "bad_table",
        "the columns must be in the order: code point, preferred, variants",
        { line = number }
      )
    end
    if #line < 200 and not line:find("^%s*[Uu]%+") then
      field, value, day = read_line(line)
    end
    if field and not found[field] then
      found[field], lines[field] = value, number
      found.date, lines.date = found.date or day, lines.date or day and number
    end
    number = number + (ending == "\f" and 0 or 1)
  end
  local language = found.language or found.script
  local stated = {
    language = language
      and (language:match("%((%a[%w-]*)%)") or language:match("^([%w-]+) *%(") or language),
    version = found.version,
    date = found.date,
  }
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
