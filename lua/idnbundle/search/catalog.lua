--- A catalog: a folder of the tables that registries have published, for a registrar who sells names
--- under their TLDs. It is a snapshot, so open it again to see changed files.
local OriginFinder = require "idnbundle.search.origin_finder"
local Languages = require "idnbundle.search.languages"
local CatalogFiles = require "idnbundle.search.catalog_files"
local answers = require "idnbundle.search.answer"
local arguments = require "idnbundle.base.arguments"
local cache = require "idnbundle.search.cache"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local folder = require "idnbundle.table.folder"
local name = require "idnbundle.label.name"
local new_index = require "idnbundle.search.index"
local origins = require "idnbundle.label.origin"
local read_manifest = require "idnbundle.search.manifest"
local typed = require "idnbundle.search.typed"

--- A listing is one origin of a catalog. Its `languages` are loaded when they are first needed.
---@class idnbundle.Listing: idnbundle.Market
---@field origin string
---@field files idnbundle.CatalogFile[]
---@field is_examined? boolean
---@field index? idnbundle.Index

---@class idnbundle.Catalog
---@field private listings table<string, idnbundle.Listing> By origin.
---@field private catalog_files idnbundle.CatalogFiles
---@field private found_problems idnbundle.Problem[]
---@field private manifest_problems idnbundle.Problem[] Among those. One with no `origin` may concern any.
---@field private indexes table<string, idnbundle.Index> By the bodies that have mappings.
---@field private origin_finder? idnbundle.OriginFinder
---@field private everywhere? idnbundle.Market
local Catalog = {}

---@param self idnbundle.Catalog
---@param path string
---@param message string
---@param detail idnbundle.Detail
---@return idnbundle.Problem
local function note_problem(self, path, message, detail)
  if detail.code == "memory" then
    failure.check(nil, message, detail)
  end
  local problem = arguments.merge(detail, { file = path, message = message })
  table.insert(self.found_problems, problem)
  return problem
end

---@param self idnbundle.Catalog
---@param origin string
---@return idnbundle.Listing
local function add_listing(self, origin)
  if not self.listings[origin] then
    local is_strict = not origins.fits_any_label(origin)
    self.listings[origin] =
      { origin = origin, files = {}, takes_ascii = true, is_origin_strict = is_strict }
  end
  return self.listings[origin]
end

---@param self idnbundle.Catalog
---@param row idnbundle.ManifestRow
---@return string? problem
local function apply_manifest_row(self, row)
  if row.problem then
    return row.problem
  elseif not row.tag then
    add_listing(self, row.origin)
    return nil
  end
  local listing = self.listings[row.origin] or { files = {} }
  local renamed = nil
  for _, file in ipairs(listing.files) do
    if file.named_tag == row.tag:lower() then
      renamed = file
    elseif file.tag == row.epp then
      return ("%s has a table with the tag %s already"):format(row.origin, row.epp)
    end
  end
  if not renamed then
    return ("there is no table for %s with the tag %s"):format(row.origin, row.tag)
  end
  renamed.tag = row.epp
end

---@param self idnbundle.Catalog
---@param path string
local function apply_manifest(self, path)
  local rows, message, detail = failure.catch(read_manifest, path)
  if not rows then
    self.manifest_problems[1] = note_problem(self, path, ("%s: %s"):format(path, message), detail)
    return
  end
  for _, row in ipairs(rows) do
    local problem = apply_manifest_row(self, row)
    if problem then
      message = ("%s:%d: %s"):format(path, row.line, problem)
      detail = select(3, failure.new("bad_row", message, { line = row.line, origin = row.origin }))
      table.insert(self.manifest_problems, note_problem(self, path, message, detail))
    end
  end
end

--- A file that cannot be read is left out. An older version does not take its place, since that
--- could accept names which the registry no longer does.
---@param self idnbundle.Catalog
---@param listing idnbundle.Listing
local function examine(self, listing)
  if not listing.is_examined then
    for _, file in ipairs(listing.files) do
      local _, message, detail = failure.catch(self.catalog_files.add, self.catalog_files, file)
      if detail then
        file.problem = note_problem(self, file.path, message, detail)
      end
    end
    listing.is_examined = true
  end
end

---@param self idnbundle.Catalog
---@return idnbundle.Listing[] listings In order of origin.
local function examine_all(self)
  local listings = arguments.sorted_keys(self.listings)
  for place, origin in ipairs(listings) do
    listings[place] = self.listings[origin]
    examine(self, listings[place])
  end
  return listings
end

---@param self idnbundle.Catalog
---@param listing idnbundle.Listing
---@return idnbundle.Listing
local function with_languages(self, listing)
  if not listing.languages then
    examine(self, listing)
    local tables = {}
    for _, file in ipairs(listing.files) do
      if file.body then
        tables[file.tag] = CatalogFiles.table(file)
      end
    end
    listing.languages = Languages.new(tables)
  end
  return listing
end

--- An origin as the catalog has it, or as it was given if it is not valid.
---@param self idnbundle.Catalog
---@param origin string
---@return string
local function normalise(self, origin)
  if self.listings[origin] then
    return origin
  end
  local without_dot = origin:gsub("^%.", "")
  local ascii = name.to_ascii(without_dot) or origin
  return (ascii:gsub("%.$", ""))
end

---@param self idnbundle.Catalog
---@param origin string
---@return idnbundle.Listing
local function find_listing(self, origin)
  arguments.expect(origin, "string", "an origin")
  origin = normalise(self, origin)
  if not self.listings[origin] then
    failure.check(typed.refuse_origin(origin))
  end
  return with_languages(self, self.listings[origin])
