--- Which changes to a label would succeed and what each would do, so that a page need work out nothing. Each is really made,
--- on a copy that is not saved. Raises its failures.
local Servers = require "idnbundle.zone.session.servers"
local failure = require "idnbundle.base.failure"
local lifecycle = require "idnbundle.rulebook.lifecycle"
local name_servers = require "idnbundle.rulebook.name_servers"
local transfer = require "idnbundle.zone.changes.transfer"

--- What one change would do.
---@class idnbundle.Effects
---@field published string[] The labels that would enter the zone file.
---@field unpublished string[]
---@field along { label: string, origin: string, holder: string }[] The other registered names that would be deleted or transferred.
---@field undo_refusal? idnbundle.Failure Why the caller could not put back what it takes out of the zone file.

--- A boolean for each change, and by change, its effects, any warnings that it would give and any refusal that it would get.
---@class idnbundle.Actions: table<string, boolean>
---@field transfer? boolean
---@field effects table<string, idnbundle.Effects>
---@field warnings? table<string, idnbundle.ServerWarning[]>
---@field refusals? table<string, idnbundle.Failure>

---@class idnbundle.ActionOptions
---@field explain? boolean
---@field related? boolean For the transfer.
---@field ns? string[] For `set_ns`, in place of the present ones.
---@field glue? table<string, string[]>

--- The trial of all changes to one label.
---@class idnbundle.Trial
---@field session idnbundle.Session
---@field public package idnbundle.Package As it is stored.
---@field ulabel string
---@field options idnbundle.ActionOptions
---@field actions idnbundle.Actions

local NO_OPTIONS, ALONE = {}, { alone = true }

local UNDOING = { deactivate = lifecycle.activate, hold = lifecycle.release }

---@param trial idnbundle.Trial
---@param field "warnings"|"refusals"
---@param change string
---@param value table?
local function note(trial, field, change, value)
  if value then
    trial.actions[field] = trial.actions[field] or {}
    trial.actions[field][change] = value
  end
end

--- The refusal of a step, with the label that causes it.
---@param trial idnbundle.Trial
---@param step function
---@return idnbundle.Failure?
local function refusal_of(trial, step, ...)
  local refusal = failure.objection(step, ...)
  return refusal
    and failure.with(refusal, { cause = refusal.cause or refusal.package or trial.ulabel })
end

--- The labels that one state of a package has in the zone file, and another has not.
---@param package idnbundle.Package?
---@param other idnbundle.Package?
---@return string[]
local function published_only_in(package, other)
  local labels = {}
  local published = package and package:published()
  for ulabel in (published or ""):gmatch("[^ ]+") do
    if not (other and other:is_published(ulabel)) then
      labels[#labels + 1] = ulabel
    end
  end
  return labels
end

--- The registered names of some packages, but for the one that is asked about.
---@param trial idnbundle.Trial
---@param packages idnbundle.Package[]
---@return table[]
local function other_names(trial, packages)
  local names = {}
  for _, package in ipairs(packages) do
    for _, registration in ipairs(package:registrations()) do
      if not (package:is(trial.package) and registration.label == trial.ulabel) then
        local name = { label = registration.label, origin = package.book.origin }
        names[#names + 1], name.holder = name, package.holder
      end
    end
  end
  return names
end

--- A keeper in which the label's package has been changed already.
---@param trial idnbundle.Trial
---@param changed idnbundle.Package
---@return idnbundle.Keeper
local function keeper_after(trial, changed)
  local function edit()
    return changed:copy(), changed:status(trial.ulabel), trial.ulabel
  end
  return setmetatable({ edit = edit }, { __index = trial.session })
end

--- A change is possible if it goes through and alters something.
---@param trial idnbundle.Trial
---@param change string
---@param step idnbundle.LifecycleStep
---@return idnbundle.Package? new If it is possible, and leaves a package.
local function try(trial, change, step, first, second)
  local session, old, new, entry = trial.session, trial.package, nil, nil
  local refusal = refusal_of(trial, function()
    new, entry = step(session, trial.ulabel, first, second)
  end)
  trial.actions[change] = entry ~= nil
  if not entry then
    if trial.options.explain then
      note(trial, "refusals", change, refusal)
    end
    return nil
  end
  local effects = { along = {} }
  if entry.action == "delete" then
    new, effects.along = nil, other_names(trial, { old })
  end
  effects.published, effects.unpublished = published_only_in(new, old), published_only_in(old, new)
  if new and UNDOING[change] and effects.unpublished[1] then
    effects.undo_refusal =
      refusal_of(trial, UNDOING[change], keeper_after(trial, new), trial.ulabel, NO_OPTIONS)
  end
  local has_new_servers = change == "set_ns" and trial.options.ns
  if not new or has_new_servers or effects.published[1] or effects.unpublished[1] then
    note(trial, "warnings", change, Servers.after(session, { { old = old, new = new } }))
  end
  trial.actions.effects[change] = effects
  return new
end

---@param trial idnbundle.Trial
local function try_name_servers(trial)
  local package, ns, glue = trial.package, trial.options.ns, trial.options.glue
  local registration = package:registration_of(trial.ulabel)
  local present = { glue = registration.glue }
  if ns then
    local new = try(trial, "set_ns", lifecycle.set_ns, ns, { glue = glue })
    local effects = trial.actions.effects.set_ns
    if new and effects.unpublished[1] then
      local keeper = keeper_after(trial, new)
      effects.undo_refusal =
        refusal_of(trial, lifecycle.set_ns, keeper, trial.ulabel, registration.ns, present)
    end
  elseif name_servers.find_problems(package, registration) then -- an import has left a server without glue
    try(trial, "set_ns", lifecycle.set_ns, {}, NO_OPTIONS)
  else
    try(trial, "set_ns", lifecycle.set_ns, registration.ns, present)
  end
end

--- Unless the caller says which way, a package that is in a conflict may also go alone.
---@param trial idnbundle.Trial
local function try_transfer(trial)
  local moving, related = nil, trial.options.related
  local function find_moving(with_related)
    moving = transfer.try(trial.session, trial.ulabel, with_related)
  end
  local refusal = refusal_of(trial, find_moving, related)
  if refusal and related == nil then
    refusal = refusal_of(trial, find_moving, false)
  end
  trial.actions.transfer = moving ~= nil
  if moving then
    local along = other_names(trial, moving)
    trial.actions.effects.transfer = { published = {}, unpublished = {}, along = along }
  elseif trial.options.explain then
    note(trial, "refusals", "transfer", refusal)
  end
end

local PLAIN_CHANGES = { "activate", "deactivate", "hold", "release", "lock", "unlock", "delete" }

---@param session idnbundle.Session
---@param label string
---@param options idnbundle.ActionOptions
---@return idnbundle.Actions
return function(session, label, options)
  local package, _, ulabel = session:find(label)
  local actions = { effects = {}, delete_alone = false }
  local trial =
    { session = session, package = package, ulabel = ulabel, options = options, actions = actions }
  for _, change in ipairs(PLAIN_CHANGES) do
    try(trial, change, lifecycle[change], NO_OPTIONS)
  end
  try_name_servers(trial)
  try_transfer(trial)
  if package:registration_of(ulabel) == package and package.member_count > 0 then
    try(trial, "delete_alone", lifecycle.delete, ALONE)
  end
  return actions
end
