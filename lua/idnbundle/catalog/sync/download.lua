--- Fetches files one at a time, and decides when to ask again. Everything here raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local optional = require "idnbundle.base.optional"

-- A request that breaks down is tried this often. One that is told to wait is tried more often.
local TRIES, TRIES_WHEN_BUSY = 2, 6
local MAX_WAIT_SECONDS = 900

--- After so many files in a row that do not come, the server is taken to be down.
local MAX_BREAKDOWNS = 5

--- As src/binding/curl.c gives it.
---@class idnbundle.Fetched
---@field status? integer
---@field body string
---@field url string After any redirects.
---@field retry_after? integer Seconds.
---@field problem? string Why there is no status.
---@field is_too_large? boolean

---@class idnbundle.Downloader
---@field private client { get: (fun(client: any, url: string): idnbundle.Fetched), close: function }
---@field private on_wait fun(seconds: number)
---@field private breakdowns integer
local Downloader = {}
Downloader.__index = Downloader

---@param deadline number Seconds for one request.
---@param on_wait fun(seconds: number)
---@return idnbundle.Downloader
function Downloader.new(deadline, on_wait)
  local client = optional("curl").client(deadline, core.limits.table_bytes)
  return setmetatable({ client = client, on_wait = on_wait, breakdowns = 0 }, Downloader)
end

function Downloader:close()
  self.client:close()
end

---@private
---@param seconds number
function Downloader:wait(seconds)
  self.on_wait(seconds)
  local ending = core.monotonic_time() + seconds
  while core.monotonic_time() < ending do
    core.sleep(math.max(0, math.min(0.5, ending - core.monotonic_time())))
  end
end

---@param url string
---@param response idnbundle.Fetched
---@return string problem
---@return boolean is_breakdown
local function describe(url, response)
  local cause, is_breakdown = response.problem, true
  if response.is_too_large then
    cause, is_breakdown =
      ("it is over the limit of %d bytes"):format(core.limits.table_bytes), false
  elseif response.status then
    cause = ("the server answers %d"):format(response.status)
    is_breakdown = response.status >= 500 or response.status == 408
  end
  return ("cannot fetch %s: %s"):format(url, cause), is_breakdown
end

--- Raises only where the whole sync should stop.
---@param url string
---@return idnbundle.Fetched?
---@return string? problem
function Downloader:fetch(url)
  local tries = 0
  while true do
    local response = self.client:get(url)
    if response.status == 200 then
      self.breakdowns = 0
      return response
    end
    tries = tries + 1
    local problem, is_breakdown = describe(url, response)
    local is_busy = response.status == 429 or response.status == 503 and response.retry_after ~= nil
    local seconds = 2 ^ (tries - 1)
    if is_busy then
      seconds = response.retry_after or seconds
    end
    if seconds > MAX_WAIT_SECONDS then
      failure.raise(
        "cannot_fetch",
        ("%s, and asks for a wait of %d seconds"):format(problem, seconds)
      )
    elseif is_busy and tries >= TRIES_WHEN_BUSY then
      failure.raise("cannot_fetch", problem .. " again and again")
    elseif is_busy or is_breakdown and tries < TRIES then
      self:wait(seconds)
    elseif is_breakdown and self.breakdowns + 1 >= MAX_BREAKDOWNS then
      failure.raise("cannot_fetch", problem)
    else
      if is_breakdown then
        self.breakdowns = self.breakdowns + 1
      end
      return nil, problem
    end
  end
end

return Downloader
