--- The methods that read or change a zone's tables, policy, withheld names and family. Each raises its
--- failures.
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.base.arguments"
local configure = require "idnbundle.zone.configure"
local fields = require "idnbundle.text.fields"
local impact = require "idnbundle.zone.impact"
local kinds = require "idnbundle.zone.methods.kinds"
local policy = require "idnbundle.policy"
local previewers = require "idnbundle.zone.previewer"
local queries = require "idnbundle.zone.queries"
local refresh = require "idnbundle.zone.refresh"
local rehearse = require "idnbundle.zone.rehearse"
local tables = require "idnbundle.table"
local withheld = require "idnbundle.zone.withheld"

local expect, merge, options_of = arguments.expect, arguments.merge, arguments.options

---@class idnbundle.Zone
local Zone = {}

---@return { origin: string, packages: integer, default_languages: string[], policy: table, tables: table[] }
function Zone:info()
  return Session.run(self, "read", nil, queries.info)
end

--- The zone's tables and policy as they now are. Unlike `info`, it counts nothing.
---@return idnbundle.Previewer
function Zone:previewer()
  return Session.run(self, "read", nil, function(session)
    return previewers.of(session.settings)
  end)
end

--- A table of the zone: the latest of its language, or an earlier revision.
---@param language string
---@param revision? integer
---@return idnbundle.Table
function Zone:table(language, revision)
  expect(language, "string", "a language")
  expect(revision or 0, "count", "a revision")
  return Session.run(self, "read", nil, queries.table, language, revision)
end

--- Adds a language or a guard, or a new revision of its table. Existing packages stay as they are.
---@param language string
---@param added idnbundle.Table
---@param options? { guard?: boolean, actor?: string, progress?: function }
---@return { language: string, revision: integer, version?: string, digest: string }
function Zone:add_table(language, added, options)
  expect(language, "string", "a language")
  options = options_of(options, merge(kinds.JOB, kinds.ACTOR, { guard = "boolean" }))
  local addition = { language = language, table = tables.expect(added), is_guard = options.guard }
  return queries.describe_table(configure.add_tables(self, { addition }, options)[1])
end

--- Adds many tables in one step: those of a folder, or tables by language.
---@param source string|table<string, idnbundle.Table>
---@param options? { guards?: string[], actor?: string, progress?: function } `guards` names those that are.
---@return { language: string, revision: integer, version?: string, digest: string }[]
function Zone:add_tables(source, options)
  options = options_of(options, merge(kinds.JOB, kinds.ACTOR, { guards = "strings" }))
  local additions = configure.list_additions(source, self.origin, options.guards or {})
  local revisions = configure.add_tables(self, additions, options)
  for index, revision in ipairs(revisions) do
    revisions[index] = queries.describe_table(revision)
  end
  return revisions
end

--- What `add_table` would mean for the names in the family.
---@param language string
---@param candidate idnbundle.Table
---@param options? { guard?: boolean, progress?: function }
---@return idnbundle.Impact
function Zone:impact(language, candidate, options)
  expect(language, "string", "a language")
  options = options_of(options, merge(kinds.JOB, { guard = "boolean" }))
  return Session.run(self, "read", nil, impact, language, tables.expect(candidate), options)
end

--- Recomputes the zone's packages under its current tables and policy.
---@param options? { dry_run?: boolean, actor?: string, progress?: function }
---@return idnbundle.RefreshReport
function Zone:refresh(options)
  return refresh(self, options_of(options, kinds.DRY_JOB))
end

--- Joins the families of this zone and of another in the same database.
---@param origin string
---@param options? { dry_run?: boolean, actor?: string, progress?: function }
---@return { conflicts: idnbundle.Party[][] }
function Zone:link(origin, options)
  return configure.link(self, fields.origin(origin), options_of(options, kinds.DRY_JOB))
end

--- A handle on another zone of the family. It uses this handle's connection, and closes with it.
---@param origin string
---@return idnbundle.Zone
function Zone:sibling(origin)
  origin = fields.origin(origin)
  if origin == self.origin then
    return self
  end
  local handles = self.shared.handles
  if not (handles[origin] and handles[origin].store) then
    local settings = Session.run(self, "read", nil, function(session)
      return session.family:zone(origin)
    end)
    local sibling = merge(self, { id = settings.id, origin = origin, is_sibling = true })
    handles[origin] = setmetatable(sibling, getmetatable(self))
  end
  return handles[origin]
end

---@return idnbundle.Set
function Zone:withheld()
  return Session.run(self, "read", nil, function(session)
    return session.settings:withheld()
  end)
end

--- Replaces the zone's list of withheld names.
---@param labels string[] Labels, or whole names in the zone.
---@param options? { actor?: string }
---@return { names: integer, added: integer, removed: integer }
function Zone:set_withheld(labels, options)
  expect(labels, "strings", "labels")
  local names = withheld.read(labels, self.origin)
  return Session.run(self, "alone", options_of(options, kinds.ACTOR), withheld.replace, names)
end

--- Tries a policy on a few labels of the zone's tables. Changes nothing.
---@param spec idnbundle.PolicySpec
---@return string[] warnings One for each kind of change at which the script only ever raised.
function Zone:rehearse(spec)
  return Session.run(self, "read", nil, rehearse, policy.compile(spec))
end

---@param spec idnbundle.PolicySpec
---@param options? { actor?: string }
---@return true
function Zone:set_policy(spec, options)
  return Session.run(
    self,
    "alone",
    options_of(options, kinds.ACTOR),
    configure.set_policy,
    policy.compile(spec)
  )
end

---@param languages string[]
---@param options? { actor?: string }
---@return true
function Zone:set_default_languages(languages, options)
  expect(languages, "strings", "languages")
  return Session.run(
    self,
    "alone",
    options_of(options, kinds.ACTOR),
    configure.set_default_languages,
    languages
  )
end

--- Whether a registrar needs another's consent to transfer a package to it.
---@param is_needed boolean
---@param options? { actor?: string }
---@return true
function Zone:set_transfer_consent(is_needed, options)
  expect(is_needed, "boolean", "the setting")
  return Session.run(
    self,
    "alone",
    options_of(options, kinds.ACTOR),
    configure.set_transfer_consent,
    is_needed
  )
end

return Zone
