--- What a package's operations are made of. Nothing outside this folder may use these.
local arguments = require "idnbundle.base.arguments"
local checks = require "idnbundle.rulebook.checks"
local failure = require "idnbundle.base.failure"
local name_servers = require "idnbundle.rulebook.name_servers"
local set = require "idnbundle.label.set"

local steps = {}

--- An empty list or map, for all that have none.
steps.NONE = setmetatable({}, {
  __newindex = function()
    error("this empty table is shared")
  end,
})

---@param members table<string, idnbundle.Member>
---@return idnbundle.Set
function steps.variants_of(members)
  local sets = {}
  for _, member in pairs(members) do
    sets[#sets + 1] = member.variants
  end
  return set.union(sets)
end

--- Comes before every change.
---@param package idnbundle.Package
---@param caller idnbundle.Caller? Nil only for a draft, which has no lock yet, and for what no lock forbids.
---@param records_of? string As for `lock_against`.
function steps.touch(package, caller, records_of)
  if package.id and not package.original then
    error("a package that has an id is changed only through a copy")
  elseif package.id and caller then
    local change = { package = package, label = records_of, caller = caller }
    checks.run(checks.CHANGING, change --[[@as idnbundle.Change]])
  end
  package.known = nil
end

--- Gives labels a status; nil takes them out.
---@param package idnbundle.Package
---@param labels idnbundle.Set
---@param status idnbundle.Status?
---@param caller idnbundle.Caller?
function steps.set_status(package, labels, status, caller)
  steps.touch(package, caller)
  package.active, package.reserved, package.blocked =
    package.active - labels, package.reserved - labels, package.blocked - labels
  if status then
    package[status] = package[status] + labels
  end
end

---@generic T: table
---@param map T
---@param key string
---@param value any
---@return T copy
function steps.with_entry(map, key, value)
  local copy = arguments.merge(map)
  copy[key] = value
  return copy
end

--- Runs some checks on one label.
---@param package idnbundle.Package
---@param check_list idnbundle.CheckList
---@param ulabel string
---@param caller idnbundle.Caller
---@param neighbours? idnbundle.Package[]
---@param arriving? integer
function steps.check(package, check_list, ulabel, caller, neighbours, arriving)
  checks.run(check_list, {
    package = package,
    label = ulabel,
    caller = caller,
    neighbours = neighbours or steps.NONE,
    arriving = arriving or 1,
  })
end

--- Activates each of these reserved labels that passes, in code point order.
---@param package idnbundle.Package
---@param check_list idnbundle.CheckList
---@param labels idnbundle.Set
---@param caller idnbundle.Caller
---@param neighbours? idnbundle.Package[]
function steps.activate_those_that_pass(package, check_list, labels, caller, neighbours)
  for ulabel in (labels * package.reserved):labels() do
    if not failure.objection(steps.check, package, check_list, ulabel, caller, neighbours) then
      steps.set_status(package, package.book:only(ulabel), "active", caller)
    end
  end
end

---@param package idnbundle.Package
---@param registration idnbundle.Registration
---@param caller idnbundle.Caller
function steps.check_glue(package, registration, caller)
  local missing, surplus = name_servers.find_problems(package, registration)
  if surplus then
    failure.raise("glue", surplus)
  elseif missing and not checks.lets_pass("needs_glue", caller, missing) then
    failure.raise("glue", missing)
  end
end

return steps
