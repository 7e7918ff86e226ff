--- Other ways to write a label, for a customer whose own was refused. None is checked here.
--- Everything here raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local preferred = require "idnbundle.table.preferred"
local memoize = require "idnbundle.base.memoize"
local meter = require "idnbundle.base.meter"
local repertoires = require "idnbundle.table.repertoire"
local set = require "idnbundle.label.set"
local tables = require "idnbundle.table"

local respell = {}

-- Latin letters that are no plain letter with an accent, and what people write for them.
local PLAIN = {
  ["ß"] = "ss",
  ["æ"] = "ae",
  ["œ"] = "oe",
  ["ø"] = "o",
  ["þ"] = "th",
  ["ð"] = "d",
  ["đ"] = "d",
  ["ħ"] = "h",
  ["ı"] = "i",
  ["ł"] = "l",
  ["ŋ"] = "ng",
  ["ς"] = "σ",
  ["·"] = "-",
}

-- As German and the Nordic languages spell these out.
local SPELT_OUT = { ["ä"] = "ae", ["ö"] = "oe", ["ü"] = "ue", ["å"] = "aa", ["ø"] = "oe" }

local APOSTROPHES = { ["'"] = true, ["’"] = true }
local MAX_DROPPED = 4

-- One character in UTF-8, and one that is not ASCII.
local CHARACTER = "[^\128-\191][\128-\191]*"
local NON_ASCII = "[\194-\244][\128-\191]*"

---@param character string
---@return integer
local function codepoint_of(character)
  return core.codepoints(character)[1]
end

---@type fun(character: string): string
local without_accent = memoize(function(character)
  local base = core.base_letter(codepoint_of(character))
  if base == 0 then
    return ""
  end
  return PLAIN[core.character(base)] or core.character(base)
end)

---@type fun(name: string): idnbundle.Table
local shipped_table = memoize(function(name)
  return failure.check(tables.load(name))
end)

---@param character string
---@return boolean
local function is_han(character)
  return select(2, core.classify(codepoint_of(character))) == "Han"
end

--- A function from a character to its form in one of the shipped Chinese tables.
---@param table_name string
---@param form "simplified"|"traditional"
---@return fun(character: string): string
local function chinese_form(table_name, form)
  return memoize(function(character)
    if not is_han(character) then
      return character
    end
    return preferred(shipped_table(table_name), character, form) or character
  end)
end

--- The commonest variant of a Chinese character, by the shipped tables, that a repertoire has.
---@param character string
---@param repertoire idnbundle.Repertoire
---@return string?
local function chinese_variant_in(character, repertoire)
  if not is_han(character) then
    return nil
  end
  local found = {}
  for _, step in ipairs(shipped_table("zh-hant"):choices(character, 0)) do
    if step.text ~= "" and repertoire.has(codepoint_of(step.text)) then
      found[#found + 1] = step.text
    end
  end
  if #found == 0 then
    return nil
  end
  return set.commonest(found)
end

local CHINESE_FORMS =
  { chinese_form("zh-hans", "simplified"), chinese_form("zh-hant", "traditional") }

--- A function from a character to itself if the table has it, and else to the commonest entry that
--- maps to it, a Chinese variant that the table has, or its plain spelling.
---@type fun(language_table: idnbundle.Table): fun(character: string): string
local stand_in_under = repertoires.memoize(function(repertoire)
  return memoize(function(character)
    local codepoint = codepoint_of(character)
    if repertoire.has(codepoint) then
      return character
    elseif repertoire.sources[codepoint] then
      return set.commonest(repertoire.sources[codepoint])
    end
    return chinese_variant_in(character, repertoire) or without_accent(character)
  end)
end)

--- Valid labels that are near to a text that is none: each run of characters that no label can have
--- becomes a hyphen, or is dropped.
---@param text string
---@return string[]
function respell.as_labels(text)
  local mapped = core.map(text)
  if not mapped then
    return {}
  end
  local labels = {}
  for _, replacement in ipairs({ "-", "" }) do
    local label = mapped:gsub(CHARACTER, function(character)
      if APOSTROPHES[character] then
        return ""
      elseif core.classify(codepoint_of(character)) ~= "valid" then
        return replacement
      end
    end)
    label = label:gsub("%-%-+", "-"):gsub("^%-", ""):gsub("%-$", "")
    -- What is left may break a rule on where a character can stand.
    for _ = 0, MAX_DROPPED do
      local ulabel, _, detail = core.prepare(label)
      if ulabel or not detail.codepoint then
        labels[#labels + 1] = ulabel
        break
      end
      local characters = core.codepoints(label)
      table.remove(characters, detail.position)
      for index, codepoint in ipairs(characters) do
        characters[index] = core.character(codepoint)
      end
      label = table.concat(characters)
    end
  end
  return labels
end

--- The spellings of a label that no table comes into: in the two Chinese scripts, and then two without accents.
---@param ulabel string
---@return string[]
local function usual_spellings(ulabel)
  local spellings = {}
  for index, form in ipairs(CHINESE_FORMS) do
    spellings[index] = ulabel:gsub(NON_ASCII, form)
  end
  spellings[3] = ulabel:gsub(NON_ASCII, SPELT_OUT):gsub(NON_ASCII, without_accent)
  spellings[4] = ulabel:gsub(NON_ASCII, without_accent)
  return spellings
end

--- Other spellings of a valid label, the likeliest first. Some may be the same, or not be valid.
---@param ulabel string
---@param languages idnbundle.Languages
---@return string[]
function respell.variants(ulabel, languages)
  if not ulabel:find("[\128-\255]") then
    return {}
  end
  local usual = meter.once(usual_spellings, ulabel, usual_spellings, ulabel)
  local closest, in_closest = languages:closest(ulabel), ulabel
  if closest then
    in_closest = ulabel:gsub(NON_ASCII, stand_in_under(closest))
  end
  return { usual[1], usual[2], in_closest, usual[3], usual[4] }
end

return respell
