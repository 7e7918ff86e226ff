--- The zone in master file format (RFC 1035 section 5), streamed from one snapshot.
local arguments = require "idnbundle.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"
local record = require "idnbundle.zone.record"
local request = require "idnbundle.zone.request"

---@class idnbundle.MasterFileOptions
---@field ns? string[] The zone's own name servers. Default: localhost.
---@field glue? table<string, string[]> Addresses of those that are inside the zone.
---@field hostmaster? string As a mail address or in SOA form.
---@field serial? integer Default: the time.
---@field ttl? integer Default: 3600.
---@field dname? boolean Alias variants to the requested label, where nothing else needs them delegated.

local function add_glue(lines, host, addresses)
  for _, address in ipairs(addresses) do
    lines[#lines + 1] = ("%s. IN %s %s\n"):format(
      host,
      address:find(":") and "AAAA" or "A",
      address
    )
  end
end

---@param text string
---@return string
local function mailbox(text)
  local user, domain = text:match("^([A-Za-z0-9][A-Za-z0-9._+-]*)@(.*)$")
  if user and #user + #domain < 250 and #user <= 63 then
    return user:gsub("%.", "\\.") .. "." .. fields.host(domain)
  end
  return fields.host(text)
end

---@param settings idnbundle.Settings
---@param options idnbundle.MasterFileOptions
---@return string records
---@return table<string, string[]> glue
local function apex(settings, options)
  local ns = fields.hosts(options.ns and options.ns[1] and options.ns or { "localhost" })
  local glue, ttl = fields.glue(options.glue or {}, ns), options.ttl or 3600
  if options.serial >= 2 ^ 32 or ttl >= 2 ^ 31 then
    failure.raise("invalid", "a serial must be below 2^32, and a TTL below 2^31")
  end
  local origin = settings.origin:gsub("%.?$", ".", 1)
  local hostmaster = mailbox(options.hostmaster or "hostmaster.localhost")
  local lines = {
    ("$ORIGIN %s\n$TTL %d\n"):format(origin, ttl),
    ("%s IN SOA %s. %s. %d 7200 900 1209600 %d\n"):format(
      origin,
      ns[1],
      hostmaster,
      options.serial,
      ttl
    ),
  }
  for _, host in ipairs(ns) do
    local inside = host == settings.origin or request.owner_of(settings, host) ~= nil
    if inside ~= (glue[host] ~= nil) then
      failure.raise(
        "invalid",
        host
          .. (inside and " is inside the zone, so it needs" or " is outside the zone, so it cannot have")
          .. " glue addresses"
      )
    end
    lines[#lines + 1] = ("%s IN NS %s.\n"):format(origin, host)
    add_glue(lines, host, glue[host] or {})
  end
  return table.concat(lines), glue
end

--- A package with no name servers is registered but not delegated, and has no records.
---@param settings idnbundle.Settings
---@param row table
---@param use_dname boolean?
---@param apex_glue table<string, string[]> No package adds to these addresses, or aliases them away.
---@return string records
---@return integer labels
local function delegations(settings, row, use_dname, apex_glue)
  local lines, count, suffix = {}, 0, settings.suffix .. "."
  local ns, glue, ds =
    record.words(row.ns), record.split_lines(row.glue), record.split_lines(row.ds)
  for host in pairs(apex_glue) do
    glue[host] = {}
  end
  local active = record.check(row, core.decode_set(row.active))
  local target = use_dname and active:contains(row.label) and select(2, core.prepare(row.label))
  for alabel in failure.check(core.iterate(active, true)) do
    local hosts, own_ds = {}, next(ds) and ds[core.prepare(alabel)] or {}
    for _, host in ipairs(arguments.sorted_keys(glue)) do
      hosts[#hosts + 1] = request.owner_of(settings, host) == alabel and host or nil
    end
    count = count + 1
    -- Nothing can exist below a DNAME (RFC 6672 2.4), and DS belongs at a delegation.
    if target and alabel ~= target and not hosts[1] and not own_ds[1] then
      lines[#lines + 1] = ("%s%s IN DNAME %s%s\n"):format(alabel, suffix, target, suffix)
    else
      for _, host in ipairs(ns) do
        lines[#lines + 1] = ("%s%s IN NS %s.\n"):format(alabel, suffix, host)
      end
      for _, data in ipairs(own_ds) do
        lines[#lines + 1] = ("%s%s IN DS %s\n"):format(alabel, suffix, data)
      end
      for _, host in ipairs(hosts) do
        add_glue(lines, host, glue[host])
      end
    end
  end
  return table.concat(lines), count
end

---@param session idnbundle.Session
---@param write fun(text: string)
---@param options idnbundle.MasterFileOptions
---@return { packages: integer, labels: integer, undelegated: integer, over_servers?: string } totals The last is a package under which the zone's own name servers lie.
return function(session, write, options)
  local totals = { packages = 0, labels = 0, undelegated = 0 }
  local head, apex_glue = apex(session.settings, options)
  write(head)
  for row in session.store:each("idn_packages") do
    if row.ns == "" then
      totals.undelegated = totals.undelegated + 1
    else
      for host in pairs(apex_glue) do
        local owner = request.owner_of(session.settings, host)
        local ulabel = owner and core.prepare(owner)
        totals.over_servers = ulabel and record.status_in(row, ulabel) == "active" and row.label
          or totals.over_servers
      end
      local records, labels = delegations(session.settings, row, options.dname, apex_glue)
      write(records)
      totals.packages, totals.labels = totals.packages + 1, totals.labels + labels
    end
  end
  return totals
end
