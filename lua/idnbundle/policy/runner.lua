--- Loads and calls operators' scripts. The small environment and the limits guard against
--- mistakes. They are not a sandbox: a script is as trusted as the configuration that names it.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"

local runner = {}

local MAX_SECONDS = 2
local MAX_KILOBYTES = 512 * 1024
local INSTRUCTIONS_PER_LOOK = 200
local STEPS_FOR_A_CALL = 200

-- Chunk names start with this, which tells a script's stack frames from ours.
local MARK = "=policy "

local DEFAULT_IDNA = name.options(0)

local jit = package.loaded.jit

-- The call under way. Scripts cannot yield, so there is one at most.
local running, deadline, memory_ceiling, exhausted = false, nil, nil, nil

-- While `runner.timed` runs: the seconds that scripts have taken.
local stopwatch = nil

--- The IDNA options of the request under way, which a script's own sets and labels follow.
---@type idnbundle.IdnaOptions
runner.idna = DEFAULT_IDNA

local function watch()
  if not running then
    return
  end
  local now, memory = core.thread_time(), collectgarbage("count")
  if not deadline then -- most hooks end before the first look, and so never read the clock
    deadline = now + MAX_SECONDS
    memory_ceiling = 2 * memory + MAX_KILOBYTES
  end
  if not exhausted and now > deadline then
    exhausted = ("ran for more than %d seconds"):format(MAX_SECONDS)
  elseif not exhausted and memory > memory_ceiling then
    exhausted = ("took more than %d MiB"):format(MAX_KILOBYTES / 1024)
  end
  if exhausted then
    error(exhausted, 0)
  end
end

--- What a script's own pcall returns. It must not swallow the end of the script's time. And the script may
--- give the message to a customer, who must not see the server's stack.
local function pcall_results(succeeded, ...)
  if exhausted then
    error(exhausted, 0)
  elseif not succeeded and type((...)) == "string" then
    return false, failure.without_traceback((...))
  end
  return succeeded, ...
end

---@param extras table
---@return table
local function new_environment(extras)
  local environment = arguments.merge(extras)
  for global in
    ("assert error ipairs next pairs select setmetatable tonumber tostring type"):gmatch("%a+")
  do
    environment[global] = _G[global]
  end
  for library in ("math string table"):gmatch("%a+") do
    environment[library] = arguments.merge(_G[library])
  end
  environment.table.unpack = arguments.unpack
  function environment.print(...) -- standard output may be a command's result
    local words = {}
    for index = 1, select("#", ...) do
      words[index] = tostring((select(index, ...)))
    end
    io.stderr:write(table.concat(words, "\t"), "\n")
  end
  function environment.pcall(...)
    return pcall_results(pcall(...))
  end
  return environment
end

---@param file string
---@param line integer
---@param message string
local function raise_fault(file, line, message)
  failure.raise(
    "script_fault",
    ("%s:%d: %s"):format(file, line, message),
    { file = file, line = line }
  )
end

--- Lua puts its own, shortened, file and line before a message.
---@param message string
---@return string message
---@return integer? line
local function strip_place(message)
  local line, rest = message:match("^policy .-:(%d+): (.*)$")
  return rest or message, tonumber(line)
end

