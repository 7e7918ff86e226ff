--- The most deceptive look-alikes that a stranger could register, in one list for many TLDs. Judging a TLD's is the costly
--- part, so the TLDs are taken in order of the best row that each could have, until none could enter the list.
--- Raises its failures.
local differences_of = require "idnbundle.lookalike.differences"
local failure = require "idnbundle.base.failure"
local lookalikes = require "idnbundle.rulebook.lookalikes"
local meter = require "idnbundle.base.meter"
local set = require "idnbundle.label.set"

---@class idnbundle.TopRow
---@field label string
---@field origin string
---@field name string The whole name in ASCII.
---@field kind "variant"|"unicode"|"loose"
---@field changes integer
---@field differences idnbundle.LabelDifference[]

---@alias idnbundle.TopLookalikes { names: idnbundle.TopRow[], is_unsure?: true }

--- A row's place in the list. Of equally deceptive ones, each TLD's first comes before any TLD's second.
---@alias idnbundle.TopPlace { is_loose: boolean, changes: integer, turn: integer, tld: integer, label: string }

--- What comparing two labels costs in Lua.
local STEPS_TO_COMPARE = 500

---@param a idnbundle.TopPlace
---@param b idnbundle.TopPlace
---@return boolean
local function comes_before(a, b)
  if a.is_loose ~= b.is_loose then
    return b.is_loose
  elseif a.changes ~= b.changes then
    return a.changes < b.changes
  elseif a.turn ~= b.turn then
    return a.turn < b.turn
  end
  return a.tld < b.tld
end

---@param ulabel string
---@param other string
---@return integer
local function count_changes(ulabel, other)
  meter.spend(STEPS_TO_COMPARE)
  return (select(2, differences_of(ulabel, other)))
end

--- The places of a set's nearest labels.
---@param labels idnbundle.Set
---@param count integer
---@param like { ulabel: string, is_loose: boolean, tld: integer }
---@return idnbundle.TopPlace[]
---@return boolean? is_cut_short
local function nearest_places(labels, count, like)
  local nearest, is_cut_short = failure.check(labels:nearest(like.ulabel, count))
  meter.spend(0) -- which fails if the meter has cut it short
  local places, turns = {}, {}
  for index, label in ipairs(nearest) do
    local changes = meter.once(like.ulabel, label, count_changes, like.ulabel, label)
    turns[changes] = (turns[changes] or 0) + 1
    places[index] = {
      is_loose = like.is_loose,
      changes = changes,
      turn = turns[changes],
      tld = like.tld,
      label = label,
    }
  end
  return places, is_cut_short
end

---@param found idnbundle.AlikeInTable
---@param ulabel string
---@return idnbundle.TopPlace|false
local function best_in_table(found, ulabel)
  return nearest_places(found.close, 1, { ulabel = ulabel, is_loose = false, tld = 0 })[1]
    or nearest_places(found.all, 1, { ulabel = ulabel, is_loose = true, tld = 0 })[1]
    or false
end

--- The best row that a TLD would have if all were open.
---@param book idnbundle.Rulebook
---@param tld integer
---@param alike idnbundle.Alike
---@return idnbundle.TopPlace?
local function best_possible(book, tld, alike)
  local best
  for _, found in ipairs(alike:under(book)) do
    local place = meter.once(found, "best", best_in_table, found, (book:prepare(alike.label)))
    if place and (not best or comes_before(place, best)) then
      best = place
    end
  end
  return best and { is_loose = best.is_loose, changes = best.changes, turn = 1, tld = tld }
end

--- The places of a TLD's best open labels.
---@param book idnbundle.Rulebook
---@param tld integer
---@param alike idnbundle.Alike
---@param count integer
---@return idnbundle.TopPlace[]? places Nil if not all of them are known.
local function open_places(book, tld, alike, count)
  local divided, close = lookalikes.divide(book, alike), {}
  if divided.is_unsure and not alike.is_unsure then
    return nil
  end
  for index, found in ipairs(alike:under(book)) do
    close[index] = found.close
  end
  local open_and_close = divided.open * set.union(close)
  local like = { ulabel = divided.label, is_loose = false, tld = tld }
  local places, is_cut_short = nearest_places(open_and_close, count, like)
  if #places < count and not is_cut_short then
    like.is_loose = true
    local more
    more, is_cut_short = nearest_places(divided.open - open_and_close, count - #places, like)
    for _, place in ipairs(more) do
      places[#places + 1] = place
    end
  end
  if is_cut_short then
    alike.is_unsure = true
  end
  return places
end

---@param place idnbundle.TopPlace
---@param book idnbundle.Rulebook
---@param alike idnbundle.Alike
---@return idnbundle.TopRow
local function row_of(place, book, alike)
  local kind = "unicode"
  if place.is_loose then
    kind = "loose"
  elseif alike:variants(book):contains(place.label) then
    kind = "variant"
  end
  return {
    label = place.label,
    origin = book.origin,
    name = select(2, book:prepare(place.label)) .. book.suffix,
    kind = kind,
    changes = place.changes,
    differences = (differences_of(book:prepare(alike.label), place.label)),
  }
end

---@param books idnbundle.Rulebook[]
---@param alike idnbundle.Alike
---@param count integer
---@return idnbundle.TopLookalikes
return function(books, alike, count)
  local hopes, places, is_unsure = {}, {}, nil
  for tld, book in ipairs(books) do
    local hope, ran_out = meter.try(best_possible, book, tld, alike)
    hopes[#hopes + 1], is_unsure = hope, is_unsure or ran_out and true
  end
  table.sort(hopes, comes_before)
  for _, hope in ipairs(hopes) do
    if count == 0 or places[count] and comes_before(places[count], hope) then
      break
    end
    local found = meter.try(open_places, books[hope.tld], hope.tld, alike, count)
    is_unsure = is_unsure or not found or nil
    for _, place in ipairs(found or {}) do
      if not places[count] or comes_before(place, places[count]) then
        places[#places + 1] = place
      end
    end
    table.sort(places, comes_before)
    for index = #places, count + 1, -1 do
      places[index] = nil
    end
  end
  local names = {}
  for index, place in ipairs(places) do
    names[index] = row_of(place, books[place.tld], alike)
  end
  return { names = names, is_unsure = is_unsure or alike.is_unsure }
end
