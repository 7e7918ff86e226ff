--- A registration's name servers, and their glue. Glue is the addresses of a name server that lies under
--- the very name it serves. Such a host cannot be found without it, and glue for any other would speak
--- for a name that is not this registration's. Everything here raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"

local name_servers = {}

--- The A-label directly under the origin that a host is in, if it is in the zone at all.
---@param settings idnbundle.Settings
---@param host string
---@return string?
function name_servers.owner_of(settings, host)
  local suffix = settings.suffix
  if suffix == "" or host:sub(-#suffix) == suffix then
    return host:sub(1, #host - #suffix):match("[^.]*$")
  end
  return nil
end

--- The registration whose name servers and hold apply to a label of the package.
---@param package idnbundle.Record
---@param ulabel string
---@return idnbundle.Registration
function name_servers.registration_of(package, ulabel)
  return package.members[ulabel] or package
end

---@param package idnbundle.Record
---@param registration idnbundle.Registration
---@param host string
---@return boolean
local function needs_glue(package, registration, host)
  local owner = name_servers.owner_of(package.settings, host)
  return owner ~= nil
    and package.active:contains(owner)
    and name_servers.registration_of(package, (core.prepare(owner))) == registration
end

--- What is wrong with a registration's glue, if anything.
---@param package idnbundle.Record
---@param registration idnbundle.Registration
---@return string?
function name_servers.find_problem(package, registration)
  for _, host in ipairs(registration.ns) do
    local is_needed, is_given =
      needs_glue(package, registration, host), registration.glue[host] ~= nil
    if is_needed and not is_given then
      return host .. " is inside this package, so it needs glue addresses"
    elseif is_given and not is_needed then
      return host .. " is not under an active label that it serves, so it cannot have glue"
    end
  end
  return nil
end

--- Replaces a registration's glue, and its name servers if any are given.
---@param package idnbundle.Record
---@param registration idnbundle.Registration
---@param ns string[]?
---@param glue table<string, string[]>?
function name_servers.set(package, registration, ns, glue)
  if ns then
    registration.ns = fields.hosts(ns)
  end
  if glue or next(registration.glue) then
    registration.glue = fields.glue(glue or {}, registration.ns)
  end
  local problem = name_servers.find_problem(package, registration)
  if problem then
    failure.raise("glue", problem)
  end
end

--- The primary's first name server that lies under a label.
---@param package idnbundle.Record
---@param ulabel string
---@param with_glue boolean Which kind to look for.
---@return string?
function name_servers.host_under(package, ulabel, with_glue)
  local _, alabel = core.prepare(ulabel)
  for _, host in ipairs(package.ns) do
    if
      name_servers.owner_of(package.settings, host) == alabel
      and (package.glue[host] ~= nil) == with_glue
    then
      return host
    end
  end
  return nil
end

--- Raises if the primary has glue under this label, and so depends on it.
---@param package idnbundle.Record
---@param ulabel string
function name_servers.check_not_serving(package, ulabel)
  local host = name_servers.host_under(package, ulabel, true)
  if host then
    local message = "%s has its name server %s under %s; change the name servers first"
    local detail = { package = package.label }
    failure.raise("serves_package", message:format(package.label, host, ulabel), detail)
  end
end

--- Who has a name server under each label of a zone without being delegated with it, and so relies
--- on that label's delegation. It reads the name servers of the whole family.
---@param session idnbundle.Session
---@param settings idnbundle.Settings
---@return table<string, { host: string, label: string }> users One for each A-label.
function name_servers.find_users(session, settings)
  local users = {}
  local function note(row)
    if row.ns:find(settings.suffix, 1, true) then
      for host in row.ns:gmatch("[^ ]+") do
        local owner = name_servers.owner_of(settings, host)
        if owner and not ("\n" .. row.glue):find("\n" .. host .. " ", 1, true) then
          users[owner] = { host = host, label = row.label }
        end
      end
    end
  end
  for _, zone in ipairs(session.family.zones) do
    for row in session.store:each_delegation(zone.id) do
      note(row)
      for _, member in ipairs(session.store:members(row)) do
        note(member)
      end
    end
  end
  return users
end

return name_servers
