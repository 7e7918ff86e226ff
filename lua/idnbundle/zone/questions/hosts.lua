--- What a zone would make of some name servers for a label, so that a form can ask for the right addresses
--- before it is sent. Raises its failures.
local Servers = require "idnbundle.zone.session.servers"
local core = require "idnbundle.core"
local fields = require "idnbundle.text.fields"
local name_servers = require "idnbundle.rulebook.name_servers"
local previews = require "idnbundle.rulebook.preview"
local to_unicode = require("idnbundle.label.name").to_unicode

---@class idnbundle.HostReport
---@field host string In ASCII, as it would be stored.
---@field unicode_host string
---@field needs_glue boolean
---@field warning? "no_dot"|"unresolvable_server"

--- A test of whether a host needs glue: as the label is registered, as a new member, or as a new package.
---@param session idnbundle.Session
---@param label string
---@param languages string[]?
---@return fun(host: string): boolean
local function glue_test(session, label, languages)
  local book = session.settings.book
  local package, _, ulabel = session:search(label)
  local _, alabel = core.prepare(ulabel)
  if package and package:is_registered_as(ulabel) then
    return function(host)
      return name_servers.needs_glue(package, package:registration_of(ulabel), host)
    end
  elseif package then
    return function(host)
      return name_servers.owner_of(book, host) == alabel
    end
  end
  local active = previews.make(book, ulabel, { languages = languages }).active
  return function(host)
    local owner = name_servers.owner_of(book, host)
    return owner ~= nil and active:contains(owner)
  end
end

--- One report for each host, however many of its spellings are given.
---@param session idnbundle.Session
---@param label string
---@param ns string[]
---@param options { languages?: string[] }
---@return idnbundle.HostReport[]
return function(session, label, ns, options)
  local needs_glue, servers = glue_test(session, label, options.languages), Servers.new(session)
  local reports = {}
  for index, host in ipairs(fields.hosts(ns)) do
    local report =
      { host = host, unicode_host = to_unicode(host) or host, needs_glue = needs_glue(host) }
    if not host:find(".", 1, true) then
      report.warning = "no_dot"
    elseif not report.needs_glue and not servers:resolves(host) then
      report.warning = "unresolvable_server"
    end
    reports[index] = report
  end
  return reports
end
