--- Fetches files with curl, which verifies certificates and honours the proxy variables. One request is under
--- way at a time, and those of a batch share a connection. Everything here raises its failures.
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local shell = require "idnbundle.base.shell"

local BATCH_SIZE = 20
local MAX_REDIRECTS = 5
local MAX_HEADER_BYTES = 16 * 1024 * 1024

-- A request that breaks down is tried this often. One that is told to wait is tried more often.
local TRIES, TRIES_WHEN_BUSY = 2, 6
local MAX_WAIT_SECONDS = 900

--- After so many files in a row that do not come, the server is taken to be down.
local MAX_BREAKDOWNS = 5

-- Of curl.
local HTTP_ERROR, WRITE_ERROR, TOO_LARGE = 22, 23, 63

---@class idnbundle.Download
---@field url string
---@field path string Where it is written.
---@field final_url? string After any redirects.
---@field problem? string Why it has not come.
---@field package tries? integer

---@class idnbundle.Response
---@field status integer Of HTTP; 0 for none.
---@field final_url string
---@field error? integer curl's.
---@field message? string

---@class idnbundle.Downloader
---@field private scratch string A folder.
---@field private deadline number Seconds for one request.
---@field private on_wait fun(seconds: number)
---@field private breakdowns integer
local Downloader = {}
Downloader.__index = Downloader

---@param scratch string
---@param deadline number
---@param on_wait fun(seconds: number)
---@return idnbundle.Downloader
function Downloader.new(scratch, deadline, on_wait)
  return setmetatable(
    { scratch = scratch, deadline = deadline, on_wait = on_wait, breakdowns = 0 },
    Downloader
  )
end

--- It stops at the first request that fails. After each, it prints any error, and then a line of its own.
---@private
---@param batch idnbundle.Download[]
---@return string
function Downloader:command(batch)
  local words = {
    -- curl's own limit on size trusts the server's word for it.
    ("trap '' XFSZ; ulimit -f %d 2>/dev/null;"):format(core.limits.table_bytes / 512 + 1),
    "exec curl -q --silent --show-error --fail --fail-early --globoff --compressed --location",
    "--user-agent idnbundle --proto =http,https",
    "--write-out '%{stderr}\\nresponse %{http_code} %{url_effective}\\n'",
    ("--max-redirs %d --max-filesize %d"):format(MAX_REDIRECTS, core.limits.table_bytes),
    ("--max-time %d"):format(math.ceil(self.deadline)),
    "--dump-header " .. shell.quote(self.scratch .. "/headers"),
  }
  if batch[1].url:lower():find("^https:") then
    words[#words + 1] = "--proto-redir =https"
  end
  for _, download in ipairs(batch) do
    files.write(download.path, "") -- curl makes no file for an empty answer
    table.insert(words, "--output " .. shell.quote(download.path))
    table.insert(words, "--url " .. shell.quote(download.url))
  end
  return table.concat(words, " ") .. " 2>&1"
end

--- The seconds that the last response has asked for (RFC 9110 section 10.2.3).
---@private
---@return number?
function Downloader:retry_after()
  local headers = failure.catch(files.read, self.scratch .. "/headers", MAX_HEADER_BYTES) or ""
  local last = ("\n" .. headers):lower():match("^.*\nhttp/(.*)$") or ""
  local value = last:match("\nretry%-after:[ \t]*([^\r\n]*)") or ""
  if value:find("^%d+%s*$") then
    return tonumber(value)
  end
  local time = date.seconds(value)
  return time and math.max(0, time - os.time())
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

---@param download idnbundle.Download
---@param response idnbundle.Response
---@return boolean
local function is_too_large(download, response)
  if response.error ~= WRITE_ERROR then
    return response.error == TOO_LARGE
  end
  local _, unread = failure.catch(files.read, download.path, core.limits.table_bytes)
  if not (unread and unread.limit) then
    files.expect_written(download.path, nil, response.message)
  end
  return true
end

--- Acts on a response that is not the file. False if the request is to be made again.
---@private
---@param download idnbundle.Download
---@param response idnbundle.Response
---@return boolean is_settled
function Downloader:take_failure(download, response)
  local status, cause = response.status, response.message
  local is_breakdown = status >= 500 or status == 408
  if is_too_large(download, response) then
    cause = ("it is over the limit of %d bytes"):format(core.limits.table_bytes)
  elseif not response.error or response.error == HTTP_ERROR then
    cause = ("the server answers %d"):format(status)
  else
    is_breakdown = true
  end
  local problem = ("cannot fetch %s: %s"):format(download.url, cause)
  local asked = (status == 429 or status == 503) and self:retry_after()
  download.tries = (download.tries or 0) + 1
  if asked and asked > MAX_WAIT_SECONDS then
    failure.raise(
      "cannot_fetch",
      ("%s, and asks for a wait of %.0f seconds"):format(problem, asked)
    )
  elseif (asked or status == 429) and download.tries >= TRIES_WHEN_BUSY then
    failure.raise("cannot_fetch", problem .. " again and again")
  elseif asked or status == 429 or is_breakdown and download.tries < TRIES then
    local backoff = 2 ^ (download.tries - 1)
    self:wait(asked or backoff)
    return false
  end
  download.problem = problem
  if is_breakdown then
    self.breakdowns = self.breakdowns + 1
  end
  if self.breakdowns >= MAX_BREAKDOWNS then
    failure.raise("cannot_fetch", problem)
  end
  return true
end

--- Runs curl once.
---@private
---@param batch idnbundle.Download[]
---@param on_response fun(download: idnbundle.Download, response: idnbundle.Response)
function Downloader:run_batch(batch, on_response)
  local pipe, count, response, said = assert(io.popen(self:command(batch))), 0, {}, nil
  failure.finally(function()
    for line in pipe:lines() do
      local status, final_url = line:match("^response (%d+) (.*)$")
      local number, message = line:match("^curl: %((%d+)%) (.*)$")
      if number then
        response = { error = tonumber(number), message = message }
      elseif status and count < #batch then
        count, response.status, response.final_url = count + 1, tonumber(status), final_url
        on_response(batch[count], response)
        response = {}
      elseif line ~= "" then
        said = said or line
      end
    end
  end, function()
    pipe:close()
  end)
  if count == 0 then
    local message = "catalog sync needs the program curl, 7.63 or later (Debian: curl): %s"
    failure.raise("cannot_fetch", message:format(response.message or said or "it gave no answer"))
  end
end

--- Calls `on_settled` with each download, once it has come or has its `problem`.
---@param downloads idnbundle.Download[]
---@param on_settled fun(download: idnbundle.Download)
function Downloader:fetch(downloads, on_settled)
  local batch, taken = {}, 0
  while batch[1] or taken < #downloads do
    while #batch < BATCH_SIZE and taken < #downloads do
      taken = taken + 1
      batch[#batch + 1] = downloads[taken]
    end
    local is_settled, rest = {}, {}
    self:run_batch(batch, function(download, response)
      if response.status == 200 and not response.error then
        self.breakdowns, download.final_url, is_settled[download] = 0, response.final_url, true
      else
        is_settled[download] = self:take_failure(download, response)
      end
      if is_settled[download] then
        on_settled(download)
      end
    end)
    for _, download in ipairs(batch) do
      if not is_settled[download] then
        rest[#rest + 1] = download
      end
    end
    batch = rest
  end
end

return Downloader
