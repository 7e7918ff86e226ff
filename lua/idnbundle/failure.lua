--- Failures. The public interface returns them as `nil, message, detail`. Inside the zone they are
--- raised instead, so that a transaction unwinds, and are caught again at its edge.
local failure = {}

---@class idnbundle.Detail
---@field code string
---@field position? integer In code points, from 1.
---@field codepoint? integer
---@field language? string
---@field rule? string
---@field condition? integer Of RFC 5893 section 2.
---@field file? string
---@field line? integer
---@field package? string The package that holds a label.
---@field outcome? "unknown" The connection was lost while a write was being committed.

local Raised = {
  __tostring = function(raised)
    return raised.message
  end,
}

---@param code string
---@param message string
---@param detail? table
---@return nil, string, idnbundle.Detail
function failure.new(code, message, detail)
  detail = detail or {}
  detail.code = code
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

---@param code string
---@param message string
---@param detail? table
function failure.raise(code, message, detail)
  failure.check(failure.new(code, message, detail))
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
  if message:find("^over the limit") or message == "out of memory" then
    return message, { code = message == "out of memory" and "memory" or "limit" }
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
  local code = detail.code
  if code == "policy" or code == "not_found" then
    return detail.file == nil
  end
  return code == "idna"
    or code == "bidi"
    or code == "not_in_table"
    or code == "rule"
    or code == "taken"
    or code == "forbidden"
    or code == "lossy"
end

return failure
