--- The last step of a registration: given its draft and the draft's neighbours, who may have the name,
--- and with which labels. It reads nothing more, and changes none of what it is given.
local Edits = require "idnbundle.rulebook.edits"
local checks = require "idnbundle.rulebook.checks"
local hooks = require "idnbundle.policy.hooks"
local overlaps = require "idnbundle.rulebook.overlaps"
local refusals = require "idnbundle.rulebook.refusals"
local relation = require "idnbundle.rulebook.relation"
local set = require "idnbundle.label.set"

--- What a registration does. Nothing of it has been saved.
---@class idnbundle.Judgement
---@field public package idnbundle.Package The new one, or a copy of the one that the label joins as a member.
---@field overlaps? idnbundle.Overlap[]
---@field edits? idnbundle.Edits Of other packages.

--- Raises `taken` if a neighbour holds the label against this request.
---@param request idnbundle.Package
---@param neighbours idnbundle.Neighbours
---@param policy idnbundle.Policy
---@return idnbundle.Package? own The package of which the label is to become a member.
local function check_holders(request, neighbours, policy)
  local own = nil
  -- That the very name is registered says more than that an older package of another zone keeps it.
  for _, other in ipairs(neighbours) do
    if other.book == request.book and other:is_registered_as(request.label) then
      refusals.held(request.book, request.label, other)
    end
  end
  for _, other in ipairs(neighbours) do
    local status = other:status(request.label)
    if status then
      local is_free_to_it = status ~= "blocked" and relation.same_entity(policy, request, other)
      if other.book == request.book then
        own = other
        is_free_to_it = is_free_to_it and policy.members == true
      end
      if not is_free_to_it then
        refusals.held(request.book, request.label, other)
      end
    end
  end
  return own
end

--- Raises `taken` if a relative is in a conflict.
---@param request idnbundle.Package
---@param judged idnbundle.Overlap[]
---@param neighbours idnbundle.Neighbours
---@param caller idnbundle.Caller
local function check_conflicts(request, judged, neighbours, caller)
  local policy, strangers = caller:policy_of(request.book), {}
  for _, other in ipairs(neighbours) do
    if not relation.same_entity(policy, request, other) then
      strangers[#strangers + 1] = other
    end
  end
  for _, overlap in ipairs(judged) do
    local candidates = strangers
    if not overlap.same_entity then
      candidates = neighbours
    end
    if relation.rivals(overlap.other, candidates, policy)[1] then
      refusals.related(request.book, overlap, refusals.IN_CONFLICT, "conflict")
    end
  end
end

--- Raises `taken` if the policy refuses the request on account of any relative.
---@param request idnbundle.Package
---@param draft idnbundle.Draft
---@param neighbours idnbundle.Neighbours
---@param caller idnbundle.Caller
---@return idnbundle.Overlap[]
local function check_relatives(request, draft, neighbours, caller)
  local judged = overlaps.ask(request, draft:blocked(), neighbours, caller)
  for _, overlap in ipairs(judged) do
    if not overlap.verdict then
      refusals.vetoed(request.book, overlap, overlap.veto)
    end
  end
  if caller:policy_of(request.book).keep_together then
    check_conflicts(request, judged, neighbours, caller)
  end
  return judged
end

--- A member needs no table, but is still for the policy to admit, under the tables of its package.
---@param request idnbundle.Package
---@param own idnbundle.Package
---@param caller idnbundle.Caller
local function admit_bare_member(request, own, caller)
  local case = request:case(caller)
  case.tables = own:case(caller).tables
  hooks.admit(caller:policy_of(request.book), case, request:all())
  request.tables = own.tables -- for `overlap` too
end

--- Raises why the label cannot be registered, or says how it would be. Under a policy that keeps
--- related names together, `neighbours` must also have the neighbours' own.
---@param draft idnbundle.Draft
---@param neighbours idnbundle.Neighbours
---@param caller idnbundle.Caller
---@return idnbundle.Judgement
return function(draft, neighbours, caller)
  if not checks.could_object(draft:package(), neighbours) then
    return { package = draft:expect_bundle() }
  end
  local request, policy = draft:package():copy(), caller:policy_of(draft.book)
  local preferred = request:defer_variants()

  -- A label that is someone else's is reported as taken, even where no table allows it either.
  local own, judged = check_holders(request, neighbours, policy), {}
  if own and draft.refusal then
    admit_bare_member(request, own, caller)
  end
  if policy.members or not draft.refusal then
    judged = check_relatives(request, draft, neighbours, caller)
  end

  if own then
    own = own:copy()
    own:check_name(request.label, caller, neighbours)
    own:add_member(draft:package(), caller, neighbours)
    return { package = own, overlaps = judged }
  end
  draft:expect_bundle()
  request:check_name(request.label, caller, neighbours)
  relation.check_room(#judged)
  local edits = Edits.new()
  overlaps.block(request, judged, set.EMPTY, caller, edits)
  request:cede(overlaps.all_contested(request, neighbours, set.EMPTY, caller), caller)
  request:start_variants(preferred, caller, neighbours)
  return { package = request, overlaps = judged, edits = edits }
end
