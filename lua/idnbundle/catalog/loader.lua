--- Turns a catalog's listings into tables and rulebooks, each when it is first needed. Everything here
--- raises its failures.
local Family = require "idnbundle.rulebook.family"
local Given = require "idnbundle.rulebook.given"
local Relations = require "idnbundle.variants.relations"
local RuleFiles = require "idnbundle.catalog.rule_files"
local Rulebook = require "idnbundle.rulebook"
local TableFiles = require "idnbundle.catalog.table_files"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
local policy = require "idnbundle.policy"

---@class idnbundle.Listing
---@field guards idnbundle.CatalogFile[] This and the following are there once it has been examined.
---@field rules? idnbundle.ListingRules Nil if it has a fault.
---@field guard_fault? idnbundle.Problem Why one of its guards cannot be used, which concerns its whole family.
---@field book? idnbundle.Rulebook
---@field registry_book? idnbundle.Rulebook

---@class idnbundle.Loader
---@field table_files idnbundle.TableFiles
---@field private rule_files idnbundle.RuleFiles
---@field private problems idnbundle.Problems
---@field manifest_path string
---@field private shared_relations table<string, idnbundle.Relations> By the bodies that have mappings.
local Loader = {}
Loader.__index = Loader

---@param problems idnbundle.Problems
---@param manifest_path string
---@param cache_path string?
---@return idnbundle.Loader
function Loader.new(problems, manifest_path, cache_path)
  return setmetatable({
    table_files = TableFiles.new(cache_path),
    rule_files = RuleFiles.new(problems),
    problems = problems,
    manifest_path = manifest_path,
    shared_relations = {},
  }, Loader)
end

--- Does some work for a listing, and keeps its failure as a problem.
---@private
---@param listing idnbundle.Listing
---@param path string? What the work reads, unless its failure says.
---@param work function
---@return any result
---@return idnbundle.Problem?
function Loader:try(listing, path, work, ...)
  local result, caught = failure.catch(meter.aside, work, ...)
  if not caught then
    return result
  end
  local problem = self.problems:note(path or caught.file, caught)
  table.insert(listing.problems, problem)
  return nil, problem
end

--- A table that cannot be read is left out. An older version does not take its place, since that could
--- accept names which the registry no longer does. A policy, a list or a guard is never left out.
---@param listing idnbundle.Listing
function Loader:examine(listing)
  if listing.guards then
    return
  end
  local table_files, rule_files, guards = self.table_files, self.rule_files, {}
  for _, file in ipairs(listing.files) do
    file.problem = select(2, self:try(listing, file.path, table_files.add, table_files, file))
  end
  local paths, guard_fault = self:try(listing, nil, rule_files.guards, rule_files, listing)
  for index, path in ipairs(paths or {}) do
    guards[index] = { path = path, tag = "guard", options = {}, is_guard = true }
    local _, problem = self:try(listing, path, table_files.add, table_files, guards[index])
    guard_fault = guard_fault or problem
  end
  local rules, fault =
    self:try(listing, nil, rule_files.read, rule_files, listing, self.manifest_path)
  listing.guards, listing.guard_fault, listing.fault = guards, guard_fault, listing.fault or fault
  if not listing.fault then
    listing.rules = rules
  end
end

--- Adds those of some files that have mappings, by their body and their use.
---@param files idnbundle.CatalogFile[]
---@param compared table<string, idnbundle.ComparedTable>
local function add_compared(files, compared)
  for _, file in ipairs(files) do
    local language_table = file.body and TableFiles.table(file)
    if language_table and file.body.ready.has_mappings then
      local use = file.body.digest .. tostring(file.is_guard)
      compared[use] = { table = language_table, is_guard = file.is_guard }
    end
  end
end

