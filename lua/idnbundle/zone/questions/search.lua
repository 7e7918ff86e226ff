--- The outcome of rulebook/ask.lua as the answer of a search in a zone: what the tables say of a name, and who could
--- register it. Changes nothing, and raises its failures.
local answers = require "idnbundle.search.answer"
local arguments = require "idnbundle.base.arguments"
local availability = require "idnbundle.zone.questions.availability"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local meter = require "idnbundle.base.meter"
local set = require "idnbundle.label.set"
local typed = require "idnbundle.search.typed"
local understand = require "idnbundle.label.understand"
local unknown_ending = require "idnbundle.search.unknown_ending"

---@alias idnbundle.ZoneChoice { languages: string[], active: idnbundle.SetSummary, reserved: idnbundle.SetSummary }

---@class idnbundle.ZoneAnswer: idnbundle.Answer
---@field open_to "anyone"|"holder"|"nobody"
---@field status? "available"|"withheld"|idnbundle.Status
---@field key? string Its index key, if it has a `status`.
---@field public package? string
---@field package_origin? string If the package is in another zone of the family.
---@field register_as? string[] The languages that `open_to` supposes.
---@field language_is_guess? boolean
---@field can_register boolean Whether the asker could.
---@field obstacle? idnbundle.Failure Why the asker could not, if a table allows it.
---@field other_origins? string[] If the zone's tables refuse it: where in the family the asker could.
---@field choices? idnbundle.ZoneChoice[]
---@field choice_matters? boolean

---@alias idnbundle.SearchOptions { holder?: string, registrar?: string, data?: table, languages?: string[], prefer?: string[], choices?: boolean }

--- What the search's own asker would be told of a label in any language.
---@param options idnbundle.SearchOptions
---@return idnbundle.Question
local function question_of(options)
  return {
    holder = options.holder,
    registrar = options.registrar,
    data = options.data,
    prefer = options.prefer,
  }
end

--- Whether a table of the zone accepts a valid label, and the asker could register it.
---@param session idnbundle.Session
---@param ulabel string
---@param options idnbundle.SearchOptions
---@return boolean
local function can_register(session, ulabel, options)
  if not session.settings.book:has_table_for(ulabel) then
    return false
  end
  local outcome, caught = failure.catch(session.ask, session, ulabel, question_of(options))
  if caught and (caught.code ~= "limit" or meter.has_caused(caught)) then
    failure.throw(caught)
  end
  return outcome ~= nil and not outcome.refusal
end

--- The same name in the same languages, for someone else.
---@param session idnbundle.Session
---@param outcome idnbundle.Outcome
---@param other { holder?: string, registrar?: string, role?: idnbundle.Role }
---@return idnbundle.Outcome
local function ask_for(session, outcome, other)
  local question = outcome.question
  return session:ask(outcome.label, {
    holder = other.holder,
    registrar = other.registrar,
    role = other.role,
    data = question.data,
    languages = question.languages,
    prefer = question.prefer,
  })
end

