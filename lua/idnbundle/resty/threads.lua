--- The way from nginx's event loop to its threads. nginx fails a call at once if no VM is free, so
--- calls queue here. Each kind has its own queue: writes that wait on a lock, or costly previews,
--- would otherwise keep checks from the threads.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"

---@alias idnbundle.Queue "readers"|"writers"|"previews"|"health"

---@class idnbundle.RestyOptions
---@field thread_pool? string
---@field readers? integer
---@field writers? integer
---@field previews? integer With none, they queue with the readers.
---@field health? integer The same, for probes that must not wait.
---@field timeout? number Seconds that a call waits for a thread.
---@field deadline? number As for `idn.open_zone`.

local threads = {
  ---@type idnbundle.RestyOptions
  settings = {
    thread_pool = "idnbundle",
    readers = 4,
    writers = 4,
    previews = 0,
    health = 0,
    timeout = 30,
  },
}

local WORKER = "idnbundle.resty.worker"

local OPTIONS = {
  thread_pool = "string",
  readers = "count",
  writers = "count",
  previews = "count",
  health = "count",
  timeout = "number",
  deadline = "number",
}

--- Call in init_by_lua. The thread pool, and lua_worker_thread_vm_pool_size, must each have room for
--- the threads of all queues together.
---@param options idnbundle.RestyOptions
function threads.configure(options)
  threads.settings = arguments.merge(threads.settings, arguments.options(options, OPTIONS))
end

---@type table<idnbundle.Queue, table> Semaphores.
local slots = {}

--- Runs in a timer, which holds the slot. The request that asked may be killed, as when its client
--- goes away, and would then never give the slot back. ngx_lua's manual does not list timers for
--- run_worker_thread, but its source allows any context that can yield.
local function run_job(_, job, name, ...)
  if not job.abandoned then
    local settings = threads.settings
    job.started = true
    job.called, job.ran, job.result = pcall(
      ngx.run_worker_thread,
      settings.thread_pool,
      WORKER,
      name,
      settings.deadline or false,
      ...
    )
    job.slots:post(1)
    job.done:post(1)
  end
end

--- Calls a function of worker.lua, with the deadline and then these arguments.
---@param kind idnbundle.Queue
---@param name string
---@return any result Of that function, or nil and a failure.
function threads.run(kind, name, ...)
  local semaphore, settings = require "ngx.semaphore", threads.settings
  if (kind == "previews" or kind == "health") and settings[kind] == 0 then
    kind = "readers"
  end
  slots[kind] = slots[kind] or assert(semaphore.new(settings[kind]))
  local job = { slots = slots[kind], done = assert(semaphore.new()) }
  if job.slots:wait(settings.timeout) then
    local scheduled = ngx.timer.at(0, run_job, job, name, ...)
    repeat
      local finished = scheduled and job.done:wait(settings.timeout)
    until finished or not job.started
    job.abandoned = not job.started
  end
  if job.abandoned then
    job.slots:post(1)
  end
  if not job.started then
    return failure.results(
      failure.new("no_thread", "no thread came free in time; nothing was done")
    )
  elseif not job.called then
    failure.misuse(job.ran) -- nginx has refused the arguments
  elseif not job.ran then
    -- Only text comes back from a thread. It is misuse, or an accident with its own traceback, and either
    -- lacks the caller's line.
    failure.misuse(job.result)
  end
  return job.result
end

--- How many calls of this worker process are waiting for a thread.
---@param kind idnbundle.Queue
---@return integer
function threads.waiting(kind)
  if not slots[kind] then
    return 0
  end
  return math.max(0, -slots[kind]:count())
end

return threads
