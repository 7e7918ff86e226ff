--- Proves a family sound: its sets decode and are disjoint, every package has exactly the key rows of
--- its labels, and no two packages of a zone with a key in common share a label. A label has one key,
--- so that covers every pair of packages. Members must be active, and glue only where it is needed.
local Servers = require "idnbundle.zone.session.servers"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local find_server_users = require "idnbundle.zone.session.server_users"
local name_servers = require "idnbundle.rulebook.name_servers"
local set = require "idnbundle.label.set"

local MAX_PROBLEMS = 100

---@alias idnbundle.Reporter fun(format: string, ...)

---@param labels idnbundle.Set
---@return string
local function example(labels)
  return set.example(labels) or "labels"
end

---@param package idnbundle.Package
---@param report idnbundle.Reporter
local function check_sets(package, report)
  local twice = package.active * package.reserved
    + (package.active + package.reserved) * package.blocked
    + package:all() * package.ceded
  if set.has_any(twice) then
    report("package %s gives %s two statuses", package.label, example(twice))
  end
  if not package:status(package.label) then
    report("package %s does not hold its own label", package.label)
  end
  if set.has_any(package.moved - package:all()) then
    report(
      "package %s has lost %s, which was moved to it",
      package.label,
      example(package.moved - package:all())
    )
  end
end

---@param package idnbundle.Package
---@param counted integer The members that its row says it has.
---@param report idnbundle.Reporter
---@param warn idnbundle.Reporter
local function check_names(package, counted, report, warn)
  local names = package:registrations()
  if #names - 1 ~= counted then
    report("package %s has %d of its %d members", package.label, #names - 1, counted)
  end
  for _, registration in ipairs(names) do
    if registration ~= package and not package.active:contains(registration.label) then
      report("package %s has the member %s, which is not active", package.label, registration.label)
    end
    local missing, surplus = name_servers.find_problems(package, registration)
    if surplus then
      report("%s: %s; set its name servers again", registration.label, surplus)
    elseif missing then -- which an import keeps
      warn("%s: %s; set its name servers again", registration.label, missing)
    end
  end
end

--- Returns the number of key rows that the package must have.
---@param session idnbundle.Session
---@param row table
---@param report idnbundle.Reporter
---@param warn idnbundle.Reporter
---@param servers idnbundle.Servers
---@return integer
local function check_package(session, row, report, warn, servers)
  local counted = row.members
  local package = session:load(row)
  check_sets(package, report)
  check_names(package, counted, report, warn)
  servers:renew_bound()
  servers:examine(package)
  package.book:revisions_of(package.tables)
  local keys = package:keys(session.family.keymap)
  for _, key in ipairs(keys) do
    if not session.store:has_key(session.family.id, key, package.id) then
      report("package %s lacks its index key %s", package.label, key)
    end
  end
  return #keys
end

---@param session idnbundle.Session
---@param key string
---@param report idnbundle.Reporter
local function check_group(session, key, report)
  local taken_in = {}
  for _, package in ipairs(session:packages_with(key)) do
    local taken, held = taken_in[package.book] or set.EMPTY, package:all()
    if set.has_any(taken * held) then
      report("%s is in package %s and in an earlier one", example(taken * held), package.label)
    end
    taken_in[package.book] = taken + held
  end
end

--- A name server may not lie under an alias (RFC 6672 5.1 and RFC 2181 10.3). That is no damage,
--- since the zone file delegates such a variant instead, but the operator should know of it.
---@param session idnbundle.Session
---@param settings idnbundle.Settings
---@param warn idnbundle.Reporter
local function check_aliases(session, settings, warn)
  local users, in_zone = find_server_users(session, settings.book), session:in_zone(settings)
  for _, owner in ipairs(arguments.sorted_keys(users)) do
    local ulabel = core.prepare(owner)
    local package = ulabel and in_zone:search(ulabel)
    if package and package.active:contains(ulabel) and not package:is_registered_as(ulabel) then
      local message =
        "%s has its name server %s under %s, a variant of %s, so no DNAME can alias that"
      warn(message, users[owner].label, users[owner].host, ulabel, package.label)
    end
  end
end

---@param list string[]
---@return idnbundle.Reporter
local function reporter(list)
  return function(format, ...)
    if #list < MAX_PROBLEMS then
      list[#list + 1] = format:format(...)
    end
  end
end

---@param session idnbundle.Session
---@param options idnbundle.JobOptions
---@return { packages: integer, keys: integer, warnings?: string[] }
return function(session, options)
  local family, problems, warnings = session.family, session.store:check_integrity(), {}
  local report, warn = reporter(problems), reporter(warnings)
  local function try(check, ...)
    local result, caught = failure.catch(check, ...)
    if caught then
      report("%s", caught.message)
    end
    return result
  end
  local _, closed = failure.catch(family.expect_fresh_keys, family)
  if closed and family.refused then
    warn("%s", closed.message)
  end
  for _, settings in ipairs(family.zones) do
    try(settings.load_policy, settings)
    for _, revision in ipairs(settings.revisions) do
      if not revision.problem and try(family.content_of, family, revision) then
        try(family.table, family, revision)
      end
    end
    for _, named in ipairs(settings.lists) do
      try(function()
        settings:load_list(named):load()
      end)
    end
    try(check_aliases, session, settings, warn)
    if settings.row.keymap ~= family.row.keymap then
      report("the zone %s does not have its family's key map", settings.origin)
    end
  end

  local expected_keys, servers = 0, Servers.new(session, true)
  local packages = session:each_package(family.zones, options.progress, function(row)
    expected_keys = expected_keys + (try(check_package, session, row, report, warn, servers) or 0)
  end)
  for _, warning in ipairs(servers.warnings) do
    warnings[#warnings + 1] = warning.message
  end
  local keys, last, checked = 0, nil, nil
  for row in session.store:each_key(family.id) do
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
    failure.raise("damaged", "the zone is damaged: " .. problems[1], { problems = problems })
  end
  return { packages = packages, keys = keys, warnings = warnings[1] and warnings }
end
