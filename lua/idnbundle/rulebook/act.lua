--- An *act* is one request or change, as the rules see it: who makes it, when, and how much work it has
--- cost so far. checks.lua says what each role must pass.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"

---@alias idnbundle.ActorRole "registrar"|"operator"|"import"

---@class idnbundle.Act
---@field role idnbundle.ActorRole
---@field now string
---@field data? table What the caller passes to the policy.
---@field override? boolean The name may be a withheld one.
---@field policy? idnbundle.Policy To be tried in place of the rulebook's.
---@field warnings? string[] Objections that did not stop it.
---@field notes? table What the policy has attached.
---@field private comparisons integer
---@field private whole? idnbundle.Act Of which it is a part.
local Act = { comparisons = 0 }
Act.__index = Act

--- The pairs of names that one act may compare under a family's tables.
local MAX_COMPARISONS = 250000

---@param role idnbundle.ActorRole
---@param now string
---@param options { data?: table, override?: boolean }
---@return idnbundle.Act
function Act.new(role, now, options)
  return setmetatable(
    { role = role, now = now, data = options.data, override = options.override },
    Act
  )
end

--- A part of the act that is done in another role. It spends from the same bound on work.
---@param role idnbundle.ActorRole
---@return idnbundle.Act
function Act:as(role)
  local part = Act.new(role, self.now, self)
  part.whole = self.whole or self
  return part
end

--- A change is a registrar's if it names one, and otherwise the operator's.
---@param registrar string?
---@return "registrar"|"operator"
function Act.role_of(registrar)
  if registrar then
    return "registrar"
  end
  return "operator"
end

---@param book idnbundle.Rulebook
---@return idnbundle.Policy
function Act:policy_of(book)
  return self.policy or book:policy()
end

function Act:count_comparison()
  local whole = self.whole or self
  whole.comparisons = whole.comparisons + 1
  if whole.comparisons > MAX_COMPARISONS then
    failure.raise_limit_of(
      "comparisons",
      MAX_COMPARISONS,
      "pairs of names compared for one request"
    )
  end
end

--- Each warning is kept once.
---@param message string
function Act:warn(message)
  self.warnings = self.warnings or {}
  if not arguments.has(self.warnings, message) then
    table.insert(self.warnings, message)
  end
end

return Act
