--- Teaches LuaRocks the source URL of our rockspecs, `checkout://.`: the checkout that it is run in.
---
--- LuaRocks fetches a URL with the module `luarocks.fetch.PROTOCOL`, and finds this one through the
--- `./?.lua` of Lua's search path. Its own protocols need an absolute address, which no rockspec
--- could give for every clone. A source rock holds what was fetched, so it installs without this file.
local fs = require "luarocks.fs"
local util = require "luarocks.util"

local checkout = {}

local SOURCES = { "LICENSE", "Makefile", "README.md", "bin", "lua", "src", "tables" }

--- Copies what a build needs into a new folder, which is named by the rockspec's `source.dir`.
---@param rockspec table
---@param destination? string Where to put that folder; by default, in a temporary one.
---@return string? folder
---@return string destination Or what went wrong.
function checkout.get_sources(rockspec, _, destination)
  if not destination then
    destination = assert(fs.make_temp_dir(rockspec.name))
    util.schedule_function(fs.delete, destination)
  end
  local copy = destination .. "/" .. rockspec.source.dir
  assert(fs.make_dir(copy))
  for _, source in ipairs(SOURCES) do
    if not fs.execute("cp -R", source, copy) then
      return nil, ("Failed copying %s; run LuaRocks at the top of the checkout."):format(source)
    end
  end
  return rockspec.source.dir, destination
end

return checkout
