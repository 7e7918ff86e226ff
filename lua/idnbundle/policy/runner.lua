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
local script, deadline, memory_ceiling, exhausted = failure.script, nil, nil, nil

-- While `runner.timed` runs: the seconds that scripts have taken.
local stopwatch = nil

--- The IDNA options of the request under way, which a script's own sets and labels follow.
---@type idnbundle.IdnaOptions
runner.idna = DEFAULT_IDNA

local function watch()
  if not script.is_running then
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
---@param traceback? string
local function raise_fault(file, line, message, traceback)
  failure.raise(
    "script_fault",
    ("%s:%d: %s"):format(file, line, message),
    { file = file, line = line, traceback = traceback }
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

--- Where a hook is written.
---@param hook function
---@return string file
---@return integer line
function runner.place_of(hook)
  local info = debug.getinfo(hook, "S")
  return script_of(info) or "policy", math.max(info.linedefined, 1)
end

--- Raises the failure of a function that returned nonsense.
---@param hook function
---@param message string
function runner.blame(hook, message)
  local file, line = runner.place_of(hook)
  raise_fault(file, line, message)
end

--- What a script has raised; its innermost line; and all its own lines that were under way.
---@alias idnbundle.ScriptError { raised: any, file?: string, line?: integer, traceback?: string }

local MAX_FRAMES = 20

--- Runs while the stack is still whole.
---@param raised any
---@return idnbundle.ScriptError
local function locate(raised)
  script.is_running = false
  local fault, frames = { raised = raised }, {}
  for level = 2, 200 do
    local info = debug.getinfo(level, "Sln")
    if not info or #frames == MAX_FRAMES then
      break
    end
    local file = script_of(info)
    if file then
      fault.file, fault.line = fault.file or file, fault.line or math.max(info.currentline, 1)
      frames[#frames + 1] = ("%s:%d"):format(file, info.currentline)
      if info.name and info.name ~= "hook" then -- which is what `run` calls it
        frames[#frames] = ("%s: in %s"):format(frames[#frames], info.name)
      end
    end
  end
  fault.traceback = frames[1] and table.concat(frames, "\n")
  return fault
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
---@param fault idnbundle.ScriptError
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
    raise_fault(fault.file, fault.line, message, fault.traceback)
  end
  runner.blame(hook, message)
end

local function run(hook, first, second)
  script.is_running = true
  local result, reason, code = hook(first, second)
  script.is_running = false
  return result, reason, code
end
failure.mark_boundary(run)

--- Calls a script's function with up to two arguments, and returns three results. Raises a `policy`
--- failure with the file and line if the function raises or passes a limit.
---@param hook function
---@param case? { label: string, flags: integer }
---@return any, any, any
function runner.call(hook, first, second, case)
  runner.idna, script.label = DEFAULT_IDNA, case and case.label
  if case and case.flags ~= 0 then
    runner.idna = name.options(case.flags)
  end
  local outer_hook, outer_mask, outer_count = debug.gethook()
  deadline, memory_ceiling, exhausted = nil, nil, nil
  debug.sethook(watch, "", INSTRUCTIONS_PER_LOOK)
  local succeeded, result, reason, code = xpcall(run, locate, hook, first, second)
  script.is_running, script.label = false, nil
  if stopwatch and deadline then
    stopwatch = stopwatch + core.thread_time() - (deadline - MAX_SECONDS)
  end
  if type(outer_hook) == "function" then
    debug.sethook(outer_hook, outer_mask, outer_count)
  else
    debug.sethook()
  end
  if not succeeded and type(result) ~= "table" then -- Lua calls no handler when memory runs out
    result = { raised = result }
  end
  -- If the meter ran out meanwhile, that is the cause, whatever the script has made of it.
  local _, ran_out = failure.catch(meter.spend, STEPS_FOR_A_CALL)
  if ran_out and not succeeded and result.file then
    local placed = failure.at(ran_out, ("%s:%d"):format(result.file:match("[^/]*$"), result.line))
    failure.throw(failure.with(placed, { line = result.line }))
  elseif ran_out then
    failure.throw(ran_out)
  elseif succeeded then
    return result, reason, code
  end
  report(hook, result)
end

--- Does work of ours that a script has set off, with the script's limits suspended.
---@param work fun(subject: any): any
---@param subject? any
---@return any result
function runner.off_the_clock(work, subject)
  local was_running, start = script.is_running, core.thread_time()
  script.is_running = false
  return failure.finally(function()
    return work(subject)
  end, function()
    script.is_running, deadline = was_running, deadline and deadline + core.thread_time() - start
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