end

local SEARCH_OPTIONS = { origin = "string" }

---@param text string
---@param options? { origin?: string } The origin of a text that has none.
---@return idnbundle.Answer
function Catalog:search(text, options)
  arguments.expect(text, "string", "the text")
  options = arguments.options(options, SEARCH_OPTIONS)
  local label, origin, unknown = typed.read(text, self.listings)
  if not origin and not unknown and options.origin then
    origin = normalise(self, options.origin)
    if not self.listings[origin] then
      unknown = origin
    end
  end
  if origin and not unknown then
    return answers.under_tables(label, with_languages(self, self.listings[origin]))
  end
  local answer = answers.begin(label, unknown)
  if unknown then
    return answers.refuse(answer, typed.refuse_origin(unknown))
  end
  return answers.refuse(answer, failure.new("no_origin", "the name has no origin, such as .com"))
end

--- Every origin that accepts the label, in order, with the tags of its tables that do.
---@param label string
---@return { origin: string, languages: string[] }[]
function Catalog:origins(label)
  arguments.expect(label, "string", "a label")
  self.origin_finder = self.origin_finder or OriginFinder.new(examine_all(self))
  return self.origin_finder:origins(typed.trim(label))
end

--- As `idn.match`, against one table of each kind in the whole catalog. It says why no origin accepts
--- a label, and what some origin would.
---@param label string
---@return idnbundle.Answer
function Catalog:match(label)
  arguments.expect(label, "string", "a label")
  if not self.everywhere then
    examine_all(self)
    local tables = {}
    for _, body in pairs(self.catalog_files.bodies) do
      tables[#tables + 1] = CatalogFiles.table(body.files[1])
    end
    self.everywhere = { languages = Languages.new(tables), takes_ascii = true }
  end
  return answers.under_tables(typed.trim(label), self.everywhere)
end

--- An origin's tables, by language.
---@param origin string
---@return table<string, idnbundle.Table>
function Catalog:tables(origin)
  local languages = find_listing(self, origin).languages
  local tables = {}
  for index, tag in ipairs(languages.tags) do
    tables[tag] = languages.tables[index]
  end
  return tables
end

--- `idn.index` of an origin's tables. Origins with the same mappings share one.
---@param origin string
---@return idnbundle.Index
function Catalog:index(origin)
  local listing = find_listing(self, origin)
  if not listing.index then
    local mapping = {}
    for _, file in ipairs(listing.files) do
      if file.body and file.body.ready.facts.mappings then
        mapping[file.body.digest] = CatalogFiles.table(file)
      end
    end
    local bodies = table.concat(arguments.sorted_keys(mapping))
    self.indexes[bodies] = self.indexes[bodies] or failure.check(new_index(mapping))
    listing.index = self.indexes[bodies]
  end
  return listing.index
end

--- Every origin, in order.
---@return string[]
function Catalog:list()
  return arguments.sorted_keys(self.listings)
end

--- The files that are left out, and why: all of them, or those that may concern one origin.
---@param origin? string
---@return idnbundle.Problem[]
function Catalog:problems(origin)
  if not origin then
    examine_all(self)
    return arguments.copy_data(self.found_problems)
  end
  origin = normalise(self, origin)
  local listing = self.listings[origin]
  local problems = {}
  for _, problem in ipairs(self.manifest_problems) do
    if not problem.origin or problem.origin == origin then
      problems[#problems + 1] = arguments.merge(problem)
    end
  end
  if listing then
    examine(self, listing)
    for _, file in ipairs(listing.files) do
      if file.problem then
        problems[#problems + 1] = arguments.merge(file.problem)
      end
    end
  end
  return problems
end

--- Compiles everything now, so that no later call reads a file. For a server, before it forks.
---@return idnbundle.Catalog
function Catalog:load()
  for origin in pairs(self.listings) do
    Catalog.index(self, origin)
  end
  Catalog.origins(self, "a")
  Catalog.match(self, "a")
  return self
end

local methods = {}
for method, body in pairs(Catalog) do
  methods[method] = failure.returning(body)
end

local OPTIONS = { lazy = "boolean", cache = "any" }

--- With `lazy`, an origin's files are read only when it is asked about, and there is no cache.
--- Otherwise `cache` is the cache's path, or false for none.
---@type fun(path: string, options?: { lazy?: boolean, cache?: string|false }): idnbundle.Catalog?, string?, idnbundle.Detail?
return failure.returning(function(path, options)
  arguments.expect(path, "string", "a folder")
  options = arguments.options(options, OPTIONS)
  arguments.expect(options.cache or "", "string", "option 'cache'")
  path = core.absolute_path(path) or path -- a server may change its directory
  local files, problems = folder.read(path, true)
  local cache_path = nil
  if not options.lazy and options.cache ~= false then
    cache_path = options.cache or cache.default_path(path)
  end
  local self = setmetatable({
    listings = {},
    catalog_files = CatalogFiles.new(cache_path),
    found_problems = problems,
    manifest_problems = {},
    indexes = {},
  }, { __index = methods })
  for _, file in ipairs(files) do
    file.named_tag = file.tag:lower()
    table.insert(add_listing(self, file.origin).files, file)
  end
  local manifest = path .. "/" .. folder.MANIFEST
  if core.file_facts(manifest) == "file" then
    apply_manifest(self, manifest)
  end
  if not options.lazy then
    examine_all(self)
    self.catalog_files:save()
  end
  return self
end)
