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

--- The best of the languages that allow a label, by what it would bring with it in each.
---@param book idnbundle.Rulebook
---@param ulabel string
---@param allowing string[]
---@param prefer string[]?
---@return string?
local function best_language(book, ulabel, allowing, prefer)
  if not allowing[2] then
    return allowing[1]
  end
  local candidates = {}
  for _, language in ipairs(allowing) do
    local bundle = failure.catch(drafts.preview, book, ulabel, { language })
    if bundle then -- if none is left, the rehearsal will say why
      candidates[#candidates + 1] =
        { language = language, active = bundle.active, reserved = bundle.reserved }
    end
  end
  if not candidates[1] then
    return allowing[1]
  end
  return choice.best(candidates, ulabel, prefer).language
end

--- The zone's defaults, if they all allow the label; or else the best language that does.
---@param settings idnbundle.Settings
---@param ulabel string
---@param allowing string[]
---@param prefer string[]?
---@return string[]
local function choose_languages(settings, ulabel, allowing, prefer)
  local defaults, allows = arguments.merge(settings.default_languages), {}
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
  return { best_language(settings.book, ulabel, allowing, prefer) }
end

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
  local asker = { holder = options.holder or STRANGER, registrar = options.registrar }
  local answer = answers.judge(label, market) --[[@as idnbundle.ZoneAnswer]]
  answer.open_to, answer.can_register = "nobody", false

  if answer.alabel and settings.book:fits_origin(answer.label) then
    local found = availability.status(session, answer.label)
    answer.status, answer.package, answer.package_origin = found.status, found.package, found.origin
    answer.register_as = options.languages
    if not (options.languages and options.languages[1]) then
      answer.register_as =
        choose_languages(settings, answer.label, answer.languages, options.prefer)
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
      local languages = choose_languages(settings, candidate, allowing, options.prefer)
      return not obstacle_for(session, candidate, languages, asker)
    end)
  end
  if answer.refusal and answer.status == "available" then
    answer.obstacle = nil -- it only repeats the refusal
  end
  return answer
end
