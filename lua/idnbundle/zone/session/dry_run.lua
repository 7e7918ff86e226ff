--- The one way to do a job without its effects: the real job runs on a scratch copy of a snapshot. So a
--- dry run cannot disagree with the job, locks nothing, and works on a database that can only be read.
--- Raises its failures.
local Session = require "idnbundle.zone.session"
local failure = require "idnbundle.base.failure"

---@class idnbundle.DryRun
---@field needs_all? boolean The job goes through every package, and does not only look some up.
---@field choose? fun(real: idnbundle.Session): integer[]? The ids of the packages that such a job can do with, if it can.
---@field other_zone? string The origin of a zone whose family the job needs too.
---@field progress? fun(done: integer, total: integer) Of making the copy.

---@param session idnbundle.Session
---@param other_zone string?
---@return integer[] ids
local function zones_needed(session, other_zone)
  local ids = {}
  for index, settings in ipairs(session.family.zones) do
    ids[index] = settings.id
  end
  if other_zone and not session.family.by_origin[other_zone] then
    for _, row in ipairs(session.store:family_rows(session.store:find_zone(other_zone).id)) do
      ids[#ids + 1] = row.id
    end
  end
  return ids
end

--- Gives `job` a handle on the copy, and a session on the snapshot that it was made from.
---@generic T
---@param zone idnbundle.Zone
---@param plan idnbundle.DryRun
---@param job fun(double: idnbundle.Zone, real: idnbundle.Session): T
---@return T
return function(zone, plan, job)
  local Scratch = require "idnbundle.store.scratch" -- it needs SQLite, even beside PostgreSQL
  return Session.run(zone, "read", nil, function(real)
    local scratch = Scratch.open(real.store, zones_needed(real, plan.other_zone))
    local function copy_and_run()
      local chosen = plan.choose and plan.choose(real)
      if chosen then
        scratch:fetch_only(real.family.id, chosen)
      elseif plan.needs_all then
        scratch:fetch_all(plan.progress)
      end
      local double = {
        store = scratch,
        id = zone.id,
        origin = zone.origin,
        shared = { handles = {} },
        clock = zone.clock,
      }
      return job(double, real)
    end
    return failure.finally(copy_and_run, function()
      scratch:close()
    end)
  end)
end
