--- What judge.lua is for a request, for a registration that exists already in another system. The policy
--- cannot refuse it, and it keeps its own label even where an older name has that as a variant. It reads
--- nothing more than it is given, and changes none of that.
local Edits = require "idnbundle.rulebook.edits"
local checks = require "idnbundle.rulebook.checks"
local hooks = require "idnbundle.policy.hooks"
local failure = require "idnbundle.base.failure"
local overlaps = require "idnbundle.rulebook.overlaps"
local relation = require "idnbundle.rulebook.relation"
local set = require "idnbundle.label.set"

local adopt = {}

--- What the other system says of a registration's variants.
---@class idnbundle.Statement
---@field active? idnbundle.Set All that are in the DNS. Without it, the tables' preferences count.
---@field reserved idnbundle.Set Those that it holds whatever the tables say.
---@field blocked idnbundle.Set The same, for those that nobody may activate.
---@field established idnbundle.Set All that the system gives to it, whatever their status.

---@type idnbundle.Statement
adopt.NO_STATEMENT = { reserved = set.EMPTY, blocked = set.EMPTY, established = set.EMPTY }

--- Where the policy has members: the entity's own package, if that has the label to give.
---@param request idnbundle.Package
---@param neighbours idnbundle.Neighbours
---@return idnbundle.Package?
function adopt.find_primary(request, neighbours)
  local policy = request.book:policy()
  if not policy.members then
    return nil
  end
  local package, status = neighbours:holder_of(request.book, request.label)
  if package and status ~= "blocked" and relation.same_entity(policy, package, request) then
    return package
  end
  return nil
end

---@param draft idnbundle.Draft
---@param primary idnbundle.Package
---@param neighbours idnbundle.Neighbours
---@param caller idnbundle.Caller
---@return idnbundle.Judgement
function adopt.as_member(draft, primary, neighbours, caller)
  local ulabel, edits = draft.label, Edits.new()
  local holding = neighbours:holder_of(primary.book, ulabel)
  if holding and holding:is_registered_as(ulabel) then
    failure.raise("registered", "it is already registered")
  elseif holding and not holding:is(primary) then
    local loser = edits:copy_of(holding)
    loser:cede(primary.book:only(ulabel), caller)
    edits:note(loser, "move_out", ("%s to %s"):format(ulabel, primary.label))
  end
  local package = primary:copy()
  package:make_room_for(ulabel, caller)
  package:add_member(draft:package(), caller, neighbours)
  return { package = package, edits = edits }
end

--- Older packages of the zone give up the new one's own label. They also give up what its system gives
--- to it, unless they have that active themselves, or are named for it.
---@param package idnbundle.Package
---@param established idnbundle.Set
---@param neighbours idnbundle.Neighbours
---@param caller idnbundle.Caller
---@param edits idnbundle.Edits
---@return idnbundle.Set won
local function claim(package, established, neighbours, caller, edits)
  local book, losers, lost, won = package.book, {}, {}, {}
  for ulabel in (established * neighbours:held_in(book)):labels() do
    local other, status = neighbours:holder_of(book, ulabel)
    ---@cast other idnbundle.Package
    if ulabel == package.label and other:is_registered_as(ulabel) then
      failure.raise("registered", "it is already registered to another holder")
    elseif ulabel == package.label or status ~= "active" and ulabel ~= other.label then
      if not lost[other] then
        losers[#losers + 1], lost[other] = other, {}
      end
      table.insert(lost[other], ulabel)
      won[#won + 1] = ulabel
    end
  end
  for _, other in ipairs(losers) do
    local loser = edits:copy_of(other)
    loser:cede(book:set(lost[other]), caller)
    edits:note(
      loser,
      "move_out",
      ("%s to %s"):format(table.concat(lost[other], " "), package.label)
    )
  end
  return book:set(won)
end

---@param draft idnbundle.Draft
---@param statement idnbundle.Statement
---@param neighbours idnbundle.Neighbours Of the statement's labels too.
---@param caller idnbundle.Caller
---@return idnbundle.Judgement
function adopt.as_package(draft, statement, neighbours, caller)
  local package = draft:package()
  if statement == adopt.NO_STATEMENT and not checks.could_object(package, neighbours) then
    return { package = package }
  end
  package = package:copy()
  local only, edits = package.book:only(package.label), Edits.new()
  local preferred, established = package:defer_variants(), statement.established + only
  package:take(statement.reserved - only, "reserved", caller)
  package:take(statement.blocked - only, "blocked", caller)

  local won = claim(package, established, neighbours, caller, edits)
  local lost = overlaps.all_contested(package, neighbours, established, caller) - won
  if statement.active then
    package:publish(statement.active - lost, caller, neighbours)
    if not statement.active:contains(package.label) then
      package:unpublish(package.label, caller)
    end
  end
  if hooks.may_block(package.book:policy()) then
    local judged = overlaps.ask(package, draft:blocked(), neighbours, caller)
    overlaps.block(package, judged, established, caller, edits)
  end
  package:cede(lost, caller)
  if not statement.active then
    -- Nobody has said that these were in the DNS, so they must pass as they would for the operator.
    package:start_variants(preferred - package.moved, caller:as("operator"), neighbours)
  end
  return { package = package, edits = edits }
end

return adopt
