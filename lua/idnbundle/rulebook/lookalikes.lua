--- Divides a name's look-alikes under one TLD into those that a stranger could register once the name is there, and the rest.
---
--- There can be billions, and only the judge knows who gets a label. So they are first cut into *cells*, whose labels are
--- alike in all that the rules go by: which tables accept them, and how any table may connect them with the name's package
--- or a withheld name. Some cells need no judge. In the others each label is judged, or in a large one a sample.
local Act = require "idnbundle.rulebook.act"
local Family = require "idnbundle.rulebook.family"
local Neighbours = require "idnbundle.rulebook.neighbours"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local drafts = require "idnbundle.rulebook.draft"
local failure = require "idnbundle.base.failure"
local judge = require "idnbundle.rulebook.judge"
local memoize = require "idnbundle.base.memoize"
local set = require "idnbundle.label.set"
local tables = require "idnbundle.table"

local MAX_CELLS = 500
local MAX_JUDGED_IN_CELL, MAX_JUDGED = 500, 3000
local NEAREST_SAMPLED, FIRST_SAMPLED = 8, 4

---@class idnbundle.Lookalikes
---@field origin string
---@field label string
---@field public protected idnbundle.Set
---@field open idnbundle.Set
---@field sampled? true Some cell was too large to judge label by label.
---@field refusal? idnbundle.Problem Why the name itself cannot be registered there. It then protects nothing.

---@type fun(rows: string): idnbundle.Table
local parse = memoize(function(rows)
  return (failure.check(tables.parse(rows)))
end)

local PLAIN_ASCII = "U+002D\nU+0030..U+0039\nU+0061..U+007A\n"

--- The work for one name.
---@class idnbundle.Division
---@field book idnbundle.Rulebook
---@field ulabel string
---@field neighbours idnbundle.Neighbours
---@field now string
---@field judged integer
---@field result idnbundle.Lookalikes

---@param division idnbundle.Division
---@param ulabel string
---@param request idnbundle.Request
---@return idnbundle.Package
local function register(division, ulabel, request)
  local act = Act.new("operator", division.now, {})
  return judge(drafts.make(division.book, ulabel, request, act), division.neighbours, act).package
end

--- The package of a label in the first language that will do. It returns the first refusal.
---@param division idnbundle.Division
---@param ulabel string
---@param holder string
---@return idnbundle.Package?, string?, idnbundle.Detail?
local function register_somehow(division, ulabel, holder)
  local package, message, detail = failure.catch(register, division, ulabel, { holder = holder })
  local offered = division.book:market().languages
  for _, place in ipairs(offered:allowing(ulabel)) do
    if not package then
      package = failure.catch(
        register,
        division,
        ulabel,
        { holder = holder, languages = { offered.tags[place] } }
      )
    end
  end
  if not package and not failure.is_refusal(detail) and detail.code ~= "limit" then
    failure.check(nil, message, detail)
  end
  return package, message, detail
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
  local sample, refused = failure.check(cell:page({ limit = FIRST_SAMPLED })), {}
  if is_whole then
    sample = failure.check(cell:page({ limit = room }))
  else
    division.result.sampled = true
    for _, near in ipairs((failure.check(cell:nearest(division.ulabel, NEAREST_SAMPLED)))) do
      sample[#sample + 1] = near
    end
  end
  for _, candidate in ipairs(sample) do
    if not register_somehow(division, candidate, drafts.STRANGER) then
      refused[#refused + 1] = candidate
    end
  end
  division.judged = division.judged + #sample
  if #refused == #sample then
    return cell
  end
  return division.book:set(refused)
end

---@param book idnbundle.Rulebook
---@param label string
---@param level idnbundle.Level?
---@return idnbundle.Lookalikes
return function(book, label, level)
  local ulabel = book:prepare(label)
  local result = { origin = book.origin, label = ulabel }
  local division = {
    book = book,
    ulabel = ulabel,
    neighbours = Neighbours.new({}),
    now = date.format(os.time()),
    judged = 0,
    result = result,
  }
  local traits, accepting = {}, book:current_tables()
  if book.source.takes_ascii then
    accepting[#accepting + 1] = parse(PLAIN_ASCII)
  end
  for index, language_table in ipairs(accepting) do
    traits[index] = language_table:compute_lookalikes(ulabel, level, book.flags)
  end
  local all, protected, kin = set.union(traits) - book:only(ulabel), set.EMPTY, {}

  local package, message, detail = register_somehow(division, ulabel, "(its holder)")
  if package then
    division.neighbours, protected = Neighbours.new({ package }), all * package:all()
    add_kin(book, all - protected, book:set(package:names()), { true, false }, kin)
    add_kin(book, all - protected, package:claim(), { false }, kin)
  elseif detail then
    result.refusal, detail.message = detail, message
  end
  for _, named in ipairs(book.source.lists) do
    local listed = book.source:load_list(named).labels
    kin[#kin + 1] = all * listed
    add_kin(book, all - protected, listed, { true, false }, kin)
  end

  local doubtful = set.union(kin) - protected
  if book:policy().hooks.admit[1] or not book.origin_fits_all then
    doubtful = all - protected
    add_spellings(doubtful, kin)
  end
  for _, trait in ipairs(traits) do
    kin[#kin + 1] = trait
  end
  local parts = { protected }
  for index, cell in ipairs(cut(doubtful, kin)) do
    parts[index + 1] = find_protected(division, cell)
  end
  result.protected = set.union(parts)
  result.open = all - result.protected
  return result
end