--- The packages that have stood in someone's way, in any language.
---@param session idnbundle.Session
---@param outcome idnbundle.Outcome
---@return idnbundle.Package[]
local function packages_in_the_way(session, outcome)
  local packages = {}
  for _, refusal in ipairs(outcome.refusals) do
    if outcome.refusal and refusal.package then
      local settings = session.family.by_origin[refusal.origin or session.settings.origin]
      packages[#packages + 1] = session:in_zone(settings):search(refusal.package)
    end
  end
  return packages
end

--- Whom the name is open to. A stranger is tried first. If packages stand in the way, only their entities can do better.
---@param session idnbundle.Session
---@param outcome idnbundle.Outcome The asker's.
---@return "anyone"|"holder"|"nobody"
---@return idnbundle.Outcome? success The asker's own, or else such an entity's.
local function find_audience(session, outcome)
  local strangers = outcome
  if (outcome.holder or outcome.registrar) and outcome.has_neighbours then
    strangers = ask_for(session, outcome, { role = "registrar" })
  end
  local packages = packages_in_the_way(session, strangers)
  if not outcome.refusal and packages[1] then
    return "holder", outcome
  elseif not outcome.refusal then -- the policy may treat this asker otherwise than a stranger
    return "anyone", outcome
  end
  for _, package in ipairs(packages) do
    local holders =
      ask_for(session, outcome, { holder = package.holder, registrar = package.registrar })
    if not holders.refusal then
      return "holder", holders
    end
  end
  return "nobody", nil
end

---@param answer idnbundle.ZoneAnswer
---@param outcome idnbundle.Outcome Of one who can have the name.
local function add_choices(answer, outcome)
  local attempts, choices = outcome:alternatives(), {}
  for index, attempt in ipairs(attempts) do
    local labels = attempt:labels()
    choices[index] = {
      languages = arguments.merge(attempt.draft.choice.tags),
      active = answers.summary(labels.active, answer.label, set.DEFAULT_BUDGET),
      reserved = answers.summary(labels.reserved, answer.label, set.DEFAULT_BUDGET),
    }
  end
  answer.choices, answer.choice_matters = choices, answers.choice_matters(attempts)
end

--- The languages that registering would use. A member that no table accepts has none.
---@param outcome idnbundle.Outcome
---@return string[]
local function languages_of(outcome)
  local stated, attempt = outcome.question.languages, outcome.attempt
  if stated and stated[1] then
    return stated
  elseif not attempt or attempt.draft.refusal then
    return {}
  end
  return arguments.merge(attempt.draft.choice.tags)
end

---@param answer idnbundle.ZoneAnswer
---@param session idnbundle.Session
---@param outcome idnbundle.Outcome
---@param wants_choices boolean?
local function add_audience(answer, session, outcome, wants_choices)
  local audience, success = find_audience(session, outcome)
  answer.open_to = audience
  if success then
    answer.register_as, answer.language_is_guess = languages_of(success), success:is_guess()
    if wants_choices and answer.label ~= answer.alabel then
      add_choices(answer, success)
    end
  end
end

--- The asker's outcome. At a limit the asker cannot register the name either, but nothing more is known of it.
---@param session idnbundle.Session
---@param label string
---@param options idnbundle.SearchOptions
---@return idnbundle.ZoneAnswer
---@return idnbundle.Outcome?
local function begin_answer(session, label, options)
  local question = question_of(options)
  question.languages = options.languages
  local outcome, caught = failure.catch(session.ask, session, label, question)
  if caught and caught.code ~= "limit" then
    failure.throw(caught)
  end
  local answer --[[@type idnbundle.ZoneAnswer]]
  if outcome then
    answer = answers.of(outcome) --[[@as idnbundle.ZoneAnswer]]
  else
    answer = answers.new(understand(label), session.settings.origin) --[[@as idnbundle.ZoneAnswer]]
    answer.refusal, answer.is_unsure = caught, true
  end
  answer.open_to, answer.can_register = "nobody", not answer.refusal
  return answer, outcome
end

--- The answer under the session's own zone. Its `refusal` is that of IDNA or the tables, and any other is its `obstacle`.
---@param session idnbundle.Session
---@param label string
---@param options idnbundle.SearchOptions
---@return idnbundle.ZoneAnswer
local function search_zone(session, label, options)
  local book = session.settings.book
  local answer, outcome = begin_answer(session, label, options)
  if answer.alabel and not book:origin_refusal(answer.label) then
    local found = availability.status(session, answer.label)
    answer.status, answer.package, answer.package_origin = found.status, found.package, found.origin
    answer.key, answer.languages =
      book:key(answer.label), book:offered():tags_allowing(answer.label)
    answer.obstacle, answer.refusal, answer.language_is_guess = answer.refusal, nil, false
    if not answer.languages[1] then
      answer.refusal = book:offered():refusal_of(answer.label)
    end
    if answer.refusal and answer.status == "available" then
      answer.obstacle = nil -- it only repeats the refusal
    end
    if outcome then
      answer.register_as = languages_of(outcome)
      answers.add_if_possible(answer, add_audience, answer, session, outcome, options.choices)
    end
  end

  if not answer.can_register or answers.needs_suggestions(answer) then
    local numbered = nil
    if not (answer.refusal or answer.can_register) then
      numbered = { answer.label .. "1", answer.label .. "2" }
    end
    answers.suggest(answer, book:offered(), function(candidate)
      return can_register(session, candidate, options)
    end, numbered)
  end
  return answer
end

--- The family's origins, the session's own first.
---@param session idnbundle.Session
---@return string[]
local function origins_of(session)
  local origins = { session.settings.origin }
  for _, origin in ipairs(arguments.sorted_keys(session.family.by_origin)) do
    if origin ~= origins[1] then
      origins[#origins + 1] = origin
    end
  end
  return origins
end

--- The other zones of the family in which the asker could register a label.
---@param answer idnbundle.ZoneAnswer
---@param session idnbundle.Session
---@param options idnbundle.SearchOptions
local function add_other_origins(answer, session, options)
  local origins, found = origins_of(session), {}
  for index = 2, #origins do
    local other = session:in_zone(session.family.by_origin[origins[index]])
    if can_register(other, answer.label, options) then
      found[#found + 1] = origins[index]
    end
  end
  answer.other_origins = found[1] and found
end

---@param session idnbundle.Session
---@param labels string[]
---@param ending string
---@param options idnbundle.SearchOptions
---@return idnbundle.ZoneAnswer
local function refuse_ending(session, labels, ending, options)
  local by_origin, asker = session.family.by_origin, question_of(options)
  local answer = unknown_ending(labels, ending, {
    origins = by_origin,
    fallbacks = origins_of(session),
    search = function(label, origin)
      local found = search_zone(session:in_zone(by_origin[origin]), label, asker --[[@as table]])
      if found.can_register then
        return found.label, {}
      end
      return nil, found.suggestions
    end,
  }) --[[@as idnbundle.ZoneAnswer]]
  answer.open_to, answer.can_register = "nobody", false
  return answer
end

---@param session idnbundle.Session
---@param text string
---@param options idnbundle.SearchOptions
---@return idnbundle.ZoneAnswer
return function(session, text, options)
  fields.party(options.holder, "holder")
  session:remember_neighbours()
  local label, origin, unknown, labels = typed.read(text, session.family.by_origin)
  if unknown and labels then
    return refuse_ending(session, labels, unknown, options)
  elseif origin then
    session = session:in_zone(session.family.by_origin[origin])
  end
  local answer = search_zone(session, label, options)
  if answer.refusal and answer.alabel then
    answers.add_if_possible(answer, add_other_origins, answer, session, options)
  end
  return answer
end
