--- Asks all the TLDs of a catalog about one label. Everything here raises its failures.
local Languages = require "idnbundle.search.languages"
local OriginFinder = require "idnbundle.catalog.origin_finder"
local Survey = require "idnbundle.catalog.survey"
local TableFiles = require "idnbundle.catalog.table_files"
local answers = require "idnbundle.search.answer"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local search = require "idnbundle.catalog.search"

---@class idnbundle.Everywhere
---@field package shelf idnbundle.Shelf
---@field package in_order idnbundle.Listing[]
---@field package has_rules boolean Whether any TLD has more to say than its tables under IDNA2008.
---@field package origin_finder? idnbundle.OriginFinder
---@field package market? idnbundle.Market
local Everywhere = {}
Everywhere.__index = Everywhere

---@param shelf idnbundle.Shelf
---@param listings idnbundle.Listing[] Examined, and in order of origin.
---@return idnbundle.Everywhere
function Everywhere.new(shelf, listings)
  local has_rules = false
  for _, listing in ipairs(listings) do
    has_rules = has_rules or listing.has_rules or listing.flags ~= 0
  end
  return setmetatable({ shelf = shelf, in_order = listings, has_rules = has_rules }, Everywhere)
end

--- The TLDs under IDNA2008 whose tables accept a label. It returns its failure.
---@param self idnbundle.Everywhere
---@param label string
---@return { origin: string, languages: string[] }[]?, string?, idnbundle.Detail?
local function find_by_tables(self, label)
  if not self.origin_finder then
    local listings = {}
    for _, listing in ipairs(self.in_order) do
      if listing.flags == 0 then
        listings[#listings + 1] = listing
      end
    end
    self.origin_finder = OriginFinder.new(listings)
  end
  return failure.catch(self.origin_finder.origins, self.origin_finder, label)
end

--- Calls `visit`, until it returns true, with the answer of each TLD whose tables may accept a label, or
--- with that TLD's failure.
---@param self idnbundle.Everywhere
---@param label string
---@param by_tables { origin: string, languages: string[] }[]
---@param asker idnbundle.Asker
---@param visit fun(answer: idnbundle.Answer?, problem: idnbundle.Problem?): boolean?
local function each_answer(self, label, by_tables, asker, visit)
  local survey, next_place, ulabel = Survey.new(), 1, core.prepare(label)
  for _, listing in ipairs(self.in_order) do
    local place, answer, problem = by_tables[next_place], nil, nil
    if place and place.origin == listing.origin then
      next_place = next_place + 1
      answer = { label = ulabel, origin = place.origin, languages = place.languages }
      if listing.has_rules then
        answer, problem =
          survey:ask(listing, search.apply_rules, self.shelf, listing, answer, asker)
      end
    elseif listing.flags ~= 0 then
      answer, problem = survey:ask(listing, search.judge, self.shelf, listing, label, asker)
    end
    if (answer or problem) and visit(answer, problem) then
      return
    end
  end
end

--- Every origin that accepts the label, in order, with the tags of its tables that do.
---@param label string
---@param options idnbundle.Asker
---@return { origin: string, languages: string[], label?: string, notes?: table }[]
function Everywhere:origins(label, options)
  local by_tables, message, detail = find_by_tables(self, label)
  if not self.has_rules or detail and not failure.is_refusal(detail) then
    return (failure.check(by_tables, message, detail))
  end
  local places, ulabel = {}, core.prepare(label)
  each_answer(self, label, by_tables or {}, options, function(answer)
    if answer and not answer.refusal then
      places[#places + 1] =
        { origin = answer.origin, languages = answer.languages, notes = answer.notes }
      if answer.label ~= ulabel then
        places[#places].label = answer.label
      end
    end
  end)
  if not places[1] then
    failure.check(by_tables, message, detail)
  end
  return places
end

--- The tables of every kind in the whole catalog, as one market.
---@param self idnbundle.Everywhere
---@return idnbundle.Market
local function whole_market(self)
  if not self.market then
    local tables = {}
    for _, body in pairs(self.shelf.table_files.bodies) do
      for _, file in ipairs(body.files) do
        if not file.is_guard then
          tables[#tables + 1] = TableFiles.table(file)
          break
        end
      end
    end
    self.market = { languages = Languages.new(tables), takes_ascii = true }
  end
  return self.market
end

--- The first TLD's answer that accepts a label; or else the first that refuses it; or else a failure.
---@param self idnbundle.Everywhere
---@param label string
---@param asker idnbundle.Asker
---@return idnbundle.Answer?
---@return idnbundle.Problem?
local function best_answer(self, label, asker)
  local best, first_problem = nil, nil
  each_answer(self, label, find_by_tables(self, label) or {}, asker, function(answer, problem)
    first_problem = first_problem or problem
    if answer and not (best and answer.refusal) then
      best = answer
    end
    return best and not best.refusal
  end)
  return best, first_problem
end

--- Why no origin accepts a label, and what some origin would.
---@param label string
---@param options idnbundle.Asker
---@return idnbundle.Answer
function Everywhere:match(label, options)
  local market = whole_market(self)
  if not self.has_rules then
    return answers.under_tables(label, market)
  end
  local answer = answers.judge(label, market)
  local best, problem = best_answer(self, label, options)
  if best and not best.refusal then
    if answer.refusal then -- only IDNA2003 allows it
      answer, best.origin = best, nil
    end
    return answer
  elseif not answer.refusal and best then
    answer.languages, answer.refusal = {}, best.refusal
  elseif not answer.refusal and problem then
    failure.raise_problem(problem)
  end
  if answer.refusal then
    answers.suggest(answer, market, nil, function(candidate)
      local found = best_answer(self, candidate, options)
      return found ~= nil and not found.refusal
    end)
  end
  return answer
end

--- Does now what the first question would.
function Everywhere:load()
  failure.check(find_by_tables(self, "a"))
  whole_market(self)
end

return Everywhere
