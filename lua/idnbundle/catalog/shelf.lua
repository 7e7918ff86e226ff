--- Turns a catalog's listings into tables and rulebooks, each when it is first needed. Everything here
--- raises its failures.
local Family = require "idnbundle.rulebook.family"
local Given = require "idnbundle.rulebook.given"
local Languages = require "idnbundle.search.languages"
local Relations = require "idnbundle.variants.relations"
local RuleFiles = require "idnbundle.catalog.rule_files"
local Rulebook = require "idnbundle.rulebook"
local TableFiles = require "idnbundle.catalog.table_files"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local policy = require "idnbundle.policy"

---@class idnbundle.Listing
---@field guards idnbundle.CatalogFile[] This and the following are there once it has been examined.
---@field rules? idnbundle.ListingRules Nil if it has a fault.
---@field has_rules boolean More than its tables may refuse a name.
---@field guard_fault? idnbundle.Problem Why one of its guards cannot be used, which concerns its whole family.
---@field relations? idnbundle.Relations
---@field book? idnbundle.Rulebook
---@field kind? integer|false

---@class idnbundle.Shelf
---@field table_files idnbundle.TableFiles
---@field private rule_files idnbundle.RuleFiles
---@field private problems idnbundle.Problems
---@field manifest_path string
---@field private shared_relations table<string, idnbundle.Relations> By the bodies that have mappings.
---@field private kinds table<string, integer> By all that makes a kind.
---@field private kind_count integer
local Shelf = {}
Shelf.__index = Shelf

---@param problems idnbundle.Problems
---@param manifest_path string
---@param cache_path string?
---@return idnbundle.Shelf
function Shelf.new(problems, manifest_path, cache_path)
  return setmetatable({
    table_files = TableFiles.new(cache_path),
    rule_files = RuleFiles.new(problems),
    problems = problems,
    manifest_path = manifest_path,
    shared_relations = {},
    kinds = {},
    kind_count = 0,
  }, Shelf)
end

--- Does some work for a listing, and keeps its failure as a problem.
---@private
---@param listing idnbundle.Listing
---@param path string? What the work reads, unless its failure says.
---@param work function
---@return any result
---@return idnbundle.Problem?
function Shelf:try(listing, path, work, ...)
  local result, message, detail = failure.catch(work, ...)
  if not detail then
    return result
  end
  local problem = self.problems:note(path or detail.file, message, detail)
  table.insert(listing.problems, problem)
  return nil, problem
end

--- A table that cannot be read is left out. An older version does not take its place, since that could
--- accept names which the registry no longer does. A policy, a list or a guard is never left out.
---@param listing idnbundle.Listing
function Shelf:examine(listing)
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
  listing.has_rules = (listing.fault or guard_fault or rules.policies[1] or rules.lists[1]) ~= nil
  if not listing.fault then
    listing.rules = rules
  end
end

--- Loads a listing's `languages`.
---@param listing idnbundle.Listing
---@return idnbundle.Listing
function Shelf:market(listing)
  if not listing.languages then
    self:examine(listing)
    local tables = {}
    for _, file in ipairs(listing.files) do
      if file.body then
        tables[file.tag] = TableFiles.table(file)
      end
    end
    listing.languages = Languages.new(tables, listing.flags)
    listing.languages.shared_tags = listing.shared_tags
  end
  return listing
end

--- The tag of the table that a caller means, who may use its standard tag or the registry's own, in any
--- letter case. Where tables share one, it is the first that allows the label. An unknown tag stays as it is.
---@param listing idnbundle.Listing
---@param language string
---@param ulabel string
---@return string
function Shelf:resolve_language(listing, language, ulabel)
  if listing.file_by_tag[language] and not listing.shared_tags then
    return language
  end
  local languages, wanted, first = self:market(listing).languages, language:lower(), nil
  for _, field in ipairs({ "tag", "epp", "language" }) do
    for place, tag in ipairs(languages.tags) do
      if (listing.file_by_tag[tag][field] or ""):lower() == wanted then
        if languages.tables[place]:allows(ulabel, listing.flags) then
          return tag
        end
        first = first or tag
      end
    end
  end
  return first or language
