--- Registers a label: as a new package, or as a member of a package that its entity has already. The rulebook
--- answers whether it may be, and the zone saves the result. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"

---@class idnbundle.RegisterOptions
---@field holder? string
---@field registrar? string
---@field languages? string[]
---@field actor? string
---@field data? table
---@field ns? string[]
---@field glue? table<string, string[]>
---@field ds? string[]
---@field override? boolean The name may be a withheld one.

---@param session idnbundle.Session
---@param label string
---@param options idnbundle.RegisterOptions
---@return idnbundle.Package
return function(session, label, options)
  arguments.expect(session.settings.book:holder_of(options), "string", "option 'holder'")
  local outcome = session:ask(label, {
    holder = options.holder,
    registrar = options.registrar,
    languages = options.languages,
    data = options.data,
    override = options.override,
  })
  if outcome.refusal then
    failure.throw(outcome.refusal)
  end
  local attempt = outcome.attempt --[[@as idnbundle.Attempt]]
  local judgement, caller, ulabel = attempt:judgement(), attempt.caller, outcome.label
  local package = judgement.package
  session.latest_caller = caller
  package:set_name_servers(ulabel, options.ns, options.glue, caller, attempt.neighbours)
  if options.ds and options.ds[1] then
    package:set_ds(ulabel, options.ds, caller)
  end

  local remark = ""
  if options.override then
    remark = ", overriding the withheld names"
  end
  if package.id then
    session:save(package, { action = "register_member", detail = ulabel .. remark, label = ulabel })
  else
    local detail = "for " .. package.holder .. " under " .. package.tables .. remark
    session:save_judgement(
      judgement,
      { action = "register", detail = detail },
      attempt.draft:keys()
    )
  end
  return package
end
