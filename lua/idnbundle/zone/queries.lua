--- Questions to a zone. Everything here raises its failures.
local Session = require "idnbundle.zone.session"
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"
local lifecycle = require "idnbundle.zone.lifecycle"
local record = require "idnbundle.zone.record"
local register = require "idnbundle.zone.register"

local queries = {}

local DEFAULT_PAGE, MAX_PAGE = 1000, 100000

local function nothing() end

--- The hot path: one statement and no transaction. The statement also gives the generation, which
--- shows whether the key was made with the right map.
---@param zone idnbundle.Zone
---@param label string
---@return { status: "available"|idnbundle.Status, package?: string }
function queries.status(zone, label)
  while true do
    local settings = zone.settings
    if settings then
      local key, ulabel = failure.check(settings.keymap:key(label))
      local rows = zone.store:probe(key)
      if rows[1] and rows[1].generation == settings.generation then
        for index = 1, rows[1].label and #rows or 0 do
          local status = record.status_in(rows[index], ulabel)
          if status then
            return { status = status, package = rows[index].label }
          end
        end
        failure.check(settings:fits_origin(ulabel))
        return { status = "available" }
      end
    end
    Session.run(zone, "read", nil, nothing)
  end
end

---@param session idnbundle.Session
function queries.validate(session, label, options)
  for _, language_table in ipairs((session.settings:tables_for(options.languages))) do
    failure.check(language_table:check(label))
  end
end

---@param session idnbundle.Session
function queries.try(session, label, options)
  local it, case = lifecycle.draft(session, label, options)
  local overlaps, _, crowded = register.plan(session, it, case, options.policy)
  if crowded then
    Session.refuse_crowded(crowded)
  end
  local package = record.to_package(it, session.settings)
  package.overlaps = {}
  for index, overlap in ipairs(overlaps) do
    package.overlaps[index] =
      { package = overlap.other.label, verdict = overlap.verdict, labels = overlap.labels }
  end
  return package
end

---@param session idnbundle.Session
function queries.lookup(session, label)
  return record.to_package(session:find(label), session.settings)
end

---@param session idnbundle.Session
function queries.list(session, options)
  local limit = math.min(options.limit or DEFAULT_PAGE, MAX_PAGE)
  local after = options.after and options.after ~= "" and failure.check(core.prepare(options.after))
    or ""
  local rows = session.store:packages_by_label(
    fields.party(options.holder, "holder"),
    fields.party(options.registrar, "registrar"),
    after,
    limit + 1
  )
  local packages = {}
  for index = 1, math.min(#rows, limit) do
    packages[index] = record.to_package(record.from_row(rows[index]), session.settings)
  end
  return {
    packages = packages,
    cursor = #rows > limit and (rows[limit] and rows[limit].label or after) or nil,
  }
end

---@param session idnbundle.Session
function queries.history(session, label)
  local it, _, ulabel
  if label ~= nil then
    it, _, ulabel = session:search(label)
  end
  -- Packages that were once named for a label came before the one that has it as a variant.
  local events = {}
  for _, package in ipairs({ ulabel or "", it and it.label ~= ulabel and it.label or nil }) do
    for _, event in ipairs(session.store:events(package)) do
      events[#events + 1], event.package = event, ulabel and package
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
    packages = session.store:count_packages(),
    default_languages = record.words(settings.row.default_languages),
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
  local latest = session.settings:choose({ language })[1]
  if number and (number < 1 or number > latest.revision) then
    failure.raise(
      "not_found",
      ("the %s table has revisions 1 to %d"):format(latest.language, latest.revision)
    )
  end
  return session.settings:table(
    session.settings:revisions_of(("%s:%d"):format(latest.language, number or latest.revision))[1]
  )
end

return queries
