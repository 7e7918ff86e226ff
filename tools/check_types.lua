-- Runs lua-language-server's check, and reports what it finds in any source that tools/untyped.txt does
-- not list. Usage: lua5.4 tools/check_types.lua SERVER   at the top of the project.
local json = require "dkjson"

local FINDINGS = "build/types/findings.json"

---@return table<string, true>
local function read_untyped()
  local is_untyped = {}
  for path in io.lines("tools/untyped.txt") do
    if not path:find("^#") then
      assert(io.open(path), "tools/untyped.txt lists a file that is gone: " .. path):close()
      is_untyped[path] = true
    end
  end
  return is_untyped
end

--- The server's exit status only says whether it found anything, so its report is what counts.
---@param server string
---@return table<string, table[]> findings By each file's URI.
local function run(server)
  os.remove(FINDINGS)
  -- Its own description of Lua's libraries must be outside build/, which it is told to ignore.
  local command = "mkdir -p build/types && meta=$(mktemp -d) && '%s' --check=. --checklevel=Warning"
    .. ' --check_format=json --check_out_path=%s --logpath=build/types --metapath="$meta"'
    .. ' >build/types/output 2>&1; rm -rf "$meta"'
  os.execute(command:format(server:gsub("'", [['\'']]), FINDINGS))
  local file = assert(io.open(FINDINGS), "the server wrote no report; see build/types/output")
  local findings = assert(json.decode(file:read("a")))
  file:close()
  return findings --[[@as table]]
end

---@return string
local function working_directory()
  local pipe = assert(io.popen("pwd -P"))
  local path = pipe:read("l")
  pipe:close()
  return path
end

local is_untyped, top, lines = read_untyped(), working_directory(), {}
for uri, findings in pairs(run(arg[1])) do
  local path = uri:gsub("%%(%x%x)", function(hex)
    return string.char(tonumber(hex, 16))
  end)
  path = path:sub(#("file://" .. top .. "/") + 1):gsub("^%./", "")
  if not is_untyped[path] then
    for _, finding in ipairs(findings) do
      local message = finding.message:match("[^\n]*")
      table.insert(lines, ("%s:%d: %s"):format(path, finding.range.start.line + 1, message))
    end
  end
end
table.sort(lines)
for _, line in ipairs(lines) do
  print(line)
end
os.exit(lines[1] == nil)
