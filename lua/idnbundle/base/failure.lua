--- Failures. The public interface returns them as `nil, message, detail`. Inside the zone they are
--- raised instead, so that a transaction unwinds, and are caught again at its edge.
local reasons = require "idnbundle.base.reasons"

local failure = {}

---@class idnbundle.Detail
---@field code string
---@field reason string Finer than `code`.
---@field position? integer In code points, from 1.
---@field codepoint? integer
---@field language? string
---@field rule? string
---@field condition? integer Of RFC 5893 section 2.
---@field limit? integer The bound that was passed.
---@field file? string
---@field line? integer
---@field package? string The package that holds a label.
---@field outcome? "unknown" The connection was lost while a write was being committed.

local Raised = {
  __tostring = function(raised)
    return raised.message
  end,
}

---@param reason string One of reasons.lua.
---@param message string
---@param detail? table
---@return nil, string, idnbundle.Detail
function failure.new(reason, message, detail)
  detail = detail or {}
  detail.code, detail.reason = reasons[reason].code, reason
  return nil, message, detail
end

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

---@param reason string One of reasons.lua.
---@param message string
---@param detail? table
function failure.raise(reason, message, detail)
  failure.check(failure.new(reason, message, detail))
end

--- Raises that a named bound was passed.
---@param limit integer
---@param what string Such as "bytes in a name".
---@param reason? string
function failure.raise_limit(limit, what, reason)
  local message = ("over the limit of %d %s"):format(limit, what)
  failure.raise(reason or "over_limit", message, { limit = limit })
end

--- The failure behind an error value, if there is one. Set operators and iterators have no way to
--- return a failure, so the core raises its message.
---@param raised any
---@return string? message
---@return idnbundle.Detail? detail
function failure.unwrap(raised)
  if getmetatable(raised) == Raised then
    return raised.message, raised.detail
  end
  local message = type(raised) == "string" and raised:match("idnbundle: (o.*)$") or ""
  if message:find("^over the limit") then
    return select(2, failure.new("over_limit", message))
  elseif message == "out of memory" then
    return select(2, failure.new("out_of_memory", message))
  end
end

local function caught(succeeded, ...)
  if succeeded then
    return ...
  end
  local message, detail = failure.unwrap((...))
  if not message then
    error((...), 0)
  end
  return nil, message, detail
end

--- Calls `body`, and returns a failure that it raises. Other errors pass through.
---@param body function
---@return any ...
function failure.catch(body, ...)
  return caught(pcall(body, ...))
end

--- `body` as a function that returns its failures.
---@generic F: function
---@param body F
---@return F
function failure.returning(body)
  return function(...)
    return caught(pcall(body, ...))
  end
end

--- Whether the answer is a considered "no", as opposed to something having gone wrong.
---@param detail idnbundle.Detail
---@return boolean
function failure.is_refusal(detail)
  return reasons[detail.reason].is_refusal
end

return failure
