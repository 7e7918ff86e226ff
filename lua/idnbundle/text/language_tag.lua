--- Language tags (BCP 47), compared by what they mean: a reader of `zh-TW` wants the table `zh-hant`.
local memoize = require "idnbundle.base.memoize"

local language_tag = {}

--- All in lower case.
---@class idnbundle.TagMeaning
---@field language? string Nil for a whole script, such as `und-Latn` or `latn`.
---@field script? string As the tag states it.
---@field region? string
---@field likely_script? string The stated one, or else the one that the region implies.

-- Tags that name a language by another name. Browsers send `nb` for the tables that IANA lists as `no`.
local SAME_LANGUAGE = { nb = "no", nn = "no", iw = "he", ji = "yi", mo = "ro", cmn = "zh" }

-- Scripts that only one language is written in, and that registries use as its tag.
local LANGUAGE_OF_SCRIPT = { jpan = "ja", kore = "ko", hans = "zh", hant = "zh" }

local CHINESE_SCRIPTS =
  { cn = "hans", sg = "hans", my = "hans", tw = "hant", hk = "hant", mo = "hant" }

-- More than any browser sends.
local MAX_PREFERENCES = 32

---@type fun(tag: string): idnbundle.TagMeaning
language_tag.read = memoize(function(tag)
  local meaning = {}
  for subtag in tag:lower():gmatch("%w+") do
    if #subtag == 1 then -- an extension starts here
      break
    elseif subtag:find("^%a%a%a%a$") then
      meaning.script = meaning.script or subtag
    elseif not (meaning.language or meaning.script) then
      meaning.language = SAME_LANGUAGE[subtag] or subtag
    elseif subtag:find("^%a%a$") or subtag:find("^%d%d%d$") then
      meaning.region = meaning.region or subtag
    end
  end
  if (meaning.language or "und") == "und" then
    meaning.language = LANGUAGE_OF_SCRIPT[meaning.script]
  end
  if meaning.language == "zh" and meaning.script == "hani" then -- which covers both kinds
    meaning.script = nil
  end
  meaning.likely_script = meaning.script
  if meaning.language == "zh" and not meaning.script then
    meaning.likely_script = CHINESE_SCRIPTS[meaning.region]
  end
  return meaning
end)

--- How well a table's tag suits a reader: the higher the better, and nil for not at all. As in the tag itself,
--- the script counts for more than the region. So for `zh-TW` the order is zh-hant, zh-tw, zh-hk, zh.
---@param wanted_tag string
---@param offered_tag string
---@return integer?
function language_tag.fit(wanted_tag, offered_tag)
  local wanted, offered = language_tag.read(wanted_tag), language_tag.read(offered_tag)
  if not wanted.language or wanted.language ~= offered.language then
    return nil
  end
  local score = 0
  if wanted.likely_script and offered.likely_script then
    if wanted.likely_script ~= offered.likely_script then
      return nil
    end
    score = 2
    if offered.script then
      score = 6
    end
  elseif offered.script then
    score = -1 -- it is narrower than what was asked for
  end
  if offered.region and offered.region == wanted.region then
    score = score + 2
  elseif offered.region then
    score = score - 1
  end
  return score
end

--- The tags of a list such as "zh-TW, en" or of an Accept-Language header, the most wanted first.
---@param text string
---@return string[]
function language_tag.read_list(text)
  local items = {}
  for tag, parameters in text:gsub("%s*([;=])%s*", "%1"):gmatch("([^%s,;]+)([^%s,]*)") do
    local weight = tonumber(parameters:match(";[qQ]=([%d.]+)") or "1") or 0
    if weight > 0 and tag:find("^%w[%w._-]*$") and #tag <= 64 and #items < MAX_PREFERENCES then
      items[#items + 1] = { tag = tag, weight = weight, place = #items }
    end
  end
  table.sort(items, function(a, b)
    if a.weight ~= b.weight then
      return a.weight > b.weight
    end
    return a.place < b.place
  end)
  local tags = {}
  for index, item in ipairs(items) do
    tags[index] = item.tag
  end
  return tags
end

return language_tag
