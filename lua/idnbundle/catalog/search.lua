--- A search under one TLD of a catalog. Its tables are asked first. If it has further rules, the name is
--- then drafted and judged as it would be in an empty zone. Everything here raises its failures.
local Act = require "idnbundle.rulebook.act"
local Neighbours = require "idnbundle.rulebook.neighbours"
local Survey = require "idnbundle.catalog.survey"
local answers = require "idnbundle.search.answer"
local date = require "idnbundle.text.date"
local drafts = require "idnbundle.rulebook.draft"
local failure = require "idnbundle.base.failure"
local judge = require "idnbundle.rulebook.judge"
local name = require "idnbundle.label.name"
local near_endings = require "idnbundle.search.endings"
local typed = require "idnbundle.search.typed"

local search = {}

--- Who asks, for a policy that cares. By default, a stranger.
---@alias idnbundle.Asker { holder?: string, registrar?: string, data?: table }

local NOBODY = Neighbours.new({})

---@param book idnbundle.Rulebook
---@param ulabel string
---@param request idnbundle.Request
---@param act idnbundle.Act
---@return idnbundle.Package
local function register_alone(book, ulabel, request, act)
  return judge(drafts.make(book, ulabel, request, act), NOBODY, act).package
end

--- The package that a label would become under a TLD's rules. It returns its failure; and in any case, the
--- policy's notes.
---@param shelf idnbundle.Shelf
---@param listing idnbundle.Listing
---@param ulabel string
---@param language string?
---@param asker idnbundle.Asker
---@return idnbundle.Package?, string?, idnbundle.Detail?, table?
function search.rehearse(shelf, listing, ulabel, language, asker)
  local act = Act.new(Act.role_of(asker.registrar), date.format(os.time()), asker)
  local request = {
    holder = asker.holder or drafts.STRANGER,
    registrar = asker.registrar,
    languages = { language },
  }
  local package, message, detail =
    failure.catch(register_alone, shelf:book(listing), ulabel, request, act)
  return package, message, detail, act.notes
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
  local package, message, detail, notes =
    search.rehearse(shelf, listing, answer.label, answer.languages[1], asker)
  answer.notes = notes
  if not package then
    answer.languages = {}
    answers.refuse(answer, nil, message, detail)
  end
  return answer
end

--- What a TLD's tables alone say.
---@param shelf idnbundle.Shelf
---@param listing idnbundle.Listing
---@param label string
---@return idnbundle.Answer
function search.ask_tables(shelf, listing, label)
  local answer = answers.judge(label, shelf:market(listing))
  if listing.fault then -- even a refusal may rest on a setting that could not be read
    failure.raise_problem(listing.fault)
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
  local answer = search.ask_tables(shelf, listing, label)
  if answer.refusal then
    return answer
  end
  return search.apply_rules(shelf, listing, answer, asker)
end

--- Fills in the suggestions of a refusal.
---@param shelf idnbundle.Shelf
---@param listing idnbundle.Listing
---@param answer idnbundle.Answer
---@param asker idnbundle.Asker
function search.suggest(shelf, listing, answer, asker)
  if not listing.has_rules then
    return answers.suggest(answer, listing)
  end
  answers.suggest(answer, listing, nil, function(candidate)
    return not search.judge(shelf, listing, candidate, asker).refusal
  end)
end

--- The answer for a name whose ending is not in the catalog. Its suggestions are whole names, under the
--- TLDs that may have been meant and that accept the label.
---@param shelf idnbundle.Shelf
---@param listings table<string, idnbundle.Listing>
---@param label string
---@param ending string
---@param asker idnbundle.Asker
---@return idnbundle.Answer
function search.refuse_ending(shelf, listings, label, ending, asker)
  local answer = answers.refuse(answers.begin(label, ending), typed.refuse_origin(ending))
  local survey, suggestions = Survey.new(), answer.suggestions
  for _, origin in ipairs(near_endings(ending, listings)) do
    local found = survey:ask(listings[origin], search.judge, shelf, listings[origin], label, asker)
    if found and not found.refusal then
      table.insert(suggestions, found.label .. "." .. (name.to_unicode(origin) or origin))
    end
    if #suggestions == answers.MAX_SUGGESTIONS then
      break
    end
  end
  return answer
end

return search
