--- The changes that can be made to packages (RFC 3743 3.2 to 3.5). Each function runs inside a
--- session, returns the record that it leaves, and raises its failures.
local core = require "idnbundle.core"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"
local record = require "idnbundle.zone.record"
local register = require "idnbundle.zone.register"
local request = require "idnbundle.zone.request"

local lifecycle = {}

--- A held label is reported as taken, even where the request is at fault in other ways too.
---@param session idnbundle.Session
---@return idnbundle.Record, idnbundle.Case
function lifecycle.draft(session, label, options)
  local it, case, detail = failure.catch(request.draft, session.settings, label, options)
  if not it and (detail.code == "not_in_table" or detail.code == "rule") then
    local other, status, ulabel = session:search(label)
    if other then
      register.refuse_taken(other, ulabel, status)
    end
  end
  return failure.check(it, case, detail)
end

---@param session idnbundle.Session
---@param label string
---@param options table
function lifecycle.register(session, label, options)
  local it, case = lifecycle.draft(session, label, options)
  local overlaps, keys, crowded = register.plan(session, it, case)
  request.set_servers(session.settings, it, options.ns, options.glue)
  it.created, it.ds[it.label] = session.now, options.ds and options.ds[1] and fields.ds(options.ds)
  register.commit(session, it, overlaps, keys, crowded)
  session:log(it.label, "register", ("for %s under %s"):format(it.holder, it.tables))
  return it
end

---@param session idnbundle.Session
---@param it idnbundle.Record
---@param change "activate"|"deactivate"|"transfer"
---@param subject string
local function ask_policy(session, it, change, subject)
  local reason =
    decide.objection(session.settings:policy(), change, subject, request.case(session.settings, it))
  if reason then
    failure.raise("policy", reason, { package = it.label })
  end
end

--- Raises unless this reserved label may join the package's active ones.
---@param session idnbundle.Session
---@param it idnbundle.Record
---@param ulabel string
local function check_activation(session, it, ulabel)
  failure.check(session.settings:fits_origin(ulabel))
  ask_policy(session, it, "activate", ulabel)
  decide.check_cap(session.settings:policy(), failure.check(it.active:count()) + 1)
end

--- Activating an active label changes nothing, and succeeds.
---@param session idnbundle.Session
---@param label string
function lifecycle.activate(session, label)
  local it, status, ulabel = session:find(label)
  if status == "blocked" then
    failure.raise(
      "policy",
      "it is blocked in the package of " .. it.label,
      { package = it.label, status = status }
    )
  elseif status == "reserved" then
    check_activation(session, it, ulabel)
    record.set_status(it, failure.check(core.set({ ulabel })), "active")
    session:save(it, "activate", ulabel)
  end
  return it
end

---@param session idnbundle.Session
---@param label string
function lifecycle.deactivate(session, label)
  local it, status, ulabel = session:find(label)
  if status == "active" then
    ask_policy(session, it, "deactivate", ulabel)
    register.check_not_serving(session.settings, it, ulabel)
    record.set_status(it, failure.check(core.set({ ulabel })), "reserved")
    session:save(it, "deactivate", ulabel)
  end
  return it
end

