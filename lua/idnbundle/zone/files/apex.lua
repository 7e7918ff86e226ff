--- A zone's *apex*: its own name servers, their glue, and its hostmaster. The zone remembers them from the last time that they
--- were given, or from an imported zone file. Everything here raises its failures.
local List = require "idnbundle.rulebook.list"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local lists = require "idnbundle.zone.settings.lists"
local name_servers = require "idnbundle.rulebook.name_servers"

local apex = {}

--- As the columns of idn_zones have it. The hostmaster is in SOA form.
---@alias idnbundle.Apex { servers: string[], server_glue: table<string, string[]>, hostmaster?: string }

---@param text string A mail address, or one in SOA form.
---@return string
local function mailbox(text)
  local user, domain = text:match("^([A-Za-z0-9][A-Za-z0-9._+-]*)@(.*)$")
  if user and #user + #domain < 250 and #user <= 63 then
    return user:gsub("%.", "\\.") .. "." .. fields.host(domain)
  end
  return fields.host(text)
end

--- What is given, and for the rest, what the zone remembers.
---@param settings idnbundle.Settings
---@param given { ns?: string[], glue?: table<string, string[]>, hostmaster?: string }
---@return idnbundle.Apex
function apex.of(settings, given)
  local book, row, servers = settings.book, settings.row, settings.row.servers
  if given.ns and given.ns[1] then
    servers = fields.hosts(given.ns)
  elseif not servers[1] then
    failure.raise(
      "no_servers",
      "the zone's own name servers are not known; give them once, with the ns option (--ns)"
    )
  end
  local glue = arguments.merge(fields.glue(given.glue or {}, servers))
  for _, host in ipairs(servers) do
    glue[host] = glue[host] or row.server_glue[host]
    local is_inside = host == book.origin or name_servers.owner_of(book, host) ~= nil
    if is_inside and not glue[host] then
      failure.raise("glue", host .. " is inside the zone, so it needs glue addresses")
    elseif glue[host] and not is_inside then
      failure.raise("glue", host .. " is outside the zone, so it cannot have glue addresses")
    end
  end
  local hostmaster = row.hostmaster
  if given.hostmaster then
    hostmaster = mailbox(given.hostmaster)
  end
  return { servers = servers, server_glue = glue, hostmaster = hostmaster }
end

---@param settings idnbundle.Settings
---@param found idnbundle.Apex
---@return boolean
function apex.is_remembered(settings, found)
  local row = settings.row
  return arguments.are_equal(
    found,
    { servers = row.servers, server_glue = row.server_glue, hostmaster = row.hostmaster }
  )
end

--- A label is withheld even while it is registered, so that deleting it does not free it.
---@param session idnbundle.Session
---@param hosts string[] The own servers of every zone of the family.
local function withhold_owners(session, hosts)
  local entries = {}
  for _, host in ipairs(hosts) do
    local owner = name_servers.owner_of(session.settings.book, host)
    if owner and core.prepare(owner) then
      entries[#entries + 1] = { label = owner, reason = "the zone's own name servers are under it" }
    end
  end
  lists.keep(session, lists.OWN_SERVERS, List.of(entries, nil, 0))
end

---@param session idnbundle.Session Alone in its family.
---@param found idnbundle.Apex
function apex.remember(session, found)
  if apex.is_remembered(session.settings, found) then
    return
  end
  local zones, hosts = session.family.zones, found.servers
  for _, settings in ipairs(zones) do
    if settings.id ~= session.settings.id then
      hosts = arguments.joined(hosts, settings.row.servers)
    end
  end
  for _, settings in ipairs(zones) do
    withhold_owners(session:in_zone(settings), hosts)
  end
  session:reconfigure(found, "set_servers", table.concat(found.servers, " "))
end

return apex
