--- Which name servers need glue. *Glue* is the addresses of a name server that lies under the very name
--- it serves. Such a host cannot be found without it, and glue for any other would speak for a name
--- that is not this registration's. A registration can also have *further hosts*: the addresses of hosts under
--- it that serve only other names. Only an import adds those.
local name = require "idnbundle.label.name"

local name_servers = {}

--- The A-label directly under the origin that a host is in, if it is in the zone at all.
---@param book idnbundle.Rulebook
---@param host string
---@return string?
function name_servers.owner_of(book, host)
  local suffix = book.suffix
  if suffix == "" or host:sub(-#suffix) == suffix then
    return host:sub(1, #host - #suffix):match("[^.]*$")
  end
  return nil
end

--- Whether a host lies under an active label that this registration's name servers serve.
---@param package idnbundle.Package
---@param registration idnbundle.Registration
---@param host string
---@return boolean
function name_servers.needs_glue(package, registration, host)
  local owner = name_servers.owner_of(package.book, host)
  return owner ~= nil
    and package.active:contains(owner)
    and package:registration_of(name.prepare_existing(owner) or owner).label == registration.label
end

--- A registration's name servers that lack the glue that they need, and those that have glue that they may not.
---@param package idnbundle.Package
---@param registration idnbundle.Registration
---@return string? missing What is wrong with the first of them.
---@return string? surplus
function name_servers.find_problems(package, registration)
  local missing, surplus = nil, nil
  for index = 1, #registration.ns do
    local host = registration.ns[index]
    local is_needed = name_servers.needs_glue(package, registration, host)
    local is_given = registration.glue[host] ~= nil
    if is_needed and not is_given then
      missing = missing or host .. " is inside this package, so it needs glue addresses"
    elseif is_given and not is_needed then
      surplus = surplus
        or host .. " is not under an active label that it serves, so it cannot have glue"
    end
  end
  return missing, surplus
end

--- A registration's first name server that lies under a label.
---@param package idnbundle.Package
---@param registration idnbundle.Registration
---@param ulabel string
---@param with_glue boolean Which kind to look for.
---@return string?
function name_servers.host_under(package, registration, ulabel, with_glue)
  local _, alabel = name.prepare_existing(ulabel)
  for _, host in ipairs(registration.ns) do
    local has_glue = registration.glue[host] ~= nil
    if has_glue == with_glue and name_servers.owner_of(package.book, host) == alabel then
      return host
    end
  end
  return nil
end

return name_servers
