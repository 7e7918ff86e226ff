--- Asks all the TLDs of a catalog about one label. Everything here raises its failures.
local Isolation = require "idnbundle.catalog.isolation"
local Languages = require "idnbundle.table.languages"
local answers = require "idnbundle.search.answer"
local ask = require "idnbundle.rulebook.ask"
local catalog_answers = require "idnbundle.catalog.answer"
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
local understand = require "idnbundle.label.understand"
local warnings = require "idnbundle.lookalike.warnings"

---@alias idnbundle.Place { origin: string, languages: string[], label?: string, notes?: table, is_unsure?: true }

---@class idnbundle.Everywhere
---@field package loader idnbundle.Loader
---@field package listings idnbundle.Listing[]
---@field package all_tables? idnbundle.Languages
local Everywhere = {}
Everywhere.__index = Everywhere

local NO_RULES = { lists = {} }

---@param loader idnbundle.Loader
---@param listings idnbundle.Listing[] Examined, and in order of origin.
---@return idnbundle.Everywhere
function Everywhere.new(loader, listings)
  return setmetatable({ loader = loader, listings = listings }, Everywhere)
end

---@param loader idnbundle.Loader
---@param listing idnbundle.Listing
---@param label string
---@param question idnbundle.Question
---@return idnbundle.Answer
local function answer_under(loader, listing, label, question)
  return catalog_answers.of(ask(loader:book(listing), label, question))
end

--- Gives, in order, each TLD that has a table for the label or needs none, with its answer or else its failure.
--- Any other could only say that it has no such table.
---@param self idnbundle.Everywhere
---@param label string
---@param question idnbundle.Question
---@return fun(): idnbundle.Listing?, idnbundle.Answer?, idnbundle.Failure?
local function each_answer(self, label, question)
  local isolation, loader, place = Isolation.new(), self.loader, 0
  return function()
    while self.listings[place + 1] do
      place = place + 1
      local listing = self.listings[place]
      local understood = understand(label, listing.flags)
      if understood.alabel and loader:unchecked_book(listing):has_table_for(understood.label) then
        return listing, isolation:run(listing, answer_under, loader, listing, label, question)
      end
    end
  end
end

--- Every origin that accepts the label, in order.
---@param label string
---@param question idnbundle.Question
---@return idnbundle.Place[]
---@return true? is_unsure The meter ran out, so some may be missing.
function Everywhere:origins(label, question)
  local places, understood, is_unsure = {}, understand(label), nil
  for listing, answer, caught in each_answer(self, label, question) do
    if answer and not answer.refusal then
      local place = {
        origin = listing.origin,
        languages = answer.languages,
        notes = answer.notes,
        is_unsure = answer.is_unsure,
      }
      if answer.label ~= understood.label or not understood.alabel then
        place.label = answer.label
      end
      places[#places + 1] = place
    elseif meter.has_caused(caught) then
      is_unsure = true
    end
  end
  if understood.refusal and not places[1] then
    failure.throw(understood.refusal)
  end
  return places, is_unsure
end

--- One table for each distinct body of the catalog.
---@return idnbundle.Languages
function Everywhere:tables()
  self.all_tables = self.all_tables or Languages.new(self.loader:distinct_tables(self.listings))
  return self.all_tables
end

--- The tags under which some TLDs accept a label, each once, that of the smallest table first.
---@param size_of table<string, integer> By tag.
---@return string[]
local function smallest_first(size_of)
  local tags = {}
  for tag in pairs(size_of) do
    tags[#tags + 1] = tag
  end
  table.sort(tags, function(a, b)
    return size_of[a] < size_of[b] or size_of[a] == size_of[b] and a < b
  end)
  return tags
end

--- What all the TLDs that have a table for a label say of it together.
---@param self idnbundle.Everywhere
---@param label string
---@param question idnbundle.Question
---@return { accepted?: idnbundle.Answer, refused?: idnbundle.Answer, failed?: idnbundle.Failure, size_of: table<string, integer> }
local function poll(self, label, question)
  local found = { size_of = {} }
  for listing, answer, caught in each_answer(self, label, question) do
    if not answer then
      found.failed = found.failed or caught
    elseif answer.refusal then
      found.refused = found.refused or answer
    else
      found.accepted = found.accepted or answer
      for _, tag in ipairs(answer.languages) do
        local size = listing.book:tables_of_language(tag).tables[1]:size()
        found.size_of[tag] = math.min(found.size_of[tag] or size, size)
      end
    end
  end
  return found
end

--- The entries of any TLD's brands that a label looks like.
---@param self idnbundle.Everywhere
---@param ulabel string
---@return idnbundle.ListEntry[]
local function find_brands(self, ulabel)
  local entries, is_seen = {}, {}
  for _, listing in ipairs(self.listings) do
    for _, named in ipairs((listing.rules or NO_RULES).lists) do
      if named.name == warnings.BRANDS and not is_seen[named.list] then
        is_seen[named.list] = true
        for _, brand in ipairs(named.list:lookalikes(ulabel)) do
          entries[#entries + 1] = { label = brand }
        end
      end
    end
  end
  return entries
end

--- Why no origin accepts a label, and what some origin would.
---@param label string
---@param question idnbundle.Question
---@return idnbundle.Answer
function Everywhere:match(label, question)
  local answer, found = answers.new(understand(label)), poll(self, label, question)
  if found.accepted and answer.refusal then -- only IDNA2003 allows it
    answer = answers.new(found.accepted --[[@as idnbundle.Understood]])
  end
  if answer.alabel then
    warnings.of_label(answer)
    warnings.of_brands(answer, find_brands(self, answer.label))
  end
  if found.accepted then
    answer.languages, answer.is_unsure =
      smallest_first(found.size_of), meter.has_caused(found.failed) or nil
  elseif answer.alabel and found.refused then
    answer.refusal = found.refused.refusal
  elseif answer.alabel and found.failed then
    failure.throw(found.failed)
  elseif answer.alabel then
    answer.refusal = self:tables():refusal_of(answer.label)
  end
  answers.suggest(answer, self:tables(), function(candidate)
    for _, other in each_answer(self, candidate, question) do
      if other and not other.refusal then
        return true
      end
    end
    return false
  end)
  return answer
end

return Everywhere
