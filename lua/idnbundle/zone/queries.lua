--- Questions to a zone. Everything here raises its failures.
local Session = require "idnbundle.zone.session"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local record = require "idnbundle.zone.record"
local register = require "idnbundle.zone.register"
local relation = require "idnbundle.zone.relation"

local queries = {}

local DEFAULT_PAGE, MAX_PAGE = 1000, 100000

local function nothing() end

---@alias idnbundle.Availability { status: "available"|idnbundle.Status, package?: string, origin?: string }

--- A package of the zone itself decides. A label that only other zones hold is not in this one's
--- DNS, so it is at best reserved.
---@param rows table[] From `probe`.
---@param settings idnbundle.Settings
---@param ulabel string
---@return idnbundle.Availability
local function status_among(rows, settings, ulabel)
  local elsewhere = nil
  for _, row in ipairs(rows) do
    local status = row.label and record.status_in(row, ulabel)
    if status and row.zone == settings.id then
      return { status = status, package = row.label }
    elseif status == "blocked" or status and not elsewhere then
      if status == "active" then
        status = "reserved"
      end
      elsewhere = {
        status = status,
        package = row.label,
        origin = settings.family.by_id[row.zone].origin,
      }
    end
  end
  failure.check(settings:fits_origin(ulabel))
  return elsewhere or { status = "available" }
end

--- The hot path: one statement and no transaction. The statement also gives the generation, which
--- shows whether the key was made with the right map.
---@param zone idnbundle.Zone
---@param label string
---@return idnbundle.Availability
function queries.status(zone, label)
  while true do
    local family = zone.store and zone.shared.family
    if family then
      local key, ulabel = failure.check(family.keymap:key(label))
      local rows = zone.store:probe(zone.id, key)
      if rows[1] and rows[1].generation == family.generation then
        return status_among(rows, family.by_id[zone.id], ulabel)
      end
    end
    Session.run(zone, "read", nil, nothing)
  end
end

--- The same, inside a transaction.
---@param session idnbundle.Session
---@param label string
---@return idnbundle.Availability
function queries.status_in_session(session, label)
  local key, ulabel = failure.check(session.family.keymap:key(label))
  return status_among(session.store:probe(session.settings.id, key), session.settings, ulabel)
end

---@param session idnbundle.Session
---@param label string
---@return string
function queries.index_key(session, label)
  return (failure.check(session.family.keymap:key(label)))
end

---@param session idnbundle.Session
---@param a string
---@param b string
---@return boolean
function queries.are_related(session, a, b)
  a, b = failure.check(core.prepare(a)), failure.check(core.prepare(b))
  return a == b or session.family:disposition(a, b) ~= nil
end

---@param session idnbundle.Session
function queries.validate(session, label, options)
  local ulabel = failure.check(core.prepare(label))
  for _, language_table in ipairs((session.settings:tables_for(ulabel, options.languages))) do
    failure.check(language_table:check(label))
  end
end

---@param session idnbundle.Session
function queries.try(session, label, options)
  session.now = fields.time(options.time, "time") or session.now
  local plan = register.plan(session, label, options)
  local package = record.to_package(plan.package)
  package.member, package.overlaps = plan.member and plan.member.label, {}
  for index, overlap in ipairs(plan.overlaps) do
    package.overlaps[index] = {
      package = overlap.other.label,
      origin = overlap.other.settings.origin,
      verdict = overlap.verdict,
      labels = overlap.labels,
    }
  end
  return package
end

---@param session idnbundle.Session
function queries.lookup(session, label)
  return record.to_package((session:find(label)))
end

--- The other packages of the family that are related to the one that holds a label, oldest first.
---@param session idnbundle.Session
---@param label string
---@return (idnbundle.Package|{ same_entity: boolean })[]
function queries.related(session, label)
  local package, packages = session:find(label), {}
  for index, relative in ipairs(relation.relatives(session, package, (session:neighbours(package)))) do
    packages[index] = record.to_package(relative.other)
    packages[index].same_entity = relative.same_entity
  end
  return packages
end

---@param session idnbundle.Session
function queries.list(session, options)
  local limit = math.min(options.limit or DEFAULT_PAGE, MAX_PAGE)
  local after = ""
  if options.after and options.after ~= "" then
    after = failure.check(core.prepare(options.after))
  end
  local rows = session.store:packages_by_label(session.settings.id, {
    holder = fields.party(options.holder, "holder"),
    registrar = fields.party(options.registrar, "registrar"),
    after = after,
    limit = limit + 1,
  })
  local packages = {}
  for index = 1, math.min(#rows, limit) do
    packages[index] = record.to_package(session:load(rows[index]))
    after = rows[index].label
  end
  if #rows > limit then
    return { packages = packages, cursor = after }
  end
  return { packages = packages }
end

---@param session idnbundle.Session
---@param label? string
function queries.history(session, label)
  if label == nil then
    local events = session.store:events(session.settings.id, "")
    for _, event in ipairs(events) do
      event.package = nil
    end
    return events
  end
  -- Packages that were once named for a label came before the one that has it as a variant.
  local package, _, ulabel = session:search(label)
  local primaries = { ulabel }
  if package and package.label ~= ulabel then
    primaries[2] = package.label
  end
  local events = {}
  for _, primary in ipairs(primaries) do
    for _, event in ipairs(session.store:events(session.settings.id, primary)) do
      event.package = primary
      events[#events + 1] = event
    end
  end
  return events
end

---@param revision idnbundle.Revision
function queries.describe_table(revision)
  return {
    language = revision.language,
    revision = revision.revision,
    version = revision.version,
    digest = revision.digest,
    format = revision.format,
    added = revision.added,
    guard = revision.is_guard == 1 or nil,
  }
end

---@param session idnbundle.Session
function queries.info(session)
  local settings, tables = session.settings, {}
  for index, revision in ipairs(settings.revisions) do
    tables[index] = queries.describe_table(revision)
    tables[index].current = settings.latest[revision.language:lower()] == revision
  end
  return {
    origin = settings.origin,
    family = session.family:origins(),
    packages = session:count_packages({ settings }),
    withheld = settings.row.withheld,
    transfer_consent = settings.row.needs_consent == 1,
    default_languages = settings:default_languages(),
    policy = {
      name = settings.row.policy_name,
      digest = settings.row.policy_digest,
      source = settings.row.policy_source,
    },
    tables = tables,
  }
end

---@param session idnbundle.Session
function queries.table(session, language, number)
  local latest = session.settings.latest[language:lower()]
    or session.settings:choose({ language })[1]
  if number and (number < 1 or number > latest.revision) then
    failure.raise(
      "no_revision",
      ("the %s table has revisions 1 to %d"):format(latest.language, latest.revision)
    )
  end
  return session.family:table(
    session.settings:revisions_of(("%s:%d"):format(latest.language, number or latest.revision))[1]
  )
end

return queries
