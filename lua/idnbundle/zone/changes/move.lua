--- Gives one variant to another package, as after a dispute (RFC 3743 3.3). The operator acts over the
--- head of the policy; a registrar does not. Raises its failures.
local Draft = require "idnbundle.rulebook.draft"
local failure = require "idnbundle.base.failure"
local hooks = require "idnbundle.policy.hooks"
local refusals = require "idnbundle.rulebook.refusals"
local relation = require "idnbundle.rulebook.relation"
local set = require "idnbundle.label.set"

--- A registrar's move needs the policy's consent, and a destination that is related to the label.
---@param session idnbundle.Session
---@param ulabel string
---@param from idnbundle.Package
---@param to idnbundle.Package
---@param caller idnbundle.Caller
---@return "keep"|"block"|false
local function check_registrars_move(session, ulabel, from, to, caller)
  local book, policy = to.book, to.book:policy()
  local relative = {
    other = from,
    shared = set.only(ulabel),
    same_entity = relation.same_entity(policy, from, to),
  }
  local verdict, veto = hooks.overlap(policy, relative, to:case(caller))
  if not verdict then
    refusals.vetoed(book, relative, veto --[[@as idnbundle.Veto]])
  end
  local existing = { languages = to:languages(), holder = to.holder, registrar = to.registrar }
  local moved = Draft.of_existing(book, ulabel, existing, caller):package()
  if not relation.are_related(moved, to) then
    local message = "it is not related to %s, so only the operator can move it there"
    failure.raise("unrelated", message:format(to.label), { package = to.label })
  end
  for _, other in ipairs(session:gather(moved:keys(book:keymap()), from)) do
    if other:status(ulabel) and not relation.same_entity(policy, to, other) then
      refusals.held(book, ulabel, other)
    end
  end
  return verdict
end

--- The label arrives reserved, or blocked if it was, unless `status` says otherwise; only the operator
--- can unblock it.
---@param session idnbundle.Session
---@param label string
---@param destination string Any label of the package that gets it.
---@param options { status?: "reserved"|"blocked" }
---@return idnbundle.Package
return function(session, label, destination, options)
  local from, status, ulabel = session:edit(label)
  local to, caller = session:edit(destination), session:caller()
  local problem = nil
  if from:is(to) then
    problem = "it is in that package already"
  elseif ulabel == from.label then
    problem = "it is the label that its package is named for; transfer or delete the package"
  elseif from.members[ulabel] then
    problem = ("it is registered as a member of %s; delete it first"):format(from.label)
  end
  if problem then
    failure.raise("cannot_move", problem)
  end

  local is_registrar, is_blocked = caller.role == "registrar", status == "blocked"
  if is_registrar and check_registrars_move(session, ulabel, from, to, caller) == "block" then
    is_blocked = true
  end
  local arriving = options.status or "reserved"
  if is_blocked and (is_registrar or not options.status) then
    arriving = "blocked"
  end
  from:cede(set.only(ulabel), caller)
  to:take(set.only(ulabel), arriving, caller)
  session:save(
    from,
    { action = "move_out", detail = ("%s to %s"):format(ulabel, to.label), label = ulabel }
  )
  session:save(
    to,
    { action = "move_in", detail = ("%s from %s"):format(ulabel, from.label), label = ulabel }
  )
  return to
end
