--- What a customer should know of a name's looks before they order it. A warning refuses nothing.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
local script_codes = require "idnbundle.label.script_codes"
local scripts_of = require "idnbundle.label.scripts"

local warnings = {}

--- The list of names whose look-alikes are warned of.
warnings.BRANDS = "brands"

local MAX_BRANDS = 10

---@class idnbundle.LooksWarning
---@field reason "mixed_scripts"|"latin_lookalike"|"brand_lookalike"|"final_sigma"
---@field message string
---@field scripts? string[]
---@field script_codes? string[]
---@field word? string The Latin word, or the label with its final sigmas.
---@field names? string[] The brands.

---@param answer { warnings?: idnbundle.LooksWarning[] }
---@param warning idnbundle.LooksWarning
local function add(answer, warning)
  answer.warnings = answer.warnings or {}
  table.insert(answer.warnings, warning)
end

--- The ASCII that a character passes for. A skeleton has rn for m.
---@param character string
---@return string
local function in_latin(character)
  return (failure.check(core.skeleton(character)):gsub("rn", "m"))
end

--- Mapping turns the capital Σ into σ even at the end of a word, where Greek has ς.
---@param label string
---@return string
local function with_final_sigmas(label)
  if not label:find("σ", 1, true) then -- far quicker than the pattern
    return label
  end
  return ((label .. "-"):gsub("([\206\207][\128-\191])σ%f[%d-]", "%1ς"):sub(1, -2))
end

---@param label string
---@return idnbundle.LooksWarning[]
local function find_for_label(label)
  local found = {}
  local _, is_usual_mixture, reads_as_latin = core.looks(label)
  if reads_as_latin or not is_usual_mixture then
    local scripts, is_mixed = scripts_of(label)
    if is_mixed and not is_usual_mixture then
      table.insert(found, {
        reason = "mixed_scripts",
        scripts = scripts,
        script_codes = script_codes(scripts),
        message = "it mixes scripts: " .. table.concat(scripts, ", "),
      })
    end
    if reads_as_latin and (scripts[2] or scripts[1] ~= "Latin") then
      local word = label:gsub("[\194-\244][\128-\191]*", in_latin)
      local message = "it could be read as the Latin word " .. word
      table.insert(found, { reason = "latin_lookalike", word = word, message = message })
    end
  end
  local word = with_final_sigmas(label)
  if word ~= label then
    local message = "a Greek word ends in ς, as in " .. word
    table.insert(found, { reason = "final_sigma", word = word, message = message })
  end
  return found
end

---@param warning idnbundle.LooksWarning
---@param label string
---@param book idnbundle.Rulebook?
---@return boolean
local function holds_under(warning, label, book)
  if not book then
    return true
  elseif warning.reason == "final_sigma" then -- IDNA2003 has only one sigma
    return core.prepare(warning.word, book.flags) == warning.word
  elseif warning.reason == "latin_lookalike" then -- which is expected under a TLD in the same script
    return select(2, core.display(label .. book.suffix, 0)) ~= nil
  end
  return true
end

--- Adds those that need no list.
---@param answer { label: string, alabel?: string, warnings?: idnbundle.LooksWarning[] } Of a valid label.
---@param book? idnbundle.Rulebook
function warnings.of_label(answer, book)
  local label = answer.label
  if label == answer.alabel then
    return
  end
  for _, warning in ipairs(meter.once(find_for_label, label, find_for_label, label)) do
    if holds_under(warning, label, book) then
      add(answer, warning)
    end
  end
end

--- The spelling that an answer's warnings take to be the right one, if they doubt its own.
---@param answer { warnings?: idnbundle.LooksWarning[] }
---@return string?
function warnings.correction(answer)
  if answer.warnings then
    for _, warning in ipairs(answer.warnings) do
      if warning.reason == "final_sigma" then
        return warning.word
      end
    end
  end
  return nil
end

---@param answer { warnings?: idnbundle.LooksWarning[] }
---@param entries { label: string }[] The brands that the label looks like.
function warnings.of_brands(answer, entries)
  local names = {}
  for _, entry in ipairs(entries) do
    if #names < MAX_BRANDS and not arguments.has(names, entry.label) then
      names[#names + 1] = entry.label
    end
  end
  if names[1] then
    add(answer, {
      reason = "brand_lookalike",
      names = names,
      message = "it looks like " .. table.concat(names, ", "),
    })
  end
end

return warnings
