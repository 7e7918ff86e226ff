--- The outcome of rulebook/ask.lua as an *offer*: the answer of a search, with what a registrar needs to order the
--- name. Everything here raises its failures.
local answers = require "idnbundle.search.answer"
local ask = require "idnbundle.rulebook.ask"
local catalog_answers = require "idnbundle.catalog.answer"
local core = require "idnbundle.core"
local epp = require "idnbundle.catalog.epp"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"

local offers = {}

---@class idnbundle.Offer: idnbundle.Answer
---@field name? string
---@field language? string
---@field language_is_guess? boolean
---@field choice_matters? boolean
---@field choices? { language: string, active: idnbundle.SetSummary, reserved: idnbundle.SetSummary }[]
---@field active? idnbundle.SetSummary
---@field reserved? idnbundle.SetSummary
---@field blocked? idnbundle.SetSummary
---@field epp? idnbundle.EppElement
---@field epp_failure? idnbundle.Failure In place of an element that the registry would not take.
---@field has_failed? boolean

---@class idnbundle.OfferOptions
---@field prefer? string[]
---@field language? string
---@field brief? boolean
---@field budget? integer
---@field holder? string
---@field registrar? string
---@field data? table

--- A plain ASCII name is ordered with no language, so the registry never hears what the customer would prefer.
---@param book idnbundle.Rulebook
---@param label string
---@param options idnbundle.OfferOptions
---@return idnbundle.Outcome
function offers.ask_as_ordered(book, label, options)
  local question = catalog_answers.question_of(options)
  if options.prefer or options.language then
    local ulabel, alabel = core.prepare(label, book.flags)
    if ulabel and ulabel ~= alabel then
      question.prefer, question.languages = options.prefer, { options.language }
    end
  end
  local outcome = ask(book, label, question)
  if not (outcome.refusal and question.languages and question.languages[1]) then
    return outcome
  end
  outcome = ask(book, label, catalog_answers.question_of(options))
  if not outcome.refusal then
    local message = "%s does not offer the name in the language %s"
    message = message:format(book.origin, fields.quote(options.language))
    failure.raise("no_language", message, { language = options.language })
  end
  return outcome
end

---@param offer idnbundle.Offer
---@param outcome idnbundle.Outcome
---@param extension string?
---@param budget integer?
local function add_labels(offer, outcome, extension, budget)
  local labels, ulabel = outcome.attempt:labels(), offer.label
  local element, lack = failure.catch(epp.element, extension, "create", outcome)
  if lack and lack.reason ~= "no_epp" then
    failure.throw(lack)
  end
  offer.epp_failure = lack
  local active = answers.summary(labels.active, ulabel, budget)
  local reserved = answers.summary(labels.reserved, ulabel, budget)
  local blocked = answers.summary(labels.blocked, ulabel, budget)
  offer.epp, offer.active, offer.reserved, offer.blocked = element, active, reserved, blocked
end

---@param offer idnbundle.Offer
---@param outcome idnbundle.Outcome
---@param budget integer?
local function add_choices(offer, outcome, budget)
  local attempts = outcome:alternatives()
  offer.choice_matters = answers.choice_matters(attempts)
  if not offer.choice_matters then
    return
  end
  local choices = {}
  for index, attempt in ipairs(attempts) do
    local labels = attempt:labels()
    choices[index] = {
      language = attempt.draft.choice.tags[1],
      active = answers.summary(labels.active, offer.label, budget),
      reserved = answers.summary(labels.reserved, offer.label, budget),
    }
  end
  offer.choices = choices
end

---@param offer idnbundle.Offer
---@param outcome idnbundle.Outcome
local function add_guess(offer, outcome)
  offer.language_is_guess = true -- unless the meter lasts to show otherwise
  offer.language_is_guess = outcome:is_guess()
end

---@param loader idnbundle.Loader
---@param listing idnbundle.Listing
---@param label string
---@param options idnbundle.OfferOptions
---@return idnbundle.Offer
function offers.under(loader, listing, label, options)
  local book = loader:book(listing)
  local outcome = offers.ask_as_ordered(book, label, options)
  local offer = catalog_answers.of(outcome) --[[@as idnbundle.Offer]]
  if not options.brief and answers.needs_suggestions(offer) then
    catalog_answers.suggest(offer, book, catalog_answers.question_of(options))
  end
  if offer.refusal then
    return offer
  end
  local attempt = outcome.attempt --[[@as idnbundle.Attempt]]
  offer.name, offer.language_is_guess = offer.alabel .. book.suffix, false
  if offer.label ~= offer.alabel then
    offer.language = attempt.draft.choice.tags[1]
  end
  local has_choice = offer.language and outcome:candidates()[2]
  if has_choice then
    answers.add_if_possible(offer, add_guess, offer, outcome)
  end
  if options.brief then
    return offer
  end
  -- Its own labels may overdraw the meter, which `add_if_possible` would not let them.
  if meter.runs_out(add_labels, offer, outcome, listing.settings.extension, options.budget) then
    offer.is_unsure = true
  elseif has_choice then
    answers.add_if_possible(offer, add_choices, offer, outcome, options.budget)
  else
    offer.choice_matters = false
  end
  return offer
end

--- The offer of one of many TLDs. One that fails must neither hide the others nor pass for a yes. So its offer is a
--- refusal, in words that a customer may see, and the cause is among the catalog's problems.
---@param isolation idnbundle.Isolation
---@param loader idnbundle.Loader
---@param listing idnbundle.Listing
---@param label string
---@param options idnbundle.OfferOptions
---@return idnbundle.Offer
function offers.under_one_of_many(isolation, loader, listing, label, options)
  local offer, caught = isolation:run(listing, offers.under, loader, listing, label, options)
  if offer then
    return offer
  end
  ---@cast caught -nil
  local origin = name.to_unicode(listing.origin) or listing.origin
  local message = ("this name cannot be offered under %s at present"):format(origin)
  local refusal = failure.new(caught.reason, message, { limit_of = caught.limit_of })
  offer = answers.refusing(label, listing.origin, refusal, listing.flags) --[[@as idnbundle.Offer]]
  offer.has_failed, offer.is_unsure = true, meter.has_caused(caught) or nil
  return offer
end

return offers
