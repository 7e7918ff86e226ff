--- Writes a command's result to the file that its `-o` option names.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local output = require "idnbundle.cli.output"

local output_file = {}

---@param path string
---@param problem string A message of Lua's io library, which may start with a path.
local function cannot_write(path, problem)
  local message = ("cannot write %s: %s"):format(path, problem:match(".*: (.*)$") or problem)
  failure.raise("cannot_write", message, { file = path })
end

--- Calls `produce` with a writer to the file at `place`, which messages call `path`.
---@generic T
---@param place string
---@param path string
---@param produce fun(write: fun(text: string)): T
---@return T
local function write_directly(place, path, produce)
  local file, problem = io.open(place, "ab") -- /dev/stdout may be a file that has more in it
  if not file then
    cannot_write(path, problem)
  end
  local succeeded, result = failure.attempt(produce, files.writer(file))
  local closed, reason = file:close()
  if not succeeded then
    failure.rethrow(result)
  elseif not closed then
    cannot_write(path, reason)
  end
  return result
end

---@param path string
---@return boolean
local function is_database(path)
  local file = io.open(path, "rb")
  if not file then
    return false
  end
  local head = file:read(15)
  file:close()
  return head == "SQLite format 3"
end

--- The file that a path leads to, which need not exist yet.
---@param path string
---@return string
local function follow_links(path)
  local existing = core.absolute_path(path)
  if existing then
    return existing
  end
  -- Renaming a thing to its own name changes nothing, and works on a link whose target is missing.
  local is_dangling_link = os.rename(path, path)
  if not is_dangling_link then
    return path
  end
  -- Making the target for a moment lets the kernel find it, and refuse a link that another user
  -- has planted in a shared directory.
  local file, problem = io.open(path, "ab")
  if not file then
    cannot_write(path, problem)
  end
  file:close()
  local target, reason = core.absolute_path(path)
  if not target then
    cannot_write(path, reason)
  end
  os.remove(target)
  return target
end

--- Calls `produce` with a writer. A file gets its name only once it is whole, and keeps the owner and
--- mode of one that it replaces. A pipe or a device is written as it is.
---@generic T
---@param path string? Nil for standard output.
---@param produce fun(write: fun(text: string)): T
---@return T
function output_file.write(path, produce)
  if not path or path == "-" then
    return produce(output.write)
  end
  local is_descriptor = path:find("^/dev/std") or path:find("^/dev/fd/") or path:find("^/proc/")
  if is_descriptor or core.file_facts(path) == "other" then
    return write_directly(path, path, produce)
  elseif is_database(path) then
    cannot_write(path, "it is a database")
  end
  local target = follow_links(path)
  local partial = ("%s.%s.partial"):format(target, core.random_token():sub(1, 8))
  local succeeded, result = failure.attempt(function()
    local created, problem = core.create_like(partial, target)
    if not created then
      cannot_write(path, problem)
    end
    local produced = write_directly(partial, path, produce)
    local renamed, reason = core.replace_file(partial, target)
    if not renamed then
      cannot_write(path, reason)
    end
    return produced
  end)
  if not succeeded then
    os.remove(partial)
    failure.rethrow(result)
  end
  return result
end

--- Writes a command's text, and its result. With --json, the text goes in the result unless there is a file for it.
---@param args table
---@param produce fun(write: fun(text: string)): table
---@return table result
function output_file.write_result(args, produce)
  local result
  if args.json and (args.output or "-") == "-" then
    local pieces = {}
    result = produce(function(text)
      pieces[#pieces + 1] = text
    end)
    result.text = table.concat(pieces)
  else
    result = output_file.write(args.output, produce)
  end
  output.result(args, result)
  return result
end

return output_file
