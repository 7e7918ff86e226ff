--- From a request to the package that it would be in an empty zone. Needs only the zone's settings,
--- so a portal can preview bundles without touching the database. Raises its failures.
local bundle = require "idnbundle.bundle"
local core = require "idnbundle.core"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"
local record = require "idnbundle.zone.record"
local set = require "idnbundle.set"

local request = {}

--- What the policy is asked about a package, new or existing.
---@param settings idnbundle.Settings
---@param it { label: string, alabel: string, holder?: string, registrar?: string, tables: string }
---@param tables? idnbundle.Table[]
---@return idnbundle.Case
function request.case(settings, it, tables)
  return {
    label = it.label,
    alabel = it.alabel,
    flags = 0,
    holder = it.holder,
    registrar = it.registrar,
    tables = tables or settings:tables(settings:revisions_of(it.tables)),
    max_active = decide.DEFAULT_MAX_ACTIVE,
    zone_tables = settings.zone_tables,
  }
end

--- The label directly under the origin that a host is in, if it is in the zone at all.
---@param settings idnbundle.Settings
---@param host string
---@return string?
function request.owner_of(settings, host)
  local suffix = settings.suffix
  return (suffix == "" or host:sub(-#suffix) == suffix)
      and host:sub(1, #host - #suffix):match("[^.]*$")
    or nil
end

--- Sets a record's name servers. A host inside the package cannot be found without glue, and glue
--- for any other would speak for a name that is someone else's.
---@param settings idnbundle.Settings
---@param it idnbundle.Record
---@param ns string[]?
---@param glue table<string, string[]>?
function request.set_servers(settings, it, ns, glue)
  it.ns = ns and fields.hosts(ns) or it.ns
  it.glue = (glue or next(it.glue)) and fields.glue(glue or {}, it.ns) or it.glue
  for _, host in ipairs(it.ns) do
    local owner = request.owner_of(settings, host)
    local inside = owner and it.active:contains(owner)
    if inside and not it.glue[host] then
      failure.raise("invalid", host .. " is inside this package, so it needs glue addresses")
    elseif it.glue[host] and not inside then
      failure.raise(
        "invalid",
        host .. " is not under an active label of this package, so it cannot have glue"
      )
    end
  end
end

---@param settings idnbundle.Settings
---@param label string
---@param options { languages?: string[], holder?: string, registrar?: string, policy?: idnbundle.Policy, existing?: boolean }
---@return idnbundle.Record
---@return idnbundle.Case
function request.draft(settings, label, options)
  local ulabel, alabel = failure.check(core.prepare(label))
  failure.check(settings:fits_origin(ulabel))
  local tables, ids = settings:tables_for(options.languages)
  local case = request.case(settings, {
    label = ulabel,
    alabel = alabel,
    holder = fields.party(options.holder, "holder"),
    registrar = fields.party(options.registrar, "registrar"),
  }, tables)
  case.existing = options.existing
  local it = decide.bundle(options.policy or settings:policy(), case) --[[@as idnbundle.Record]]
  if not settings.origin_is_plain then
    record.set_status(
      it,
      failure.check(it.active:filter(function(variant)
        return not settings:fits_origin(variant)
      end)),
      "blocked"
    )
  end
  local draft = bundle.new({
    label = ulabel,
    alabel = alabel,
    active = it.active,
    reserved = it.reserved,
    blocked = it.blocked,
    ceded = set.EMPTY,
    capped = it.capped,
    holder = case.holder,
    registrar = case.registrar,
    tables = ids,
    ns = {},
    glue = {},
    ds = {},
  })
  return draft, --[[@as idnbundle.Record]]
    case
end

return request
