--- The records that a zone publishes for its names, from one snapshot. Names are whole, in ASCII, and without the root's
--- dot. Raises its failures.
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local lists = require "idnbundle.zone.settings.lists"
local name = require "idnbundle.label.name"
local name_servers = require "idnbundle.rulebook.name_servers"

local records = {}

local NONE = {}

---@class idnbundle.RecordSink
---@field add fun(owner: string, type: string, data: string)
---@field wants_alias? fun(owner: string, target: string): boolean For a variant that could be a DNAME.
---@field after_package? fun(row: table, published: table<string, true>) With the A-labels that have records.

---@param sink idnbundle.RecordSink
---@param host string
---@param addresses string[]
function records.add_glue(sink, host, addresses)
  for _, address in ipairs(addresses) do
    if address:find(":", 1, true) then
      sink.add(host, "AAAA", address)
    else
      sink.add(host, "A", address)
    end
  end
end

--- A primary or a member, as its row has it.
---@alias idnbundle.StoredServers { ns: string[], glue: table<string, string[]> }

--- A registration that is on hold has no records.
---@param row table
---@return idnbundle.StoredServers
local function servers_of(row)
  if row.hold then
    return { ns = NONE, glue = NONE }
  end
  return { ns = codecs.split_words(row.ns), glue = codecs.split_lines(row.glue) }
end

--- Takes from a set of hosts under one name those that a name in the DNS has as its server.
---@param session idnbundle.Session
---@param owner string
---@param unused table<string, true>
local function strike_used(session, owner, unused)
  local function strike(registration)
    if not registration.hold then
      for host in registration.ns:gmatch("[^ ]+") do
        unused[host] = nil
      end
    end
  end
  for row in session.store:each_server_user(owner) do
    strike(row)
    for _, member in ipairs(session.store:members(row)) do
      strike(member)
    end
    if not next(unused) then
      return
    end
  end
end

--- Adds the addresses of hosts under one label: those of its own name servers, and of those that others rely on.
---@param session idnbundle.Session
---@param sink idnbundle.RecordSink
---@param alabel string
---@param servers idnbundle.StoredServers
local function add_hosts(session, sink, alabel, servers)
  local book, hosts, unused = session.settings.book, {}, {}
  for _, host in ipairs(arguments.sorted_keys(servers.glue)) do
    if name_servers.owner_of(book, host) == alabel then
      hosts[#hosts + 1], unused[host] = host, true
    end
  end
  for _, host in ipairs(servers.ns) do
    unused[host] = nil
  end
  if next(unused) then
    strike_used(session, alabel .. book.suffix, unused)
  end
  for _, host in ipairs(hosts) do
    if not unused[host] then
      records.add_glue(sink, host, servers.glue[host])
    end
  end
end

--- Nothing can exist below a DNAME (RFC 6672 2.4).
---@param book idnbundle.Rulebook
---@param alabel string
---@param servers idnbundle.StoredServers
---@return boolean
local function has_hosts_under(book, alabel, servers)
  for host in pairs(servers.glue) do
    if name_servers.owner_of(book, host) == alabel then
      return true
    end
  end
  return false
end

--- It reads the row as it is, which is far cheaper than making a package of it.
---@param session idnbundle.Session
---@param sink idnbundle.RecordSink
---@param row table
---@return table<string, true> published By A-label.
local function add_package(session, sink, row)
  local book, ds, published = session.settings.book, codecs.split_lines(row.ds), {}
  local function add_label(alabel, servers, own_ds)
    local owner = alabel .. book.suffix
    for _, host in ipairs(servers.ns) do
      sink.add(owner, "NS", host)
      published[alabel] = true
    end
    if published[alabel] then
      for _, data in ipairs(own_ds or NONE) do
        sink.add(owner, "DS", data)
      end
    end
    if next(servers.glue) then
      add_hosts(session, sink, alabel, servers)
    end
  end

  local primary, is_member = servers_of(row), {}
  for _, member_row in ipairs(session.store:members(row)) do
    local _, alabel = core.prepare(member_row.label)
    is_member[alabel] = true
    add_label(alabel, servers_of(member_row), ds[member_row.label])
  end
  if not (primary.ns[1] or next(primary.glue)) then
    return published
  end
  local active, target = Session.check_stored(row.label, core.decode_set(row.active)), nil
  if sink.wants_alias and primary.ns[1] and active:contains(row.label) then
    target = select(2, name.prepare_existing(row.label))
  end
  for alabel in failure.check(core.iterate(active, true)) do
    local own_ds = next(ds) and ds[name.prepare_existing(alabel)] -- most have none, and are spared the conversion
    local may_alias = target
      and alabel ~= target
      and not own_ds
      and not is_member[alabel]
      and not has_hosts_under(book, alabel, primary)
    if may_alias and sink.wants_alias(alabel .. book.suffix, target .. book.suffix) then
      sink.add(alabel .. book.suffix, "DNAME", target .. book.suffix)
      published[alabel] = true
    elseif not is_member[alabel] then
      add_label(alabel, primary, own_ds)
    end
  end
  return published
end

--- The name servers under names that an import has kept back, while nobody has those in use.
---@param session idnbundle.Session
---@param sink idnbundle.RecordSink
local function add_orphans(session, sink)
  for _, entry in ipairs(lists.kept_back(session)) do
    if entry.glue and select(2, session:search(entry.label)) ~= "active" then
      local glue = fields.glue(codecs.split_lines(entry.glue), nil, fields.tolerate_all) -- an operator can edit the list
      add_hosts(session, sink, select(2, core.prepare(entry.label)), { ns = NONE, glue = glue })
    end
  end
end

---@param session idnbundle.Session
---@param sink idnbundle.RecordSink
function records.each(session, sink)
  add_orphans(session, sink)
  for row in session.store:each_package(session.settings.id) do
    local published = add_package(session, sink, row)
    if sink.after_package then
      sink.after_package(row, published)
    end
  end
end

return records
