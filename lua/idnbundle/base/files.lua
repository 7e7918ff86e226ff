--- Reading and writing files, and finding those that are installed with the module.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

-- The numbers of ENOENT and ENOTDIR.
local files = { NO_SUCH_FILE = 2, NOT_A_FOLDER = 20 }

local here = debug.getinfo(1, "S").source:match("^@(.*)/base/[^/]*$")

--- The directory of the Lua modules, which also holds the presets and the portal.
files.MODULE_DIRECTORY = core.absolute_path(here) or here

--- An install keeps the tables among the modules; a checkout keeps them at its top.
files.TABLE_DIRECTORY = core.absolute_path(here .. "/tables")
  or core.absolute_path(here .. "/../../tables")

---@param path string
---@param reason string
local function cannot_read(path, reason)
  failure.raise("no_file", ("cannot read %s: %s"):format(path, reason), { file = path })
end

---@param file file*
---@param path string For messages.
---@param limit integer
---@return string
function files.read_stream(file, path, limit)
  local pieces, size = {}, 0
  while size <= limit do
    local piece, reason = file:read(4 * 1024 * 1024)
    if reason then
      cannot_read(path, reason)
    elseif not piece and #pieces == 1 then
      return pieces[1] -- without a copy
    elseif not piece then
      return table.concat(pieces)
    end
    pieces[#pieces + 1] = piece
    size = size + #piece
  end
  local message = ("%s is over the limit of %d bytes"):format(path, limit)
  error(failure.new("over_limit", message, { file = path, limit = limit }))
end

local MAX_LIST_BYTES = 1024 * 1024 * 1024

--- Raises a failure if a list or CSV file is too large.
---@param bytes integer
function files.expect_list_size(bytes)
  if bytes > MAX_LIST_BYTES then
    failure.raise_limit(MAX_LIST_BYTES, "bytes in a list")
  end
end

--- How many bytes are still to be read from a string or an open file. 0 for a pipe, which cannot tell.
---@param input string|file*
---@return integer
function files.size_left(input)
  if type(input) == "string" then
    return #input
  end
  local place = input:seek("cur")
  local size = place and input:seek("end")
  if not size then
    return 0
  end
  input:seek("set", place)
  return size - place
end

local PIECE_BYTES = 16 * 1024

--- The bytes of a string or an open file, a piece at a time. It never seeks, so a pipe will do. Raises its failures.
---@param input string|file*
---@param name string For messages.
---@return fun(): string?
function files.pieces(input, name)
  local offset = 0
  return function()
    if type(input) == "string" then
      offset = offset + PIECE_BYTES
      if offset - PIECE_BYTES >= #input then
        return nil
      end
      return input:sub(offset - PIECE_BYTES + 1, offset)
    end
    local bytes, reason = input:read(PIECE_BYTES)
    if reason then
      cannot_read(name, reason)
    end
    return bytes
  end
end

--- Raises a failure.
---@param path string
---@param limit integer
---@return string
function files.read(path, limit)
  if path:find("\0", 1, true) then
    cannot_read(path:gsub("%z", "?"), "a path cannot hold NUL")
  end
  local file, reason = io.open(path, "rb")
  if not file then
    cannot_read(path, reason:match(".*: (.*)$") or reason)
  end
  return failure.finally(function()
    return files.read_stream(file, path, limit)
  end, function()
    file:close()
  end)
end

--- Raises a failure unless a call that writes has succeeded.
---@param path string
---@param result any
---@param reason string?
function files.expect_written(path, result, reason)
  if result == nil then
    reason = tostring(reason)
    local message = ("cannot write %s: %s"):format(path, reason:match(".*: (.*)$") or reason)
    failure.raise("cannot_write", message, { file = path })
  end
end

--- Raises a failure.
---@param path string
---@param bytes string
function files.write(path, bytes)
  local file, reason = io.open(path, "wb")
  files.expect_written(path, file, reason)
  ---@cast file -nil
  local written, write_reason = file:write(bytes)
  files.expect_written(path, file:close())
  files.expect_written(path, written, write_reason)
end

--- Output as a function that raises a failure if the write does not succeed.
---@param out file*|fun(text: string)
---@return fun(text: string)
function files.writer(out)
  if type(out) == "function" then
    return out
  elseif io.type(out) ~= "file" then
    failure.misuse("output must be an open file or a function")
  end
  return function(text)
    local written, reason = out:write(text)
    if not written then
      failure.raise("cannot_write", "cannot write: " .. reason)
    end
  end
end

return files
