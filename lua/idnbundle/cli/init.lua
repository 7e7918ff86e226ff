--- The command line: runs a command, and turns its outcome into a message and an exit status.
local failure = require "idnbundle.base.failure"
local new_parser = require "idnbundle.cli.parser"
local output = require "idnbundle.cli.output"

local cli = {}

local YES, NO, FAILED = 0, 1, 2

-- A verdict with one of these codes asks for another command line, as misuse does.
local IS_MALFORMED = { invalid = true, limit = true }

---@param words string[]
---@return integer
local function run(words)
  local parser = new_parser()
  local args = parser:parse(words)
  args.parser, args.zones = parser, {}
  local answer = failure.finally(function()
    return args.command.run(args)
  end, function()
    for _, zone in pairs(args.zones) do
      zone:close()
    end
  end)
  output.flush()
  if answer == false then
    return NO
  end
  return YES
end

---@param words string[]
---@return integer status
function cli.main(words)
  local finished, status, caught = xpcall(failure.catch, debug.traceback, run, words)
  if finished and status then
    return status
  elseif not finished then
    if tostring(status):find("interrupted!") then
      io.stderr:write("idnbundle: interrupted\n")
    else
      io.stderr:write("idnbundle: internal error: ", tostring(status), "\n")
    end
    return FAILED
  end
  if caught.usage then
    io.stderr:write(caught.usage, "\n\n")
    caught.usage = nil
  end
  output.note("%s", caught.message)
  for frame in (caught.traceback or ""):gmatch("[^\n]+") do
    output.note("  at %s", frame)
  end
  for _, word in ipairs(words) do
    if word == "--json" then
      output.json_failure(caught)
      break
    end
  end
  if failure.is_verdict(caught) and not IS_MALFORMED[caught.code] then
    return NO
  end
  return FAILED
end

return cli
