--- Opens the zones that a command is about. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local name = require "idnbundle.label.name"
local names = require "idnbundle.text.names"
local output = require "idnbundle.cli.output"
local shared_options = require "idnbundle.cli.shared_options"

local zones = {}

-- Where `args.zones` has the handle that `zones.open_family` gives.
local FAMILY = {}

--- The origins of the database's zones, as keys.
---@param args table
---@return table<string, true>
function zones.origins(args)
  if not args.known_origins then
    args.known_origins = {}
    for _, origin in ipairs(failure.check(idn.list_zones(args.db, { deadline = args.deadline }))) do
      args.known_origins[origin] = true
    end
  end
  return args.known_origins
end

--- Raises if a policy fails on a few trial labels, unless that is to be only a warning.
---@param zone idnbundle.Zone
---@param policy idnbundle.Policy
---@param is_forced boolean?
---@return string[] warnings
function zones.try_policy(zone, policy, is_forced)
  local warnings = failure.check(zone:rehearse(policy))
  if warnings[1] and not is_forced then
    local message = "%s; it was not installed, so mend it or give --force"
    failure.raise("script_fault", message:format(warnings[1]), { file = policy.name })
  end
  for _, warning in ipairs(warnings) do
    output.note("warning: %s", warning)
  end
  return warnings
end

--- The zone with this origin; by default, that of --origin, or the only one. Zones are closed when the
--- command ends.
---@param args table
---@param origin? string
---@return idnbundle.Zone
function zones.open(args, origin)
  origin = origin or args.origin
  if not args.zones[origin or ""] then
    args.zones[origin or ""] = failure.check(
      idn.open_zone(
        args.db,
        origin,
        { actor = shared_options.actor(args), deadline = args.deadline }
      )
    )
  end
  return args.zones[origin or ""]
end

--- For a command about a whole family, which any of its zones can answer.
---@param args table
---@param keep_file? boolean See `idn.open_zone`.
---@return idnbundle.Zone
function zones.open_family(args, keep_file)
  local options = {
    actor = shared_options.actor(args),
    deadline = args.deadline,
    any_of_family = true,
    keep_file = keep_file,
  }
  if not args.zones[FAMILY] then
    args.zones[FAMILY] = failure.check(idn.open_zone(args.db, args.origin, options))
  end
  return args.zones[FAMILY]
end

--- The zone that a whole name is in, and its label there. A label alone is in the default zone.
---@param args table
---@param text string
---@return idnbundle.Zone
---@return string label
function zones.locate(args, text)
  local labels = name.split(text)
  if not labels[2] then
    local zone = zones.open(args)
    return zone, names.strip_origin(text, zone.origin)
  end
  local rest = table.concat(labels, ".", 2)
  local origin = name.to_ascii(rest)
  if not zones.origins(args)[origin] then
    local known = table.concat(arguments.sorted_keys(zones.origins(args)), " or ")
    failure.raise("not_under_origin", ("%s is not directly under %s"):format(text, known))
  elseif args.origin and zones.open(args).origin ~= origin then
    failure.raise("not_under_origin", ("%s is not directly under %s"):format(text, args.origin))
  end
  return zones.open(args, origin), labels[1]
end

return zones
