--- Fits a package among its neighbours (RFC 3743 3.2.3). Whatever the policy says, a label is in at
--- most one package of a zone, and a request gets no label that another entity holds in any zone of
--- the family.
local hooks = require "idnbundle.policy.hooks"
local relation = require "idnbundle.rulebook.relation"
local set = require "idnbundle.label.set"

local overlaps = {}

--- A relative, and what the policy says of it.
---@class idnbundle.Overlap: idnbundle.Relative
---@field verdict "keep"|"block"|false
---@field veto? idnbundle.Veto If the verdict is false.

--- Asks the policy about each neighbour that is related to a package.
---@param package idnbundle.Package
---@param blocked_by_tables idnbundle.Set What the package's own tables block.
---@param neighbours idnbundle.Package[]
---@param caller idnbundle.Caller
---@return idnbundle.Overlap[]
function overlaps.ask(package, blocked_by_tables, neighbours, caller)
  local relatives = relation.relatives(package, neighbours, caller) --[[@as idnbundle.Overlap[] ]]
  if not relatives[1] then
    return relatives
  end
  local is_held_by_relative, disposition = false, nil
  for _, relative in ipairs(relatives) do
    is_held_by_relative = is_held_by_relative or relative.other:status(package.label) ~= nil
    if disposition ~= "allocatable" then
      disposition = relative.disposition or disposition
    end
  end
  local is_new = package.id == nil
  local policy, case = caller:policy_of(package.book), package:case(caller)
  for _, relative in ipairs(relatives) do
    relative.verdict, relative.veto = hooks.overlap(policy, relative, case, {
      only_blocked = is_new and not is_held_by_relative and disposition == "blocked",
      blocks_active = not (is_new and is_held_by_relative)
        and set.has_any(blocked_by_tables * relative.other.active),
    })
  end
  return relatives
end

--- The labels of a package that must stay with one neighbour.
---@param package idnbundle.Package
---@param other idnbundle.Package
---@param established idnbundle.Set Labels that it has already, which no other zone takes from it.
---@param caller idnbundle.Caller
---@return idnbundle.Set
function overlaps.contested(package, other, established, caller)
  if other.book == package.book then
    return package:all() * other:all()
  elseif relation.same_entity(caller:policy_of(package.book), package, other) then
    return set.EMPTY
  end
  return package:all() * other:all() - established
end

--- The same for all its neighbours together.
---@param package idnbundle.Package
---@param neighbours idnbundle.Neighbours Without the package itself.
---@param established idnbundle.Set
---@param caller idnbundle.Caller
---@return idnbundle.Set
function overlaps.all_contested(package, neighbours, established, caller)
  local labels = package:all() * neighbours:held_in(package.book)
  if package.book.family.books[2] then
    for _, other in ipairs(neighbours) do
      if other.book ~= package.book then
        labels = labels + overlaps.contested(package, other, established, caller)
      end
    end
  end
  return labels
end

--- Carries out the "block" verdicts: nobody may activate a label that the two packages both want.
--- Call it before the package cedes anything. An active label stays so, and so does one won by a move.
---@param package idnbundle.Package
---@param judged idnbundle.Overlap[]
---@param established idnbundle.Set
---@param caller idnbundle.Caller
---@param edits idnbundle.Edits
function overlaps.block(package, judged, established, caller, edits)
  for _, overlap in ipairs(judged) do
    if overlap.verdict == "block" then
      local other = edits:copy_of(overlap.other)
      if other:block(overlaps.contested(package, other, established, caller), caller) then
        edits:note(other, "block", "labels contested by " .. package.label)
      end
      package:block(overlap.shared - package.moved, caller)
    end
  end
end

return overlaps
