--- Makes a change that needs a new key map, such as a new table or a link, while the zone stays in
--- use. The new keys are filed beside the old ones, under the number that the family will have:
---
--- 1. Announce: the family notes that number and map. From now on writers keep both sets of keys.
--- 2. Fill: in short batches, every package gets its new keys.
--- 3. Switch: one transaction makes the change itself, and puts the new keys in use.
--- 4. Sweep: keys that no family uses are deleted.
---
--- Until the switch all answers come from the old keys, so a job that is killed has changed nothing.
--- A later job takes its place, and sweeps up after it. Everything here raises its failures.
local Group = require "idnbundle.table.group"
local Session = require "idnbundle.zone.session"
local StoredFamily = require "idnbundle.zone.session.family"
local batches = require "idnbundle.zone.jobs.batches"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local relation = require "idnbundle.rulebook.relation"

local rekey = {}

-- Up to this many packages, the first three steps are one transaction.
local SMALL_FAMILY = 2000
local KEYS_PER_SWEEP = 50000
local MAX_ATTEMPTS = 5
local MAX_WAIT_SECONDS = 120

---@class idnbundle.KeyChange
---@field other_zone? string The origin of a zone whose family joins this one.
---@field additions? idnbundle.Addition[] To the session's zone.
---@field is_needed fun(session: idnbundle.Session): boolean Raises if the change is not allowed.
---@field finish fun(session: idnbundle.Session) Makes the change, in the transaction of the switch.

---@class idnbundle.KeyPlan
---@field tables string From `describe_tables`.
---@field keymap idnbundle.Keymap
---@field encoded string
---@field packages integer
---@field stays_stale boolean
---@field number? integer For the new keys; nil if the old ones will do.

--- The session's family, and the one that joins it.
---@param session idnbundle.Session
---@param other_zone? string
---@param to_change? boolean Locks the second as the first is locked.
---@return idnbundle.StoredFamily[]
function rekey.families(session, other_zone, to_change)
  local store = session.store
  if not other_zone or session.family.by_origin[other_zone] then
    return { session.family }
  end
  local row = store:find_zone(other_zone)
  while to_change do
    local locked = row.family
    store:lock_family(locked, true)
    row = store:find_zone(other_zone)
    to_change = row.family ~= locked
  end
  return { session.family, StoredFamily.read(store, row.id, session.family) }
end

