--- Makes a stored package again from the current tables: under other languages, or under its own.
--- Each function runs inside a session, and raises its failures.
local failure = require "idnbundle.base.failure"
local lifecycle = require "idnbundle.zone.lifecycle"
local overlaps = require "idnbundle.zone.overlaps"
local record = require "idnbundle.zone.record"
local relation = require "idnbundle.zone.relation"
local request = require "idnbundle.zone.request"
local name_servers = require "idnbundle.zone.name_servers"
local withheld = require "idnbundle.zone.withheld"

local recompute = {}

-- What a package has whatever its tables are.
local KEPT =
  { "id", "stored", "created", "moved", "members", "former_members", "hold", "ns", "glue" }

--- Fits a fresh draft among the neighbours of the package that it replaces.
---@param session idnbundle.Session
---@param old idnbundle.Record
---@param fresh idnbundle.Record
---@param case idnbundle.Case
---@return idnbundle.Overlap[] judged
---@return idnbundle.Record[] neighbours
local function refit(session, old, fresh, case)
  for _, field in ipairs(KEPT) do
    fresh[field] = old[field]
  end
  local neighbours = session:neighbours(fresh)
  local relatives = relation.relatives(session, fresh, neighbours)
  local judged = overlaps.judge(fresh.settings:policy(), fresh, case, relatives)
  overlaps.trim(fresh, judged, old:all())
  record.set_status(fresh, old.moved - old.blocked - fresh.active, "reserved")
  record.set_status(fresh, old.moved * old.blocked, "blocked")
  return judged, neighbours
end

--- Whether a check passes. A breakdown, as opposed to a "no", is raised.
---@param check function
---@return boolean
local function passes(check, ...)
  local _, message, detail = failure.catch(check, ...)
  if detail and failure.is_breakdown(detail) then
    failure.check(nil, message, detail)
  end
  return detail == nil
end

--- Activates each reserved label that the new tables prefer, if `activate` would.
---@param session idnbundle.Session
---@param fresh idnbundle.Record
---@param preferred idnbundle.Set
---@param neighbours idnbundle.Record[]
local function activate_new(session, fresh, preferred, neighbours)
  local policy = fresh.settings:policy()
  if
    not record.has_any(preferred)
    or policy.keep_together and relation.is_in_conflict(session, fresh, policy, neighbours)
  then
    return
  end
  for ulabel in preferred:labels() do
    local is_clear = not withheld.find(fresh.settings, ulabel)
      and not name_servers.host_under(fresh, ulabel, false)
      and not lifecycle.barred_by(fresh, ulabel, neighbours)
    if is_clear and passes(lifecycle.check_activation, session, fresh, ulabel) then
      record.set_status(fresh, record.only(ulabel), "active")
    end
  end
end

--- Keeps labels active, even those that the tables no longer give.
---@param fresh idnbundle.Record
---@param labels idnbundle.Set
local function keep_active(fresh, labels)
  fresh.moved = fresh.moved + (labels - fresh.active - fresh.reserved)
  record.set_status(fresh, labels, "active")
end

---@param old idnbundle.Record
---@param fresh idnbundle.Record
local function keep_ds(old, fresh)
  for ulabel, ds in pairs(old.ds) do
    if fresh:status(ulabel) then
      fresh.ds[ulabel] = ds
    end
  end
end

