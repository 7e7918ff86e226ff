--- JSON for the command line and the portal. The rest of the module does not load this.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local dkjson = require "dkjson"

local json = { null = dkjson.null }

local Raw = {
  __tojson = function(raw)
    return raw.text
  end,
}

--- Text that is JSON already.
---@param text string
function json.raw(text)
  return setmetatable({ text = text }, Raw)
end

--- LuaJIT's tostring, and so dkjson, would round a count to 14 digits.
---@param number number
---@return string
function json.number(number)
  if number % 1 == 0 and math.abs(number) < 2 ^ 53 then
    return ("%.0f"):format(number)
  end
  return ("%.17g"):format(number)
end

--- Input that is quoted back may not be UTF-8, and JSON must be.
---@param text string
---@return string
function json.valid_text(text)
  if not core.find_bad_utf8(text) then
    return text
  end
  local characters = core.codepoints(text)
  for index, codepoint in ipairs(characters) do
    if codepoint == 0 then
      characters[index] = "\0"
    else
      characters[index] = core.character(codepoint)
    end
  end
  return table.concat(characters)
end

--- One string as JSON. Most need no escape, and finding that out is far quicker than encoding.
---@param text string
---@return string
function json.quote(text)
  if text:find('[%c"\\]') or core.find_bad_utf8(text) then
    return dkjson.quotestring(json.valid_text(text))
  end
  return '"' .. text .. '"'
end

-- An empty table is a list, except under these names.
local MAPS = { glue = true, ds = true, notes = true }

--- A copy of a value that dkjson writes as we want it.
---@param value any
---@param name? any The key that it has in its table.
---@return any
local function prepare(value, name)
  if type(value) == "number" then
    return json.raw(json.number(value))
  elseif type(value) == "string" then
    return json.valid_text(value)
  elseif type(value) ~= "table" or getmetatable(value) == Raw or value == json.null then
    return value
  end
  local copy = {}
  for key, item in pairs(value) do
    copy[key] = prepare(item, key)
  end
  if value[1] ~= nil or (next(value) == nil and not MAPS[name]) then
    return copy
  end
  return setmetatable(copy, { __jsontype = "object", __jsonorder = arguments.sorted_keys(copy) })
end

--- Keys are sorted, so that the same data always gives the same text.
---@param value any
---@return string
function json.encode(value)
  return dkjson.encode(prepare(value)) --[[@as string]]
end

--- dkjson passes over missing and stray commas. They show once each string, number and literal is
--- written as "v", as in {v:[v,v]}.
---@param text string
---@return boolean
local function has_misplaced_comma(text)
  local shape = text:gsub("\\.", ""):gsub('"[^"]*"', " v "):gsub("[%w.+-]+", "v"):gsub("%s+", "")
  local is_missing = shape:find("[v%]}][v%[{]") ~= nil
  local is_stray = shape:find("[%[{,:],") ~= nil or shape:find(",[%]}]") ~= nil
  return is_missing or is_stray
end

---@param text string
---@return any? value With `json.null` for null. Nil if the text is not JSON, or is just `false`.
function json.decode(text)
  if has_misplaced_comma(text) then
    return nil
  end
  local is_parsed, value, rest = pcall(dkjson.decode, text, 1, json.null)
  if not is_parsed or not value or not rest or text:find("%S", rest) then
    return nil
  end
  return value
end

---@param value any From `json.decode`.
---@return "object"|"array"|nil
function json.kind(value)
  if type(value) ~= "table" or not getmetatable(value) then
    return nil
  end
  return getmetatable(value).__jsontype
end

--- A decoded value as plain Lua, in which null is nil.
---@param value any
---@return any
function json.without_nulls(value)
  if type(value) ~= "table" then
    return value
  end
  local plain = {}
  for key, item in pairs(value) do
    if item ~= json.null then
      plain[key] = json.without_nulls(item)
    end
  end
  return plain
end

return json
