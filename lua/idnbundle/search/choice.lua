--- Chooses the language to order a name under, where several tables accept it. docs/offers.md gives the
--- reason for each step. Everything here raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local language_tag = require "idnbundle.text.language_tag"
local set = require "idnbundle.label.set"

local choice = {}

--- A table that accepts the label, and what the label would bring with it there.
---@class idnbundle.Candidate
---@field language string
---@field active idnbundle.Set
---@field reserved idnbundle.Set

--- The candidates with the highest score, in their order; or all of them, if none has a score.
---@param candidates idnbundle.Candidate[]
---@param score_of fun(candidate: idnbundle.Candidate): number?
---@return idnbundle.Candidate[]
---@return boolean has_scored
local function keep_best(candidates, score_of)
  if not candidates[2] then
    return candidates, false
  end
  local kept, best = candidates, nil
  for _, candidate in ipairs(candidates) do
    local score = score_of(candidate)
    if score and (not best or score > best) then
      kept, best = { candidate }, score
    elseif score and score == best then
      kept[#kept + 1] = candidate
    end
  end
  return kept, best ~= nil
end

--- Narrows by the first of some tags that fits any candidate.
---@param candidates idnbundle.Candidate[]
---@param tags string[]?
---@param fit fun(wanted: string, offered: string): number?
---@return idnbundle.Candidate[]
local function keep_preferred(candidates, tags, fit)
  for _, tag in ipairs(tags or {}) do
    local kept, has_scored = keep_best(candidates, function(candidate)
      return fit(tag, candidate.language)
    end)
    if has_scored then
      return kept
    end
  end
  return candidates
end

--- An operator knows the TLD's tables, and may name any one of them, even one for a whole script.
---@param wanted string
---@param offered string
---@return number?
local function fit_for_operator(wanted, offered)
  if wanted:lower() == offered:lower() then
    return math.huge
  end
  return language_tag.fit(wanted, offered)
end

---@param status "active"|"reserved"
---@return fun(candidate: idnbundle.Candidate): number
local function number_of(status)
  return function(candidate)
    return (failure.check(core.count_within(candidate[status], set.DEFAULT_BUDGET)))
  end
end

local number_active, number_reserved = number_of("active"), number_of("reserved")

---@param candidate idnbundle.Candidate
---@return integer?
local function if_chinese(candidate)
  if language_tag.read(candidate.language).language == "zh" then
    return 1
  end
  return nil
end

---@param candidate idnbundle.Candidate
---@return integer?
local function if_whole_script(candidate)
  local meaning = language_tag.read(candidate.language)
  if meaning.script and not meaning.language then
    return 1
  end
  return nil
end

--- ASCII belongs to no language in particular, so 3c产品 counts as Han.
---@param ulabel string
---@return boolean
local function is_han(ulabel)
  local has_han = false
  for _, codepoint in ipairs(core.codepoints(ulabel)) do
    if codepoint >= 0x80 then
      if select(2, core.classify(codepoint)) ~= "Han" then
        return false
      end
      has_han = true
    end
  end
  return has_han
end

---@generic C: idnbundle.Candidate
---@param candidates C[] At least one, the smallest table first.
---@param ulabel string
---@param customer_prefers string[]?
---@param operator_prefers string[]?
---@return C
function choice.best(candidates, ulabel, customer_prefers, operator_prefers)
  if not candidates[2] then
    return candidates[1]
  end
  local kept = keep_preferred(candidates, customer_prefers, language_tag.fit)
  kept = keep_preferred(kept, operator_prefers, fit_for_operator)
  kept = keep_best(kept, number_active)
  kept = keep_best(kept, number_reserved)
  if is_han(ulabel) then
    kept = keep_best(kept, if_chinese)
  end
  return keep_best(kept, if_whole_script)[1]
end

--- Whether some candidates would give the holder other labels than the rest.
---@param candidates idnbundle.Candidate[]
---@return boolean
function choice.matters(candidates)
  local first = candidates[1]
  for index = 2, #candidates do
    local other = candidates[index]
    if set.differ(first.active, other.active) or set.differ(first.reserved, other.reserved) then
      return true
    end
  end
  return false
end

return choice