---@param info debuginfo
---@return string? file Of the script that the function is in; nil if it is in none.
local function script_of(info)
  if info.source:sub(1, #MARK) == MARK then
    return info.source:sub(#MARK + 1)
  end
  return nil
end

--- Raises the failure of a function that returned nonsense.
---@param hook function
---@param message string
function runner.blame(hook, message)
  local info = debug.getinfo(hook, "S")
  raise_fault(script_of(info) or "policy", math.max(info.linedefined, 1), message)
end

--- Runs while the stack is still whole, and finds the script's innermost line.
---@param raised any
---@return { raised: any, file?: string, line?: integer }
local function locate(raised)
  running = false
  for level = 2, 200 do
    local info = debug.getinfo(level, "Sl")
    if not info then
      break
    elseif script_of(info) then
      return { raised = raised, file = script_of(info), line = info.currentline }
    end
  end
  return { raised = raised }
end

-- What to use in place of the globals that newcomers miss.
local ADVICE = {
  require = "a script has idn and preset already, and can load nothing else",
  os = "use request.time",
  io = "pass what it needs as request.data",
  utf8 = "use idn.codepoints and idn.character",
}

---@param message string Lua's own, as in "attempt to index a nil value (global 'os')".
---@return string
local function with_advice(message)
  local advice = ADVICE[message:match("^attempt to .*global '(%w+)'")]
  if advice then
    return message .. "; " .. advice
  end
  return message
end

--- Raises what has come out of a script as a failure.
---@param hook function
---@param fault { raised: any, file?: string, line?: integer }
local function report(hook, fault)
  local caught = failure.behind(fault.raised)
  local message = caught and caught.message
  if caught and (caught.code == "store" or caught.reason == "script_fault") then
    -- The first is not the script's doing, and the second has its file and line already.
    failure.throw(caught)
  elseif not message and type(fault.raised) == "string" then
    message = with_advice((strip_place(failure.without_traceback(fault.raised))))
  elseif not message then
    message = "raised a " .. type(fault.raised)
  end
  if fault.file then
    raise_fault(fault.file, math.max(fault.line, 1), message)
  end
  runner.blame(hook, message)
end

local function run(hook, first, second)
  running = true
  local result, reason, code = hook(first, second)
  running = false
  return result, reason, code
end
failure.mark_boundary(run)

--- Calls a script's function with up to two arguments, and returns three results. Raises a `policy`
--- failure with the file and line if the function raises or passes a limit.
---@param hook function
---@param flags? integer
---@return any, any, any
function runner.call(hook, first, second, flags)
  runner.idna = DEFAULT_IDNA
  if flags and flags ~= 0 then
    runner.idna = name.options(flags)
  end
  local outer_hook, outer_mask, outer_count = debug.gethook()
  deadline, memory_ceiling, exhausted = nil, nil, nil
  debug.sethook(watch, "", INSTRUCTIONS_PER_LOOK)
  local succeeded, result, reason, code = xpcall(run, locate, hook, first, second)
  running = false
  if stopwatch and deadline then
    stopwatch = stopwatch + core.thread_time() - (deadline - MAX_SECONDS)
  end
  if type(outer_hook) == "function" then
    debug.sethook(outer_hook, outer_mask, outer_count)
  else
    debug.sethook()
  end
  -- If the meter ran out meanwhile, the script may have taken a set's failure for an answer.
  meter.spend(STEPS_FOR_A_CALL)
  if succeeded then
    return result, reason, code
  elseif type(result) ~= "table" then -- Lua calls no handler when memory runs out
    result = { raised = result }
  end
  report(hook, result)
end

--- Does work of ours that a script has set off, with the script's limits suspended.
---@param work fun(subject: any): any
---@param subject? any
---@return any result
function runner.off_the_clock(work, subject)
  local was_running, start = running, core.thread_time()
  running = false
  return failure.finally(function()
    return work(subject)
  end, function()
    running, deadline = was_running, deadline and deadline + core.thread_time() - start
  end)
end

--- As `failure.catch`, with first the processor time that scripts took of it.
---@param work function
---@return number seconds
---@return any result
---@return idnbundle.Failure?
function runner.timed(work, ...)
  stopwatch = 0
  local result, caught = failure.catch(work, ...)
  local seconds = stopwatch
  stopwatch = nil
  return seconds, result, caught
end

--- Compiles a script without running it. Raises a failure on a syntax error.
---@param source string
---@param file string
---@param globals table What the script sees besides the safe parts of Lua's libraries.
---@return function chunk
---@return table environment Its globals.
function runner.load(source, file, globals)
  local environment = new_environment(globals)
  local chunk, problem = load(source, MARK .. file, "t", environment)
  if not chunk then
    local message, line = strip_place(problem)
    raise_fault(file, line or 1, message)
  end
  if jit then
    jit.off(chunk, true) -- a count hook never fires in compiled code
  end
  return chunk, environment
end

return runner
