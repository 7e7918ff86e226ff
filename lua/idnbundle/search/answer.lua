--- The answer of a search, which `idn.match`, catalogs and zones all give. Everything here raises its
--- failures; a refused name is an answer, and no failure.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local origins = require "idnbundle.label.origin"
local respell = require "idnbundle.search.respell"
local warnings = require "idnbundle.lookalike.warnings"

local answers = { MAX_SUGGESTIONS = 5 }

--- U+0080 to U+009F. Punycode counts up from the first, so letters typed at random after xn-- give these.
local CONTROL_CODE = "\194[\128-\159]"

---@class idnbundle.Answer
---@field label string What was understood. It is valid only if there is an `alabel`.
---@field alabel? string
---@field origin? string In ASCII.
---@field languages string[] Of the tables that allow it, the smallest repertoire first.
---@field refusal? idnbundle.Detail|{ message: string }
---@field suggestions string[]
---@field warnings? idnbundle.LooksWarning[]
---@field notes? table What a policy attached.

--- A market is where a label is asked for: a zone, an origin of a catalog, or just some tables.
---@class idnbundle.Market
---@field languages idnbundle.Languages
---@field origin? string
---@field is_origin_strict? boolean Some labels are not valid under the origin.
---@field takes_ascii? boolean A plain ASCII label needs no table.

--- Makes a failure the answer's refusal, or raises it if it is no verdict on the name.
---@param answer idnbundle.Answer
---@param message string
---@param detail idnbundle.Detail
---@return idnbundle.Answer
function answers.refuse(answer, _, message, detail)
  if not failure.is_refusal(detail) and detail.reason ~= "input_too_long" then
    failure.check(nil, message, detail)
  end
  detail.message = message
  answer.refusal = detail
  return answer
end

--- An answer that has the label, and the refusal of one that is not valid.
---@param text string
---@param origin? string
---@param flags? integer Of IDNA.
---@return idnbundle.Answer
function answers.begin(text, origin, flags)
  local ulabel, alabel, detail = core.prepare(text, flags)
  local answer = { label = ulabel, origin = origin, languages = {}, suggestions = {} }
  if ulabel then
    answer.alabel = alabel
    return answer
  end
  answer.label = core.map(text) or text
  if detail.codepoint and text:find("^[xX][nN]%-%-[%w-]*$") and answer.label:find(CONTROL_CODE) then
    -- The character at fault is none that anyone meant: xn--abc decodes to three control codes.
    answer.label = text:lower()
    local message = "it starts with xn--, but does not encode a valid label: " .. alabel
    return answers.refuse(answer, failure.new("bad_alabel", message))
  end
  return answers.refuse(answer, nil, alabel, detail)
end

---@param market idnbundle.Market
---@param ulabel string
---@return boolean
function answers.accepts(market, ulabel)
  if
    market.is_origin_strict and not origins.check(ulabel, market.origin, market.languages.flags)
  then
    return false
  elseif market.takes_ascii and not ulabel:find("[\128-\255]") then
    return true
  end
  return market.languages:allowing(ulabel)[1] ~= nil
end

--- The answer without its suggestions.
---@param text string
---@param market idnbundle.Market
---@return idnbundle.Answer
function answers.judge(text, market)
  local flags = market.languages.flags
  local answer = answers.begin(text, market.origin, flags)
  if answer.refusal then
    return answer
  elseif market.is_origin_strict and not origins.check(answer.label, market.origin, flags) then
    return answers.refuse(answer, origins.check(answer.label, market.origin, flags))
  end
  warnings.of_label(answer)
  answer.languages = market.languages:tags_allowing(answer.label)
  if answer.languages[1] or (market.takes_ascii and answer.label == answer.alabel) then
    return answer
  end
  return answers.refuse(answer, market.languages:refusal(answer.label))
end

--- Fills in the suggestions.
---@param answer idnbundle.Answer
---@param market idnbundle.Market
---@param last_resorts? string[] Tried after every other spelling.
---@param is_free? fun(ulabel: string): boolean A further test of those that the market accepts.
function answers.suggest(answer, market, last_resorts, is_free)
  local suggestions = answer.suggestions
  local seen = { [answer.label] = true }
  local function consider(candidates)
    for _, candidate in ipairs(candidates) do
      if not seen[candidate] and #suggestions < answers.MAX_SUGGESTIONS then
        seen[candidate] = true
        local is_accepted = core.prepare(candidate, market.languages.flags) == candidate
          and answers.accepts(market, candidate)
        if is_accepted and (not is_free or is_free(candidate)) then
          suggestions[#suggestions + 1] = candidate
        end
      end
    end
  end
  local labels = { answer.label }
  if not answer.alabel then
    labels = respell.as_labels(answer.label)
  end
  consider(labels)
  for _, label in ipairs(labels) do
    local is_valid = core.prepare(label, market.languages.flags) == label
    if is_valid and (answer.alabel or not answers.accepts(market, label)) then
      consider(respell.variants(label, market.languages))
    end
  end
  consider(last_resorts or {})
end

--- The whole answer, where nothing but tables decides.
---@param text string
---@param market idnbundle.Market
---@return idnbundle.Answer
function answers.under_tables(text, market)
  local answer = answers.judge(text, market)
  if answer.refusal then
    answers.suggest(answer, market)
  end
  return answer
end

return answers
