--- The zone in master file format (RFC 1035 section 5), streamed from one snapshot.
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local find_server_users = require "idnbundle.zone.session.server_users"
local name_servers = require "idnbundle.rulebook.name_servers"
local serial = require "idnbundle.zone.files.serial"

---@class idnbundle.MasterFileOptions
---@field ns? string[] The zone's own name servers. Default: localhost.
---@field glue? table<string, string[]> Addresses of those that are inside the zone.
---@field hostmaster? string As a mail address or in SOA form.
---@field serial? integer Default: see serial.lua.
---@field ttl? integer Default: 3600.
---@field dname? boolean Alias variants to the requested label, where nothing else needs them delegated.

local function add_glue(lines, host, addresses)
  for _, address in ipairs(addresses) do
    local kind = "A"
    if address:find(":") then
      kind = "AAAA"
    end
    lines[#lines + 1] = ("%s. IN %s %s\n"):format(host, kind, address)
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

---@param book idnbundle.Rulebook
---@param options idnbundle.MasterFileOptions
---@return string records
---@return table<string, string[]> glue
local function apex(book, options)
  local ns = { "localhost" }
  if options.ns and options.ns[1] then
    ns = fields.hosts(options.ns)
  end
  local glue, ttl = fields.glue(options.glue or {}, ns), options.ttl or 3600
  if options.serial >= 2 ^ 32 or ttl >= 2 ^ 31 then
    failure.raise("bad_number", "a serial must be below 2^32, and a TTL below 2^31")
  end
  local origin = book.origin:gsub("%.?$", ".", 1)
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
    local inside = host == book.origin or name_servers.owner_of(book, host) ~= nil
    if inside and not glue[host] then
      failure.raise("glue", host .. " is inside the zone, so it needs glue addresses")
    elseif glue[host] and not inside then
      failure.raise("glue", host .. " is outside the zone, so it cannot have glue addresses")
    end
    lines[#lines + 1] = ("%s IN NS %s.\n"):format(origin, host)
    add_glue(lines, host, glue[host] or {})
  end
  return table.concat(lines), glue
end

--- What is the same for every package of one zone file.
---@class idnbundle.ZoneFile
---@field book idnbundle.Rulebook
---@field apex_glue table<string, string[]> No package adds to these addresses.
---@field served table<string, any> By A-label: some name server lies under it, so it is never aliased.
---@field use_dname? boolean
---@field lines string[] Of the package in hand.

--- Delegates one label to a registration's name servers.
---@param file idnbundle.ZoneFile
---@param alabel string
---@param registration { ns: string[], glue: table<string, string[]> }
---@param ds string[]
local function add_delegation(file, alabel, registration, ds)
  local lines, owner = file.lines, alabel .. file.book.suffix .. "."
  for _, host in ipairs(registration.ns) do
    lines[#lines + 1] = ("%s IN NS %s.\n"):format(owner, host)
  end
  for _, data in ipairs(ds) do
    lines[#lines + 1] = ("%s IN DS %s\n"):format(owner, data)
  end
  for _, host in ipairs(arguments.sorted_keys(registration.glue)) do
    if name_servers.owner_of(file.book, host) == alabel and not file.apex_glue[host] then
      add_glue(lines, host, registration.glue[host])
    end
  end
end

--- Nothing can exist below a DNAME (RFC 6672 2.4), and DS records belong at a delegation.
---@param file idnbundle.ZoneFile
---@param alabel string
---@param primary { glue: table<string, string[]> }
---@param ds string[]
---@return boolean
local function may_alias(file, alabel, primary, ds)
  for host in pairs(primary.glue) do
    if name_servers.owner_of(file.book, host) == alabel then
      return false
    end
  end
  return not ds[1] and not file.served[alabel]
end

--- A registration that has no name servers, or is on hold, has no records.
---@param row table Of a package or a member.
---@return { ns: string[], glue: table<string, string[]> }?
local function delegated(row)
  if row.ns == "" or row.hold then
    return nil
  end
  return { ns = codecs.split_words(row.ns), glue = codecs.split_lines(row.glue) }
end

--- Adds a package's records to `file.lines`. It reads the row as it is, which is far cheaper than
--- making a package of it.
---@param file idnbundle.ZoneFile
---@param row table
---@param member_rows table[]
---@return table<string, true> published By A-label.
local function add_package(file, row, member_rows)
  local primary, ds, published = delegated(row), codecs.split_lines(row.ds), {}
  local is_member = {}
  for _, member_row in ipairs(member_rows) do
    local member, alabel = delegated(member_row), select(2, core.prepare(member_row.label))
    is_member[alabel] = true
    if member then
      add_delegation(file, alabel, member, ds[member_row.label] or {})
      published[alabel] = true
    end
  end
  if not primary then
    return published
  end
  local active, suffix =
    Session.check_stored(row.label, core.decode_set(row.active)), file.book.suffix .. "."
  local target = nil
  if file.use_dname and active:contains(row.label) then
    target = select(2, core.prepare(row.label))
  end
  for alabel in failure.check(core.iterate(active, true)) do
    if not is_member[alabel] then
      local own_ds = {}
      if next(ds) then -- most packages have none, and are spared the conversion
        own_ds = ds[core.prepare(alabel)] or own_ds
      end
      if target and alabel ~= target and may_alias(file, alabel, primary, own_ds) then
        table.insert(file.lines, ("%s%s IN DNAME %s%s\n"):format(alabel, suffix, target, suffix))
      else
        add_delegation(file, alabel, primary, own_ds)
      end
      published[alabel] = true
    end
  end
  return published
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
---@return idnbundle.MasterFileTotals
local function write_zone(session, write, options)
  local book, totals = session.settings.book, { packages = 0, labels = 0, undelegated = 0 }
  local head, apex_glue = apex(book, options)
  local file = { book = book, apex_glue = apex_glue, use_dname = options.dname }
  file.served = {}
  if options.dname then
    file.served = find_server_users(session, book)
  end
  local over_apex = {}
  for host in pairs(apex_glue) do
    local owner = name_servers.owner_of(book, host)
    if owner then
      file.served[owner], over_apex[owner] = true, true
    end
  end
  write(head)
  for row in session.store:each_package(session.settings.id) do
    file.lines = {}
    for alabel in pairs(add_package(file, row, session.store:members(row))) do
      totals.labels = totals.labels + 1
      if over_apex[alabel] then
        totals.over_servers = row.label
      end
    end
    if file.lines[1] then
      write(table.concat(file.lines))
      totals.packages = totals.packages + 1
    elseif row.hold then
      totals.held = (totals.held or 0) + 1
    else
      totals.undelegated = totals.undelegated + 1
    end
  end
  return totals
end

---@param zone idnbundle.Zone
---@param write fun(text: string)
---@param options idnbundle.MasterFileOptions
---@return idnbundle.MasterFileTotals
return function(zone, write, options)
  local is_unrecorded = nil
  options = arguments.merge(options)
  if not options.serial then
    options.serial, is_unrecorded = serial.draw(zone)
  elseif options.serial < 2 ^ 32 then -- or the file is refused
    serial.note(zone, options.serial)
  end
  local totals = Session.run(zone, "read", nil, write_zone, write, options)
  totals.unrecorded_serial = is_unrecorded
  return totals
end