--- The packages that share a variant with this one, and the labels in question.
---@param session idnbundle.Session
---@param it idnbundle.Record
---@return { other: idnbundle.Record, labels: idnbundle.Set }[]
local function relatives(session, it)
  local found, claimed = {}, it:all() + it.ceded
  for _, other in ipairs((session:neighbours(record.keys(it, session.settings.keymap), it.id))) do
    local labels = claimed * (other:all() + other.ceded)
    found[#found + 1] = register.has_any(labels) and { other = other, labels = labels } or nil
  end
  return found
end

--- Asks the policy about labels that a package shares with another, and raises if it refuses.
---@param session idnbundle.Session
---@param it idnbundle.Record
---@param other idnbundle.Record
---@param labels idnbundle.Set
---@param advice? string
---@return "keep"|"block"
local function ask_overlap(session, it, other, labels, advice)
  local settings = session.settings
  local verdict, reason =
    decide.overlap(settings:policy(), labels, other, request.case(settings, it))
  return verdict or register.refuse_overlap(other, reason .. (advice or ""))
end

--- The policy is asked about each overlap again, or a transfer would get round `same-holder`. With
--- `related`, the holder's packages that share variants with this one go with it.
---@param session idnbundle.Session
---@param label string
---@param holder string
---@param options { to_registrar?: string, related?: boolean }
function lifecycle.transfer(session, label, holder, options)
  local first, registrar = session:find(label), fields.party(options.to_registrar, "registrar")
  local from, queue, moving = first.holder, { first }, { [first.id] = true }
  for _, it in ipairs(queue) do
    ask_policy(session, it, "transfer", fields.party(holder, "holder"))
    local changes = holder ~= from or registrar and registrar ~= it.registrar
    it.holder, it.registrar = holder, registrar or it.registrar
    for _, relative in ipairs(changes and relatives(session, it) or {}) do
      local other, labels = relative.other, relative.labels
      local may_follow = other.holder == from
        and (not session.registrar or other.registrar == session.registrar)
      local advice = may_follow and "; transfer them together with the related option" or nil
      if options.related and may_follow and not moving[other.id] then
        queue[#queue + 1], moving[other.id] = other, true
      elseif
        not moving[other.id] and ask_overlap(session, it, other, labels, advice) == "block"
      then
        register.block(session, other, labels, it.label)
        register.block(session, it, labels, other.label)
      end
    end
    session:save(
      it,
      "transfer",
      ("from %s to %s%s"):format(from, holder, registrar and " at " .. registrar or "")
    )
  end
  return first
end

--- Hands nothing to any other package (RFC 4290 1.8.1).
---@param session idnbundle.Session
---@param label string
function lifecycle.delete(session, label)
  local it = session:find(label)
  session:remove(it)
  session:log(it.label, "delete", "held by " .. it.holder)
  return it
end

---@param session idnbundle.Session
---@param label string
---@param ns string[]
---@param options { glue?: table<string, string[]> }
function lifecycle.set_ns(session, label, ns, options)
  local it = session:find(label)
  request.set_servers(session.settings, it, ns, options.glue)
  session:save(it, "set_ns", table.concat(it.ns, " "))
  return it
end

--- A DS record has its owner's name in its digest, so each label has its own.
---@param session idnbundle.Session
---@param label string
---@param ds string[]
function lifecycle.set_ds(session, label, ds)
  local it, status, ulabel = session:find(label)
  if ds[1] and status ~= "active" then
    failure.raise("invalid", "only an active label can have DS records")
  end
  it.ds[ulabel] = ds[1] and fields.ds(ds)
  session:save(it, "set_ds", ulabel .. " " .. table.concat(it.ds[ulabel] or {}, ", "))
  return it
end

--- Labels that the holder had activated stay active where the new bundle allows it.
---@param session idnbundle.Session
---@param old idnbundle.Record
---@param it idnbundle.Record
local function carry_over(session, old, it)
  for ulabel in (old.active * it.reserved):labels() do
    local _, message, detail = failure.catch(check_activation, session, it, ulabel)
    if not detail then
      record.set_status(it, failure.check(core.set({ ulabel })), "active")
    elseif detail.file or detail.code == "store" then
      failure.check(nil, message, detail)
    end
  end
  request.set_servers(session.settings, it, old.ns, old.glue)
  for ulabel, ds in pairs(old.ds) do
    it.ds[ulabel] = it:status(ulabel) and ds
  end
end

--- RFC 3743 3.5: a deletion and a new registration, in one transaction. Labels won in a dispute
--- stay with the package.
---@param session idnbundle.Session
---@param label string
---@param languages string[]
function lifecycle.set_languages(session, label, languages)
  local old = session:find(label)
  session:lock(record.keys(old, session.settings.keymap))
  session:remove(old)
  local it, case = request.draft(
    session.settings,
    old.label,
    { languages = languages, holder = old.holder, registrar = old.registrar }
  )
  local overlaps, _, crowded = register.plan(session, it, case)
  local moved = session:moved_in(old)
  record.set_status(it, moved - old.blocked, "reserved")
  record.set_status(it, moved * old.blocked, "blocked")
  it.created = old.created
  carry_over(session, old, it)
  register.commit(session, it, overlaps, record.keys(it, session.settings.keymap), crowded)
  session:log(it.label, "set_languages", ("from %s to %s"):format(old.tables, it.tables))
  return it
end

--- RFC 3743 3.3: settles a dispute. The operator acts over the head of the policy; a registrar does
--- not. The label arrives reserved, or blocked if it was, unless `status` says otherwise.
---@param session idnbundle.Session
---@param label string
---@param destination string Any label of the package that gets it.
---@param options { status?: "reserved"|"blocked" }
function lifecycle.move(session, label, destination, options)
  local from, status, ulabel = session:find(label)
  local to = session:find(destination)
  if from.id == to.id then
    failure.raise("invalid", "it is in that package already")
  elseif ulabel == from.label then
    failure.raise(
      "invalid",
      "it is the label that its package is named for; transfer or delete the package"
    )
  end

  local only, keymap = failure.check(core.set({ ulabel })), session.settings.keymap
  local old_keys = record.keys(to, keymap)
  if session.registrar and ask_overlap(session, to, from, only) == "block" then
    status = "blocked"
  end
  register.cede(session.settings, from, ulabel)
  record.set_status(to, only, options.status or status == "blocked" and status or "reserved")
  to.ceded = to.ceded - only
  session:change_keys(to.id, old_keys, record.keys(to, keymap))
  session:save(from, "move_out", ("%s to %s"):format(ulabel, to.label))
  session:save(to, "move_in", ("%s from %s"):format(ulabel, from.label))
  return to
end

return lifecycle
