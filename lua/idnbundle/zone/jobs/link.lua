--- Joins a zone's family with another's. Each zone keeps its tables, policy and packages. Raises its
--- failures.
local Session = require "idnbundle.zone.session"
local conflicts = require "idnbundle.zone.jobs.conflicts"
local dry_run = require "idnbundle.zone.session.dry_run"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local record_server_uses = require "idnbundle.zone.jobs.server_uses"
local rekey = require "idnbundle.zone.jobs.rekey"

---@param zone idnbundle.Zone
---@param origin string
---@param options idnbundle.JobOptions
---@return { conflicts: idnbundle.Party[][] }
local function link(zone, origin, options)
  local change = { other_zone = origin }
  function change.is_needed(session)
    return not session.family.by_origin[origin]
  end
  function change.finish(session)
    local other = rekey.families(session, origin)[2].by_origin[origin]
    session:log("link", origin)
    session:in_zone(other):log("link", zone.origin)
  end
  rekey.run(zone, options, change)
  record_server_uses(zone)
  return { conflicts = Session.run(zone, "read", options, conflicts.find) }
end

---@param zone idnbundle.Zone
---@param origin string
---@param options idnbundle.JobOptions
---@return { conflicts: idnbundle.Party[][] }
return function(zone, origin, options)
  origin = fields.origin(origin)
  if origin == zone.origin then
    failure.raise("same_zone", "a zone cannot be linked with itself")
  elseif not options.dry_run then
    return link(zone, origin, options)
  end
  return dry_run(zone, { needs_all = true, other_zone = origin }, function(double)
    return link(double, origin, options)
  end)
end
