--- Words a refusal or a warning for a customer, from the page's files. static/page/refusals.js does the same in a browser, and a
--- spec holds the two together.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local files = require "idnbundle.base.files"
local json = require "idnbundle.text.json"
local language_tag = require "idnbundle.text.language_tag"
local memoize = require "idnbundle.base.memoize"
local name = require "idnbundle.label.name"

local LOCALES = { "en", "de", "ar", "zh-Hans", "zh-Hant" }

local FIRST_STRONG_ISOLATE, POP_ISOLATE = "\226\129\168", "\226\129\169"

---@type fun(locale: string): table<string, string>
local sentences_in = memoize(function(locale)
  local path = ("%s/portal/static/locales/%s.json"):format(files.MODULE_DIRECTORY, locale)
  return json.decode(files.read(path, core.limits.table_bytes))
end)

---@param languages string As in Accept-Language.
---@return string
local function choose_locale(languages)
  for _, wanted in ipairs(language_tag.read_list(languages)) do
    for _, locale in ipairs(LOCALES) do
      if language_tag.fit(wanted, locale) then
        return locale
      end
    end
  end
  return "en"
end

--- Nil if there is no such sentence, or it needs a value that is missing.
---@param sentence string?
---@param values table<string, string>
---@return string?
local function fill(sentence, values)
  for placeholder in (sentence or ""):gmatch("{(%w+)}") do
    if not values[placeholder] then
      return nil
    end
  end
  return sentence and (sentence:gsub("{(%w+)}", values))
end

---@param codepoint integer?
---@param sentences table<string, string>
---@return string?
local function describe_character(codepoint, sentences)
  if not codepoint or codepoint == 0 then
    return sentences["character.unknown"]
  end
  local character = core.character(codepoint)
  local _, _, category = core.classify(codepoint)
  if category == "Zs" then
    return sentences["character.space"]
  elseif category:find("^[CZ]") or core.map(character) == "" then
    return fill(sentences["character.invisible"], { code = ("U+%04X"):format(codepoint) })
  elseif category:find("^M") then
    character = "◌" .. character
  end
  return fill(sentences["character.visible"], { character = character })
end

---@param detail table
---@param sentences table<string, string>
---@return table<string, string>
local function values_of(detail, sentences)
  local scripts, separator = {}, sentences["list.separator"]
  for index, code in ipairs(detail.script_codes or {}) do
    scripts[index] = sentences["script." .. code] or detail.scripts[index]
  end
  local label = detail.cause or detail.package
  if not detail.code then -- a failure's `label` is a number
    label = detail.label
  end
  local ending = detail.ending or detail.origin
  return {
    character = describe_character(detail.codepoint, sentences),
    ending = ending and name.whole("", ending),
    host = detail.unicode_host,
    limit = detail.limit and ("%d"):format(detail.limit),
    name = label and name.whole(label, detail.origin),
    names = detail.names and table.concat(detail.names, separator),
    scripts = scripts[1] and table.concat(scripts, separator),
    word = detail.word,
  }
end

--- The most exact first.
---@param detail table
---@return string[]
local function keys_for(detail)
  local reason = tostring(detail.reason)
  if detail.outcome then
    return { "reason.outcome_unknown" }
  elseif not detail.code then
    return { "warning." .. reason, "reason." .. reason }
  elseif detail.status == "blocked" then
    return { "reason.blocked", "reason." .. reason }
  end
  return {
    "policy." .. tostring(detail.policy_code),
    "limit." .. tostring(detail.limit_of),
    ("%s.by_%s"):format(reason, tostring(detail.by)),
    "reason." .. reason,
  }
end

---@param detail idnbundle.Detail|idnbundle.LooksWarning
---@param languages? string A tag, or several as in Accept-Language. English stands in for any other.
---@return string
return function(detail, languages)
  arguments.expect(detail, "table", "a refusal or a warning")
  arguments.expect(languages or "", "string", "the language")
  local locale = choose_locale(languages or "")
  local sentences = sentences_in(locale)
  local values = values_of(detail, sentences)
  if locale == "ar" then -- or a Latin name could change places with the words around it
    for placeholder, value in pairs(values) do
      values[placeholder] = FIRST_STRONG_ISOLATE .. value .. POP_ISOLATE
    end
  end
  for _, key in ipairs(keys_for(detail)) do
    local sentence = fill(sentences[key], values)
    if sentence then
      return sentence
    end
  end
  return sentences["reason.other"]
end