--- RFC 3743 3.5: a deletion and a new registration, in one step. Members and the labels won in a
--- dispute stay, and so do activations where the new bundle allows them. The policy can refuse only
--- on account of a package that was not related before.
---@param session idnbundle.Session
---@param label string
---@param languages string[]
---@return idnbundle.Record
function recompute.set_languages(session, label, languages)
  local old = session:find(label)
  local was_related = {}
  for _, relative in ipairs(relation.relatives(session, old, (session:neighbours(old)))) do
    was_related[relative.other.id] = true
  end
  local options = { languages = languages, holder = old.holder, registrar = old.registrar }
  local fresh, case = request.draft(old.settings, old.label, options, session)
  local judged, neighbours = refit(session, old, fresh, case)
  for _, overlap in ipairs(judged) do
    if not overlap.verdict and not was_related[overlap.other.id] then
      overlaps.refuse(fresh, overlap, overlap.reason)
    end
  end

  local preferred = fresh.active - old.active - record.only(fresh.label)
  record.set_status(fresh, preferred, "reserved")
  for ulabel in pairs(fresh.members) do
    keep_active(fresh, record.only(ulabel))
  end
  for ulabel in (old.active * fresh.reserved):labels() do
    if passes(lifecycle.check_activation, session, fresh, ulabel) then
      record.set_status(fresh, record.only(ulabel), "active")
    end
  end
  activate_new(session, fresh, preferred, neighbours)
  name_servers.set(fresh, fresh, nil, old.glue)
  keep_ds(old, fresh)
  session:save(fresh, "set_languages", ("from %s to %s"):format(old.tables, fresh.tables))
  overlaps.enforce(session, fresh, judged)
  return fresh
end

---@param a idnbundle.Set
---@param b idnbundle.Set
---@return boolean
local function differ(a, b)
  return record.has_any(a - b) or record.has_any(b - a)
end

--- The draft of a package, or of a member of it, under the latest tables of its languages.
---@param session idnbundle.Session
---@param old idnbundle.Record
---@param member? idnbundle.Member
---@return idnbundle.Record? draft Nil if those tables refuse its label.
---@return idnbundle.Case|string case Or the reason.
function recompute.draft(session, old, member)
  local options = { holder = old.holder, registrar = old.registrar, existing = true }
  local label
  if member then
    label, options.languages = member.label, member.languages
  else
    label, options.languages = old.label, record.languages(old)
  end
  local fresh, case, detail = failure.catch(request.draft, old.settings, label, options, session)
  if not fresh and not failure.is_refusal(detail) then
    failure.check(nil, ("%s: %s"):format(label, case), detail)
  end
  return fresh, case
end

--- Gives each member the variants that it would have now.
---@param session idnbundle.Session
---@param old idnbundle.Record
---@return boolean has_changed
local function refresh_members(session, old)
  local has_changed = false
  for _, member in pairs(old.members) do
    local fresh = recompute.draft(session, old, member)
    if fresh and differ(fresh:all(), member.variants) then
      member.variants, member.languages = fresh:all(), record.languages(fresh)
      has_changed = true
    end
  end
  return has_changed
end

--- Takes no label from another package, deactivates none, and activates none that the holder could
--- have activated before.
---@param session idnbundle.Session
---@param old idnbundle.Record
---@return "changed"|"same"|"refused"
---@return boolean? has_freed Whether it has given up a label that a neighbour may want.
function recompute.refresh(session, old)
  local fresh, case = recompute.draft(session, old)
  if not fresh then
    return "refused"
  end
  local members_changed = refresh_members(session, old)
  local judged, neighbours = refit(session, old, fresh, case)
  local preferred = fresh.active - old.active - old.reserved
  record.set_status(fresh, fresh.active - old.active, "reserved")
  keep_active(fresh, old.active)
  activate_new(session, fresh, preferred, neighbours)
  keep_ds(old, fresh)

  local has_changed = differ(old.active, fresh.active)
    or differ(old.reserved, fresh.reserved)
    or differ(old.blocked, fresh.blocked)
  -- No later step of a dry run looks at a package that has no neighbours.
  local is_worth_saving = not session.unsaved or neighbours[1] ~= nil
  if has_changed and not is_worth_saving then
    return "changed"
  elseif not is_worth_saving then
    return "same"
  elseif has_changed then
    session:save(fresh, "refresh", ("from %s to %s"):format(old.tables, fresh.tables))
    overlaps.enforce(session, fresh, judged)
    return "changed", neighbours[1] and record.has_any(old:all() - fresh:all())
  elseif members_changed or fresh.tables ~= old.tables or differ(old.ceded, fresh.ceded) then
    session:save(fresh)
  end
  return "same"
end

return recompute
