--- The one rule that chooses the language of a new name that states none. docs/offers.md gives the reason for each
--- step. Everything here raises its failures.
local core = require "idnbundle.core"
local hooks = require "idnbundle.policy.hooks"
local language_tag = require "idnbundle.text.language_tag"
local meter = require "idnbundle.base.meter"

local language = {}

--- A language that accepts the label. In each of its numbers, higher is better.
---@class idnbundle.Candidate
---@field choice idnbundle.TableChoice
---@field can_order boolean
---@field for_customer number
---@field for_registry number
---@field active_count? number Worked out only if it comes to that.
---@field smallness number

--- More than any fit of one tag to another.
local BEST_FIT = 16

--- A registry knows its tables, and may name any one of them, even one for a whole script.
---@param wanted string
---@param offered string
---@return number?
local function fit_for_registry(wanted, offered)
  if wanted:lower() == offered:lower() then
    return BEST_FIT
  end
  return language_tag.fit(wanted, offered)
end

--- An earlier preference counts for more than any fit to a later one. 0 if none fits.
---@param preferences string[]?
---@param tag string
---@param fit fun(wanted: string, offered: string): number?
---@return number
local function score_of(preferences, tag, fit)
  if not preferences then
    return 0
  end
  for place, wanted in ipairs(preferences) do
    local score = fit(wanted, tag)
    if score then
      return (#preferences - place + 1) * 2 * BEST_FIT + score
    end
  end
  return 0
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

--- Chinese comes first for a label in Han, and then a table for a whole script.
---@param ulabel string
---@param tag string
---@return integer
local function score_for_script(ulabel, tag)
  local meaning = language_tag.read(tag)
  if meaning.language == "zh" and meter.once(is_han, ulabel, is_han, ulabel) then
    return 2
  elseif meaning.script and not meaning.language then
    return 1
  end
  return 0
end

--- How many labels a table would put into the DNS. Past the cap, that is only the label itself.
---@param language_table idnbundle.Table
---@param ulabel string
---@param flags integer
---@param cap integer
---@return number
local function count_active(language_table, ulabel, flags, cap)
  if language_table.options.strict and language_table:refusal_of(ulabel, flags) then
    return 0
  end
  local count = hooks.count_to_cap(language_table:compute_active(ulabel, flags), cap)
  if count > cap then
    return 1
  end
  return count
end

--- The languages that accept a label, the smallest table first.
---@param book idnbundle.Rulebook
---@param ulabel string
---@param prefer string[]? The customer's languages.
---@return idnbundle.Candidate[]
function language.candidates(book, ulabel, prefer)
  local candidates, offered, cannot_order = {}, book:offered(), book.source.cannot_order
  for index, place in ipairs(offered:allowing(ulabel)) do
    local tag = offered.tags[place]
    candidates[index] = {
      choice = book:tables_of_language(tag),
      can_order = not (cannot_order and cannot_order[tag]),
      for_customer = score_of(prefer, tag, language_tag.fit),
      for_registry = score_of(book.source.prefer, tag, fit_for_registry),
      smallness = -place,
    }
  end
  return candidates
end

--- Whether the customer and the registry have nothing to say between two candidates.
---@param a idnbundle.Candidate
---@param b idnbundle.Candidate
---@return boolean
function language.are_equally_wanted(a, b)
  return a.can_order == b.can_order
    and a.for_customer == b.for_customer
    and a.for_registry == b.for_registry
end

--- The same candidates, the best first.
---@param candidates idnbundle.Candidate[]
---@param book idnbundle.Rulebook
---@param ulabel string
---@param policy idnbundle.Policy
---@return idnbundle.Candidate[]
function language.rank(candidates, book, ulabel, policy)
  local function active_count(candidate)
    candidate.active_count = candidate.active_count
      or count_active(candidate.choice.tables[1], ulabel, book.flags, hooks.cap_in_zone(policy))
    return candidate.active_count
  end
  local ranked = {}
  for index, candidate in ipairs(candidates) do
    ranked[index] = candidate
  end
  table.sort(ranked, function(a, b)
    if a.can_order ~= b.can_order then
      return a.can_order
    elseif a.for_customer ~= b.for_customer then
      return a.for_customer > b.for_customer
    elseif a.for_registry ~= b.for_registry then
      return a.for_registry > b.for_registry
    elseif active_count(a) ~= active_count(b) then
      return a.active_count > b.active_count
    end
    local a_score = score_for_script(ulabel, a.choice.tags[1])
    local b_score = score_for_script(ulabel, b.choice.tags[1])
    if a_score ~= b_score then
      return a_score > b_score
    end
    return a.smallness > b.smallness
  end)
  return ranked
end

--- The book's default languages, if it has any and they all accept the label. They come before any candidate.
---@param book idnbundle.Rulebook
---@param ulabel string
---@return idnbundle.TableChoice?
function language.defaults_for(book, ulabel)
  local defaults = book.source.default_languages
  if not defaults[1] then
    return nil
  end
  local choice = book:tables_of(defaults, ulabel)
  for _, language_table in ipairs(choice.tables) do
    if not language_table:allows(ulabel, book.flags) then
      return nil
    end
  end
  return choice
end

return language
