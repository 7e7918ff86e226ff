--- The serial of a zone file. Secondary name servers fetch a zone only when its serial has risen, so
--- two files must never share one. Raises its failures.
local Session = require "idnbundle.zone.session"
local failure = require "idnbundle.failure"

local serial = {}

--- The time, or one more than the zone's last serial if that is later. A database that can only be
--- read cannot record it.
---@param zone idnbundle.Zone
---@return integer serial
---@return true? is_unrecorded
function serial.draw(zone)
  local now = zone.clock()
  local drawn, message, detail = failure.catch(Session.run, zone, "aside", nil, function(session)
    return session.store:next_serial(session.settings.id, now)
  end)
  if drawn or detail.reason ~= "read_only" then
    return (failure.check(drawn, message, detail))
  end
  return Session.run(zone, "read", nil, function(session)
    return math.max(now, (session.store:last_serial(session.settings.id) or 0) + 1)
  end),
    true
end

return serial
