--- idnbundle: internationalized labels, their variants, and zones that keep them together.
--- This file is the public face; docs/lua.md describes it.
if _VERSION == "Lua 5.1" and not package.loaded.jit then
  -- It would find the modules of LuaJIT, and fail to link them.
  error("idnbundle needs LuaJIT or Lua 5.4; PUC Lua 5.1 cannot run it", 0)
end

local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local hooks = require "idnbundle.policy.hooks"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"
local policy = require "idnbundle.policy"
local set = require "idnbundle.label.set"
local tables = require "idnbundle.table"

--- A function from a module that is loaded when it is first needed.
---@param module string
---@param field? string
---@return function
local function deferred(module, field)
  return function(...)
    local loaded = require("idnbundle." .. module)
    if field then
      return loaded[field](...)
    end
    return loaded(...)
  end
end

local idn = {
  VERSION = "0.4.0",

  prepare = name.prepare,
  to_ascii = name.to_ascii,
  to_unicode = name.to_unicode,
  equal = name.equal,
  check_bidi = name.check_bidi,

  load = tables.load,
  parse = tables.parse,
  set = set.new,
  decode_set = set.decode,
  pattern = set.pattern,

  scripts = deferred("label.scripts"),
  skeleton = deferred("lookalike", "skeleton"),
  lookalikes = deferred("lookalike", "set"),
  watchlist = deferred("lookalike.watchlist", "new"),
  display = require "idnbundle.lookalike.display",

  message = deferred("text.message"),
  match = deferred("search.match"),
  rulebook = deferred("rulebook.public", "new"),
  catalog = deferred("catalog", "open"),
  sync_catalog = deferred("catalog.sync"),
  index = deferred("search.index", "new"),

  ---@type fun(spec: idnbundle.PolicySpec): idnbundle.Policy?, string?, idnbundle.Detail?
  policy = failure.returning(policy.compile),

  create_zone = deferred("zone", "create"),
  open_zone = deferred("zone", "open"),
  list_zones = deferred("zone", "list"),
  restore_zone = deferred("zone", "restore"),
  key_id = deferred("zone.access.api_keys", "id_of"),

  lint = deferred("table.tools.lint"),
  harmonize = deferred("table.tools.harmonize"),
  diff = deferred("table.tools.diff", "whole"),
  review = deferred("table.review"),
  convert = deferred("table.tools.convert"),
  merge = deferred("table.tools.merge"),
  collisions = deferred("variants.collisions"),
  read_labels = deferred("text.names", "read"),
  read_list = deferred("text.names", "read_entries"),
}

local BUNDLE_OPTIONS = arguments.merge(
  name.OPTIONS,
  { policy = "any", holder = "string", origin = "string", data = "data", time = "string" }
)

--- A table's refusal comes before the policy's.
---@param chosen idnbundle.Policy
---@param case idnbundle.Case
---@return idnbundle.Bundle
local function make_bundle(chosen, case)
  if chosen.hooks.admit[1] then
    hooks.bundles_of_tables(case)
    hooks.admit(chosen, case)
  end
  return (hooks.bundle(chosen, case))
end

---@param label string
---@param list idnbundle.Table[]
---@param options table
---@param trace? idnbundle.TraceStep[]
---@return idnbundle.Bundle
local function bundle_under(label, list, options, trace)
  local flags = name.flags(options)
  local chosen
  if options.policy == nil then
    chosen = policy.default()
  else
    chosen = policy.compile(options.policy)
  end
  local ulabel, alabel = failure.check(core.prepare(label, flags))
  local caller = { now = fields.time(options.time, "time"), data = options.data, trace = trace }
  local case = {
    label = ulabel,
    alabel = alabel,
    flags = flags,
    tables = list,
    origin = options.origin and fields.origin(options.origin),
    holder = options.holder,
    caller = caller,
  }
  local bundle
  if options.policy or list[2] then
    bundle = meter.run_with(meter.OWN_LABEL_STEPS, make_bundle, chosen, case)
  else -- one call of the core, which has a meter of its own
    bundle = make_bundle(chosen, case)
  end
  bundle.notes = caller.notes
  return bundle
end

--- The label and its variants under these tables. It must be valid in all of them.
---@type fun(label: string, tables: idnbundle.Table[], options?: table): idnbundle.Bundle?, string?, idnbundle.Detail?
idn.bundle = failure.returning(function(label, list, options)
  return bundle_under(label, tables.expect_list(list), arguments.options(options, BUNDLE_OPTIONS))
end)

local EXPLAIN_OPTIONS = arguments.merge(BUNDLE_OPTIONS, { variant = "string" })

--- Why the label itself, or its `variant`, has its status.
---@type fun(label: string, tables: idnbundle.Table[], options?: table): idnbundle.Explained?, string?, idnbundle.Detail?
idn.explain = failure.returning(function(label, list, options)
  local explain = require "idnbundle.rulebook.explain"
  list, options = tables.expect_list(list), arguments.options(options, EXPLAIN_OPTIONS)
  local result = explain.under_tables(label, options.variant, list, name.flags(options))
  if options.policy then
    local trace = {}
    explain.add_policy(result, trace, failure.objection(bundle_under, label, list, options, trace))
  end
  return result
end)

--- The versions of Unicode in use. Code points that libidn2 does not know yet are judged with
--- libunistring's data, so that is the one that counts for IDNA2008.
---@return { libunistring: string, libidn2: string, idna2003: string }
function idn.unicode_versions()
  local libunistring, libidn2 = core.unicode_versions()
  return { libunistring = libunistring, libidn2 = libidn2, idna2003 = "3.2" }
end

return idn
