--- A search under one TLD of a catalog. Its tables are asked first. If it has further rules, the name is
--- then drafted and judged as it would be in an empty zone. Everything here raises its failures.
local Act = require "idnbundle.rulebook.act"
local Neighbours = require "idnbundle.rulebook.neighbours"
local Survey = require "idnbundle.catalog.survey"
local answers = require "idnbundle.search.answer"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local drafts = require "idnbundle.rulebook.draft"
local failure = require "idnbundle.base.failure"
local judge = require "idnbundle.rulebook.judge"
local unknown_ending = require "idnbundle.search.unknown_ending"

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

--- Puts what a TLD's rules say into an answer that its tables have accepted. Afterwards its first language is one
--- that they admit.
---@param shelf idnbundle.Shelf
---@param listing idnbundle.Listing
---@param answer idnbundle.Answer
---@param asker idnbundle.Asker
---@return idnbundle.Answer
function search.apply_rules(shelf, listing, answer, asker)
  if not listing.has_rules then
    return answer
  end
  local languages, first_refusal = answer.languages, nil
  repeat -- an ASCII label may have no language
    local package, message, detail, notes =
      search.rehearse(shelf, listing, answer.label, languages[1], asker)
    if package then
      answer.notes = notes
      return answer
    end
    first_refusal = first_refusal or { message = message, detail = detail, notes = notes }
    table.remove(languages, 1)
  until not languages[1]
  answer.notes = first_refusal.notes
  return answers.refuse(answer, nil, first_refusal.message, first_refusal.detail)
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
  elseif listing.has_rules and not answer.refusal then
    shelf:book(listing):warn_of_brands(answer)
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

--- The whole answer.
---@param shelf idnbundle.Shelf
---@param listing idnbundle.Listing
---@param label string
---@param asker idnbundle.Asker
---@return idnbundle.Answer
function search.answer(shelf, listing, label, asker)
  local answer = search.judge(shelf, listing, label, asker)
  if answer.refusal then
    search.suggest(shelf, listing, answer, asker)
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
---@param shelf idnbundle.Shelf
---@param listings table<string, idnbundle.Listing>
---@param labels string[] Of the whole name, as they were typed.
---@param ending string
---@param asker idnbundle.Asker
---@param usual string? The origin of a text that has none.
---@return idnbundle.Answer
function search.refuse_ending(shelf, listings, labels, ending, asker, usual)
  local survey = Survey.new()
  return unknown_ending(labels, ending, {
    origins = listings,
    fallbacks = fallbacks_for(listings, labels[1], usual),
    search = function(label, origin)
      local listing = listings[origin]
      local found = survey:ask(listing, search.answer, shelf, listing, label, asker)
      if not found then
        return nil, {}
      elseif found.refusal then
        return nil, found.suggestions
      end
      return found.label, {}
    end,
  })
end

return search
