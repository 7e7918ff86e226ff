--- The *caller* of a request or a change, as the rules see it: in which role it acts, when, and what it is to be
--- told besides the result. checks.lua says what each role must pass.
local arguments = require "idnbundle.base.arguments"

---@alias idnbundle.Role "registrar"|"operator"|"import"

---@class idnbundle.Caller
---@field role idnbundle.Role
---@field now string
---@field data? table What it passes to the policy.
---@field override? boolean The name may be a withheld one.
---@field policy? idnbundle.Policy To be tried in place of the rulebook's.
---@field warnings? string[] Objections that did not stop it.
---@field trace? idnbundle.TraceStep[] If it is there, it gets what the policy does.
---@field notes? table What the policy has attached.
local Caller = {}
Caller.__index = Caller

---@param role idnbundle.Role
---@param now string
---@param options { data?: table, override?: boolean, policy?: idnbundle.Policy }
---@return idnbundle.Caller
function Caller.new(role, now, options)
  return setmetatable({
    role = role,
    now = now,
    data = options.data,
    override = options.override,
    policy = options.policy,
  }, Caller)
end

--- For a part of its change that is done in another role.
---@param role idnbundle.Role
---@return idnbundle.Caller
function Caller:as(role)
  return Caller.new(role, self.now, self)
end

--- A change is a registrar's if it names one, and otherwise the operator's.
---@param registrar string?
---@return "registrar"|"operator"
function Caller.role_of(registrar)
  if registrar then
    return "registrar"
  end
  return "operator"
end

---@param book idnbundle.Rulebook
---@return idnbundle.Policy
function Caller:policy_of(book)
  return self.policy or book:policy()
end

--- Each warning is kept once.
---@param message string
function Caller:warn(message)
  self.warnings = self.warnings or {}
  if not arguments.has(self.warnings, message) then
    table.insert(self.warnings, message)
  end
end

return Caller
