--- The C modules that an install may lack, since most programs do without them.
local failure = require "idnbundle.base.failure"

local ZONES =
  "install the rock idnbundle in place of idnbundle-registrar, or run make install without ZONES=no"

local MESSAGES = {
  sqlite = "a zone needs the module idnbundle.sqlite; " .. ZONES,
  readers = "zone files and escrow deposits need the module idnbundle.readers; " .. ZONES,
  page = "a web page needs the module idnbundle.page; install libxml2's headers (Debian: libxml2-dev), "
    .. "and then idnbundle again",
  curl = "catalog sync needs the module idnbundle.curl; install libcurl's headers (Debian: "
    .. "libcurl4-openssl-dev), and then idnbundle again",
  pq = "PostgreSQL needs the module idnbundle.pq; install the rock idnbundle-postgresql",
}

--- The module; or if it cannot be loaded, a stand-in whose every use raises a failure that says what to install.
---@param name "sqlite"|"readers"|"page"|"curl"|"pq"
---@return table
return function(name)
  local is_loaded, module = pcall(require, "idnbundle." .. name)
  if is_loaded then
    return module
  end
  local message = MESSAGES[name]
  if not tostring(module):find("' not found", 1, true) then -- it is there, and a library of its own is not
    message = ("%s (%s)"):format(message, tostring(module):gsub("%s+", " "))
  end
  return setmetatable({}, {
    __index = function()
      failure.raise("no_driver", message)
    end,
  })
end
