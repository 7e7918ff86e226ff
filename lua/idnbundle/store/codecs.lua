--- How a Lua value is kept in a column. A *codec* has the column's type, and the two conversions.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local set = require "idnbundle.label.set"

---@class idnbundle.Codec
---@field kind "bigint"|"text"|"bytea"
---@field encode? fun(value: any): string|integer|nil
---@field decode? fun(stored: any): any, string?, idnbundle.Detail? It returns a failure.

local codecs = {}

---@type idnbundle.Codec
codecs.TEXT = { kind = "text" }

---@type idnbundle.Codec
codecs.INTEGER = { kind = "bigint" }

---@type idnbundle.Codec
codecs.BYTES = { kind = "bytea" }

--- True or nil, as 1 or 0, since SQLite has no booleans.
---@type idnbundle.Codec
codecs.FLAG = {
  kind = "bigint",
  encode = function(value)
    if value then
      return 1
    end
    return 0
  end,
  decode = function(stored)
    return stored == 1 or nil
  end,
}

---@param words string[]?
---@return string?
local function join_words(words)
  return words and table.concat(words, " ")
end

---@param text string
---@return string[]
function codecs.split_words(text)
  local words = {}
  if text == "" then -- as most are, and gmatch is costly to set up
    return words
  end
  for word in text:gmatch("[^ ]+") do
    words[#words + 1] = word
  end
  return words
end

--- A list of strings that have no spaces.
---@type idnbundle.Codec
codecs.WORDS = {
  kind = "text",
  encode = join_words,
  decode = function(stored)
    return stored and codecs.split_words(stored)
  end,
}

---@param lists table<string, string[]>
---@return string
function codecs.join_lines(lists)
  if not next(lists) then
    return ""
  end
  local lines = {}
  for _, key in ipairs(arguments.sorted_keys(lists)) do
    for _, value in ipairs(lists[key]) do
      lines[#lines + 1] = key .. " " .. value
    end
  end
  return table.concat(lines, "\n")
end

---@param text string
---@return table<string, string[]>
function codecs.split_lines(text)
  local lists = {}
  if text == "" then
    return lists
  end
  for key, value in text:gmatch("([^ \n]+) ([^\n]+)") do
    lists[key] = lists[key] or {}
    table.insert(lists[key], value)
  end
  return lists
end

--- Lists by name, as lines of "name value".
---@type idnbundle.Codec
codecs.LISTS = { kind = "text", encode = codecs.join_lines, decode = codecs.split_lines }

local NO_LABELS = set.EMPTY:encode()

---@param labels idnbundle.Set
---@return string
local function encode_set(labels)
  if labels == set.EMPTY then
    return NO_LABELS
  end
  local encoded, message, detail = labels:encode()
  return encoded or failure.check(nil, message, detail)
end

---@param stored string?
---@return idnbundle.Set?, string?, idnbundle.Detail?
local function decode_set(stored)
  if stored == nil or stored == NO_LABELS then
    return set.EMPTY
  end
  return core.decode_set(stored)
end

---@type idnbundle.Codec
codecs.SET = { kind = "bytea", encode = encode_set, decode = decode_set }

--- A set that is mostly empty, and is then NULL.
---@type idnbundle.Codec
codecs.RARE_SET = {
  kind = "bytea",
  encode = function(labels)
    if labels == set.EMPTY or labels:is_empty() then
      return nil
    end
    return encode_set(labels)
  end,
  decode = decode_set,
}

return codecs
