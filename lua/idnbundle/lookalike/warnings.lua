--- What a customer should know of a name's looks before they order it. A warning refuses nothing.
local core = require "idnbundle.core"
local meter = require "idnbundle.base.meter"
local scripts_of = require "idnbundle.label.scripts"

local warnings = {}

--- The list of names whose look-alikes are warned of.
warnings.BRANDS = "brands"

local MAX_BRANDS = 10

---@class idnbundle.LooksWarning
---@field reason "mixed_scripts"|"latin_lookalike"|"brand_lookalike"
---@field message string
---@field scripts? string[]
---@field word? string The Latin word.
---@field names? string[] The brands.

---@param answer { warnings?: idnbundle.LooksWarning[] }
---@param warning idnbundle.LooksWarning
local function add(answer, warning)
  answer.warnings = answer.warnings or {}
  table.insert(answer.warnings, warning)
end

---@param label string
---@return idnbundle.LooksWarning[]
local function find_for_label(label)
  local found = {}
  local _, _, has_one_script, reads_as_latin = core.looks(label)
  if has_one_script and not reads_as_latin then
    return found
  end
  local scripts, is_mixed = scripts_of(label)
  if is_mixed then
    local message = "it mixes scripts: " .. table.concat(scripts, ", ")
    table.insert(found, { reason = "mixed_scripts", scripts = scripts, message = message })
  end
  if reads_as_latin and (scripts[2] or scripts[1] ~= "Latin") then
    local word = label:gsub("[\128-\255]+", core.skeleton)
    table.insert(found, {
      reason = "latin_lookalike",
      word = word,
      message = "it could be read as the Latin word " .. word,
    })
  end
  return found
end

--- Adds those that need nothing but the label.
---@param answer { label: string, alabel?: string, warnings?: idnbundle.LooksWarning[] } Of a valid label.
function warnings.of_label(answer)
  local label = answer.label
  if label ~= answer.alabel then
    for _, warning in ipairs(meter.once(find_for_label, label, find_for_label, label)) do
      add(answer, warning)
    end
  end
end

---@param answer { warnings?: idnbundle.LooksWarning[] }
---@param entries { label: string }[] The brands that the label looks like.
function warnings.of_brands(answer, entries)
  local names = {}
  for _, entry in ipairs(entries) do
    if entry.label ~= names[#names] and #names < MAX_BRANDS then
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
