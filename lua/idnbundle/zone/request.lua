--- From a request to its *draft*: the package that it would be in an empty zone, as a record that is not
--- stored. Needs only the zone's settings, so a previewer can use it without touching the database.
--- Raises its failures.
local bundle = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local decide = require "idnbundle.policy.decide"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local record = require "idnbundle.zone.record"
local set = require "idnbundle.label.set"

local request = {}

---@class idnbundle.Request
---@field languages? string[]
---@field holder? string
---@field registrar? string
---@field policy? idnbundle.Policy Instead of the zone's.
---@field existing? boolean The name is registered already, so `admit` is not asked.

--- When a request is made, and what its caller passes to the policy. A session has these fields.
---@alias idnbundle.Occasion { now?: string, data?: table }

--- What the policy is asked about a package, new or existing.
---@param package idnbundle.Record
---@param occasion idnbundle.Occasion
---@param tables? idnbundle.Table[] Instead of those that it was made with.
---@return idnbundle.Case
function request.case(package, occasion, tables)
  local settings = package.settings
  return {
    label = package.label,
    alabel = package.alabel,
    flags = 0,
    holder = package.holder,
    registrar = package.registrar,
    origin = settings.origin,
    time = occasion.now,
    data = occasion.data,
    tables = tables or settings:tables(settings:revisions_of(package.tables)),
    max_active = decide.DEFAULT_MAX_ACTIVE,
    zone_tables = settings.zone_tables,
  }
end

--- A record that has no labels and no tables yet.
---@param settings idnbundle.Settings
---@param label string
---@param options idnbundle.Request
---@return idnbundle.Record
local function new_record(settings, label, options)
  local ulabel, alabel = failure.check(core.prepare(label))
  failure.check(settings:fits_origin(ulabel))
  return bundle.new({
    settings = settings,
    label = ulabel,
    alabel = alabel,
    active = set.EMPTY,
    reserved = set.EMPTY,
    blocked = set.EMPTY,
    ceded = set.EMPTY,
    moved = set.EMPTY,
    members = {},
    holder = fields.party(options.holder, "holder"),
    registrar = fields.party(options.registrar, "registrar"),
    tables = "",
    ns = {},
    glue = {},
    ds = {},
  }) --[[@as idnbundle.Record]]
end

--- The label alone, as a record that can be compared with packages. No table need allow it.
---@param settings idnbundle.Settings
---@param label string
---@param options idnbundle.Request
---@return idnbundle.Record
function request.bare(settings, label, options)
  local draft = new_record(settings, label, options)
  draft.active = record.only(draft.label)
  return draft
end

--- Gives a new record its tables, and the labels that they and the policy make of it.
---@param draft idnbundle.Record
---@param options idnbundle.Request
---@param occasion idnbundle.Occasion
---@return idnbundle.Case? case Nil if a table fails, which leaves the record as it was.
---@return string? message
---@return idnbundle.Detail? detail
local function fill(draft, options, occasion)
  local settings = draft.settings
  local tables, ids = settings:tables_for(draft.label, options.languages)
  local case = request.case(draft, occasion, tables)
  case.existing = options.existing
  local decided, message, detail = decide.bundle(options.policy or settings:policy(), case)
  if not decided then
    return nil, message, detail
  end
  draft.active, draft.reserved, draft.blocked = decided.active, decided.reserved, decided.blocked
  draft.tables, draft.capped = ids, decided.capped
  if not settings.origin_fits_all then
    local unfit = failure.check(draft.active:filter(function(variant)
      return not settings:fits_origin(variant)
    end))
    record.set_status(draft, unfit, "blocked")
  end
  return case
end

---@param settings idnbundle.Settings
---@param label string
---@param options idnbundle.Request
---@param occasion idnbundle.Occasion
---@return idnbundle.Record
---@return idnbundle.Case
function request.draft(settings, label, options, occasion)
  local draft = new_record(settings, label, options)
  return draft, (failure.check(fill(draft, options, occasion)))
end

--- The draft if the tables allow the label. If one refuses it, or the zone has none, the label alone, which
--- may still become a member. Any other refusal, such as the policy's, is raised.
---@param settings idnbundle.Settings
---@param label string
---@param options idnbundle.Request
---@param occasion idnbundle.Occasion
---@return idnbundle.Record
---@return idnbundle.Case
---@return { message: string, detail: idnbundle.Detail }? refusal Why there is no draft.
function request.draft_or_bare(settings, label, options, occasion)
  local draft = new_record(settings, label, options)
  local case, message, detail
  if settings.has_language or options.languages and options.languages[1] then
    case, message, detail = fill(draft, options, occasion)
    if case then
      return draft, case
    elseif not failure.is_refusal(detail) then
      failure.check(nil, message, detail)
    end
  else
    message, detail = select(2, settings:language_failure("the zone has no language", ""))
  end
  draft.active = record.only(draft.label)
  return draft, request.case(draft, occasion, {}), { message = message, detail = detail }
end

return request
