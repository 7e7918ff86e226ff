--- The answer of a search as JSON. A catalog's server sends little else, so the usual fields are
--- written directly.
local json = require "idnbundle.text.json"
local name = require "idnbundle.label.name"
local memoize = require "idnbundle.base.memoize"

local search = {}

-- The public must not learn the paths of tables.
local REFUSAL_TEXTS = {
  "code",
  "ending",
  "entry",
  "entry_reason",
  "language",
  "limit_of",
  "list",
  "message",
  "origin",
  "package",
  "policy_code",
  "reason",
  "rule",
  "status",
}
local REFUSAL_NUMBERS = { "codepoint", "condition", "label", "limit", "position" }
local PLACE_TEXTS = { "label" }
local ZONE_TEXTS = { "open_to", "package", "package_origin", "status" }

---@type fun(origin: string): { origin: string, unicode_origin: string }
search.describe_origin = memoize(function(origin)
  return { origin = origin, unicode_origin = name.to_unicode(origin) or origin }
end)

---@param texts string[]
---@return string
local function list(texts)
  local text, separator = "", ""
  for _, item in ipairs(texts) do
    text = text .. separator .. json.quote(item)
    separator = ","
  end
  return "[" .. text .. "]"
end

--- Those of some fields that have text, each after a comma.
---@param object table
---@param fields string[]
---@return string
local function text_fields(object, fields)
  local text = ""
  for _, field in ipairs(fields) do
    if object[field] then
      text = text .. ',"' .. field .. '":' .. json.quote(object[field])
    end
  end
  return text
end

---@param field string
---@param detail idnbundle.Detail?
---@return string
local function refusal_field(field, detail)
  if not detail then
    return ""
  end
  local text = text_fields(detail, REFUSAL_TEXTS)
  for _, number in ipairs(REFUSAL_NUMBERS) do
    if detail[number] then
      text = text .. ',"' .. number .. '":' .. detail[number]
    end
  end
  return ',"' .. field .. '":{' .. text:sub(2) .. "}"
end

---@param notes table?
---@return string
local function notes_field(notes)
  if not notes then
    return ""
  end
  return ',"notes":' .. json.encode(notes)
end

---@param answer idnbundle.Answer|idnbundle.ZoneAnswer
---@param key? string
---@return string
function search.encode(answer, key)
  local text = '{"label":' .. json.quote(answer.label)
  if answer.alabel then
    text = text .. ',"alabel":"' .. answer.alabel .. '"'
  end
  if answer.origin then
    text = text .. ',"origin":' .. json.quote(answer.origin)
  end
  if key then
    text = text .. ',"key":' .. json.quote(key)
  end
  text = text .. notes_field(answer.notes)
  if answer.open_to then
    text = text .. text_fields(answer, ZONE_TEXTS) .. refusal_field("obstacle", answer.obstacle)
    text = text .. ',"can_register":' .. tostring(answer.can_register)
    text = text .. ',"register_as":' .. list(answer.register_as or {})
    for _, field in ipairs({ "other_origins", "choices", "choice_matters" }) do
      if answer[field] ~= nil then
        text = text .. ',"' .. field .. '":' .. json.encode(answer[field])
      end
    end
  end
  text = text
    .. ',"languages":'
    .. list(answer.languages)
    .. ',"suggestions":'
    .. list(answer.suggestions)
  return text .. refusal_field("refusal", answer.refusal) .. "}"
end

--- The origins that accept a label. There may be hundreds.
---@param origins { origin: string, languages: string[] }[]
---@return string
function search.encode_origins(origins)
  local items = {}
  for index, place in ipairs(origins) do
    items[index] = ('{"origin":"%s","unicode_origin":"%s","languages":%s%s}'):format(
      place.origin,
      search.describe_origin(place.origin).unicode_origin,
      list(place.languages),
      text_fields(place, PLACE_TEXTS) .. notes_field(place.notes)
    )
  end
  return "[" .. table.concat(items, ",") .. "]"
end

local OFFER_TEXTS = { "name", "language" }
local OFFER_VALUES =
  { "choice_matters", "has_failed", "active", "reserved", "blocked", "choices", "epp" }

--- There may be hundreds, and most share their lists of labels, so each of those is written once.
---@param offers idnbundle.Offer[]
---@return string
function search.encode_offers(offers)
  local items, written = {}, {}
  for index, offer in ipairs(offers) do
    local parts = { search.encode(offer):sub(1, -2), text_fields(offer, OFFER_TEXTS) }
    if offer.name then
      local described = search.describe_origin(offer.origin)
      parts[#parts + 1] = ',"unicode_origin":"' .. described.unicode_origin .. '"'
    end
    for _, field in ipairs(OFFER_VALUES) do
      local value = offer[field]
      if value ~= nil then
        written[value] = written[value] or json.encode(value)
        parts[#parts + 1] = ',"' .. field .. '":' .. written[value]
      end
    end
    items[index] = table.concat(parts) .. "}"
  end
  return "[" .. table.concat(items, ",") .. "]"
end

return search
