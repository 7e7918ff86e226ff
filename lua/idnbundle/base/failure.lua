--- The three ways in which a call can go wrong.
---
--- A *failure* is something that a correct program can meet: a label that is taken, a disk that is
--- full. The public interface returns it as `nil, message, detail`. Inside the module it is raised
--- instead, so that a transaction unwinds, and is caught again where the public function ends.
---
--- *Misuse* is a mistake in the calling program, such as an unknown option. It is raised as a string
--- that starts with the caller's file and line.
---
--- Any other error is not ours to handle. It passes through, and keeps its traceback.
local core = require "idnbundle.core"
local reasons = require "idnbundle.base.reasons"

local failure = {}

---@class idnbundle.Detail
---@field code string
---@field message? string Only where the failure is kept as part of an answer.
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

-- Making failures

---@param reason string One of reasons.lua.
---@param message string
---@param detail? table
---@return nil, string, idnbundle.Detail
function failure.new(reason, message, detail)
  detail = detail or {}
  detail.code, detail.reason = reasons[reason].code, reason
  return nil, message, detail
end

--- The failure of having passed a named bound.
---@param limit integer
---@param what string Such as "bytes in a name".
---@param reason? string
---@return nil, string, idnbundle.Detail
function failure.limit(limit, what, reason)
  local message = ("over the limit of %d %s"):format(limit, what)
  return failure.new(reason or "over_limit", message, { limit = limit })
end

--- Whether the answer is a considered "no", as opposed to something having gone wrong.
---@param detail idnbundle.Detail
---@return boolean
function failure.is_refusal(detail)
  return reasons[detail.reason].is_refusal
end

--- Whether the database, the disk, the memory or the operator's script has given out. That says nothing about
--- the request, so a job that goes through many must stop, and not blame the one at hand.
---@param detail idnbundle.Detail
---@return boolean
function failure.is_breakdown(detail)
  return detail.code == "store"
    or detail.code == "memory"
    or detail.reason == "cannot_write"
    or detail.reason == "script_fault"
end

-- Raising

local Raised = {
  __tostring = function(raised)
    return raised.message
  end,
}

--- Passes a success through, and raises a failure.
---@generic T
---@param result T?
---@return T, ...
function failure.check(result, ...)
  if result == nil then
    local message, detail = ...
    error(setmetatable({ message = message, detail = detail }, Raised))
  end
  return result, ...
end

--- As `check`, for the results of a function that the calling program has passed in.
---@generic T
---@param result T?
---@return T, ...
function failure.check_callback(result, ...)
  if result == nil and (...) == nil then
    failure.misuse("the function must return a result, or else nil and a message")
  end
  return failure.check(result, ...)
end

---@param reason string One of reasons.lua.
---@param message string
---@param detail? table
function failure.raise(reason, message, detail)
  failure.check(failure.new(reason, message, detail))
end

--- A failure that is kept for later: its detail, with its message in it.
---@alias idnbundle.Problem idnbundle.Detail|{ file: string, message: string, warning?: boolean }

---@param problem idnbundle.Problem
function failure.raise_problem(problem)
  local detail = {}
  for field, value in pairs(problem) do
    detail[field] = value
  end
  detail.message = nil
  failure.check(nil, problem.message, detail)
end

---@param limit integer
---@param what string
---@param reason? string
function failure.raise_limit(limit, what, reason)
  failure.check(failure.limit(limit, what, reason))
end

--- For a limit that a customer can pass, which a page must word in the customer's language.
---@param limit_of string Such as "name_servers".
---@param limit integer
---@param what string
function failure.raise_limit_of(limit_of, limit, what)
  local _, message, detail = failure.limit(limit, what)
  detail.limit_of = limit_of
  failure.check(nil, message, detail)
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
---@return string? message
---@return idnbundle.Detail? detail
function failure.unwrap(raised)
  if getmetatable(raised) == Raised then
    return raised.message, raised.detail
  end
  return core.raised_failure(raised)
end

--- Runs while the stack is still whole. What was raised on purpose stays as it is, since the caller
--- may compare it. An accident, such as indexing nil, gets the traceback that catching it would lose.
---@param raised any
---@return any
local function keep_traceback(raised)
  if type(raised) ~= "string" then
    return raised
  end
  local message, detail = core.raised_failure(raised)
  if message then
    return setmetatable({ message = message, detail = detail }, Raised)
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

local function return_failure(succeeded, ...)
  if succeeded then
    return ...
  end
  local raised = ...
  if getmetatable(raised) ~= Raised then
    failure.rethrow(raised)
  end
  return nil, raised.message, raised.detail
end

--- Calls `body`, and returns a failure that it raises. Other errors pass through.
---@param body function
---@return any ...
function failure.catch(body, ...)
  return return_failure(xpcall(body, keep_traceback, ...))
end

--- Why a check says no, or nil if it passes. A breakdown is no objection, and is raised.
---@param check function
---@return string? message
---@return idnbundle.Detail? detail
function failure.objection(check, ...)
  local passed, raised = xpcall(check, keep_traceback, ...)
  if passed then
    return nil
  elseif getmetatable(raised) ~= Raised or failure.is_breakdown(raised.detail) then
    failure.rethrow(raised)
  end
  return raised.message, raised.detail
end

--- `body` as a function that returns its failures.
---@generic F: function
---@param body F
---@return F
function failure.returning(body)
  return function(...)
    return return_failure(xpcall(body, keep_traceback, ...))
  end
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

return failure
