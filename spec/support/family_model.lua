-- The preset same-entity by brute force: every bundle is a list, and every pair is compared.
-- A table is { [letter] = { [variant] = "allocatable" | "blocked" } }, with one-way mappings.
local merge = require("idnbundle.base.arguments").merge
local support = require "spec.support"
local zones = require "spec.support.zones"

local model = { CAP = 3 }

model.POLICY = {
  source = [[return {
    preset "same-entity",
    max_active = 3,
    activate = function(label) return not label:find("o$") end,
    deactivate = function(label) return not label:find("^k") end,
  }]],
}

function model.may_activate(label)
  return not label:find("o$")
end

function model.may_deactivate(label)
  return not label:find("^k")
end

local Family = {}
Family.__index = Family

function model.random_table(random, letters)
  local rows = {}
  for _, letter in ipairs(letters) do
    if letter == letters[1] or random(6) > 1 then
      rows[letter] = {}
    end
  end
  local present = support.keys(rows)
  for _ = 1, random(3) do
    local source, target = random(present), random(present)
    if source ~= target then
      rows[source][target] = random({ "allocatable", "allocatable", "blocked" })
    end
  end
  return rows
end

function model.compile(rows)
  local mappings = {}
  for source, targets in pairs(rows) do
    for target, kind in pairs(targets) do
      mappings[#mappings + 1] = source .. target .. ":" .. kind
    end
  end
  return zones.ruleset(table.concat(support.keys(rows)), table.concat(mappings, " "))
end

-- The kind of each label of the bundle, or nil if the table refuses the label.
local function bundle(rows, label, is_guard)
  local labels = { [""] = "allocatable" }
  for letter in label:gmatch(".") do
    if not rows[letter] and not is_guard then
      return nil
    end
    local longer = {}
    for prefix, kind in pairs(labels) do
      longer[prefix .. letter] = kind
      for target, step in pairs(rows[letter] or {}) do
        longer[prefix .. target] = step
        if kind == "blocked" then
          longer[prefix .. target] = kind
        end
      end
    end
    labels = longer
  end
  return labels
end

-- `tables` has one for each origin, and one called guard.
function model.new(tables)
  return setmetatable({ tables = tables, packages = {} }, Family)
end

-- Adds to `kinds` what any table makes either name of the other.
function Family:note_dispositions(a, b, kinds)
  for name, rows in pairs(self.tables) do
    for _, pair in ipairs({ { a, b }, { b, a } }) do
      local kind = (bundle(rows, pair[1], name == "guard") or {})[pair[2]]
      if kind then
        kinds[kind] = true
      end
    end
  end
end

-- A package's `names` has, for its primary and each member, the labels that it first had. `won` has
-- those that have been moved to it.
local function claim(package)
  local labels = {}
  for _, group in pairs(package.names) do
    for label in pairs(group) do
      labels[label] = true
    end
  end
  for label in pairs(package.won) do
    labels[label] = true
  end
  return labels
end

function Family:is_variant_of(label, package, kinds)
  local found = {}
  for name in pairs(package.active) do
    self:note_dispositions(label, name, found)
  end
  for kind in pairs(found) do
    (kinds or {})[kind] = true
  end
  return next(found) ~= nil
end

function Family:are_related(a, b, kinds)
  local is_related, theirs = false, claim(b)
  for name in pairs(a.active) do
    is_related = self:is_variant_of(name, b, kinds) or is_related
  end
  for label in pairs(claim(a)) do
    is_related = is_related or theirs[label] ~= nil
  end
  return is_related
end

-- Whether a label is a variant of a name that the operator holds, in any zone.
function Family:is_frozen(label)
  for _, package in ipairs(self.packages) do
    for _, party in pairs(package.holds) do
      if party.operator and (claim(package)[label] or self:is_variant_of(label, package)) then
        return true
      end
    end
  end
  return false
end

-- The primary or member whose hold applies to a label.
local function registration_of(package, label)
  if package.names[label] then
    return label
  end
  return package.label
end

local function count(labels)
  return #support.keys(labels)
end

function Family:is_in_conflict(package)
  for _, other in ipairs(self.packages) do
    if other.entity ~= package.entity and self:are_related(package, other) then
      return true
    end
  end
  return false
end

function Family:holding(origin, label)
  for index, package in ipairs(self.packages) do
    if package.origin == origin and package.held[label] then
      return package, index
    end
  end
end

function Family:draft(origin, label, entity)
  local labels = bundle(self.tables[origin], label)
  return {
    origin = origin,
    label = label,
    entity = entity,
    names = { [label] = labels or { [label] = "allocatable" } },
    active = { [label] = true },
    held = {},
    former = {},
    holds = {},
    won = {},
  },
    labels
end

-- A new package gets the variants that neither its zone has, nor a stranger in another.
function Family:add(new, labels)
  for variant, kind in pairs(labels) do
    new.held[variant] = kind
    for _, package in ipairs(self.packages) do
      if
        package.held[variant] and (package.origin == new.origin or package.entity ~= new.entity)
      then
        new.held[variant] = nil
      end
    end
  end
  new.held[new.label] = "allocatable"
  table.insert(self.packages, new)
end

-- Returns a failure's code, "member" or "package", by the rows of the contract in order.
function Family:register(origin, label, entity)
  local new, labels = self:draft(origin, label, entity)
  local kinds, is_held = {}, false
  for _, package in ipairs(self.packages) do
    if self:are_related(new, package, kinds) then
      if
        package.entity ~= entity
        or self:is_in_conflict(package)
        or package.origin == origin and package.names[label]
        or package.held[label] == "blocked"
      then
        return "taken"
      end
      is_held = is_held or package.held[label] ~= nil
    end
  end
  local own = self:holding(origin, label)
  local shares_hold = own and own.active[label] and (own.holds[own.label] or {}).operator
  if not is_held and kinds.blocked and not kinds.allocatable then
    return "taken"
  elseif not own and not labels then
    return "not_in_table"
  elseif self:is_frozen(label) and not shares_hold then
    return "forbidden"
  elseif not own then
    self:add(new, labels)
    return "package"
  elseif own.active[label] then
    own.holds[label] = own.holds[own.label]
  elseif not model.may_activate(label) then
    return "policy"
  elseif count(own.active) >= model.CAP then
    return "limit"
  end
  own.names[label], own.active[label] = new.names[label], true
  return "member"
end

local function cede(package, label)
  package.held[label], package.active[label] = nil, nil
end

-- Returns "member", "package" or "bad", and whether there is a warning.
function Family:import(origin, label, entity)
  local new, labels = self:draft(origin, label, entity)
  local own = self:holding(origin, label)
  if own and own.names[label] then
    return "bad", false
  elseif own and own.entity == entity and own.held[label] ~= "blocked" then
    local is_over = not own.active[label] and count(own.active) >= model.CAP
    own.names[label], own.active[label] = new.names[label], true
    return "member", is_over
  elseif not labels then
    return "bad", false
  elseif own then
    cede(own, label)
  end
  self:add(new, labels)
  return "package", false
end

-- The changes below say whether they succeed. `role` is "registrar" or "operator".

function Family:activate(origin, label, role)
  local own = self:holding(origin, label)
  if not own or own.active[label] then
    return own ~= nil
  end
  for _, other in ipairs(self.packages) do
    if
      other.held[label] == "blocked"
      or other.entity ~= own.entity and (other.held[label] or self:is_variant_of(label, other))
    then
      return false
    end
  end
  own.active[label] = not self:is_in_conflict(own)
      and not (role == "registrar" and not (own.holds[own.label] or {}).operator and self:is_frozen(
        label
      ))
      and model.may_activate(label)
      and count(own.active) < model.CAP
    or nil
  return own.active[label] == true
end

function Family:deactivate(origin, label)
  local own = self:holding(origin, label)
  if not own or own.names[label] or own.active[label] and not model.may_deactivate(label) then
    return false
  end
  own.active[label] = nil
  return true
end

-- A deleted member stands for no registration.
function Family:registration(origin, label)
  local package, index = self:holding(origin, label)
  if package and not (package.former[label] and not package.active[label]) then
    return package, registration_of(package, label), index
  end
end

function Family:hold(origin, label, role)
  local package, name = self:registration(origin, label)
  if package then
    package.holds[name] = merge(package.holds[name] or {}, { [role] = true })
  end
  return package ~= nil
end

function Family:release(origin, label, role)
  local package, name = self:registration(origin, label)
  if not package or not package.holds[name] then
    return package ~= nil
  end
  local holds = merge(package.holds[name])
  if not holds[role] then
    return role == "operator"
  elseif role == "registrar" and not holds.operator then
    for served in pairs(package.active) do
      if registration_of(package, served) == name and self:is_frozen(served) then
        return false
      end
    end
  end
  holds[role] = nil
  package.holds[name] = next(holds) and holds
  return true
end

function Family:delete(origin, label, role)
  local package, name, index = self:registration(origin, label)
  if name ~= label then
    return false
  end
  for held, party in pairs(package.holds) do
    if role == "registrar" and party.operator and (name == package.label or name == held) then
      return false
    end
  end
  if name == package.label then
    table.remove(self.packages, index)
  elseif model.may_deactivate(name) then
    package.names[name], package.active[name], package.holds[name] = nil, nil, nil
    package.former[name] = true
  else
    return false
  end
  return true
end

function Family:move(origin, label, role, destination)
  local from, to = self:holding(origin, label), self:holding(origin, destination)
  if not from or not to or from == to or from.names[label] then
    return false
  elseif role == "registrar" then
    for _, other in ipairs(self.packages) do
      if other.held[label] and other.entity ~= to.entity then
        return false
      end
    end
    if
      not self:are_related((self:draft(origin, label, to.entity)), to)
      or from.active[label] and not model.may_deactivate(label)
    then
      return false
    end
  end
  to.held[label], to.won[label] = from.held[label], true
  cede(from, label)
  return true
end

-- The labels that one zone has in the DNS, in order. Every registration has name servers.
function Family:published(origin)
  local labels = {}
  for _, package in ipairs(self.packages) do
    for label in pairs(package.active) do
      if package.origin == origin and not package.holds[registration_of(package, label)] then
        labels[label] = true
      end
    end
  end
  return support.keys(labels)
end

function Family:transfer(origin, label, entity)
  local moving = { (self:holding(origin, label)) }
  local is_moving = { [moving[1] or false] = true }
  for _, package in ipairs(moving) do
    for _, other in ipairs(self.packages) do
      if
        not is_moving[other]
        and other.entity == package.entity
        and self:are_related(package, other)
      then
        is_moving[other] = true
        table.insert(moving, other)
      end
    end
  end
  for _, package in ipairs(moving) do
    package.entity = entity
  end
  return moving[1] ~= nil
end

-- Whole names of the packages that are in a conflict, in order.
function Family:conflicted()
  local names = {}
  for _, package in ipairs(self.packages) do
    if self:is_in_conflict(package) then
      names[package.label .. "." .. package.origin] = true
    end
  end
  return support.keys(names)
end

function Family:status(origin, label)
  local own = self:holding(origin, label)
  if own and own.active[label] then
    return "active"
  elseif own and own.held[label] == "blocked" then
    return "blocked"
  elseif own then
    return "reserved"
  end
  local status = "available"
  for _, package in ipairs(self.packages) do
    if package.held[label] == "blocked" then
      return "blocked"
    elseif package.held[label] then
      status = "reserved"
    end
  end
  return status
end

return model
