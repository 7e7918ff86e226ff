--- The three ways in which a call can go wrong.
---
--- A *failure* is something that a correct program can meet: a label that is taken, a disk that is
--- full. Inside the module it is one value, which is raised, so that a transaction unwinds. Only a
--- public function turns it into `nil, message, detail`.
---
--- *Misuse* is a mistake in the calling program, such as an unknown option. It is raised as a string
--- that starts with the caller's file and line.
---
--- Any other error is not ours to handle. It passes through, and keeps its traceback.
local core = require "idnbundle.core"
local reasons = require "idnbundle.base.reasons"

local failure = {}

--- What a program is told of a failure, beside its message. docs/failures.md has every field.
---@class idnbundle.Detail
---@field code string
---@field reason string Finer than `code`.
---@field position? integer In code points, from 1.
---@field codepoint? integer
---@field language? string
---@field rule? string
---@field condition? integer Of RFC 5893 section 2.
---@field limit? integer The bound that was passed.
---@field limit_of? string A stable name for what it bounds, where a request can pass several.
---@field file? string
---@field line? integer
---@field index? integer Of the item at fault, in a list that was passed in.
---@field public package? string The package that holds a label.
---@field outcome? "unknown" The connection was lost while a write was being committed.
---@field [string] any

--- It may be kept and shared, as an answer's refusal or a catalog's problem. To change one, use `with`.
---@class idnbundle.Failure: idnbundle.Detail
---@field message string
local Failure = {
  __tostring = function(self)
    return self.message
  end,
}

-- Making failures

--- The failure that the core, or a public function, has returned.
---@param message any
---@param detail any Becomes the result.
---@return idnbundle.Failure
function failure.of(message, detail)
  detail = detail or {}
  detail.message = message
  return setmetatable(detail, Failure)
end

---@param reason string One of reasons.lua.
---@param message string
---@param detail? table Becomes the result.
---@return idnbundle.Failure
function failure.new(reason, message, detail)
  local made = failure.of(message, detail)
  made.code, made.reason = reasons[reason].code, reason
  return made
end

--- The failure of having passed a named bound.
---@param limit integer
---@param what string Such as "bytes in a name".
---@param reason? string
---@return idnbundle.Failure
function failure.limit(limit, what, reason)
  local message = ("over the limit of %d %s"):format(limit, what)
  return failure.new(reason or "over_limit", message, { limit = limit })
end

--- A copy, with some fields changed.
---@param original idnbundle.Failure
---@param changes table
---@return idnbundle.Failure
function failure.with(original, changes)
  local copy = setmetatable({}, Failure)
  for _, fields in ipairs({ original, changes }) do
    for field, value in pairs(fields) do
      copy[field] = value
    end
  end
  return copy
end

--- A copy whose message starts with where it happened, such as a file's name.
---@param original idnbundle.Failure
---@param place string
---@return idnbundle.Failure
function failure.at(original, place)
  return failure.with(original, { message = place .. ": " .. original.message })
end

-- Telling them apart

--- Whether it is a considered "no" to what was asked. After any other failure there is no answer.
---@param detail idnbundle.Detail
---@return boolean
function failure.is_verdict(detail)
  return reasons[detail.reason].is_verdict
end

--- Whether the database, the disk, the memory or the operator's script has given out. A job that goes
--- through many rows must then stop, and not blame the one at hand.
---@param detail idnbundle.Detail
---@return boolean
function failure.is_breakdown(detail)
  return detail.code == "store"
    or detail.code == "memory"
    or detail.reason == "cannot_write"
    or detail.reason == "script_fault"
end

-- Raising

--- Raises a failure that exists already. It may have come from another thread, as plain data.
---@param existing idnbundle.Failure
function failure.throw(existing)
  error(setmetatable(existing, Failure))
end

---@param reason string One of reasons.lua.
---@param message string
---@param detail? table
function failure.raise(reason, message, detail)
  error(failure.new(reason, message, detail))
end

---@param limit integer
---@param what string
---@param reason? string
function failure.raise_limit(limit, what, reason)
  error(failure.limit(limit, what, reason))
end

--- For a limit that a customer can pass, which a page must word in the customer's language.
---@param limit_of string Such as "name_servers".
---@param limit integer
---@param what string
function failure.raise_limit_of(limit_of, limit, what)
  error(failure.with(failure.limit(limit, what), { limit_of = limit_of }))
end

--- For the results of the core or of a public function: passes a success through, and raises a failure.
---@generic T
---@param result T?
---@return T, ...
function failure.check(result, ...)
  if result == nil then
    error(failure.of(...))
  end
  return result, ...
end

--- As `check`, for the results of a function that the calling program has passed in.
---@generic T
---@param result T?
---@return T, ...
function failure.check_callback(result, ...)
  local message, detail = ...
  if result ~= nil then
    return result, ...
  elseif message == nil or detail ~= nil and type(detail) ~= "table" then
    failure.misuse("the function must return a result, or else nil and a message")
  end
  error(failure.with(detail or {}, { message = message }))
end

