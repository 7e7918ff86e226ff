--- The serial of a zone file. Secondary name servers fetch a zone only when its serial has risen, so
--- two files must never share one. Raises its failures.
local Session = require "idnbundle.zone.session"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

local serial = {}

local SERIALS = 0x100000000 -- they wrap round (RFC 1982)

--- Publishing a zone must not depend on writing to its database.
---@generic T
---@param zone idnbundle.Zone
---@param write fun(store: idnbundle.Store, id: integer): T
---@return T? Nil if the database is read-only, or busy.
local function try_to_record(zone, write)
  local store = Session.store_of(zone)
  local result, message, detail = failure.catch(store.if_cheap, store, function()
    return Session.run(zone, "aside", nil, function(session)
      return write(store, session.settings.id)
    end)
  end)
  if detail and detail.reason ~= "read_only" and detail.reason ~= "timed_out" then
    failure.check(nil, message, detail)
  end
  return result
end

--- The time, or one more than the zone's last serial if that is later.
---@param zone idnbundle.Zone
---@return integer serial
---@return true? is_unrecorded
function serial.draw(zone)
  local drawn = try_to_record(zone, function(store, id)
    return store:next_serial(id, zone.clock())
  end)
  if drawn then
    return drawn % SERIALS
  end
  local now = zone.clock()
  local last = Session.run(zone, "read", nil, function(session)
    return session.store:last_serial(session.settings.id) or 0
  end)
  while now == os.time() do -- so that the next file, at least, is of another second
    core.sleep(0.02)
  end
  return math.max(now, last + 1) % SERIALS, true
end

--- For one that the operator has given: later files go on from there.
---@param zone idnbundle.Zone
---@param given integer
function serial.note(zone, given)
  try_to_record(zone, function(store, id)
    store:note_serial(id, given)
  end)
end

return serial
