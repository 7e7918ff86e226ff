--- A search under one TLD of a catalog. Its tables are asked first. If it has further rules, the name is
--- then drafted and judged as it would be in an empty zone. Everything here raises its failures.
local Act = require "idnbundle.rulebook.act"
local Neighbours = require "idnbundle.rulebook.neighbours"
local answers = require "idnbundle.search.answer"
local date = require "idnbundle.text.date"
local drafts = require "idnbundle.rulebook.draft"
local failure = require "idnbundle.base.failure"
local judge = require "idnbundle.rulebook.judge"

local search = {}

--- Who asks, for a policy that cares. By default, a stranger.
---@alias idnbundle.Asker { holder?: string, registrar?: string, data?: table }

local NOBODY = Neighbours.new({})

---@param book idnbundle.Rulebook
---@param ulabel string
---@param request idnbundle.Request
---@param act idnbundle.Act
---@return idnbundle.Judgement
local function rehearse(book, ulabel, request, act)
  return judge(drafts.make(book, ulabel, request, act), NOBODY, act)
end

--- Puts what a TLD's rules say into an answer that its tables have accepted.
---@param shelf idnbundle.Shelf
---@param listing idnbundle.Listing
---@param answer idnbundle.Answer
---@param asker idnbundle.Asker
---@return idnbundle.Answer
function search.apply_rules(shelf, listing, answer, asker)
  if not listing.has_rules then
    return answer
  end
  local act = Act.new(Act.role_of(asker.registrar), date.format(os.time()), asker)
  local request = {
    holder = asker.holder or drafts.STRANGER,
    registrar = asker.registrar,
    languages = { answer.languages[1] },
  }
  local judgement, message, detail =
    failure.catch(rehearse, shelf:book(listing), answer.label, request, act)
  answer.notes = act.notes
  if not judgement then
    answer.languages = {}
    answers.refuse(answer, nil, message, detail)
  end
  return answer
end

--- The answer without its suggestions.
---@param shelf idnbundle.Shelf
---@param listing idnbundle.Listing
---@param label string
---@param asker idnbundle.Asker
---@return idnbundle.Answer
function search.judge(shelf, listing, label, asker)
  local answer = answers.judge(label, shelf:market(listing))
  if listing.fault then -- even a refusal may rest on a setting that could not be read
    failure.raise_problem(listing.fault)
  elseif answer.refusal then
    return answer
  end
  return search.apply_rules(shelf, listing, answer, asker)
end

--- The whole answer.
---@param shelf idnbundle.Shelf
---@param listing idnbundle.Listing
---@param label string
---@param asker idnbundle.Asker
---@return idnbundle.Answer
function search.answer(shelf, listing, label, asker)
  local answer = search.judge(shelf, listing, label, asker)
  if answer.refusal and not listing.has_rules then
    answers.suggest(answer, listing)
  elseif answer.refusal then
    answers.suggest(answer, listing, nil, function(candidate)
      return not search.judge(shelf, listing, candidate, asker).refusal
    end)
  end
  return answer
end

return search
