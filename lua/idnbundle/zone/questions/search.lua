--- A search in a zone: what the tables say of a name, and who could register it. It rehearses
--- `register` itself, so the two cannot disagree. Changes nothing, and raises its failures.
local Applicant = require "idnbundle.zone.questions.applicant"
local answers = require "idnbundle.search.answer"
local arguments = require "idnbundle.base.arguments"
local availability = require "idnbundle.zone.questions.availability"
local drafts = require "idnbundle.rulebook.draft"
local fields = require "idnbundle.text.fields"
local relation = require "idnbundle.rulebook.relation"
local typed = require "idnbundle.search.typed"
local unknown_ending = require "idnbundle.search.unknown_ending"

local STRANGER = drafts.STRANGER

---@class idnbundle.ZoneAnswer: idnbundle.Answer
---@field open_to "anyone"|"holder"|"nobody"
---@field status? "available"|idnbundle.Status
---@field key? string Its index key, if it has a `status`.
---@field public package? string
---@field package_origin? string If the package is in another zone of the family.
---@field register_as? string[] The languages that `open_to` supposes.
---@field can_register boolean Whether the asker could.
---@field obstacle? idnbundle.Obstacle Why the asker could not, if a table allows it.
---@field other_origins? string[] If the zone's tables refuse it: where in the family the asker could.
---@field choices? idnbundle.ZoneChoice[]
---@field choice_matters? boolean

---@alias idnbundle.SearchOptions { holder?: string, registrar?: string, languages?: string[], prefer?: string[], choices?: boolean }

--- The package that a refusal names.
---@param session idnbundle.Session
---@param obstacle idnbundle.Detail?
---@return idnbundle.Package?
local function package_behind(session, obstacle)
  if not obstacle or not obstacle.package then
    return nil
  end
  local settings = session.family.by_origin[obstacle.origin or session.settings.origin]
  return (session:in_zone(settings):search(obstacle.package))
end

--- A stranger is tried first. If some package stands in the way, only its entity can do better.
---@param session idnbundle.Session
---@param answer idnbundle.ZoneAnswer
---@param asker idnbundle.Applicant
---@return "anyone"|"holder"|"nobody"
local function find_audience(session, answer, asker)
  local label, languages = answer.label, answer.register_as
  ---@cast languages -nil
  local obstacle = answer.obstacle
  if asker.holder ~= STRANGER or asker.registrar then
    obstacle = Applicant.new(session, STRANGER, STRANGER):obstacle(label, languages)
  end
  local package = package_behind(session, obstacle)
  if not package then
    -- The policy may treat this asker otherwise than a stranger, and then the asker counts.
    if answer.can_register then
      return "anyone"
    end
  elseif relation.same_entity(session.settings.book:policy(), asker, package) then
    if answer.can_register then
      return "holder"
    end
  elseif
    not Applicant.new(session, package.holder, package.registrar):obstacle(label, languages)
  then
    return "holder"
  end
  return "nobody"
end

--- The answer under the session's own zone.
---@param session idnbundle.Session
---@param label string
---@param options idnbundle.SearchOptions
---@return idnbundle.ZoneAnswer
local function search_zone(session, label, options)
  local book = session.settings.book
  local asker = Applicant.new(session, options.holder, options.registrar, options.prefer)
  local answer = answers.judge(label, book:market()) --[[@as idnbundle.ZoneAnswer]]
  answer.open_to, answer.can_register = "nobody", false
  book:warn_of_brands(answer)

  if answer.alabel and book:fits_origin(answer.label) then
    local found = availability.status(session, answer.label)
    answer.status, answer.package, answer.package_origin = found.status, found.package, found.origin
    answer.key, answer.register_as = book:key(answer.label), options.languages
    if not (options.languages and options.languages[1]) then
      answer.register_as = asker:choose_languages(answer.label, answer.languages)
    end
    answer.obstacle, answer.notes = asker:obstacle(answer.label, answer.register_as)
    answer.can_register = not answer.obstacle
    answer.open_to = find_audience(session, answer, asker)
    if options.choices and answer.open_to ~= "nobody" and answer.label ~= answer.alabel then
      answer.choices, answer.choice_matters = asker:choices(answer.label, answer.languages)
    end
  end

  if not answer.can_register then
    local numbered = nil
    if not answer.refusal then
      numbered = { answer.label .. "1", answer.label .. "2" }
    end
    answers.suggest(answer, book:market(), numbered, function(candidate)
      return asker:can_register(candidate)
    end)
  end
  if answer.refusal and answer.status == "available" then
    answer.obstacle = nil -- it only repeats the refusal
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
---@param session idnbundle.Session
---@param ulabel string
---@param options idnbundle.SearchOptions
---@return string[]? origins Nil for none.
local function find_other_origins(session, ulabel, options)
  local origins, found = origins_of(session), {}
  for index = 2, #origins do
    local other = session:in_zone(session.family.by_origin[origins[index]])
    local asker = Applicant.new(other, options.holder, options.registrar, options.prefer)
    if answers.accepts(other.settings.book:market(), ulabel) and asker:can_register(ulabel) then
      found[#found + 1] = origins[index]
    end
  end
  return found[1] and found
end

---@param session idnbundle.Session
---@param labels string[]
---@param ending string
---@param options idnbundle.SearchOptions
---@return idnbundle.ZoneAnswer
local function refuse_ending(session, labels, ending, options)
  local by_origin = session.family.by_origin
  local asker = { holder = options.holder, registrar = options.registrar, prefer = options.prefer }
  local answer = unknown_ending(labels, ending, {
    origins = by_origin,
    fallbacks = origins_of(session),
    search = function(label, origin)
      local found = search_zone(session:in_zone(by_origin[origin]), label, asker)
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
  local label, origin, unknown, labels = typed.read(text, session.family.by_origin)
  if unknown and labels then
    return refuse_ending(session, labels, unknown, options)
  elseif origin then
    session = session:in_zone(session.family.by_origin[origin])
  end
  local answer = search_zone(session, label, options)
  if answer.refusal and answer.alabel then
    answer.other_origins = find_other_origins(session, answer.label, options)
  end
  return answer
end
