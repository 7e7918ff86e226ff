--- The methods that ask about names, and change nothing. Each raises its failures.
local Session = require "idnbundle.zone.session"
local actions = require "idnbundle.zone.actions"
local arguments = require "idnbundle.base.arguments"
local conflicts = require "idnbundle.zone.conflicts"
local fields = require "idnbundle.text.fields"
local kinds = require "idnbundle.zone.methods.kinds"
local policy = require "idnbundle.policy"
local queries = require "idnbundle.zone.queries"
local search = require "idnbundle.zone.search"

local expect, merge, options_of = arguments.expect, arguments.merge, arguments.options

---@class idnbundle.Zone
local Zone = {}

--- With `languages`, a free label must also be valid in them. With `holder`, it must pass all that
--- `register` would ask.
---@param label string
---@param options? { languages?: string[], holder?: string, registrar?: string }
---@return idnbundle.Availability
function Zone:check(label, options)
  expect(label, "string", "a label")
  local result = queries.status(self, label)
  options = options_of(options, kinds.REQUEST)
  if result.status == "available" and options.holder then
    Session.run(self, "read", { data = options.data }, queries.try, label, options)
  elseif result.status == "available" and options.languages then
    Session.run(self, "read", { data = options.data }, queries.validate, label, options)
  end
  return result
end

--- What a customer needs to know of a name, as they typed it.
---@param text string
---@param options? { holder?: string, registrar?: string, languages?: string[], data?: table }
---@return idnbundle.ZoneAnswer
function Zone:search(text, options)
  expect(text, "string", "the text")
  options = options_of(options, kinds.REQUEST)
  fields.party(options.holder, "holder")
  fields.party(options.registrar, "registrar")
  return Session.run(self, "read", { data = options.data }, search, text, options)
end

--- The package that `register` would make, under the zone's policy or another. Changes nothing.
---@param label string
---@param options? { languages?: string[], holder?: string, registrar?: string, data?: table, time?: string, policy?: idnbundle.PolicySpec }
---@return idnbundle.Package|{ member?: string, overlaps: { package: string, verdict: string, labels: idnbundle.Set }[] }
function Zone:try(label, options)
  expect(label, "string", "a label")
  options =
    options_of(options, merge(kinds.REQUEST, kinds.OVERRIDE, { policy = "any", time = "string" }))
  options = merge(options, { policy = options.policy and policy.compile(options.policy) })
  return Session.run(self, "read", { data = options.data }, queries.try, label, options)
end

---@param label string
---@return idnbundle.Package
function Zone:lookup(label)
  expect(label, "string", "a label")
  return Session.run(self, "read", nil, queries.lookup, label)
end

--- The other packages of the family that are related to the one that holds this label.
---@param label string
---@return (idnbundle.Package|{ same_entity: boolean })[]
function Zone:related(label)
  expect(label, "string", "a label")
  return Session.run(self, "read", nil, queries.related, label)
end

--- The whole family's.
---@return idnbundle.Party[][]
function Zone:conflicts()
  return Session.run(self, "read", nil, conflicts.find)
end

--- In order of label, 1,000 at a time unless `limit` says otherwise.
---@param options? { holder?: string, registrar?: string, after?: string, limit?: integer }
---@return idnbundle.Package[]
---@return string? cursor For `after`, if there are more.
function Zone:list(options)
  options = options_of(
    options,
    { holder = "string", registrar = "string", after = "string", limit = "count" }
  )
  local page = Session.run(self, "read", nil, queries.list, options)
  return page.packages, page.cursor
end

--- Of the package that holds the label or once had it as its name; with no label, of the zone.
---@param label? string
---@return { package?: string, at: string, actor?: string, action: string, detail: string, api_key?: string }[]
function Zone:history(label)
  if label ~= nil then
    expect(label, "string", "a label")
  end
  return Session.run(self, "read", nil, queries.history, label)
end

--- Which changes to a held label would go through, by name.
---@param label string
---@param options? idnbundle.Who
---@return table<string, boolean>
function Zone:actions(label, options)
  expect(label, "string", "a label")
  return Session.run(self, "read", options_of(options, kinds.WHO), actions, label)
end

--- As `Index:key`, under the family's tables.
---@param label string
---@return string
function Zone:index_key(label)
  expect(label, "string", "a label")
  return Session.run(self, "read", nil, queries.index_key, label)
end

--- As `Index:related`, under the family's tables and guards.
---@param a string
---@param b string
---@return boolean
function Zone:are_related(a, b)
  expect(a, "string", "a label")
  expect(b, "string", "a label")
  return Session.run(self, "read", nil, queries.are_related, a, b)
end

return Zone
