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
  return (number % 1 == 0 and math.abs(number) < 2 ^ 53 and "%.0f" or "%.17g"):format(number)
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
    characters[index] = codepoint == 0 and "\0" or core.character(codepoint)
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
local MAPS = { glue = true, ds = true }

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
  if value[1] ~= nil or next(value) == nil and not MAPS[name] then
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

--- dkjson passes over missing and stray commas, so those are looked for first.
---@param text string
---@return any? value With `json.null` for null.
function json.decode(text)
  local shape = text:gsub("\\.", ""):gsub('"[^"]*"', " v "):gsub("[%w.+-]+", "v"):gsub("%s+", "")
  if shape:find("[v%]}][v%[{]") or shape:find("[%[{,:],") or shape:find(",[%]}]") then
    return nil
  end
  local parsed, value, rest = pcall(dkjson.decode, text, 1, json.null)
  return parsed and rest and not text:find("%S", rest) and value or nil
end

---@param value any From `json.decode`.
---@return "object"|"array"|nil
function json.kind(value)
  return type(value) == "table" and (getmetatable(value) or {}).__jsontype or nil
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
