--- JSON for the command line and the portal. The rest of the module does not load this. dkjson reads it, and
--- src/binding/json.c writes it.
local core = require "idnbundle.core"
local dkjson = require "dkjson"
local encoding = require "idnbundle.text.encoding"

local json = { null = dkjson.null }

local Joined = {}

--- Stands for a list of labels, so that a page needs no string for each.
---@param labels string With a dot between them.
---@return table
function json.joined(labels)
  return setmetatable({ labels }, Joined)
end

-- An empty table is a list, except under these names.
local MAPS = { glue = true, ds = true, notes = true, summary = true }

--- Keys are sorted, so that the same data always gives the same text. Counts keep every digit, and bytes that are
--- not UTF-8 become U+FFFD.
---@param value any
---@return string
function json.encode(value)
  return core.encode_json(value, json.null, Joined, MAPS)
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

--- The body of a request, which an editor may have begun with a byte order mark.
---@param text string
---@return table? object Nil for anything else.
function json.decode_object(text)
  local value = json.decode((text:gsub("^" .. encoding.UTF8_MARK, "")))
  if json.kind(value) ~= "object" then
    return nil
  end
  return value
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
