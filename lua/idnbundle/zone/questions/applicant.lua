--- An *applicant* is someone who might register a name in a zone. What it could have is found by rehearsing
--- `register`, once for each label and choice of languages. Everything here raises its failures.
local Act = require "idnbundle.rulebook.act"
local arguments = require "idnbundle.base.arguments"
local choice = require "idnbundle.search.choice"
local drafts = require "idnbundle.rulebook.draft"
local failure = require "idnbundle.base.failure"
local register = require "idnbundle.zone.changes.register"
local set = require "idnbundle.label.set"

--- The labels that a choice lists in each status.
local NEAREST = 10

---@alias idnbundle.Obstacle idnbundle.Detail|{ message: string }
---@alias idnbundle.ZoneChoice { languages: string[], active: idnbundle.SetSummary, reserved: idnbundle.SetSummary }

---@class idnbundle.Applicant
---@field holder string
---@field registrar? string
---@field private session idnbundle.Session
---@field private prefer? string[]
---@field private rehearsals table<string, { obstacle?: idnbundle.Obstacle, notes?: table }>
local Applicant = {}
Applicant.__index = Applicant

---@param session idnbundle.Session
---@param holder string? By default, a stranger.
---@param registrar string?
---@param prefer? string[] The customer's languages.
---@return idnbundle.Applicant
function Applicant.new(session, holder, registrar, prefer)
  return setmetatable({
    session = session,
    holder = holder or drafts.STRANGER,
    registrar = registrar,
    prefer = prefer,
    rehearsals = {},
  }, Applicant)
end

--- Why it could not register the label, or nil if it could; and the policy's notes.
---@param ulabel string
---@param languages string[]
---@return idnbundle.Obstacle?
---@return table? notes
function Applicant:obstacle(ulabel, languages)
  local key = ulabel .. " " .. table.concat(languages, " ")
  if not self.rehearsals[key] then
    local request = { holder = self.holder, registrar = self.registrar, languages = languages }
    local act = self.session:act(Act.role_of(self.registrar))
    local message, detail = failure.objection(register.rehearse, self.session, ulabel, request, act)
    if detail then
      if not failure.is_refusal(detail) and detail.code ~= "limit" and detail.code ~= "invalid" then
        failure.check(nil, message, detail)
      end
      detail.message = message
    end
    self.rehearsals[key] = { obstacle = detail, notes = act.notes }
  end
  return self.rehearsals[key].obstacle, self.rehearsals[key].notes
end

--- What a label would bring with it in some languages.
---@private
---@param ulabel string
---@param languages string[]
---@return idnbundle.Candidate
function Applicant:candidate(ulabel, languages)
  local bundle = drafts.preview(self.session.settings.book, ulabel, { languages = languages })
  return { language = languages[1], active = bundle.active, reserved = bundle.reserved }
end

--- The best of the languages in which it could register a label, by what that would bring with it in each.
--- A plain `register` takes the first, so for a customer with no preference, a refusal there stands.
---@private
---@param ulabel string
---@param allowing string[]
---@return string?
function Applicant:best_language(ulabel, allowing)
  if not allowing[2] then
    return allowing[1]
  end
  local candidates = {}
  for index, language in ipairs(allowing) do
    if not self:obstacle(ulabel, { language }) then
      candidates[#candidates + 1] = self:candidate(ulabel, { language })
    elseif index == 1 and not (self.prefer and self.prefer[1]) then
      break
    end
  end
  if not candidates[1] then
    return allowing[1]
  end
  return choice.best(candidates, ulabel, self.prefer).language
end

--- The zone's default languages, if it has any and they all allow the label.
---@private
---@param allowing string[]
---@return string[]?
function Applicant:fitting_defaults(allowing)
  local defaults, allows = self.session.settings.default_languages, {}
  for _, language in ipairs(allowing) do
    allows[language] = true
  end
  for _, language in ipairs(defaults) do
    if not allows[language] then
      return nil
    end
  end
  return defaults[1] and arguments.merge(defaults)
end

--- The zone's defaults, or else the best language that allows the label.
---@param ulabel string
---@param allowing string[]
---@return string[]
function Applicant:choose_languages(ulabel, allowing)
  return self:fitting_defaults(allowing) or { self:best_language(ulabel, allowing) }
end

--- Whether it could register a label that the zone's tables accept, without naming a language.
---@param ulabel string
---@return boolean
function Applicant:can_register(ulabel)
  local allowing = self.session.settings.book:market().languages:tags_allowing(ulabel)
  return not self:obstacle(ulabel, self:choose_languages(ulabel, allowing))
end

--- What a label would bring with it under the zone's defaults together, and under each language alone.
---@param ulabel string
---@param allowing string[]
---@return idnbundle.ZoneChoice[]
---@return boolean matters Whether they differ.
function Applicant:choices(ulabel, allowing)
  local options, defaults = {}, self:fitting_defaults(allowing)
  if defaults and defaults[2] then
    options[1] = defaults
  end
  for _, language in ipairs(allowing) do
    options[#options + 1] = { language }
  end
  local choices, candidates = {}, {}
  for _, languages in ipairs(options) do
    failure.objection(function() -- a language that has no bundle for the label is no choice
      local candidate = self:candidate(ulabel, languages)
      choices[#choices + 1] = {
        languages = languages,
        active = set.summary(candidate.active, ulabel, NEAREST, set.DEFAULT_BUDGET),
        reserved = set.summary(candidate.reserved, ulabel, NEAREST, set.DEFAULT_BUDGET),
      }
      candidates[#candidates + 1] = candidate
    end)
  end
  return choices, choice.matters(candidates)
end

return Applicant