---@param listing idnbundle.Listing
---@param only_own boolean
---@return idnbundle.CatalogFile[]
local function guards_of(listing, only_own)
  local guards = {}
  for _, file in ipairs(listing.guards) do
    if not (only_own and RuleFiles.is_for_all(file.path:match("^(.*)/"))) then
      guards[#guards + 1] = file
    end
  end
  return guards
end

--- Of the tables and guards of a family. Families with the same mappings share them.
---@private
---@param family idnbundle.Listing[]
---@param only_own boolean Without the guards of `_all`.
---@return idnbundle.Relations
function Loader:relations(family, only_own)
  local compared, flags = {}, family[1].flags
  for _, member in ipairs(family) do
    add_compared(member.files, compared)
    add_compared(guards_of(member, only_own), compared)
  end
  local uses = arguments.sorted_keys(compared)
  local signature = table.concat(uses) .. flags
  if not self.shared_relations[signature] then
    for index, use in ipairs(uses) do
      uses[index] = compared[use]
    end
    self.shared_relations[signature] = Relations.of(uses, flags)
  end
  return self.shared_relations[signature]
end

---@param listing idnbundle.Listing
---@param only_own boolean Without the rules of `_all`.
---@return idnbundle.Rulebook
local function new_book(listing, only_own)
  local tables, aliases, guards, rules = {}, {}, {}, listing.rules or {}
  if only_own then
    rules = rules.own or rules
  end
  for _, file in ipairs(listing.files) do
    if file.body then
      tables[file.tag], aliases[file.tag] = TableFiles.table(file), file.epp
    end
  end
  for _, file in ipairs(guards_of(listing, only_own)) do
    guards[#guards + 1] = file.body and TableFiles.table(file)
  end
  return Rulebook.new(Given.new({
    origin = listing.origin,
    tables = tables,
    aliases = aliases,
    prefer = listing.settings.prefer,
    origins_below = listing.origins_below,
    cannot_order = listing.cannot_order,
    guards = guards,
    policy = rules.policies and policy.join(rules.policies),
    lists = rules.lists or {},
    fault = listing.fault,
    flags = listing.flags,
    takes_ascii = true, -- the manifest's `ascii` is a policy
  }))
end

---@private
---@param family idnbundle.Listing[]
---@param field "book"|"registry_book"
function Loader:make_books(family, field)
  local books, only_own = {}, field == "registry_book"
  for index, member in ipairs(family) do
    self:examine(member)
    books[index] = new_book(member, only_own)
  end
  Family.new(books, self:relations(family, only_own))
  for index, member in ipairs(family) do
    member[field] = books[index]
  end
end

--- A TLD's rulebook, for its tables alone: some of its other rules may be missing.
---@param listing idnbundle.Listing
---@return idnbundle.Rulebook
function Loader:unchecked_book(listing)
  if not listing.book then
    self:make_books(listing.family, "book")
  end
  return listing.book
end

--- Raises why a guard of a TLD's family cannot be used.
---@param listing idnbundle.Listing
function Loader:expect_guards(listing)
  for _, member in ipairs(listing.family) do
    self:examine(member)
    if member.guard_fault then
      failure.throw(member.guard_fault)
    end
  end
end

--- A TLD's rulebook. A fault in another TLD of its family shows only if that one's policy is needed.
---@param listing idnbundle.Listing
---@return idnbundle.Rulebook
function Loader:book(listing)
  self:examine(listing)
  if listing.fault then
    failure.throw(listing.fault)
  end
  self:expect_guards(listing)
  return self:unchecked_book(listing)
end

--- The rulebook that holds for customers of other registrars: without the rules under `_all`, which are the catalog owner's.
---@param listing idnbundle.Listing
---@return idnbundle.Rulebook
function Loader:registry_book(listing)
  local book = self:book(listing)
  if listing.own and not listing.registry_book then
    self:make_books(listing.family, "registry_book")
  end
  return listing.registry_book or book
end

---@param listing idnbundle.Listing
---@return boolean
function Loader:has_only_tables(listing)
  self:examine(listing)
  return listing.rules ~= nil
    and not (listing.guard_fault or listing.rules.policies[1] or listing.rules.lists[1])
end

--- One table for each body that some TLDs have.
---@param listings idnbundle.Listing[] Examined.
---@return idnbundle.Table[]
function Loader.distinct_tables(_, listings)
  local tables, seen = {}, {}
  for _, listing in ipairs(listings) do
    for _, file in ipairs(listing.files) do
      if file.body and not seen[file.body] then
        tables[#tables + 1], seen[file.body] = TableFiles.table(file), true
      end
    end
  end
  return tables
end

return Loader
