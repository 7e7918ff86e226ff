--- Divides a name's look-alikes under one TLD into those that a stranger could register once the name is there, and the rest.
---
--- There can be billions, and only ask.lua knows who gets a label. So they are first cut into *cells*, whose labels are
--- alike in all that the rules go by: which tables accept them, and how any table may connect them with the name's package
--- or a withheld name. Some cells need no judge. In the others each label is judged, or in a large one a sample.
local Family = require "idnbundle.rulebook.family"
local Neighbours = require "idnbundle.rulebook.neighbours"
local ask = require "idnbundle.rulebook.ask"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local hooks = require "idnbundle.policy.hooks"
local meter = require "idnbundle.base.meter"
local set = require "idnbundle.label.set"

local lookalikes = {}

local MAX_CELLS = 500
local MAX_JUDGED_IN_CELL, MAX_JUDGED = 500, 3000
local NEAREST_SAMPLED, FIRST_SAMPLED = 8, 4

--- The characters of invalid candidates that may be passed over in looking for a sample.
local SAMPLE_BUDGET = 20000

--- What judging a label costs in Lua, beside the work in the core.
local STEPS_TO_JUDGE = 1000

---@class idnbundle.Lookalikes
---@field origin string
---@field label string
---@field public protected idnbundle.Set
---@field open idnbundle.Set
---@field sampled? true Some cell was too large to judge label by label.
---@field is_unsure? true The meter ran out. Those that were found and not judged by then count as open.
---@field refusal? idnbundle.Failure Why the name itself cannot be registered there. `protected` is then empty.

--- The work for one name.
---@class idnbundle.Division
---@field book idnbundle.Rulebook
---@field ulabel string
---@field public package? idnbundle.Package The name's, if it can be registered.
---@field stranger idnbundle.Question
---@field judged integer
---@field protected_parts idnbundle.Set[]
---@field result idnbundle.Lookalikes

--- Puts the name into an otherwise empty zone, or else notes why it cannot be there.
---@param division idnbundle.Division
local function register_name(division)
  local outcome = ask(division.book, division.ulabel, { holder = "its holder" })
  if outcome.refusal then
    division.result.refusal = outcome.refusal
    return
  end
  division.package = outcome.attempt:judgement().package:copy()
  division.package.id = 1
  local neighbours = Neighbours.new({ division.package })
  function division.stranger.gather()
    return neighbours
  end
end

