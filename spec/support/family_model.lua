-- The preset same-entity by brute force: every bundle is a list, and every pair is compared.
-- A table is { [letter] = { [variant] = "allocatable" | "blocked" } }, with one-way mappings.
local support = require "spec.support"
local zones = require "spec.support.zones"

local model = {}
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

-- A package's `names` has, for its primary and each member, the labels that it first had.
function Family:are_related(a, b, kinds)
  local found, overlap = {}, false
  for ours, our_labels in pairs(a.names) do
    for theirs, their_labels in pairs(b.names) do
      self:note_dispositions(ours, theirs, found)
      for label in pairs(our_labels) do
        overlap = overlap or their_labels[label] ~= nil
      end
    end
  end
  kinds = kinds or {}
  for kind in pairs(found) do
    kinds[kind] = true
  end
  return overlap or next(found) ~= nil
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

-- Returns "taken", "not_in_table", "member" or "package", by the rows of the contract in order.
function Family:register(origin, label, entity)
  local labels = bundle(self.tables[origin], label)
  local new = { origin = origin, label = label, entity = entity, held = {}, former = {} }
  new.names = { [label] = labels or { [label] = "allocatable" } }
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
  if not is_held and kinds.blocked and not kinds.allocatable then
    return "taken"
  elseif own then
    own.names[label] = new.names[label]
    return "member"
  elseif not labels then
    return "not_in_table"
  end
  for variant, kind in pairs(labels) do
    if not self:holding(origin, variant) then
      new.held[variant] = kind
    end
  end
  table.insert(self.packages, new)
  return "package"
end

function Family:delete(origin, label)
  local package, index = self:holding(origin, label)
  if package and package.label ~= label and package.names[label] then
    package.names[label], package.former[label] = nil, true
  elseif package and package.former[label] then
    return false
  elseif package then
    table.remove(self.packages, index)
  end
  return package ~= nil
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
  if own and own.names[label] then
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
