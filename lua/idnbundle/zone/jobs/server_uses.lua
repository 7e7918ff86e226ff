--- Once a family has gained a zone, name servers under that one are its own. This job records those *server uses*
--- (store/server_uses.lua) in short batches. They serve only warnings, so no answer is wrong meanwhile. Raises its failures.
local Session = require "idnbundle.zone.session"
local batches = require "idnbundle.zone.jobs.batches"

---@param zone idnbundle.Zone
return function(zone)
  local family = Session.run(zone, "read", nil, function(session)
    return session.family
  end)
  for _, settings in ipairs(family.zones) do
    batches.each_package(zone, nil, {
      zone = settings.id,
      begin = function(session)
        return session.family.by_origin
      end,
      visit = function(session, row, by_origin)
        session.store:add_server_uses_of(row, by_origin)
      end,
    }, { done = 0, total = 0 })
  end
end
