--- Creating, opening and restoring zones. What can be done with one is in operations.lua.
local Session = require "idnbundle.zone.session"
local StoredFamily = require "idnbundle.zone.session.family"
local Zone = require "idnbundle.zone.operations"
local arguments = require "idnbundle.base.arguments"
local copy = require "idnbundle.zone.files.copy"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local policy = require "idnbundle.policy"
local record_server_uses = require "idnbundle.zone.jobs.server_uses"
local rekey = require "idnbundle.zone.jobs.rekey"
local settings = require "idnbundle.zone.settings"
local store = require "idnbundle.store"

local expect, merge, options_of = arguments.expect, arguments.merge, arguments.options

local HANDLE = { clock = "function", actor = "string", deadline = "number" }

local Handle = { __index = Zone, __close = Zone.close }

---@param opened idnbundle.Store
---@param row { id: integer, origin: string }
---@return idnbundle.Zone
local function new_handle(opened, row)
  return setmetatable(
    { store = opened, id = row.id, origin = row.origin, shared = { handles = {} }, clock = os.time },
    Handle
  )
end

--- Opens the database, and has `choose` find or make the zone's row.
---@param choose fun(opened: idnbundle.Store): { id: integer, origin: string, has_stale_keys?: integer }
---@return idnbundle.Zone
local function connect(dsn, may_create, options, choose)
  expect(dsn, "string", "a DSN")
  local actor = fields.party(options.actor, "actor")
  local opened = store.open(dsn, {
    may_create = may_create,
    deadline = options.deadline,
    keep_file = options.keep_file,
    needs_primary = options.needs_primary,
  })
  local chosen, row = failure.attempt(choose, opened)
  if not chosen then
    opened:close()
    failure.rethrow(row)
  end
  local handle = new_handle(opened, row)
  handle.clock, handle.actor = options.clock or os.time, actor
  if row.has_stale_keys == 1 and not options.keep_file then
    rekey.renew_if_stale(handle)
  end
  return handle
end

---@param origin string
---@param chosen idnbundle.Policy?
---@return table
local function new_row(origin, chosen)
  local row = {
    origin = origin,
    generation = StoredFamily.new_generation(),
    default_languages = {},
    needs_consent = true,
    servers = {},
    server_glue = {},
    keymap = failure.check(failure.check(core.keymap({})):encode()),
  }
  return merge(row, settings.policy_columns(chosen or policy.compile("fcfs")))
end

--- Adds a zone to the family of an open one, whose policy it starts with unless it is given one.
---@param first idnbundle.Zone
---@param origin string
---@param chosen idnbundle.Policy?
---@return integer id
local function add_variant(first, origin, chosen)
  local added = Session.run(first, "alone", nil, function(session)
    local row = merge(session.settings.row, { origin = origin, default_languages = {} })
    row.servers, row.server_glue, row.hostmaster = {}, {}, nil
    if chosen then
      row = merge(row, settings.policy_columns(chosen))
    end
    local id = session.store:insert_zone(row)
    session:update_family(session.family, {})
    session:log("link", origin)
    local detail = ("%s, a variant of %s"):format(origin, first.origin)
    session.store:insert_event(id, {
      package = "",
      at = session.now,
      actor = session:actor(),
      action = "create",
      detail = detail,
    })
    return id
  end)
  local _, caught = failure.catch(record_server_uses, first)
  if caught then
    local advice =
      "the zone %s was created, but its name servers were not all recorded (%s); link it to %s to finish"
    local message = advice:format(origin, caught.message, first.origin)
    failure.throw(failure.with(caught, { message = message }))
  end
  return added
end

local zone = {}

local CREATE = merge(HANDLE, { origin = "string", policy = "any", variant_of = "string" })

---@type fun(dsn: string, options: { origin: string, policy?: idnbundle.PolicySpec, variant_of?: string, actor?: string, clock?: function, deadline?: number }): idnbundle.Zone?, string?, idnbundle.Detail?
zone.create = failure.returning(function(dsn, options)
  options = options_of(options, CREATE)
  local chosen = options.policy and policy.compile(options.policy)
  local origin = fields.origin(options.origin)
  if options.variant_of then
    local first = fields.origin(options.variant_of)
    local created = connect(dsn, false, options, function(opened)
      return opened:find_zone(first)
    end)
    local id, caught = failure.catch(add_variant, created, origin, chosen)
    if caught then
      created:close()
      failure.throw(caught)
    end
    created.id, created.origin = id, origin
    return created
  end
  return connect(dsn, true, options, function(opened)
    return opened:transaction("write", function()
      local id, now = opened:insert_zone(new_row(origin, chosen)), (options.clock or os.time)()
      opened:insert_event(id, {
        package = "",
        at = date.format(now),
        actor = options.actor,
        action = "create",
        detail = origin,
      })
      return { id = id, origin = origin }
    end)
  end)
end)

local OPEN =
  merge(HANDLE, { any_of_family = "boolean", keep_file = "boolean", needs_primary = "boolean" })

--- With `any_of_family`, no origin is needed where the database has one family. With `keep_file`, an
--- SQLite file can only be read, and one of an older schema is not migrated in place.
---@type fun(dsn: string, origin?: string, options?: { actor?: string, clock?: function, deadline?: number, any_of_family?: boolean, keep_file?: boolean, needs_primary?: boolean }): idnbundle.Zone?, string?, idnbundle.Detail?
zone.open = failure.returning(function(dsn, origin, options)
  options = options_of(options, OPEN)
  if origin ~= nil then
    origin = fields.origin(origin)
  end
  return connect(dsn, false, options, function(opened)
    return opened:find_zone(origin, options.any_of_family)
  end)
end)

--- The origins of a database's zones, in order.
---@type fun(dsn: string, options?: { deadline?: number }): string[]?, string?, idnbundle.Detail?
zone.list = failure.returning(function(dsn, options)
  expect(dsn, "string", "a DSN")
  local opened = store.open(dsn, options_of(options, { deadline = "number" }))
  local rows = failure.finally(function()
    return opened:zones()
  end, function()
    opened:close()
  end)
  for index, row in ipairs(rows) do
    rows[index] = row.origin
  end
  return rows
end)

--- Copies the family of a backup into a database that has none of its zones yet.
---@type fun(path: string, dsn: string, options?: { origin?: string, deadline?: number, progress?: function }): { packages: integer }?, string?, idnbundle.Detail?
zone.restore = failure.returning(function(path, dsn, options)
  expect(dsn, "string", "a DSN")
  options = options_of(options, { origin = "string", deadline = "number", progress = "function" })
  local source = failure.check(
    zone.open(
      path,
      options.origin,
      { any_of_family = true, keep_file = true, deadline = options.deadline }
    )
  )
  return failure.finally(function()
    return copy.to_database(source, dsn, options.progress)
  end, function()
    source:close()
  end)
end)

return zone
