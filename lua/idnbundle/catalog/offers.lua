--- Offers of one label under the TLDs of a catalog. An *offer* is the answer of a search, with what a
--- registrar needs to order the name. Everything here raises its failures.
local Survey = require "idnbundle.catalog.survey"
local answers = require "idnbundle.search.answer"
local arguments = require "idnbundle.base.arguments"
local bundles = require "idnbundle.label.bundle"
local choice = require "idnbundle.search.choice"
local epp = require "idnbundle.catalog.epp"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name = require "idnbundle.label.name"
local search = require "idnbundle.catalog.search"
local set = require "idnbundle.label.set"

---@class idnbundle.Offer: idnbundle.Answer
---@field name? string
---@field language? string
---@field choice_matters? boolean
---@field choices? { language: string, active: idnbundle.SetSummary, reserved: idnbundle.SetSummary }[]
---@field active? idnbundle.SetSummary
---@field reserved? idnbundle.SetSummary
---@field blocked? idnbundle.SetSummary
---@field epp? idnbundle.EppElement
---@field has_failed? boolean

---@class idnbundle.OfferOptions
---@field prefer? string[]
---@field language? string
---@field budget? integer
---@field holder? string
---@field registrar? string
---@field data? table

--- What a label would bring with it under one table of a TLD, or if it is ASCII, perhaps under none.
---@class idnbundle.Outcome: idnbundle.Candidate
---@field blocked idnbundle.Set
---@field file? idnbundle.CatalogFile
---@field table? idnbundle.Table
---@field notes? table

local NEAREST = 10

--- Most TLDs share their tables with others, so what has been worked out is kept.
---@class idnbundle.Offers
---@field private shelf idnbundle.Shelf
---@field private label string
---@field private options idnbundle.OfferOptions
---@field private survey? idnbundle.Survey
---@field private summaries table<idnbundle.Set, idnbundle.SetSummary>
---@field private by_kind table<integer, { listing: idnbundle.Listing, offer?: idnbundle.Offer, chosen?: idnbundle.Outcome }>
local Offers = {}
Offers.__index = Offers

---@param shelf idnbundle.Shelf
---@param label string
---@param options idnbundle.OfferOptions
---@return idnbundle.Offers
function Offers.new(shelf, label, options)
  return setmetatable(
    { shelf = shelf, label = label, options = options, summaries = {}, by_kind = {} },
    Offers
  )
end

---@private
---@param labels idnbundle.Set
---@param ulabel string
---@return idnbundle.SetSummary
function Offers:summary(labels, ulabel)
  if not self.summaries[labels] then
    self.summaries[labels] = set.summary(labels, ulabel, NEAREST, self.options.budget)
  end
  return self.summaries[labels]
end

--- Nil and the refusal if the TLD's rules say no.
---@private
---@param listing idnbundle.Listing
---@param answer idnbundle.Answer
---@param place integer? Of a table among the listing's languages.
---@return idnbundle.Outcome?, string?, idnbundle.Detail?
function Offers:outcome(listing, answer, place)
  local tag, language_table = listing.languages.tags[place], listing.languages.tables[place]
  local sets, message, detail, notes
  if listing.has_rules then
    sets, message, detail, notes =
      search.rehearse(self.shelf, listing, answer.label, tag, self.options)
  elseif language_table then
    sets, message, detail =
      language_table:compute_bundle(answer.label, answer.alabel, listing.flags)
  else
    sets = bundles.of_one(answer.label, answer.alabel, listing.flags)
  end
  answer.notes = notes
  if not sets then
    return nil, message, detail
  end
  local file = listing.file_by_tag[tag]
  return {
    language = file and file.language,
    file = file,
    table = language_table,
    active = sets.active,
    reserved = sets.reserved,
    blocked = sets.blocked,
    notes = notes,
  }
end

