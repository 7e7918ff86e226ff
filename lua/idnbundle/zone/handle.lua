--- A *handle* is what `idn.open_zone` gives: one zone of an open database. Its methods are listed in
--- operations.lua; here are those that concern the handle itself.
local Session = require "idnbundle.zone.session"
local fields = require "idnbundle.text.fields"

local handle = {}

--- *Siblings* are handles on the zones of one family that use one connection.
---@class idnbundle.Zone
---@field origin string In ASCII, without the root's dot; "." for the root itself.
---@field store? idnbundle.Store Nil once closed.
---@field id integer
---@field shared { family?: idnbundle.StoredFamily, handles: table<string, idnbundle.Zone>, api_key?: string } With its siblings.
---@field is_sibling? boolean Another handle owns the connection.
---@field clock fun(): integer
---@field actor? string

--- Raises its failures.
---@param zone idnbundle.Zone
---@param origin string
---@return idnbundle.Zone
function handle.sibling(zone, origin)
  origin = fields.origin(origin)
  if origin == zone.origin then
    return zone
  end
  local handles = zone.shared.handles
  if not (handles[origin] and handles[origin].store) then
    local settings = Session.run(zone, "read", nil, function(session)
      return session.family:zone(origin)
    end)
    handles[origin] = setmetatable({
      store = zone.store,
      id = settings.id,
      origin = origin,
      shared = zone.shared,
      clock = zone.clock,
      actor = zone.actor,
      is_sibling = true,
    }, getmetatable(zone))
  end
  return handles[origin]
end

---@param zone idnbundle.Zone
---@return true
function handle.close(zone)
  if zone.store and not zone.is_sibling then
    zone.store:close()
    for _, sibling in pairs(zone.shared.handles) do
      sibling.store = nil
    end
    zone.shared.family = nil
  end
  zone.store = nil
  return true
end

return handle