-- How Lua's debug library names any file of this module.
local OUR_SOURCES = debug.getinfo(1, "S").source:match("^(.*)base/[^/]*$")

local is_boundary = {}

--- Marks a function that calls someone else's script. Misuse inside it is never blamed on a line beyond it,
--- as it would be where a tail call has left the script no frame.
---@param caller function
function failure.mark_boundary(caller)
  is_boundary[caller] = true
end

--- Raises misuse at the nearest line outside this module, however deep in it that was noticed.
---@param message string
function failure.misuse(message)
  for level = 2, math.huge do
    local frame = debug.getinfo(level, "Slf")
    if not frame or is_boundary[frame.func] then
      error(message, 0)
    elseif frame.currentline > 0 and frame.source:sub(1, #OUR_SOURCES) ~= OUR_SOURCES then
      error(("%s:%d: %s"):format(frame.short_src, frame.currentline, message), 0)
    end
  end
end

-- Catching

--- The failure behind an error value, if there is one. Set operators and iterators have no way to
--- return a failure, so the core raises its message and remembers the rest.
---@param raised any
---@return idnbundle.Failure?
function failure.behind(raised)
  if getmetatable(raised) == Failure then
    return raised
  end
  local message, detail = core.raised_failure(raised)
  return message and failure.of(message, detail)
end

--- Runs while the stack is still whole. What was raised on purpose stays as it is, since the caller
--- may compare it. An accident, such as indexing nil, gets the traceback that catching it would lose.
---@param raised any
---@return any
local function keep_traceback(raised)
  if type(raised) ~= "string" then
    return raised
  end
  local of_core = failure.behind(raised)
  if of_core then
    return of_core
  end
  local raiser = debug.getinfo(2, "f").func
  if raiser == error or raiser == assert then
    return raised
  end
  return debug.traceback(raised, 2)
end

--- An error's message without the traceback that it may have gained here.
---@param message string
---@return string
function failure.without_traceback(message)
  return (message:gsub("\nstack traceback:\n.*", ""))
end

--- As `pcall`, for code that must act on any error before it passes it to `rethrow`.
---@param body function
---@return boolean succeeded
---@return any ...
function failure.attempt(body, ...)
  return xpcall(body, keep_traceback, ...)
end

---@param raised any From `attempt`.
function failure.rethrow(raised)
  error(raised, 0)
end

--- Calls `body`, and catches a failure that it raises. Other errors pass through.
---@param body function
---@return any result The first of `body`; nil after a failure.
---@return idnbundle.Failure?
function failure.catch(body, ...)
  local succeeded, result = xpcall(body, keep_traceback, ...)
  if succeeded then
    return result, nil
  elseif getmetatable(result) ~= Failure then
    failure.rethrow(result)
  end
  return nil, result
end

--- The verdict that a check raises, or nil if it passes. Any other failure passes through.
---@param check function
---@return idnbundle.Failure?
function failure.objection(check, ...)
  local _, caught = failure.catch(check, ...)
  if caught and not failure.is_verdict(caught) then
    failure.throw(caught)
  end
  return caught
end

local function finish(clean_up, succeeded, ...)
  clean_up(succeeded)
  if not succeeded then
    failure.rethrow((...))
  end
  return ...
end

--- Calls `body`, and then `clean_up` whether or not it raised.
---@param body function
---@param clean_up fun(succeeded: boolean)
---@return any ... The results of `body`.
function failure.finally(body, clean_up)
  return finish(clean_up, xpcall(body, keep_traceback))
end

-- Leaving the module

--- A failure as a public function returns it. The detail is the caller's own to change.
---@param caught idnbundle.Failure
---@return nil, string, idnbundle.Detail
function failure.results(caught)
  local detail = {}
  for field, value in pairs(caught) do
    detail[field] = value
  end
  detail.message = nil
  return nil, caught.message, detail
end

local function as_public_results(succeeded, ...)
  if succeeded then
    return ...
  elseif getmetatable((...)) ~= Failure then
    failure.rethrow((...))
  end
  return failure.results((...))
end

--- Calls `body` for a public function: its results pass through, and its failure is returned.
---@param body function
---@return any ...
function failure.call_public(body, ...)
  return as_public_results(xpcall(body, keep_traceback, ...))
end

--- `body` as a public function.
---@generic F: function
---@param body F
---@return F
function failure.returning(body)
  return function(...)
    return as_public_results(xpcall(body, keep_traceback, ...))
  end
end

--- Whether an operator's script is running, and which label it is asked about. policy/runner.lua keeps this true.
---@type { is_running: boolean, label?: string }
failure.script = { is_running = false }

local function raise_if_in_script(result, ...)
  if result == nil and failure.script.is_running then
    error(failure.of(...))
  end
  return result, ...
end

--- A public function that makes something, as scripts get it too. A script would pass its nil on, and then be blamed
--- for that at some later line, so there it raises its failure.
---@generic F: function
---@param public F
---@return F
function failure.raising_in_scripts(public)
  return function(...)
    return raise_if_in_script(public(...))
  end
end

return failure
