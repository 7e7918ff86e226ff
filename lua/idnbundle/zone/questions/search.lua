--- A search in a zone: what the tables say of a name, and who could register it. It rehearses
--- `register` itself, so the two cannot disagree. Changes nothing, and raises its failures.
local Act = require "idnbundle.rulebook.act"
local answers = require "idnbundle.search.answer"
local arguments = require "idnbundle.base.arguments"
local availability = require "idnbundle.zone.questions.availability"
local choice = require "idnbundle.search.choice"
local drafts = require "idnbundle.rulebook.draft"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local register = require "idnbundle.zone.changes.register"
local relation = require "idnbundle.rulebook.relation"
local typed = require "idnbundle.search.typed"

local STRANGER = drafts.STRANGER

---@class idnbundle.ZoneAnswer: idnbundle.Answer
---@field open_to "anyone"|"holder"|"nobody"
---@field status? "available"|idnbundle.Status
---@field public package? string
---@field package_origin? string If the package is in another zone of the family.
---@field register_as? string[] The languages that `open_to` supposes.
---@field can_register boolean Whether the asker could.
---@field obstacle? idnbundle.Detail|{ message: string } Why the asker could not, if a table allows it.

--- Why this entity could not register the label, or nil if it could.
---@param session idnbundle.Session
---@param ulabel string
---@param languages string[]
---@param entity { holder?: string, registrar?: string }
---@return (idnbundle.Detail|{ message: string })?
local function obstacle_for(session, ulabel, languages, entity)
  local request = { holder = entity.holder, registrar = entity.registrar, languages = languages }
  local act = session:act(Act.role_of(entity.registrar))
  local message, detail = failure.objection(register.rehearse, session, ulabel, request, act)
  if not detail then
    return nil
  elseif not failure.is_refusal(detail) and detail.code ~= "limit" and detail.code ~= "invalid" then
    failure.check(nil, message, detail)
  end
  detail.message = message
  return detail
end

--- The best of the languages in which the asker could register a label, by what it would bring with it in each.
--- A plain `register` takes the first, so for a customer with no preference, a refusal there stands.
---@param session idnbundle.Session
---@param ulabel string
---@param allowing string[]
---@param asker { holder: string, registrar?: string, prefer?: string[] }
---@return string?
local function best_language(session, ulabel, allowing, asker)
  if not allowing[2] then
    return allowing[1]
  end
  local candidates = {}
  for index, language in ipairs(allowing) do
    if not obstacle_for(session, ulabel, { language }, asker) then
      local bundle = drafts.preview(session.settings.book, ulabel, { language })
      candidates[#candidates + 1] =
        { language = language, active = bundle.active, reserved = bundle.reserved }
    elseif index == 1 and not (asker.prefer and asker.prefer[1]) then
      break
    end
  end
  if not candidates[1] then
    return allowing[1]
  end
  return choice.best(candidates, ulabel, asker.prefer).language
end

--- The zone's defaults, if they all allow the label; or else the best language that does.
---@param session idnbundle.Session
---@param ulabel string
---@param allowing string[]
---@param asker { holder: string, registrar?: string, prefer?: string[] }
---@return string[]
local function choose_languages(session, ulabel, allowing, asker)
  local defaults, allows = arguments.merge(session.settings.default_languages), {}
  for _, language in ipairs(allowing) do
    allows[language] = true
  end
  local do_defaults_allow = defaults[1] ~= nil
  for _, language in ipairs(defaults) do
    do_defaults_allow = do_defaults_allow and allows[language]
  end
  if do_defaults_allow then
    return defaults
  end
  return { best_language(session, ulabel, allowing, asker) }
end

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
---@param asker { holder: string, registrar?: string }
---@return "anyone"|"holder"|"nobody"
local function find_audience(session, answer, asker)
  local label, languages = answer.label, answer.register_as
  local obstacle = answer.obstacle
  if asker.holder ~= STRANGER or asker.registrar then
    obstacle = obstacle_for(session, label, languages, { holder = STRANGER, registrar = STRANGER })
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
  elseif not obstacle_for(session, label, languages, package) then
    return "holder"
  end
  return "nobody"
end

---@param session idnbundle.Session
---@param text string
---@param options { holder?: string, registrar?: string, languages?: string[], prefer?: string[] }
---@return idnbundle.ZoneAnswer
return function(session, text, options)
  fields.party(options.holder, "holder")
  local label, origin, unknown = typed.read(text, session.family.by_origin)
  if unknown then
    local answer = answers.refuse(answers.begin(label, unknown), typed.refuse_origin(unknown))
    return arguments.merge(answer, { open_to = "nobody", can_register = false })
  elseif origin then
    session = session:in_zone(session.family.by_origin[origin])
  end
  local settings = session.settings
  local market = settings.book:market()
  local asker =
    { holder = options.holder or STRANGER, registrar = options.registrar, prefer = options.prefer }
  local answer = answers.judge(label, market) --[[@as idnbundle.ZoneAnswer]]
  answer.open_to, answer.can_register = "nobody", false

  if answer.alabel and settings.book:fits_origin(answer.label) then
    local found = availability.status(session, answer.label)
    answer.status, answer.package, answer.package_origin = found.status, found.package, found.origin
    answer.register_as = options.languages
    if not (options.languages and options.languages[1]) then
      answer.register_as = choose_languages(session, answer.label, answer.languages, asker)
    end
    answer.obstacle = obstacle_for(session, answer.label, answer.register_as, asker)
    answer.can_register, answer.notes = not answer.obstacle, session.latest_act.notes
    answer.open_to = find_audience(session, answer, asker)
  end

  if not answer.can_register then
    local numbered = nil
    if not answer.refusal then
      numbered = { answer.label .. "1", answer.label .. "2" }
    end
    answers.suggest(answer, market, numbered, function(candidate)
      local allowing = market.languages:tags_allowing(candidate)
      local languages = choose_languages(session, candidate, allowing, asker)
      return not obstacle_for(session, candidate, languages, asker)
    end)
  end
  if answer.refusal and answer.status == "available" then
    answer.obstacle = nil -- it only repeats the refusal
  end
  return answer
end
