--- The answer of a search, which `idn.match`, catalogs and zones all give. Everything here raises its
--- failures; a refused name is an answer, and no failure.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local meter = require "idnbundle.base.meter"
local respell = require "idnbundle.search.respell"
local set = require "idnbundle.label.set"
local understand = require "idnbundle.label.understand"
local warnings = require "idnbundle.lookalike.warnings"

local answers = { MAX_SUGGESTIONS = 5 }

--- The labels that an answer lists in each status.
local NEAREST = 10

---@class idnbundle.Answer
---@field label string What was understood. It is valid only if there is an `alabel`.
---@field alabel? string
---@field origin? string In ASCII.
---@field languages string[] Of the tables that allow it, the smallest repertoire first.
---@field refusal? idnbundle.Failure
---@field suggestions string[]
---@field warnings? idnbundle.LooksWarning[]
---@field notes? table What a policy attached.
---@field is_unsure? true The meter ran out, so something is missing.

--- An answer that has only the label, and the refusal of one that is not valid.
---@param understood idnbundle.Understood
---@param origin? string
---@return idnbundle.Answer
function answers.new(understood, origin)
  return {
    label = understood.label,
    alabel = understood.alabel,
    refusal = understood.refusal,
    origin = origin,
    languages = {},
    suggestions = {},
  }
end

--- The answer for a text that is refused whatever its label is.
---@param text string
---@param origin string?
---@param refusal idnbundle.Failure
---@param flags? integer Of IDNA.
---@return idnbundle.Answer
function answers.refusing(text, origin, refusal, flags)
  local answer = answers.new(understand(text, flags), origin)
  answer.refusal = refusal
  return answer
end

--- What every answer takes from an outcome: the label, the verdict, the notes and the warnings.
---@param outcome idnbundle.Outcome
---@return idnbundle.Answer
function answers.of(outcome)
  local book = outcome.book
  local answer = answers.new(outcome, book.origin)
  if outcome.attempt then
    answer.notes = outcome.attempt.caller.notes
  end
  if outcome.alabel then
    warnings.of_label(answer, book)
    warnings.of_brands(answer, book:lookalike_entries(warnings.BRANDS, answer.label))
  end
  return answer
end

--- Runs a step that only adds to an answer. If the meter runs out in it, the answer says that it is unsure.
---@param answer idnbundle.Answer
---@param step function
function answers.add_if_possible(answer, step, ...)
  local _, ran_out = meter.try(step, ...)
  if ran_out then
    answer.is_unsure = true
  end
end

---@param labels idnbundle.Set
---@param ulabel string
---@param budget integer?
---@return idnbundle.SetSummary
local function summarize(labels, ulabel, budget)
  local summary = set.summary(labels, ulabel, NEAREST, budget)
  meter.spend(0) -- which fails if the meter has cut it short
  return summary
end

--- A set's count and its nearest labels. Those that several languages or TLDs share are looked at once.
---@param labels idnbundle.Set
---@param ulabel string
---@param budget integer?
---@return idnbundle.SetSummary
function answers.summary(labels, ulabel, budget)
  return meter.once(labels, ulabel, summarize, labels, ulabel, budget)
end

--- Whether some attempts would give the asker other active or reserved labels than the rest.
---@param attempts idnbundle.Attempt[]
---@return boolean
function answers.choice_matters(attempts)
  for index = 2, #attempts do
    local first, other = attempts[1]:labels(), attempts[index]:labels()
    if
      meter.once(first.active, other.active, set.differ, first.active, other.active)
      or meter.once(first.reserved, other.reserved, set.differ, first.reserved, other.reserved)
    then
      return true
    end
  end
  return false
end

---@param answer idnbundle.Answer
---@param languages idnbundle.Languages
---@return string[]
local function other_spellings(answer, languages)
  if answer.alabel then
    return respell.variants(answer.label, languages)
  end
  local mended, spellings =
    meter.once(respell.as_labels, answer.label, respell.as_labels, answer.label), {}
  for index, label in ipairs(mended) do
    spellings[index] = label
  end
  for _, label in ipairs(mended) do
    if core.prepare(label, languages.flags) == label and not languages:allowing(label)[1] then
      for _, spelling in ipairs(respell.variants(label, languages)) do
        spellings[#spellings + 1] = spelling
      end
    end
  end
  return spellings
end

---@param answer idnbundle.Answer
---@param candidates string[]
---@param flags integer
---@param can_have fun(ulabel: string): boolean
local function add_suggestions(answer, candidates, flags, can_have)
  local suggestions, seen = answer.suggestions, { [answer.label] = true }
  for _, candidate in ipairs(candidates) do
    if not seen[candidate] and #suggestions < answers.MAX_SUGGESTIONS then
      seen[candidate] = true
      local understood = understand(candidate, flags)
      if understood.alabel and understood.label == candidate and can_have(candidate) then
        suggestions[#suggestions + 1] = candidate
      end
    end
  end
end

--- Fills in the suggestions: other spellings for a name that cannot be had, and for one that can, only a correction.
---@param answer idnbundle.Answer
---@param languages idnbundle.Languages
---@param can_have fun(ulabel: string): boolean Whether the asker could have a valid label.
---@param last_resorts? string[] For a name that is taken. They are tried after every other spelling.
function answers.suggest(answer, languages, can_have, last_resorts)
  answers.add_if_possible(answer, function()
    local candidates = { warnings.correction(answer) }
    if answer.refusal or last_resorts then
      candidates = arguments.joined(candidates, other_spellings(answer, languages))
      candidates = arguments.joined(candidates, last_resorts or {})
    end
    add_suggestions(answer, candidates, languages.flags, can_have)
  end)
end

--- Whether `suggest` has anything to try.
---@param answer idnbundle.Answer
---@return boolean
function answers.needs_suggestions(answer)
  return answer.refusal ~= nil or warnings.correction(answer) ~= nil
end

return answers
