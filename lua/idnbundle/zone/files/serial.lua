--- The serial of a zone file. Secondary name servers fetch a zone only when its serial has risen, so
--- two files must never share one. Raises its failures.
local Session = require "idnbundle.zone.session"
local core = require "idnbundle.core"

local serial = {}

local SERIALS = 0x100000000 -- they wrap round (RFC 1982)

--- Whether secondaries take one serial for later than another (RFC 1982 3.2).
---@param a integer
---@param b integer
---@return boolean
local function is_later(a, b)
  local lead = (a - b) % SERIALS
  return lead > 0 and lead < SERIALS / 2
end

--- The time, if that is above the last serial; or else one more than that. It has not been wrapped round.
---@param last integer?
---@param now integer
---@return integer
local function following(last, now)
  if not last or now > last and is_later(now, last) then
    return now
  end
  return last + 1
end

---@param zone idnbundle.Zone
---@param choose fun(last: integer?): integer The zone's last serial from now on.
---@return integer? Nil if the database is read-only, or busy.
local function try_to_record(zone, choose)
  return Session.run_if_cheap(zone, "aside", function(session)
    local store, id = session.store, session.settings.id
    store:lock_keys(0, { " serial " .. id }) -- no index key has a space
    local chosen = choose(store:last_serial(id))
    store:put_serial(id, chosen)
    return chosen
  end)
end

---@param zone idnbundle.Zone
---@return integer serial
---@return true? is_unrecorded
function serial.draw(zone)
  local drawn = try_to_record(zone, function(last)
    return following(last, zone.clock())
  end)
  if drawn then
    return drawn % SERIALS
  end
  local now = zone.clock()
  local last = Session.run(zone, "read", nil, function(session)
    return session.store:last_serial(session.settings.id)
  end)
  while now == os.time() do -- so that the next file, at least, is of another second
    core.sleep(0.02)
  end
  return following(last, now) % SERIALS, true
end

--- What a zone's last serial must become, for the next to be later than one that was not drawn here.
---@param last integer?
---@param given integer
---@param now integer
---@return integer
local function after_given(last, given, now)
  if last and given <= last % SERIALS and is_later(following(last, now), given) then
    return last
  end
  return given
end

--- For one that the operator has given: later files go on from there.
---@param zone idnbundle.Zone
---@param given integer
function serial.note(zone, given)
  try_to_record(zone, function(last)
    return after_given(last, given, zone.clock())
  end)
end

--- The same for that of an old system's zone file, in a session that is alone in its family.
---@param session idnbundle.Session
---@param given integer
function serial.note_imported(session, given)
  local store, id = session.store, session.settings.id
  store:lock_keys(0, { " serial " .. id })
  store:put_serial(id, after_given(store:last_serial(id), given, session.zone.clock()))
end

return serial
