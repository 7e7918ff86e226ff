--- A package's *neighbours* are the packages of the family that have one of its index keys, oldest
--- first. Only they can be related to it. Whoever keeps the names gathers them; here they are a list
--- that also knows, without asking each one, which labels are held in a zone.
local set = require "idnbundle.label.set"

---@class idnbundle.Neighbours
---@field [integer] idnbundle.Package
---@field private held? table<idnbundle.Rulebook, idnbundle.Set>
---@field private place_of? table<integer, integer> By id.
local Neighbours = {}
Neighbours.__index = Neighbours

---@param packages idnbundle.Package[] Becomes the result.
---@return idnbundle.Neighbours
function Neighbours.new(packages)
  return setmetatable(packages, Neighbours) --[[@as idnbundle.Neighbours]]
end

--- All the labels that those in one zone hold.
---@param book idnbundle.Rulebook
---@return idnbundle.Set
function Neighbours:held_in(book)
  self.held = self.held or {}
  if not self.held[book] then
    local sets = {}
    for _, package in ipairs(self) do
      if package.book == book then
        sets[#sets + 1] = package:all()
      end
    end
    self.held[book] = set.union(sets)
  end
  return self.held[book]
end

--- The one that holds a label in a zone.
---@param book idnbundle.Rulebook
---@param ulabel string
---@return idnbundle.Package?
---@return idnbundle.Status?
function Neighbours:holder_of(book, ulabel)
  if self.held and self.held[book] and not self.held[book]:contains(ulabel) then
    return nil
  end
  for _, package in ipairs(self) do
    local status = package.book == book and package:status(ulabel)
    if status then
      return package, status
    end
  end
  return nil
end

--- Adds a new package, or puts a changed one in its place, so that the list can serve the next row of
--- an import. There a label only ever passes from one package to another, and none comes free.
---@param package idnbundle.Package
function Neighbours:put(package)
  if not self.place_of then
    self.place_of = {}
    for place, other in ipairs(self) do
      self.place_of[other.id] = place
    end
  end
  local place = self.place_of[package.id] or #self + 1
  self[place], self.place_of[package.id] = package, place
  if self.held and self.held[package.book] then
    self.held[package.book] = self.held[package.book] + package:all()
  end
end

return Neighbours