--- The outcomes that the customer can have. If there is none, the answer becomes a refusal.
---@private
---@param listing idnbundle.Listing
---@param answer idnbundle.Answer One that the tables accept.
---@return idnbundle.Outcome[]
function Offers:outcomes(listing, answer)
  local places, outcomes, refusal = listing.languages:allowing(answer.label), {}, nil
  if answer.label == answer.alabel then -- it is ordered with no language, so there is no choice
    places = { places[1] or 0 }
  end
  for _, place in ipairs(places) do
    local outcome, message, detail = self:outcome(listing, answer, place)
    if outcome then
      outcomes[#outcomes + 1] = outcome
    else
      ---@cast message -nil
      ---@cast detail -nil
      local refused = answers.refuse(arguments.merge(answer), nil, message, detail)
      refusal = refusal or refused
    end
  end
  if refusal and not outcomes[1] then
    answer.languages, answer.refusal, answer.notes = {}, refusal.refusal, refusal.notes
  end
  return outcomes
end

--- The outcome of the language that the customer has chosen, or else the best.
---@private
---@param listing idnbundle.Listing
---@param offer idnbundle.Offer
---@param outcomes idnbundle.Outcome[]
---@return idnbundle.Outcome
function Offers:choose(listing, offer, outcomes)
  local asked = self.options.language
  if not asked or offer.label == offer.alabel then
    return choice.best(outcomes, offer.label, self.options.prefer, listing.settings.prefer)
  end
  local tag = self.shelf:resolve_language(listing, asked, offer.label)
  for _, outcome in ipairs(outcomes) do
    if outcome.file.tag == tag then
      return outcome
    end
  end
  local message = ("%s does not offer the name in the language %s"):format(
    listing.origin,
    fields.quote(asked)
  )
  return (failure.check(failure.new("no_language", message, { language = asked })))
end

--- All of an offer that does not show the TLD's name.
---@private
---@param listing idnbundle.Listing
---@return idnbundle.Offer
---@return idnbundle.Outcome? chosen Nil for a refusal.
function Offers:work_out(listing)
  local offer = search.ask_tables(self.shelf, listing, self.label) --[[@as idnbundle.Offer]]
  local outcomes = not offer.refusal and self:outcomes(listing, offer)
  if not (outcomes and outcomes[1]) then
    search.suggest(self.shelf, listing, offer, self.options)
    return offer, nil
  end
  local chosen, ulabel = self:choose(listing, offer, outcomes), offer.label
  if ulabel ~= offer.alabel then
    offer.language = chosen.language
  end
  offer.notes, offer.choice_matters = chosen.notes, choice.matters(outcomes)
  offer.active = self:summary(chosen.active, ulabel)
  offer.reserved = self:summary(chosen.reserved, ulabel)
  offer.blocked = self:summary(chosen.blocked, ulabel)
  if offer.choice_matters then
    offer.choices = {}
    for index, outcome in ipairs(outcomes) do
      offer.choices[index] = {
        language = outcome.language,
        active = self:summary(outcome.active, ulabel),
        reserved = self:summary(outcome.reserved, ulabel),
      }
    end
  end
  return offer, chosen
end

---@param offer idnbundle.Offer
---@param listing idnbundle.Listing
---@param chosen idnbundle.Outcome?
---@return idnbundle.Offer
local function add_order(offer, listing, chosen)
  if not chosen then
    return offer
  end
  offer.name = offer.alabel .. "." .. listing.origin
  if listing.settings.extension and offer.language then
    local language = offer.language --[[@as string]]
    offer.epp = epp.element(listing.settings.extension, {
      label = offer.label,
      alabel = offer.alabel,
      origin = listing.origin,
      flags = listing.flags,
      language = language,
      tag = chosen.file.epp or language,
      table = chosen.table,
      active = chosen.active,
    })
  end
  return offer
end

---@param listing idnbundle.Listing
---@return idnbundle.Offer
function Offers:under(listing)
  local offer, chosen = self:work_out(listing)
  return add_order(offer, listing, chosen)
end

--- A TLD that fails must neither hide the others nor pass for a yes. So its offer is a refusal, in words that a
--- customer may see, and the cause is among the catalog's problems.
---@private
---@param listing idnbundle.Listing
---@return idnbundle.Offer
function Offers:under_or_failed(listing)
  self.survey = self.survey or Survey.new()
  local offer, problem = self.survey:ask(listing, self.under, self, listing)
  if offer then
    return offer
  end
  ---@cast problem -nil
  offer = answers.begin(self.label, listing.origin, listing.flags) --[[@as idnbundle.Offer]]
  local message = "this name cannot be offered under %s at present"
  offer.has_failed, offer.refusal = true, { code = problem.code, reason = problem.reason }
  offer.refusal.message = message:format(name.to_unicode(listing.origin) or listing.origin)
  return offer
end

--- A refusal that names a line of a table, as another TLD of the same kind would give it. That one has the
--- same rule in a file of its own, under a header of its own.
---@param listing idnbundle.Listing
---@param refusal idnbundle.Detail
---@param refuser idnbundle.Listing
---@return idnbundle.Detail
local function in_file_of(listing, refusal, refuser)
  local own, other = listing.file_by_tag[refusal.language], refuser.file_by_tag[refusal.language]
  local moved = arguments.merge(refusal)
  moved.file = own.path
  moved.line = refusal.line - other.parts.head_lines + own.parts.head_lines
  return moved
end

--- The offer of one of many TLDs. Those of one kind share their lists.
---@param listing idnbundle.Listing
---@return idnbundle.Offer
function Offers:under_one_of_many(listing)
  local kind = self.shelf:kind(listing)
  if not kind then
    return self:under_or_failed(listing)
  elseif not self.by_kind[kind] then
    local offer, chosen = failure.catch(self.work_out, self, listing)
    self.by_kind[kind] = { listing = listing, offer = offer, chosen = chosen }
  end
  local known = self.by_kind[kind]
  local model = known.offer
  if not model then
    return self:under_or_failed(listing)
  end
  local refusal = model.refusal
  if refusal and refusal.line then
    refusal = in_file_of(listing, refusal, known.listing)
  end
  if refusal then
    return {
      label = model.label,
      alabel = model.alabel,
      origin = listing.origin,
      languages = model.languages,
      suggestions = model.suggestions,
      warnings = model.warnings,
      refusal = refusal,
    }
  end
  return add_order({
    label = model.label,
    alabel = model.alabel,
    origin = listing.origin,
    languages = model.languages,
    suggestions = model.suggestions,
    warnings = model.warnings,
    language = model.language,
    choice_matters = model.choice_matters,
    choices = model.choices,
    active = model.active,
    reserved = model.reserved,
    blocked = model.blocked,
  }, listing, known.chosen)
end

return Offers
