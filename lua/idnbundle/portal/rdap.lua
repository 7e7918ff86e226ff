--- RDAP: domain look-up (RFC 9083 5.3) and help. The holder is never shown.
local core = require "idnbundle.core"
local epp_status = require "idnbundle.text.epp_status"
local failure = require "idnbundle.base.failure"
local json = require "idnbundle.text.json"
local name = require "idnbundle.label.name"
local parameters = require "idnbundle.portal.parameters"
local parties = require "idnbundle.rulebook.parties"

local rdap = { MAX_VARIANTS = 100, CONTENT_TYPE = "application/rdap+json" }

local CONFORMANCE = { "rdap_level_0" }

-- RFC 9083 10.2.5. Nobody can register a blocked label, so it is only "unregistered".
local CONJOINED = { "registered", "conjoined" }
local REGISTERED = { "registered" }
local RESTRICTED = { "unregistered", "registration restricted" }
local BLOCKED = { "unregistered" }

---@param status integer
---@param message string
---@return table
function rdap.error(status, message)
  return { rdapConformance = CONFORMANCE, errorCode = status, title = message }
end

-- The first segment of each kind of query in RFC 7482 section 3.
local QUERY_TYPES = {
  autnum = true,
  domain = true,
  domains = true,
  entities = true,
  entity = true,
  help = true,
  ip = true,
  nameserver = true,
  nameservers = true,
}

--- Raises the failure for a path that no route has: 501 for a kind of query that is not served
--- (RFC 7482 section 1), and otherwise 400 (RFC 7480 5.4).
---@param path string
---@param has_domains boolean
function rdap.refuse_path(path, has_domains)
  local kind = path:match("^/rdap/([^/]*)")
  local is_served = has_domains and (kind == "domain" or kind == "help")
  if QUERY_TYPES[kind] and not is_served then
    failure.raise("unsupported_query", "this server does not answer queries of the type " .. kind)
  end
  failure.raise("malformed_request", "this is no RDAP query")
end

--- RFC 9083 section 7.
---@return string
function rdap.help()
  local description = {
    "This server answers domain/NAME, for any label of a registration, in Unicode or in ASCII.",
    ("An answer lists up to %d variants of each kind."):format(rdap.MAX_VARIANTS),
  }
  return json.encode({
    rdapConformance = CONFORMANCE,
    notices = { { title = "Supported queries", description = description } },
  })
end

---@param origin string
---@param ulabel string
---@return { ldhName: string, unicodeName: string }
local function names_of(origin, ulabel)
  local ascii = select(2, name.prepare_existing(ulabel))
  if origin ~= "." then
    ascii = ascii .. "." .. origin
  end
  return { ldhName = ascii, unicodeName = name.to_unicode(ascii) }
end

