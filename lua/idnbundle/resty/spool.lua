--- Streams text from a thread to the event loop, through a temporary file that has no name. A thread
--- cannot call back, and this way it is not kept waiting, with its snapshot open, by a slow client.
local failure = require "idnbundle.base.failure"

local spool = {}

local PIECE_BYTES = 64 * 1024
local POLL_SECONDS = 0.005

--- On the thread: has a method of the zone write to the file.
---@param zone idnbundle.Zone
---@param path string
---@param method "export"|"write_master_file"
---@param options? table
---@return table?, string?, idnbundle.Detail?
spool.fill = failure.returning(function(zone, path, method, options)
  local file, problem = io.open(path, "r+b")
  os.remove(path)
  if not file then
    failure.raise("cannot_write", "cannot write: " .. problem)
  end
  local succeeded, totals, message, detail = failure.attempt(zone[method], zone, file, options)
  local closed, reason = file:close()
  if not succeeded then
    failure.rethrow(totals)
  elseif totals and not closed then
    failure.raise("cannot_write", "cannot write: " .. reason)
  end
  return totals, message, detail
end)

--- Passes on whole lines as they arrive, until the file has ended and `is_full` is true.
---@param file file*
---@param write fun(text: string)
---@param is_full fun(): boolean
local function follow(file, write, is_full)
  local rest = ""
  repeat
    local was_full, piece = is_full(), file:read(PIECE_BYTES)
    if piece then
      local text = rest .. piece
      local lines_end = text:match("^.*()\n") or 0
      rest = text:sub(lines_end + 1)
      if lines_end > 0 then
        write(text:sub(1, lines_end))
      end
      ngx.sleep(0.001) -- lets other requests in
    else
      ngx.sleep(POLL_SECONDS)
    end
  until was_full and not piece
  if rest ~= "" then
    write(rest)
  end
end

--- In the event loop. Raises its failures.
---@param write fun(text: string)
---@param fill fun(path: string): table?, string?, idnbundle.Detail? Calls `spool.fill` on a thread.
---@return table totals
function spool.stream(write, fill)
  local path, outcome = os.tmpname(), nil
  local file = assert(io.open(path, "rb"))
  local filling = ngx.thread.spawn(function()
    outcome = { failure.attempt(fill, path) }
  end)
  local followed, raised = failure.attempt(follow, file, write, function()
    return outcome ~= nil
  end)
  ngx.thread.kill(filling)
  file:close()
  os.remove(path) -- if the thread never came to it
  if not followed then
    failure.rethrow(raised)
  elseif not outcome[1] then
    failure.rethrow(outcome[2])
  end
  return (failure.check(outcome[2], outcome[3], outcome[4]))
end

return spool
