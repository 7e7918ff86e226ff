--- The outcome of rulebook/ask.lua as the answer of a search in a catalog. Everything here raises its failures.
local Isolation = require "idnbundle.catalog.isolation"
local answers = require "idnbundle.search.answer"
local arguments = require "idnbundle.base.arguments"
local ask = require "idnbundle.rulebook.ask"
local core = require "idnbundle.core"
local unknown_ending = require "idnbundle.search.unknown_ending"

local catalog_answers = {}

--- Who asks, for a policy that cares. By default, a stranger.
---@alias idnbundle.Asker { holder?: string, registrar?: string, data?: table }

--- The question of a caller who may have given other options too.
---@param options idnbundle.Asker
---@return idnbundle.Question
function catalog_answers.question_of(options)
  return { holder = options.holder, registrar = options.registrar, data = options.data }
end

---@param answer idnbundle.Answer
---@param outcome idnbundle.Outcome
local function add_languages(answer, outcome)
  local tags = {}
  for index, attempt in ipairs(outcome:alternatives()) do
    tags[index] = attempt.draft.choice.tags[1]
  end
  answer.languages = tags
end

--- The answer without its suggestions. Its languages are those in which the asker can have the name.
---@param outcome idnbundle.Outcome
---@return idnbundle.Answer
function catalog_answers.of(outcome)
  local answer = answers.of(outcome)
  if not outcome.refusal then
    answer.languages[1] = outcome.attempt.draft.choice.tags[1]
    if outcome:candidates()[2] then
      answers.add_if_possible(answer, add_languages, answer, outcome)
    end
  end
  return answer
end

--- Fills in the suggestions.
---@param answer idnbundle.Answer
---@param book idnbundle.Rulebook
---@param question idnbundle.Question It states no language.
function catalog_answers.suggest(answer, book, question)
  answers.suggest(answer, book:offered(), function(candidate)
    return book:has_table_for(candidate) and not ask(book, candidate, question).refusal
  end)
end

--- The whole answer.
---@param loader idnbundle.Loader
---@param listing idnbundle.Listing
---@param label string
---@param question idnbundle.Question
---@return idnbundle.Answer
function catalog_answers.search(loader, listing, label, question)
  local book = loader:book(listing)
  local answer = catalog_answers.of(ask(book, label, question))
  if answers.needs_suggestions(answer) then
    catalog_answers.suggest(answer, book, question)
  end
  return answer
end

--- The TLDs to suggest beside those that are near to an unknown ending. `origins` lists those that accept a valid
--- label, but it has none for "my shop", so then any will do.
---@param listings table<string, idnbundle.Listing>
---@param label string
---@param usual string? The origin of a text that has none.
---@return string[]
local function fallbacks_for(listings, label, usual)
  if listings[usual] then
    return { usual }
  elseif core.prepare(label) then
    return {}
  end
  return arguments.sorted_keys(listings)
end

--- The answer for a name whose ending is not in the catalog.
---@param loader idnbundle.Loader
---@param listings table<string, idnbundle.Listing>
---@param labels string[] Of the whole name, as they were typed.
---@param ending string
---@param question idnbundle.Question
---@param usual string? The origin of a text that has none.
---@return idnbundle.Answer
function catalog_answers.refuse_ending(loader, listings, labels, ending, question, usual)
  local isolation = Isolation.new()
  return unknown_ending(labels, ending, {
    origins = listings,
    fallbacks = fallbacks_for(listings, labels[1], usual),
    search = function(label, origin)
      local listing = listings[origin]
      local found = isolation:run(listing, catalog_answers.search, loader, listing, label, question)
      if not found then
        return nil, {}
      elseif found.refusal then
        return nil, found.suggestions
      end
      return found.label, {}
    end,
  })
end

return catalog_answers
