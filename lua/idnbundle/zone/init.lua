--- Creating, opening and restoring zones. What can be done with one is in handle.lua.
local Handle = require "idnbundle.zone.handle"
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.arguments"
local configure = require "idnbundle.zone.configure"
local copy = require "idnbundle.zone.copy"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"
local name = require "idnbundle.name"
local policy = require "idnbundle.policy"
local store = require "idnbundle.store"

local expect, merge, options_of = arguments.expect, arguments.merge, arguments.options

local HANDLE = { clock = "function", actor = "string" }

---@param origin string
---@return string
local function normalise_origin(origin)
  expect(origin, "string", "an origin")
  return origin == "." and origin or (failure.check(name.to_ascii(origin)):gsub("%.$", ""))
end

--- Opens the database, and has `choose` set the store's zone and return its origin.
---@param choose fun(opened: idnbundle.Store): string
---@return idnbundle.Zone
local function connect(dsn, may_create, options, choose)
  expect(dsn, "string", "a DSN")
  local actor = fields.party(options.actor, "actor")
  local opened = store.open(dsn, may_create)
  local chosen, origin = pcall(choose, opened)
  if not chosen then
    opened.db:close()
    error(origin, 0)
  end
  return setmetatable(
    { store = opened, origin = origin, clock = options.clock or os.time, actor = actor },
    Handle
  )
end

local zone = {}

---@type fun(dsn: string, options: { origin: string, policy?: idnbundle.PolicySpec, actor?: string, clock?: function }): idnbundle.Zone?, string?, idnbundle.Detail?
zone.create = failure.returning(function(dsn, options)
  options = options_of(options, merge(HANDLE, { origin = "string", policy = "any" }))
  local row = merge(configure.policy_columns(policy.compile(options.policy or "fcfs")), {
    origin = normalise_origin(options.origin),
    generation = Session.new_generation(),
    default_languages = "",
    keymap = failure.check(failure.check(core.keymap({})):encode()),
  })
  return connect(dsn, true, options, function(opened)
    return opened.db:transaction("write", function()
      opened:create_zone(row)
      opened:insert_event(
        "",
        date.format((options.clock or os.time)()),
        options.actor,
        "create",
        row.origin
      )
      return row.origin
    end)
  end)
end)

---@type fun(dsn: string, origin?: string, options?: { actor?: string, clock?: function }): idnbundle.Zone?, string?, idnbundle.Detail?
zone.open = failure.returning(function(dsn, origin, options)
  origin = origin ~= nil and normalise_origin(origin) or nil
  return connect(dsn, false, options_of(options, HANDLE), function(opened)
    return opened:select_zone(origin)
  end)
end)

--- Copies the zone of a backup into a database that does not have it yet.
---@type fun(path: string, dsn: string, options?: { origin?: string, progress?: function }): { packages: integer }?, string?, idnbundle.Detail?
zone.restore = failure.returning(function(path, dsn, options)
  expect(dsn, "string", "a DSN")
  options = options_of(options, { origin = "string", progress = "function" })
  local source = failure.check(zone.open(path, options.origin))
  local result, message, detail = failure.catch(copy.to_database, source, dsn, options.progress)
  source:close()
  return result, message, detail
end)

return zone
