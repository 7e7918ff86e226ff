--- The zone in master file format (RFC 1035 section 5), streamed from one snapshot.
local Session = require "idnbundle.zone.session"
local apex = require "idnbundle.zone.files.apex"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local find_server_users = require "idnbundle.zone.session.server_users"
local name_servers = require "idnbundle.rulebook.name_servers"
local records = require "idnbundle.zone.files.records"
local serial = require "idnbundle.zone.files.serial"

---@class idnbundle.MasterFileOptions
---@field ns? string[] The zone's own name servers. This and the next two are remembered; see apex.lua.
---@field glue? table<string, string[]> Addresses of those that are inside the zone.
---@field hostmaster? string As a mail address or in SOA form.
---@field serial? integer Default: see serial.lua.
---@field ttl? integer Default: 3600.
---@field dname? boolean Alias variants to the requested label, where nothing else needs them delegated.

--- Adds each record to a list of lines.
---@param lines string[]
---@return idnbundle.RecordSink
local function sink_into(lines)
  return {
    add = function(owner, kind, data)
      if kind == "NS" or kind == "DNAME" then
        data = data .. "."
      end
      lines[#lines + 1] = ("%s. IN %s %s\n"):format(owner, kind, data)
    end,
  }
end

---@param book idnbundle.Rulebook
---@param own idnbundle.Apex
---@param serial_number integer
---@param ttl integer
---@return string records
local function apex_records(book, own, serial_number, ttl)
  local origin, hostmaster =
    book.origin:gsub("%.?$", ".", 1), own.hostmaster or "hostmaster.localhost"
  local lines = {
    ("$ORIGIN %s\n$TTL %d\n"):format(origin, ttl),
    ("%s IN SOA %s. %s. %d 7200 900 1209600 %d\n"):format(
      origin,
      own.servers[1],
      hostmaster,
      serial_number,
      ttl
    ),
  }
  for _, host in ipairs(own.servers) do
    lines[#lines + 1] = ("%s IN NS %s.\n"):format(origin, host)
    records.add_glue(sink_into(lines), host, own.server_glue[host] or {})
  end
  return table.concat(lines)
end

---@class idnbundle.MasterFileTotals
---@field packages integer Those that have records.
---@field labels integer
---@field undelegated integer Packages that have none, for want of name servers.
---@field held? integer Packages that have none, and are on hold.
---@field unrecorded_serial? true The database is read-only or busy, so the next file may repeat the serial.
---@field over_servers? string A package under which the zone's own name servers lie.

---@param session idnbundle.Session
---@param write fun(text: string)
---@param options idnbundle.MasterFileOptions
---@param own idnbundle.Apex
---@return idnbundle.MasterFileTotals
local function write_zone(session, write, options, own)
  local book, totals = session.settings.book, { packages = 0, labels = 0, undelegated = 0 }
  local head, apex_glue =
    apex_records(book, own, options.serial, options.ttl or 3600), own.server_glue
  local served, over_apex, lines = {}, {}, {} -- the first two by A-label
  if options.dname then
    served = find_server_users(session, book)
  end
  for host in pairs(apex_glue) do
    local owner = name_servers.owner_of(book, host)
    if owner then
      served[owner], over_apex[owner] = true, true
    end
  end
  local function flush()
    if lines[1] then
      write(table.concat(lines))
      for index = #lines, 1, -1 do
        lines[index] = nil
      end
    end
  end

  local add_line, sink = sink_into(lines).add, {}
  function sink.add(owner, kind, data)
    if not (apex_glue[owner] and (kind == "A" or kind == "AAAA")) then -- no package adds to those addresses
      add_line(owner, kind, data)
    end
  end
  if options.dname then
    function sink.wants_alias(owner)
      return not served[owner:match("^[^.]*")]
    end
  end
  function sink.after_package(row, published)
    flush()
    for alabel in pairs(published) do
      totals.labels = totals.labels + 1
      if over_apex[alabel] then
        totals.over_servers = row.label
      end
    end
    if next(published) then
      totals.packages = totals.packages + 1
    elseif row.hold then
      totals.held = (totals.held or 0) + 1
    else
      totals.undelegated = totals.undelegated + 1
    end
  end
  write(head)
  records.each(session, sink)
  flush()
  return totals
end

--- Publishing waits for a busy database only where a later file would otherwise go back to the old servers.
---@param zone idnbundle.Zone
---@param own idnbundle.Apex
local function remember_apex(zone, own)
  local settings = zone.shared.family.by_id[zone.id]
  if apex.is_remembered(settings, own) then
    return
  end
  local _, why_not = Session.run_if_cheap(zone, "alone", apex.remember, own)
  if why_not and why_not.reason ~= "read_only" and settings.row.servers[1] then
    Session.run(zone, "alone", nil, apex.remember, own)
  end
end

---@param zone idnbundle.Zone
---@param write fun(text: string)
---@param options idnbundle.MasterFileOptions
---@return idnbundle.MasterFileTotals
return function(zone, write, options)
  if (options.serial or 0) >= 2 ^ 32 or (options.ttl or 0) >= 2 ^ 31 then
    failure.raise("bad_number", "a serial must be below 2^32, and a TTL below 2^31")
  end
  local own = Session.run(zone, "read", nil, function(session)
    return apex.of(session.settings, options)
  end)
  remember_apex(zone, own)
  local is_unrecorded = nil
  options = arguments.merge(options)
  if not options.serial then
    options.serial, is_unrecorded = serial.draw(zone)
  else
    serial.note(zone, options.serial)
  end
  local totals = Session.run(zone, "read", nil, write_zone, write, options, own)
  totals.unrecorded_serial = is_unrecorded
  return totals
end
