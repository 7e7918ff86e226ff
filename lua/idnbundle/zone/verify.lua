--- Proves a zone sound: its sets decode and are disjoint, every package has exactly the key rows of
--- its labels, and no two packages with a key in common share a label. A label has one key, so that
--- covers every pair of packages.
local failure = require "idnbundle.failure"
local record = require "idnbundle.zone.record"
local register = require "idnbundle.zone.register"
local set = require "idnbundle.set"

local MAX_PROBLEMS = 100

---@param labels idnbundle.Set
---@return string
local function example(labels)
  return (labels:page({ limit = 1 }) or {})[1] or "labels"
end

---@param it idnbundle.Record
---@param report fun(format: string, ...)
local function check_sets(it, report)
  local twice = it.active * it.reserved
    + (it.active + it.reserved) * it.blocked
    + it:all() * it.ceded
  if register.has_any(twice) then
    report("package %s gives %s two statuses", it.label, example(twice))
  end
  if not it:status(it.label) then
    report("package %s does not hold its own label", it.label)
  end
end

--- Returns the number of key rows that the package must have.
---@param session idnbundle.Session
---@return integer
local function check_package(session, row, report)
  local it = record.from_row(row)
  check_sets(it, report)
  session.settings:revisions_of(it.tables)
  local keys = record.keys(it, session.settings.keymap)
  for _, key in ipairs(keys) do
    if not session.store:has_key(key, it.id) then
      report("package %s lacks its index key %s", it.label, key)
    end
  end
  return #keys
end

---@param session idnbundle.Session
---@param key string
local function check_group(session, key, report)
  local taken = set.EMPTY
  for _, row in ipairs(session.store:packages_by_key(key)) do
    local held = record.from_row(row):all()
    if register.has_any(taken * held) then
      report("%s is in package %s and in an earlier one", example(taken * held), row.label)
    end
    taken = taken + held
  end
end

---@param session idnbundle.Session
---@param progress? fun(done: integer, total: integer)
---@return { packages: integer, keys: integer }
return function(session, progress)
  local store, settings = session.store, session.settings
  local problems = store.db:check_integrity()
  local function report(format, ...)
    problems[#problems + 1] = #problems < MAX_PROBLEMS and format:format(...) or nil
  end
  local function try(check, ...)
    local result, message = failure.catch(check, ...)
    if result == nil and message then
      report("%s", message)
    end
    return result
  end
  try(settings.policy, settings)
  try(settings.tables, settings, settings.revisions)

  local expected_keys = 0
  local packages = session:each_package(progress, function(row)
    expected_keys = expected_keys + (try(check_package, session, row, report) or 0)
  end)
  local keys, last, checked = 0, nil, nil
  for row in store:each_key() do
    if row.index_key == last and last ~= checked then
      checked = last
      try(check_group, session, last, report)
    end
    keys, last = keys + 1, row.index_key
  end
  if keys > expected_keys and not problems[1] then
    report("%d index keys belong to no package", keys - expected_keys)
  end
  if problems[1] then
    failure.raise("store", "the zone is damaged: " .. problems[1], { problems = problems })
  end
  return { packages = packages, keys = keys }
end
