--- The one road to the question: can this asker have this label here, in which language, and with which labels?
--- Searches, offers, previews, decisions, look-alikes and a zone's registrations only give its outcome a shape. They
--- differ in how they gather the label's neighbours. A refusal is an outcome; other failures are raised.
local Attempt = require "idnbundle.rulebook.attempt"
local arguments = require "idnbundle.base.arguments"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local language = require "idnbundle.rulebook.language"
local meter = require "idnbundle.base.meter"
local understand = require "idnbundle.label.understand"

---@class idnbundle.Question
---@field holder? string With none a stranger asks, who has no name yet.
---@field registrar? string
---@field role? idnbundle.Role By default a registrar's if one is named, and otherwise the operator's.
---@field languages? string[] With none, language.lua chooses.
---@field prefer? string[] The customer's languages.
---@field data? table For the policy.
---@field override? boolean The name may be a withheld one.
---@field now? string
---@field policy? idnbundle.Policy To be tried in place of the rulebook's.
---@field gather? fun(draft: idnbundle.Draft, caller: idnbundle.Caller): idnbundle.Neighbours With none, the zone is taken for empty.
---@field is_admitted? boolean For a preview: neither `admit` nor a list can refuse the name itself.
---@field wants_trace? true For an explanation.
---@field budget? integer For a preview: the builder's steps for each table.

---@class idnbundle.Outcome: idnbundle.Understood
---@field refusal? idnbundle.Failure
---@field attempt? idnbundle.Attempt The one that succeeded, or whose refusal counts. Nil if the label or a stated language is not valid here.
---@field book idnbundle.Rulebook
---@field question idnbundle.Question
---@field holder? string Of the asker. Where the policy compares registrars alone, it may be the registrar.
---@field registrar? string
---@field now string
---@field has_neighbours? boolean
---@field refusals idnbundle.Failure[] Of each choice of languages that was tried.
---@field package attempts table<idnbundle.TableChoice, idnbundle.Attempt>
---@field package known_candidates? idnbundle.Candidate[]
---@field package chosen? idnbundle.Candidate If the language was neither stated nor a default.
local Outcome = {}
Outcome.__index = Outcome

local NONE = {}

--- No other language would get past these.
local IN_ANY_LANGUAGE = { registered = true, held = true, withheld = true }

---@param self idnbundle.Outcome
---@param choice idnbundle.TableChoice
---@return idnbundle.Attempt
local function attempt_in(self, choice)
  self.attempts[choice] = self.attempts[choice] or Attempt.new(self, choice)
  return self.attempts[choice]
end

--- The languages whose tables accept the label, the smallest first.
---@return idnbundle.Candidate[]
function Outcome:candidates()
  self.known_candidates = self.known_candidates
    or language.candidates(self.book, self.label, self.question.prefer)
  return self.known_candidates
end

--- Tries one choice of languages, and says whether that settles the question.
---@param self idnbundle.Outcome
---@param choice idnbundle.TableChoice
---@return boolean
local function settles(self, choice)
  local attempt = attempt_in(self, choice)
  local refusal, earlier = attempt.refusal, self.refusal
  if refusal then
    self.refusals = arguments.joined(self.refusals, { refusal })
  end
  local is_settled = not refusal or IN_ANY_LANGUAGE[refusal.reason] == true
  -- That another name is in the way says more than that the policy does not admit some language.
  local says_more = not earlier or earlier.reason == "not_admitted" and attempt.neighbours[1] ~= nil
  if is_settled or says_more then
    self.attempt, self.refusal = attempt, refusal
  end
  return is_settled
end

--- Takes the best language in which the asker can have the label.
---@param self idnbundle.Outcome
local function choose_language(self)
  local book, ulabel = self.book, self.label
  local defaults = language.defaults_for(book, ulabel)
  if defaults and settles(self, defaults) then
    return
  end
  local candidates = self:candidates()
  if not candidates[1] then
    settles(self, book:tables_for_unaccepted(ulabel))
    return
  elseif candidates[2] then
    local policy = self.question.policy or book:policy()
    candidates = meter.overdraw(language.rank, candidates, book, ulabel, policy)
  end
  for _, candidate in ipairs(candidates) do
    if settles(self, candidate.choice) then
      self.chosen = candidate
      return
    end
  end
end

--- Every way in which the asker could have the label: under the default languages together, and under each
--- language alone, the smallest table first.
---@return idnbundle.Attempt[]
function Outcome:alternatives()
  local choices, defaults = {}, language.defaults_for(self.book, self.label)
  if defaults and defaults.tables[2] then
    choices[1] = defaults
  end
  for _, candidate in ipairs(self:candidates()) do
    choices[#choices + 1] = candidate.choice
  end
  local allowed = {}
  for _, choice in ipairs(choices) do
    local attempt = attempt_in(self, choice)
    if not attempt.refusal then
      allowed[#allowed + 1] = attempt
    end
  end
  return allowed
end

--- Whether another language would have done as well, for all that the customer and the registry have said. A plain
--- ASCII name is in no language.
---@return boolean
function Outcome:is_guess()
  if self.refusal or not self.chosen or self.label == self.alabel then
    return false
  end
  for _, other in ipairs(self:candidates()) do
    local is_rival = other ~= self.chosen and language.are_equally_wanted(other, self.chosen)
    if is_rival and not attempt_in(self, other.choice).refusal then
      return true
    end
  end
  return false
end

---@return string
local function present_time()
  return date.format(os.time())
end

---@param book idnbundle.Rulebook
---@param label string
---@param question idnbundle.Question
---@return idnbundle.Outcome
return function(book, label, question)
  local understood = understand(label, book.flags)
  local self = setmetatable({
    label = understood.label,
    alabel = understood.alabel,
    refusal = understood.refusal or book:new_name_refusal(understood.label),
    book = book,
    question = question,
    holder = book:holder_of(question),
    registrar = question.registrar,
    now = question.now or meter.once(date, "now", present_time),
    attempts = {},
    refusals = NONE,
  }, Outcome)
  if self.refusal then
    return self
  end
  fields.party(question.holder, "holder")
  fields.party(question.registrar, "registrar")
  if not (question.languages and question.languages[1]) then
    choose_language(self)
    return self
  end
  local stated, unknown = failure.catch(book.tables_of, book, question.languages, self.label)
  if not unknown then
    settles(self, stated)
  elseif failure.is_verdict(unknown) then
    self.refusal = unknown
  else
    failure.throw(unknown)
  end
  return self
end