end

--- TLDs of one *kind* answer alike for every label, since they have the same tables under the same tags, and
--- no rules that could tell them apart.
---@param listing idnbundle.Listing
---@return integer|false kind False for a TLD that must be asked for itself.
function Shelf:kind(listing)
  if listing.kind == nil then
    self:examine(listing)
    listing.kind = false
    if not (listing.has_rules or listing.is_origin_strict) then
      local parts = {}
      for _, file in ipairs(listing.files) do
        if file.body then
          local tags = ("%q %s %q"):format(file.tag, file.language, file.epp or "")
          parts[#parts + 1] = file.body.digest .. " " .. tags
        end
      end
      table.sort(parts)
      table.insert(parts, table.concat(listing.settings.prefer or {}, " "))
      local signature = core.sha256(listing.flags .. " " .. table.concat(parts, "\n"))
      if not self.kinds[signature] then
        self.kind_count = self.kind_count + 1
        self.kinds[signature] = self.kind_count
      end
      listing.kind = self.kinds[signature]
    end
  end
  return listing.kind
end

--- Its tables, by tag.
---@param listing idnbundle.Listing
---@return table<string, idnbundle.Table>
function Shelf:tables(listing)
  local languages, tables = self:market(listing).languages, {}
  for index, tag in ipairs(languages.tags) do
    tables[tag] = languages.tables[index]
  end
  return tables
end

--- Adds those of some files that have mappings, by their body and their use.
---@param files idnbundle.CatalogFile[]
---@param compared table<string, idnbundle.ComparedTable>
local function add_compared(files, compared)
  for _, file in ipairs(files) do
    local language_table = file.body and TableFiles.table(file)
    if language_table and file.body.ready.facts.mappings then
      local use = file.body.digest .. tostring(file.is_guard)
      compared[use] = { table = language_table, is_guard = file.is_guard }
    end
  end
end

--- Of the tables and guards of a listing's family. Families with the same mappings share them.
---@param listing idnbundle.Listing
---@return idnbundle.Relations
function Shelf:relations(listing)
  if not listing.relations then
    local compared = {}
    for _, member in ipairs(listing.family) do
      self:examine(member)
      if member.guard_fault then
        failure.raise_problem(member.guard_fault)
      end
      add_compared(member.files, compared)
      add_compared(member.guards, compared)
    end
    local uses = arguments.sorted_keys(compared)
    local signature = table.concat(uses) .. listing.flags
    if not self.shared_relations[signature] then
      for index, use in ipairs(uses) do
        uses[index] = compared[use]
      end
      self.shared_relations[signature] = Relations.of(uses, listing.flags)
    end
    listing.relations = self.shared_relations[signature]
  end
  return listing.relations
end

---@private
---@param listing idnbundle.Listing
---@return idnbundle.Rulebook
function Shelf:new_book(listing)
  local guards, rules = {}, listing.rules or {}
  for index, file in ipairs(listing.guards) do
    guards[index] = TableFiles.table(file)
  end
  return Rulebook.new(Given.new({
    origin = listing.origin,
    tables = self:tables(listing),
    guards = guards,
    policy = rules.policies and policy.join(rules.policies),
    lists = rules.lists or {},
    fault = listing.fault,
    flags = listing.flags,
    takes_ascii = true, -- the manifest's `ascii` is a policy
    resolve_language = function(language, ulabel)
      return self:resolve_language(listing, language, ulabel)
    end,
  }))
end

--- A TLD's rulebook. A fault in another TLD of its family shows only if that one's policy is needed.
---@param listing idnbundle.Listing
---@return idnbundle.Rulebook
function Shelf:book(listing)
  self:examine(listing)
  if listing.fault then
    failure.raise_problem(listing.fault)
  elseif not listing.book then
    local relations, books = self:relations(listing), {}
    for index, member in ipairs(listing.family) do
      books[index] = self:new_book(member)
    end
    Family.new(books, relations)
    for index, member in ipairs(listing.family) do
      member.book = books[index]
    end
  end
  return listing.book
end

return Shelf
