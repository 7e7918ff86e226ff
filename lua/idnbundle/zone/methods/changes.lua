--- The methods that change one package. Each words its failure as "cannot VERB LABEL: ...", and so
--- returns it by itself, where the other methods leave that to handle.lua.
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local kinds = require "idnbundle.zone.methods.kinds"
local lifecycle = require "idnbundle.zone.lifecycle"
local recompute = require "idnbundle.zone.recompute"
local record = require "idnbundle.zone.record"
local register = require "idnbundle.zone.register"
local transfer = require "idnbundle.zone.transfer"

local expect, merge, options_of = arguments.expect, arguments.merge, arguments.options

---@class idnbundle.Zone
local Zone = {}

---@param self idnbundle.Zone
---@param verb string
---@param operation fun(session: idnbundle.Session, label: string, ...): idnbundle.Record
---@param who idnbundle.Who
---@param label string
---@return idnbundle.Package?, string?, idnbundle.Detail?
local function change(self, verb, operation, who, label, first, second)
  expect(label, "string", "a label")
  local package, message, detail = failure.catch(Session.run, self, "write", who, function(session)
    return record.to_package(operation(session, label, first, second))
  end)
  if package then
    return package
  elseif not detail.outcome then -- which says that the change may have been made
    message = ("cannot %s %s: %s"):format(verb, core.prepare(label) or fields.quote(label), message)
  end
  return nil, message, detail
end

--- Returns the new package, or the one of which the label has become a member.
---@param label string
---@param options idnbundle.Who|idnbundle.RegisterOptions
---@return idnbundle.Package
function Zone:register(label, options)
  options = options_of(options, kinds.REGISTER)
  return change(self, "register", register.run, options, label, options)
end

---@param label string
---@param options? idnbundle.Who|{ glue?: table<string, string[]>, override?: boolean }
function Zone:activate(label, options)
  options = options_of(options, merge(kinds.WHO, kinds.OVERRIDE, { glue = "lists" }))
  return change(self, "activate", lifecycle.activate, options, label, options)
end

---@param label string
---@param options? idnbundle.Who
function Zone:deactivate(label, options)
  return change(self, "deactivate", lifecycle.deactivate, options_of(options, kinds.WHO), label)
end

---@param label string
---@param options? idnbundle.Who
function Zone:hold(label, options)
  return change(self, "hold", lifecycle.hold, options_of(options, kinds.WHO), label)
end

---@param label string
---@param options? idnbundle.Who
function Zone:release(label, options)
  return change(self, "release", lifecycle.release, options_of(options, kinds.WHO), label)
end

---@param label string
---@param holder string
---@param options? idnbundle.Who|{ to_registrar?: string, related?: boolean }
function Zone:transfer(label, holder, options)
  expect(holder, "string", "a holder")
  options = options_of(options, merge(kinds.WHO, { to_registrar = "string", related = "boolean" }))
  return change(self, "transfer", transfer.run, options, label, holder, options)
end

--- Returns the package as it was, or if the label was a member, as it now is.
---@param label string
---@param options? idnbundle.Who
function Zone:delete(label, options)
  return change(self, "delete", lifecycle.delete, options_of(options, kinds.WHO), label)
end

---@param label string
---@param ns string[]
---@param options? idnbundle.Who|{ glue?: table<string, string[]> }
function Zone:set_ns(label, ns, options)
  expect(ns, "strings", "name servers")
  options = options_of(options, merge(kinds.WHO, { glue = "lists" }))
  return change(self, "set the name servers of", lifecycle.set_ns, options, label, ns, options)
end

---@param label string
---@param ds string[]
---@param options? idnbundle.Who
function Zone:set_ds(label, ds, options)
  expect(ds, "strings", "DS records")
  return change(
    self,
    "set the DS records of",
    lifecycle.set_ds,
    options_of(options, kinds.WHO),
    label,
    ds
  )
end

---@param label string
---@param languages string[]
---@param options? idnbundle.Who
function Zone:set_languages(label, languages, options)
  expect(languages, "strings", "languages")
  return change(
    self,
    "change the languages of",
    recompute.set_languages,
    options_of(options, kinds.WHO),
    label,
    languages
  )
end

--- Returns the package that has gained the label.
---@param label string
---@param destination string
---@param options? idnbundle.Who|{ status?: "reserved"|"blocked" }
function Zone:move(label, destination, options)
  expect(destination, "string", "a destination")
  options = options_of(options, merge(kinds.WHO, { status = { reserved = true, blocked = true } }))
  return change(self, "move", transfer.move, options, label, destination, options)
end

return Zone