--- The labels of a package that are registered as names: its primary and its members.
---@param package idnbundle.Package
---@return idnbundle.Set
local function registered_in(package)
  local labels = { package.label }
  for _, member in ipairs(package.members) do
    labels[#labels + 1] = member.label
  end
  return (failure.check(core.set(labels, name.EXISTING)))
end

--- The kinds of variant that a label has, as a relation, a package and its labels of that kind.
--- Activated variants are conjoined with the primary, and members are names of their own.
---@param package idnbundle.Package
---@param ulabel string
---@param registration idnbundle.Registration The label's.
---@param related (idnbundle.Package|{ same_entity: boolean })[]
---@return { [1]: string[], [2]: idnbundle.Package, [3]: idnbundle.Set }[]
local function kinds_of(package, ulabel, registration, related)
  local only, conjoined =
    failure.check(core.set({ ulabel }, name.EXISTING)), failure.check(core.set({}))
  if registration == package then
    local primary = failure.check(core.set({ package.label }, name.EXISTING))
    conjoined = package.active - (registered_in(package) - primary)
  end
  local kinds = {
    { CONJOINED, package, conjoined - only },
    { REGISTERED, package, package.active - conjoined - only },
  }
  for _, other in ipairs(related) do
    if other.same_entity and #kinds < rdap.MAX_VARIANTS then
      kinds[#kinds + 1] = { REGISTERED, other, other.active }
    end
  end
  kinds[#kinds + 1] = { RESTRICTED, package, package.reserved - only }
  kinds[#kinds + 1] = { BLOCKED, package, package.blocked - only }
  return kinds
end

---@return table[] variants
---@return boolean truncated
local function list_variants(kinds)
  local variants, truncated = {}, false
  for _, kind in ipairs(kinds) do
    local relation, package, labels = kind[1], kind[2], kind[3]
    local page, more =
      labels:page({ limit = rdap.MAX_VARIANTS, budget = parameters.budget_for(rdap.MAX_VARIANTS) })
    truncated = truncated or more ~= nil
    if page and page[1] then
      for index, label in ipairs(page) do
        page[index] = names_of(package.origin, label)
      end
      -- The field names one table, so a package of several languages gives its first.
      table.insert(
        variants,
        { relation = relation, idnTable = package.languages[1], variantNames = page }
      )
    end
  end
  return variants, truncated
end

--- RFC 9083 5.3.
---@param records string[] As a package has them.
---@return table[]
local function ds_data(records)
  local data = {}
  for index, record in ipairs(records) do
    local tag, algorithm, digest_type, digest = record:match("^(%d+) (%d+) (%d+) (%x+)$")
    data[index] = {
      keyTag = tonumber(tag),
      algorithm = tonumber(algorithm),
      digestType = tonumber(digest_type),
      digest = digest,
    }
  end
  return data
end

--- The zone of the family that a whole name is directly under, and its label.
---@param zone idnbundle.Zone
---@param text string
---@return idnbundle.Zone
---@return string label
local function locate(zone, text)
  local _, problem = name.to_ascii(text)
  local found, label = failure.check(zone:previewer()):locate(text)
  local sibling = failure.check(zone:sibling(found.origin))
  if problem and not sibling:lookup(label) then -- an import may have kept it
    failure.raise("malformed_request", problem)
  elseif label == text and zone.origin ~= "." then
    failure.raise("no_zone", "the name is not directly under a zone of this server")
  end
  return sibling, label
end

--- Any label of a package finds it. One that is not delegated has the status "inactive".
---@param home idnbundle.Zone
---@param http idnbundle.HttpRequest
---@return string
function rdap.domain(home, http)
  local zone, label = locate(home, http.label)
  local package, ulabel = failure.check(zone:lookup(label)), name.prepare_existing(label)
  local registration = package
  for _, member in ipairs(package.members) do
    if member.label == ulabel then
      registration = member
    end
  end
  local is_active = package.active:contains(ulabel)
  local delegated = is_active and registration.ns[1] ~= nil
  local kinds = kinds_of(package, ulabel, registration, failure.check(zone:related(label)))
  local variants, truncated = list_variants(kinds)

  local domain = names_of(zone.origin, ulabel)
  domain.rdapConformance, domain.objectClassName = CONFORMANCE, "domain"
  domain.handle, domain.variants, domain.nameservers = domain.ldhName, variants, {}
  domain.status = {}
  local holds = nil
  if is_active then
    holds = registration.holds
  end
  local locks = registration.locks
  for _, party in ipairs(package.locks) do -- which cover its members too
    locks = parties.with(locks, party, true)
  end
  for index, status in ipairs(epp_status.of({ holds = holds, locks = locks })) do
    domain.status[index] = epp_status.in_rdap(status)
  end
  if not delegated then
    table.insert(domain.status, "inactive")
  elseif not domain.status[1] then -- EPP's "ok", which goes with no other status (RFC 5731 2.3)
    table.insert(domain.status, "active")
  end
  domain.events = { { eventAction = "registration", eventDate = registration.created } }
  domain.secureDNS = { delegationSigned = false }
  if delegated and package.ds[ulabel] then
    domain.secureDNS = { delegationSigned = true, dsData = ds_data(package.ds[ulabel]) }
  end
  local url = ("%s/rdap/domain/%s"):format(http.base_url, domain.ldhName)
  domain.links = { { rel = "self", value = url, href = url, type = rdap.CONTENT_TYPE } }
  if delegated then
    for index, host in ipairs(registration.ns) do
      domain.nameservers[index] = { objectClassName = "nameserver", ldhName = host }
    end
  end
  if package.registrar then
    domain.entities =
      { { objectClassName = "entity", handle = package.registrar, roles = { "registrar" } } }
  end
  if truncated then
    local note = ("Only the first %d variants of each kind are listed."):format(rdap.MAX_VARIANTS)
    domain.remarks = { { type = "object truncated due to excessive load", description = { note } } }
  end
  return json.encode(domain)
end

return rdap
