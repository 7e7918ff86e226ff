--- The answer for a name whose ending is not offered. Its suggestions are whole names, each of which has been
--- judged under its own origin. Raises its failures.
local answers = require "idnbundle.search.answer"
local core = require "idnbundle.core"
local name = require "idnbundle.label.name"
local near_endings = require "idnbundle.search.endings"
local scripts_of = require "idnbundle.label.scripts"
local typed = require "idnbundle.search.typed"

--- Each of these costs a search.
local MAX_READINGS = 20

--- A label and a known origin that the customer may have meant.
---@alias idnbundle.MeantName { label: string, origin: string }

---@class idnbundle.Seller
---@field origins table<string, any> All that it offers, by origin.
---@field fallbacks string[] The origins to suggest to a customer who had some other in mind.
---@field search fun(label: string, origin: string): string?, string[] The label if the asker can have it, and otherwise its suggestions.

--- `shop.bücher.example` is a host under the name `bücher.example`.
---@param labels string[]
---@param origins table<string, any>
---@return idnbundle.MeantName?
local function name_above_host(labels, origins)
  for first = 3, #labels do
    local origin = typed.origin_from(labels, first)
    if origins[origin] then
      return { label = labels[first - 1], origin = origin }
    end
  end
  return nil
end

--- Whether a text's dots are more likely a part of the name, as in `dr.größe` or `st.pauli`. Few TLDs have a digit, a
--- hyphen or an accented Latin letter, and few names are as short as an abbreviation.
---@param labels string[]
---@return boolean
local function has_no_ending(labels)
  local last = core.prepare(labels[#labels])
  if not last then
    return false
  end
  local is_accented = last:find("[\128-\255]") and scripts_of(last)[1] == "Latin"
  return is_accented
    or last:find("[%d-]") ~= nil
    or #labels[1] <= 2 and last:find("^%a%a%a%a") ~= nil
end

--- The likeliest first.
---@param labels string[]
---@param ending string
---@param seller idnbundle.Seller
---@return idnbundle.MeantName[]
local function find_readings(labels, ending, seller)
  local readings = { name_above_host(labels, seller.origins) }
  if readings[1] then
    return readings
  end
  local is_read, near = {}, near_endings(ending, seller.origins)
  if not near[1] and has_no_ending(labels) then
    labels = { table.concat(labels, "-") }
  end
  for _, origins in ipairs({ near, seller.fallbacks }) do
    for _, origin in ipairs(origins) do
      if not is_read[origin] and #readings < MAX_READINGS then
        readings[#readings + 1], is_read[origin] = { label = labels[1], origin = origin }, true
      end
    end
  end
  return readings
end

---@param label string
---@param origin string
---@return string
local function whole_name(label, origin)
  if origin == "." then
    return label
  end
  return label .. "." .. (name.to_unicode(origin) or origin)
end

--- The names themselves, if any can be had. Otherwise each gives its best other spelling, then its next.
---@param readings idnbundle.MeantName[]
---@param seller idnbundle.Seller
---@return string[]
local function suggest(readings, seller)
  local names, respellings = {}, {}
  for index, reading in ipairs(readings) do
    local label, others = seller.search(reading.label, reading.origin)
    respellings[index] = others
    names[#names + 1] = label and whole_name(label, reading.origin)
    if #names == answers.MAX_SUGGESTIONS then
      return names
    end
  end
  if names[1] then
    return names
  end
  for rank = 1, answers.MAX_SUGGESTIONS do
    for index, reading in ipairs(readings) do
      local label = respellings[index][rank]
      if label and #names < answers.MAX_SUGGESTIONS then
        names[#names + 1] = whole_name(label, reading.origin)
      end
    end
  end
  return names
end

---@param labels string[] Of the whole name, as they were typed.
---@param ending string In ASCII, if it is valid.
---@param seller idnbundle.Seller
---@return idnbundle.Answer
return function(labels, ending, seller)
  local refusal = typed.refuse_origin(ending, table.concat(labels, ".", 2))
  local answer = answers.refusing(labels[1], ending, refusal)
  answers.add_if_possible(answer, function()
    local readings = find_readings(labels, ending, seller)
    answer.suggestions = suggest(readings, seller)
    if not readings[1] and has_no_ending(labels) then -- and nothing says which origin is meant
      answer.suggestions = { (core.prepare(table.concat(labels, "-"))) }
    end
  end)
  return answer
end