---@param families idnbundle.StoredFamily[]
---@return idnbundle.Settings[]
local function zones_of(families)
  local zones = {}
  for _, family in ipairs(families) do
    for _, settings in ipairs(family.zones) do
      zones[#zones + 1] = settings
    end
  end
  return zones
end

--- Text that changes when any of the families' tables do.
---@param families idnbundle.StoredFamily[]
---@return string
local function describe_tables(families)
  local words = { #families }
  for _, settings in ipairs(zones_of(families)) do
    for _, revision in ipairs(settings.revisions) do
      words[#words + 1] = settings.id .. "/" .. revision.id
    end
  end
  return table.concat(words, " ")
end

--- The key map of some zones, once the session's has more tables. It covers their latest tables and
--- guards, and every revision that a package still names.
---@param session idnbundle.Session
---@param zones idnbundle.Settings[]
---@param additions idnbundle.Addition[]
---@return idnbundle.Keymap
local function keymap_of(session, zones, additions)
  local covered, is_replaced = {}, {}
  for index, addition in ipairs(additions) do
    covered[index] = addition.table
    local previous = session.settings:latest(addition.language)
    if previous then
      is_replaced[previous] = true
    end
  end
  for _, settings in ipairs(zones) do
    local needed, count = {}, 0
    for _, revision in pairs(settings.book.latest) do
      if not is_replaced[revision] then
        needed[revision], count = true, count + 1
      end
    end
    if count < #settings.revisions then
      for _, row in ipairs(session.store:tables_in_use(settings.id)) do
        for _, revision in ipairs(settings.book:revisions_of(row.tables)) do
          needed[revision] = true
        end
      end
    end
    for _, revision in ipairs(settings.revisions) do
      if needed[revision] and not revision.problem then
        covered[#covered + 1] = settings.family:table(revision)
      end
    end
  end
  return Group.keymap_of(covered)
end

--- Drawn at random, so that it is never one whose keys are still being swept. It fits in 31 bits for
--- PostgreSQL's locks, and is above the ids of zones, which new families take.
---@param store idnbundle.Store
---@return integer
local function unused_number(store)
  local taken = {}
  for _, number in ipairs(store:filed_families()) do
    taken[number] = true
  end
  for _, row in ipairs(store:zones()) do
    taken[row.family], taken[row.next_family or 0] = true, true
  end
  local number
  repeat
    number = 0x40000000 + StoredFamily.new_generation() % 0x40000000
  until not taken[number]
  return number
end

---@param session idnbundle.Session
---@param change idnbundle.KeyChange
---@return idnbundle.KeyPlan
local function make_plan(session, change)
  local families = rekey.families(session, change.other_zone)
  local zones = zones_of(families)
  if families[2] then
    families[1]:expect_fresh_keys()
    families[2]:expect_fresh_keys()
  end
  -- Stale keys are renewed in a step of their own, so that a refused table can always be replaced.
  local stays_stale = change.additions ~= nil and session.family.row.has_stale_keys == true
  local keymap = session.family.keymap
  if not stays_stale then
    keymap = keymap_of(session, zones, change.additions or {})
  end
  local plan = {
    stays_stale = stays_stale,
    tables = describe_tables(families),
    keymap = keymap,
    encoded = failure.check(keymap:encode()),
    packages = session:count_packages(zones),
  }
  if families[2] or plan.packages > 0 and plan.encoded ~= session.family.row.keymap then
    plan.number = unused_number(session.store)
  end
  return plan
end

--- The families, locked, unless another job has changed their tables or taken this one's place.
---@param session idnbundle.Session
---@param change idnbundle.KeyChange
---@param plan idnbundle.KeyPlan
---@param announced boolean
---@return idnbundle.StoredFamily[]?
local function undisturbed(session, change, plan, announced)
  local families = rekey.families(session, change.other_zone, true)
  for _, family in ipairs(families) do
    if announced and family.row.next_family ~= plan.number then
      return nil
    end
  end
  if describe_tables(families) ~= plan.tables then
    return nil
  end
  return families
end

--- A request reads every package that has its key. So a change must not put very many on one key, where
--- that was not so before.
---@param session idnbundle.Session
---@param families idnbundle.StoredFamily[]
---@param plan idnbundle.KeyPlan
local function check_crowding(session, families, plan)
  local most = relation.MAX_RELATIVES
  local crowded = session.store:each_shared_key(plan.number, most)()
  if not crowded then
    return
  end
  for _, family in ipairs(families) do
    if session.store:each_shared_key(family.id, most)() then
      return
    end
  end
  failure.raise_limit(most, "packages with the index key " .. fields.quote(crowded.index_key))
end

--- Steps 1 and 2.
---@param zone idnbundle.Zone
---@param options idnbundle.JobOptions
---@param change idnbundle.KeyChange
---@param plan idnbundle.KeyPlan
---@return boolean undisturbed
local function fill(zone, options, change, plan)
  local families = Session.run(zone, "alone", options, function(session)
    local found = undisturbed(session, change, plan, false)
    for _, family in ipairs(found or {}) do
      session:update_family(family, { next_family = plan.number, next_keymap = plan.encoded })
    end
    return found
  end)
  if not families then
    return false
  end
  local job, filling = {}, nil
  function job.begin(session)
    return undisturbed(session, change, plan, true)
  end
  function job.visit(session, row)
    for _, key in ipairs(session:load(row, filling):keys(plan.keymap)) do
      session.store:insert_key(plan.number, key, row.id)
    end
  end
  local counter = { done = 0, total = plan.packages, progress = options.progress }
  for _, settings in ipairs(zones_of(families)) do
    job.zone, filling = settings.id, settings
    if not batches.each_package(zone, options, job, counter) then
      return false
    end
  end
  if change.additions or change.other_zone then
    Session.run(zone, "read", options, check_crowding, families, plan)
  end
  return true
end

--- Step 3.
---@param session idnbundle.Session
---@param change idnbundle.KeyChange
---@param plan idnbundle.KeyPlan
---@return boolean undisturbed
local function switch(session, change, plan)
  local families = undisturbed(session, change, plan, plan.number ~= nil)
  if not families then
    return false
  end
  local needs_keys = plan.encoded ~= session.family.row.keymap
  if not plan.number and needs_keys and session:count_packages(session.family.zones, 1) > 0 then
    return false -- the family was empty when the plan was made
  end
  change.finish(session)
  local changes = { family = plan.number, keymap = plan.encoded, next_family = false }
  changes.has_stale_keys = plan.stays_stale
  changes.generation = StoredFamily.new_generation()
  for _, family in ipairs(families) do
    session:update_family(family, changes)
  end
  return true
end

--- Step 4.
---@param store idnbundle.Store
local function sweep(store)
  local unused = store:transaction("read", function()
    local is_unused = {}
    for _, number in ipairs(store:filed_families()) do
      is_unused[number] = true
    end
    for _, row in ipairs(store:zones()) do
      is_unused[row.family], is_unused[row.next_family or 0] = nil, nil
    end
    return is_unused
  end)
  for number in pairs(unused) do
    local first = ""
    while first do
      first = store:transaction("write", function()
        return store:delete_keys(number, first, KEYS_PER_SWEEP)
      end)
      if first then
        store:give_way()
      end
    end
  end
end

--- Spares writers the second set of keys, once a job has failed or been disturbed.
---@param zone idnbundle.Zone
---@param change idnbundle.KeyChange
---@param plan idnbundle.KeyPlan
local function withdraw(zone, change, plan)
  Session.run(zone, "alone", nil, function(session)
    for _, family in ipairs(rekey.families(session, change.other_zone, true)) do
      if family.row.next_family == plan.number then
        session:update_family(family, { next_family = false })
      end
    end
  end)
end

---@param zone idnbundle.Zone
---@param options idnbundle.JobOptions
---@param change idnbundle.KeyChange
---@return boolean done False if another job disturbed this one.
local function attempt(zone, options, change)
  local plan = Session.run(zone, "read", options, function(session)
    return change.is_needed(session) and make_plan(session, change)
  end)
  if not plan then
    return true
  end
  local succeeded, done = failure.attempt(function()
    if plan.number and not fill(zone, options, change, plan) then
      return false
    end
    return Session.run(zone, "alone", options, function(session)
      return switch(session, change, plan)
    end)
  end)
  if plan.number and not (succeeded and done) then
    pcall(withdraw, zone, change, plan) -- if this fails too, the first failure is the one to report
  end
  if not succeeded then
    failure.rethrow(done)
  end
  return done
end

--- The job that has taken our place goes first.
---@param zone idnbundle.Zone
local function wait_for_other_job(zone)
  local deadline = core.monotonic_time() + MAX_WAIT_SECONDS
  local function is_announced(session)
    return session.family.row.next_family ~= nil
  end
  while Session.run(zone, "read", nil, is_announced) and core.monotonic_time() < deadline do
    core.sleep(0.1)
  end
end

---@param zone idnbundle.Zone
---@param options idnbundle.JobOptions
---@param change idnbundle.KeyChange
function rekey.run(zone, options, change)
  local is_small = Session.run(zone, "read", options, function(session)
    local zones = zones_of(rekey.families(session, change.other_zone))
    return session:count_packages(zones, SMALL_FAMILY + 1) <= SMALL_FAMILY
  end)
  for _ = 1, MAX_ATTEMPTS do
    local done
    if is_small then
      done = Session.run(zone, "alone", options, function(session)
        rekey.families(session, change.other_zone, true)
        return attempt(zone, options, change)
      end)
    else
      done = attempt(zone, options, change)
    end
    if done then
      return sweep(zone.store)
    end
    wait_for_other_job(zone)
  end
  failure.raise(
    "overtaken",
    "other changes of tables kept overtaking this one; nothing was changed"
  )
end

--- Gives a family the key map that its tables call for now, if it has another.
---@param zone idnbundle.Zone
function rekey.renew(zone)
  local change = { finish = function() end }
  function change.is_needed(session)
    local family = session.family
    if family.refused then
      return false
    end
    return family.row.has_stale_keys
      or keymap_of(session, family.zones, {}):encode() ~= family.row.keymap
  end
  if Session.run(zone, "read", nil, change.is_needed) then
    rekey.run(zone, {}, change)
  end
end

--- A migration leaves every family's keys stale. One that cannot be re-keyed now still serves its names, and takes
--- new ones once a later try succeeds.
---@param zone idnbundle.Zone
function rekey.renew_if_stale(zone)
  local is_stale = failure.catch(Session.run, zone, "read", nil, function(session)
    return session.family.row.has_stale_keys
  end)
  if is_stale then
    failure.catch(rekey.renew, zone)
  end
end

return rekey
