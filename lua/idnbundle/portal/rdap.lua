--- RDAP domain look-up (RFC 9083 5.3). The holder is never shown.
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local json = require "idnbundle.json"
local name = require "idnbundle.name"
local names = require "idnbundle.text.names"

local rdap = { MAX_VARIANTS = 100 }

local CONFORMANCE = { "rdap_level_0" }

-- RFC 9083 10.2.5. Nobody can register a blocked label, so it is only "unregistered".
local RELATIONS = {
  { "active", { "registered", "conjoined" } },
  { "reserved", { "unregistered", "registration restricted" } },
  { "blocked", { "unregistered" } },
}

---@param status integer
---@param message string
---@return table
function rdap.error(status, message)
  return { rdapConformance = CONFORMANCE, errorCode = status, title = message }
end

local function names_of(zone, ulabel)
  local suffix = zone.origin == "." and "" or "." .. zone.origin
  local ascii = select(2, core.prepare(ulabel)) .. suffix
  return { ldhName = ascii, unicodeName = name.to_unicode(ascii) }
end

---@param package idnbundle.Package
---@return table[] variants
---@return boolean truncated
local function variants_of(zone, package, ulabel)
  local variants, truncated, only = {}, false, failure.check(core.set({ ulabel }))
  for _, relation in ipairs(RELATIONS) do
    local page, more = (package[relation[1]] - only):page({ limit = rdap.MAX_VARIANTS })
    truncated = truncated or more ~= nil
    for index, label in ipairs(page or {}) do
      page[index] = names_of(zone, label)
    end
    variants[#variants + 1] = page
        and page[1]
        and {
          relation = relation[2],
          idnTable = table.concat(package.languages, " "),
          variantNames = page,
        }
      or nil
  end
  return variants, truncated
end

--- Any label of a package finds it. One that is not delegated has the status "inactive".
---@param zone idnbundle.Zone
---@param http idnbundle.HttpRequest
---@return string
function rdap.domain(zone, http)
  local _, problem = name.to_ascii(http.label)
  local label = names.strip_origin(http.label, zone.origin)
  if problem or label == http.label and zone.origin ~= "." then
    failure.raise(
      problem and "bad_request" or "not_found",
      problem or "the name is not directly under " .. zone.origin
    )
  end
  local package, ulabel = failure.check(zone:lookup(label)), core.prepare(label)
  local domain, delegated =
    names_of(zone, ulabel), package.active:contains(ulabel) and package.ns[1] ~= nil
  local variants, truncated = variants_of(zone, package, ulabel)
  domain.rdapConformance, domain.objectClassName, domain.handle =
    CONFORMANCE, "domain", package.alabel
  domain.status, domain.variants, domain.nameservers =
    { delegated and "active" or "inactive" }, variants, {}
  domain.events = { { eventAction = "registration", eventDate = package.created } }
  domain.secureDNS = { delegationSigned = delegated and package.ds[ulabel] ~= nil }
  for index, host in ipairs(delegated and package.ns or {}) do
    domain.nameservers[index] = { objectClassName = "nameserver", ldhName = host }
  end
  domain.entities = package.registrar
    and { { objectClassName = "entity", handle = package.registrar, roles = { "registrar" } } }
  domain.remarks = truncated
      and {
        {
          type = "object truncated due to excessive load",
          description = {
            ("Only the first %d variants of each kind are listed."):format(rdap.MAX_VARIANTS),
          },
        },
      }
    or nil
  return json.encode(domain)
end

return rdap
