--- Runs a job over a large zone as many short transactions, so that no writer waits long for it.
--- Everything here raises its failures.
local Session = require "idnbundle.zone.session"
local core = require "idnbundle.core"

local batches = {}

local BATCH_SECONDS = 0.25

---@class idnbundle.BatchJob
---@field zone integer Whose packages are visited, oldest first.
---@field begin fun(session: idnbundle.Session): any Starts a batch. Returns its state, or nil to give up.
---@field visit fun(session: idnbundle.Session, row: table, state: any)
---@field committed? fun(state: any) A batch may be run again, so results are counted only here.

--- Counts packages for a `progress` callback.
---@alias idnbundle.Progress { done: integer, total: integer, progress?: fun(done: integer, total: integer) }

--- Each batch is alone in the family.
---@param zone idnbundle.Zone
---@param who idnbundle.Who?
---@param job idnbundle.BatchJob
---@param counter idnbundle.Progress
---@return boolean finished False if the job gave up.
function batches.each_package(zone, who, job, counter)
  local cursor = 0
  while true do
    local batch = Session.run(zone, "alone", who, function(session)
      local state = job.begin(session)
      if state == nil then
        return nil
      end
      local deadline, done = core.monotonic_time() + BATCH_SECONDS, counter.done
      for row in session.store:each_package(job.zone, cursor) do
        job.visit(session, row, state)
        done = done + 1
        if counter.progress then
          counter.progress(done, math.max(done, counter.total))
        end
        if core.monotonic_time() > deadline then
          return { state = state, done = done, cursor = row.id }
        end
      end
      return { state = state, done = done }
    end)
    if not batch then
      return false
    end
    counter.done, cursor = batch.done, batch.cursor
    if job.committed then
      job.committed(batch.state)
    end
    if not cursor then
      return true
    end
    zone.store:give_way()
  end
end

return batches