--- Adds the labels that some table may connect with one of `others`.
---@param book idnbundle.Rulebook
---@param labels idnbundle.Set
---@param others idnbundle.Set
---@param directions boolean[] Each says whether the mappings lead from the others.
---@param found idnbundle.Set[]
local function add_kin(book, labels, others, directions, found)
  for _, compared in ipairs(Family.tables_to_compare(book.family.books)) do
    for _, from_others in ipairs(directions) do
      for _, kin in ipairs({ compared.table:compute_kin(labels, others, from_others) }) do
        if set.has_any(kin) then
          found[#found + 1] = kin
        end
      end
    end
  end
end

--- The labels in each single script, and those in ASCII and without digits: what a policy or an origin mostly asks.
---@param labels idnbundle.Set
---@param found idnbundle.Set[]
local function add_spellings(labels, found)
  local characters, scripts = failure.check(labels:characters()), {}
  local function script_of(character)
    return (select(2, core.classify(core.codepoints(character)[1])))
  end
  for character in characters:gmatch(".[\128-\191]*") do
    scripts[script_of(character)] = true
  end
  for script in pairs(scripts) do
    local others = characters:gsub(".[\128-\191]*", function(character)
      local own = script_of(character)
      return (own == script or own == "Common" or own == "Inherited") and ""
    end)
    found[#found + 1] = failure.check(labels:without(others))
  end
  found[#found + 1] = failure.check(labels:without((characters:gsub("[%z\1-\127]", ""))))
  found[#found + 1] = failure.check(labels:without("0123456789"))
end

---@param labels idnbundle.Set
---@param traits idnbundle.Set[]
---@return idnbundle.Set[] cells Each is inside or outside of each trait, as far as their number allows.
local function cut(labels, traits)
  local cells = { labels }
  for _, trait in ipairs(traits) do
    for index = 1, #cells do
      local inside, outside = cells[index] * trait, cells[index] - trait
      if #cells < MAX_CELLS and set.has_any(inside) and set.has_any(outside) then
        cells[index], cells[#cells + 1] = inside, outside
      end
    end
  end
  return cells
end

--- Those of a cell that a stranger is refused. Where a sample disagrees, the labels that were not judged count as open.
---@param division idnbundle.Division
---@param cell idnbundle.Set
---@return idnbundle.Set
local function find_protected(division, cell)
  local room = math.min(MAX_JUDGED_IN_CELL, MAX_JUDGED - division.judged)
  local is_whole = failure.check(core.count_within(cell, 0)) <= room
  local sample
  if is_whole then
    sample = failure.check(cell:page({ limit = room }))
  else
    division.result.sampled = true
    sample = failure.check(cell:page({ limit = FIRST_SAMPLED, budget = SAMPLE_BUDGET }))
    local nearest = cell:nearest(division.ulabel, NEAREST_SAMPLED, { budget = SAMPLE_BUDGET })
    for _, near in ipairs(nearest or {}) do
      sample[#sample + 1] = near
    end
  end
  meter.spend(STEPS_TO_JUDGE * #sample) -- which also fails if the meter has cut the sample short
  local refused = {}
  for _, candidate in ipairs(sample) do
    if ask(division.book, candidate, division.stranger).refusal then
      refused[#refused + 1] = candidate
    end
  end
  division.judged = division.judged + #sample
  if refused[1] and #refused == #sample then
    return cell
  end
  return division.book:set(refused)
end

--- Whether a stranger could be refused a label that no mapping connects with the name or with a list.
---@param book idnbundle.Rulebook
---@return boolean
local function could_refuse_any(book)
  local policy = book:policy()
  return policy.hooks.admit[1] ~= nil
    or hooks.last_shaping_hook(policy) ~= nil
    or not book.origin_fits_all
    or book.source.origins_below ~= nil
end

--- Adds the protected labels to the division's, a cell at a time.
---@param division idnbundle.Division
---@param all idnbundle.Set
---@param by_table idnbundle.Set[] Those that each table accepts.
local function divide(division, all, by_table)
  local book, package, unheld, traits = division.book, division.package, all, {}
  if package then
    table.insert(division.protected_parts, all * package:all())
    unheld = all - package:all()
    add_kin(book, unheld, book:set(package:names()), { true, false }, traits)
    add_kin(book, unheld, package:claim(), { false }, traits)
  end
  for _, named in ipairs(book.source.lists) do
    local listed = book.source:load_list(named).labels
    traits[#traits + 1] = unheld * listed
    add_kin(book, unheld, listed, { true, false }, traits)
  end
  local doubtful = set.union(traits)
  if could_refuse_any(book) then
    doubtful = unheld
    add_spellings(doubtful, traits)
  end
  for _, accepted in ipairs(by_table) do
    traits[#traits + 1] = accepted
  end
  for _, cell in ipairs(cut(doubtful, traits)) do
    table.insert(division.protected_parts, find_protected(division, cell))
  end
end

---@param book idnbundle.Rulebook
---@param alike idnbundle.Alike
---@return idnbundle.Set all
---@return idnbundle.Set[] by_table
local function find_all(book, alike)
  local by_table = {}
  for index, found in ipairs(alike:under(book)) do
    by_table[index] = found.all
  end
  return set.union(by_table), by_table
end

---@param book idnbundle.Rulebook
---@param alike idnbundle.Alike
---@return idnbundle.Lookalikes
function lookalikes.divide(book, alike)
  local ulabel = book:prepare(alike.label)
  local result = { origin = book.origin, label = ulabel }
  local division = {
    book = book,
    ulabel = ulabel,
    stranger = {},
    judged = 0,
    protected_parts = {},
    result = result,
  }
  local all, by_table = meter.overdraw(find_all, book, alike)
  register_name(division)
  local _, ran_out = meter.try(divide, division, all, by_table)
  if ran_out or alike.is_unsure then
    result.is_unsure = true
  end
  meter.overdraw(function()
    result.protected = set.union(division.protected_parts)
    result.open = all - result.protected
  end)
  if result.refusal then -- what is refused there is so whether or not the name has a holder
    result.protected = set.EMPTY
  end
  return result
end

--- For each further TLD of a request, which has only what the meter has left.
---@param book idnbundle.Rulebook
---@param alike idnbundle.Alike
---@return idnbundle.Lookalikes
function lookalikes.divide_if_possible(book, alike)
  return meter.try(lookalikes.divide, book, alike)
    or {
      origin = book.origin,
      label = book:prepare(alike.label),
      open = set.EMPTY,
      protected = set.EMPTY,
      is_unsure = true,
    }
end

return lookalikes
