--- LPeg, from the search path or else from where the build found it. A program written for release
--- 0.1.0, which needed no C module but its own, may have a search path that leads to no other.
local core = require "idnbundle.core"

local is_found, lpeg = pcall(require, "lpeg")
if is_found then
  return lpeg
end

local open = core.lpeg_path and package.loadlib(core.lpeg_path, "luaopen_lpeg")
if not open then
  local message =
    "idnbundle needs LPeg (Debian: lua-lpeg; or luarocks --lua-version %s install lpeg)\n%s"
  error(message:format(_VERSION:match("%d+%.%d+"), lpeg), 0)
end
return open()
