--- A catalog: a folder with a rulebook for each of many TLDs, for a registrar who sells names under them
--- or a registry that keeps its own database. It is a snapshot, so open it again to see changed files.
local Alike = require "idnbundle.lookalike.alike"
local Caller = require "idnbundle.rulebook.caller"
local Everywhere = require "idnbundle.catalog.everywhere"
local Isolation = require "idnbundle.catalog.isolation"
local Loader = require "idnbundle.catalog.loader"
local answers = require "idnbundle.search.answer"
local arguments = require "idnbundle.base.arguments"
local audit = require "idnbundle.catalog.audit"
local cache = require "idnbundle.catalog.cache"
local catalog_answers = require "idnbundle.catalog.answer"
local changes = require "idnbundle.catalog.changes"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local explain = require "idnbundle.rulebook.explain"
local failure = require "idnbundle.base.failure"
local folder = require "idnbundle.table.folder"
local indexes = require "idnbundle.search.index"
local lookalike = require "idnbundle.lookalike"
local lookalikes = require "idnbundle.rulebook.lookalikes"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"
local names = require "idnbundle.text.names"
local offers = require "idnbundle.catalog.offers"
local order_xml = require "idnbundle.catalog.epp.order"
local previews = require "idnbundle.rulebook.preview"
local read_listings = require "idnbundle.catalog.listings"
local rulebooks = require "idnbundle.rulebook.public"
local snapshots = require "idnbundle.catalog.snapshot"
local stamp_of = require "idnbundle.catalog.stamp"
local top_lookalikes = require "idnbundle.rulebook.top_lookalikes"
local try_policy = require "idnbundle.rulebook.trial"
local typed = require "idnbundle.search.typed"
local watchlists = require "idnbundle.lookalike.watchlist"

local catalogs = {}

local question_of = catalog_answers.question_of

---@class idnbundle.Listing
---@field index? idnbundle.Index
---@field public_book? idnbundle.PublicRulebook

--- Where a catalog was read from. Its newer selves share this.
---@class idnbundle.CatalogPlace
---@field path string Absolute, and with its links not resolved.
---@field stamp? string Of the folder, from before the latest reading.
---@field checked? number When that was last compared.
---@field latest? idnbundle.Catalog If it has been read again.

---@class idnbundle.Catalog
---@field package listings table<string, idnbundle.Listing> By origin.
---@field package loader idnbundle.Loader
---@field package found_problems idnbundle.Problems
---@field package in_order? idnbundle.Listing[] Once all have been examined.
---@field package everywhere? idnbundle.Everywhere
---@field package place idnbundle.CatalogPlace
---@field package indexes table<idnbundle.Relations, idnbundle.Index>
local Catalog = {}

---@param self idnbundle.Catalog
---@return idnbundle.Listing[] listings In order of origin.
local function examine_all(self)
  if not self.in_order then
    local listings = {}
    for place, origin in ipairs(arguments.sorted_keys(self.listings)) do
      listings[place] = self.listings[origin]
      self.loader:examine(listings[place])
    end
    self.in_order = listings
  end
  return self.in_order
end

---@param self idnbundle.Catalog
---@return idnbundle.Everywhere
local function everywhere(self)
  self.everywhere = self.everywhere or Everywhere.new(self.loader, examine_all(self))
  return self.everywhere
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
    failure.throw(typed.refuse_origin(origin))
  end
  return self.listings[origin]
end

local ASKER = { holder = "string", registrar = "string", data = "data" }
local SEARCH_OPTIONS = arguments.merge(ASKER, { origin = "string" })

--- The label of what was typed, and its origin or else the given one, which need not be in the catalog.
---@param self idnbundle.Catalog
---@param text string
---@param default_origin string?
---@return string label
---@return string? origin
---@return string[]? labels If the text's own origin is not in the catalog: all of its labels.
local function read_typed(self, text, default_origin)
  arguments.expect(text, "string", "the text")
  local label, origin, unknown, labels = typed.read(text, self.listings)
  return label, origin or unknown or default_origin and normalise(self, default_origin), labels
end

--- The answer for a name that has no origin, or one that is not in the catalog.
---@param self idnbundle.Catalog
---@param label string
---@param origin string?
---@param options idnbundle.Asker|{ origin?: string }
---@param labels? string[] Of the whole name, if it was typed with this origin.
---@return idnbundle.Answer
local function refuse_unlisted(self, label, origin, options, labels)
  if origin then
    labels = labels or { label, name.to_unicode(origin) or origin }
    local usual = options.origin and normalise(self, options.origin)
    return catalog_answers.refuse_ending(
      self.loader,
      self.listings,
      labels,
      origin,
      question_of(options),
      usual
    )
  end
  local refusal = failure.new("no_origin", "the name has no origin, such as .com")
  return answers.refusing(label, nil, refusal)
end

---@param text string
---@param options? idnbundle.Asker|{ origin?: string } The origin is for a text that has none.
---@return idnbundle.Answer
function Catalog:search(text, options)
  options = arguments.options(options, SEARCH_OPTIONS)
  local label, origin, labels = read_typed(self, text, options.origin)
  if not self.listings[origin] then
    return refuse_unlisted(self, label, origin, options, labels)
  end
  return catalog_answers.search(self.loader, self.listings[origin], label, question_of(options))
end

--- About half a millisecond.
local QUICK_STEPS = 20000

--- As `search`, where tables alone decide and the label is an ordinary one. Otherwise false.
---@param text string
---@param options? { origin?: string }
---@return idnbundle.Answer|false
function Catalog:quick_search(text, options)
  options = arguments.options(options, SEARCH_OPTIONS)
  local label, origin = read_typed(self, text, options.origin)
  local listing = self.listings[origin]
  if not listing or not self.loader:has_only_tables(listing) then
    return false
  end
  local answer =
    meter.try(catalog_answers.search, self.loader, listing, label, question_of(options))
  return answer ~= nil and not answer.is_unsure and answer
end

local CHOICE_OPTIONS =
  arguments.merge(SEARCH_OPTIONS, { prefer = "strings", brief = "boolean", budget = "count" })
local OFFER_OPTIONS = arguments.merge(CHOICE_OPTIONS, { language = "string" })
local OFFERS_OPTIONS = arguments.merge(CHOICE_OPTIONS, { origins = "strings" })

--- The answer of `search`, with what it takes to order the name.
---@param text string
---@param options? idnbundle.OfferOptions|{ origin?: string }
---@return idnbundle.Offer
function Catalog:offer(text, options)
  options = arguments.options(options, OFFER_OPTIONS)
  local label, origin, labels = read_typed(self, text, options.origin)
  if not self.listings[origin] then
    return refuse_unlisted(self, label, origin, options, labels) --[[@as idnbundle.Offer]]
  end
  return offers.under(self.loader, self.listings[origin], label, options)
end

--- An offer for each TLD, the typed one first.
---@param text string
---@param options? idnbundle.OfferOptions|{ origin?: string, origins?: string[] }
---@return idnbundle.Offer[]
function Catalog:offers(text, options)
  options = arguments.options(options, OFFERS_OPTIONS)
  local label, typed_origin, typed_labels = read_typed(self, text, options.origin)
  local isolation, list, seen = Isolation.new(), {}, {}
  local function add(origin, labels)
    if seen[origin] then
      return
    elseif self.listings[origin] then
      list[#list + 1] =
        offers.under_one_of_many(isolation, self.loader, self.listings[origin], label, options)
    else
      list[#list + 1] = refuse_unlisted(self, label, origin, options, labels)
    end
    seen[origin] = true
  end
  if typed_origin then
    add(typed_origin, typed_labels)
  end
  if options.origins then
    for _, origin in ipairs(options.origins) do
      add(normalise(self, origin))
    end
  else
    for _, listing in ipairs(examine_all(self)) do
      add(listing.origin)
    end
  end
  return list
end

local EPP_OPTIONS = arguments.merge(
  SEARCH_OPTIONS,
  { language = "string", prefer = "strings", add = "strings", remove = "strings" }
)

--- What goes inside the `extension` of an EPP command, which may be nothing.
---@param text string
---@param command idnbundle.EppCommand
---@param options? idnbundle.EppOptions|{ origin?: string }
---@return string
function Catalog:epp(text, command, options)
  arguments.expect(command, { check = true, create = true, update = true }, "the command")
  options = arguments.options(options, EPP_OPTIONS)
  local label, origin = read_typed(self, text, options.origin)
  if not origin then
    failure.throw(refuse_unlisted(self, label, nil, options).refusal)
  end
  return order_xml(
    self.loader,
    find_listing(self, origin --[[@as string]]),
    label,
    command,
    options
  )
end

--- Every origin that accepts the label, in order, with the tags of its tables that do.
---@param label string
---@param options? idnbundle.Asker
---@return idnbundle.Place[]
function Catalog:origins(label, options)
  arguments.expect(label, "string", "a label")
  return everywhere(self):origins(typed.trim(label), question_of(arguments.options(options, ASKER)))
end

--- As `idn.match`, against the whole catalog. It says why no origin accepts a label, and what some
--- origin would.
---@param label string
---@param options? idnbundle.Asker
---@return idnbundle.Answer
function Catalog:match(label, options)
  arguments.expect(label, "string", "a label")
  return everywhere(self):match(typed.trim(label), question_of(arguments.options(options, ASKER)))
end

--- An origin's tables, by language.
---@param origin string
---@return table<string, idnbundle.Table>
function Catalog:tables(origin)
  local offered, tables = self.loader:unchecked_book(find_listing(self, origin)):offered(), {}
  for place, tag in ipairs(offered.tags) do
    tables[tag] = offered.tables[place]
  end
  return tables
end

--- `idn.index` of the tables and guards of an origin's family. Origins with the same mappings share one.
---@param origin string
---@return idnbundle.Index
function Catalog:index(origin)
  local listing = find_listing(self, origin)
  if not listing.index then
    self.loader:expect_guards(listing)
    local relations = self.loader:unchecked_book(listing).family.relations
    self.indexes[relations] = self.indexes[relations] or indexes.of(relations)
    listing.index = self.indexes[relations]
  end
  return listing.index
end

--- A search goes on without a table that cannot be read. A decision is final, and would miss that table's
--- variants, so there is no rulebook until it is mended.
---@param origin string
---@return idnbundle.PublicRulebook
function Catalog:rulebook(origin)
  local listing = find_listing(self, origin)
  if not listing.public_book then
    local book = self.loader:book(listing)
    for _, member in ipairs(listing.family) do
      for _, file in ipairs(member.files) do
        if file.problem then
          failure.throw(file.problem)
        end
      end
    end
    listing.public_book = rulebooks.of(book)
  end
  return listing.public_book
end

local BUNDLE_OPTIONS = { languages = "strings" }

--- The tables that `bundle` would use, which need not allow the label; and the TLD's IDNA options.
---@param origin string
---@param label string
---@param options? { languages?: string[] }
---@return idnbundle.Table[]
---@return idnbundle.IdnaOptions
function Catalog:tables_for(origin, label, options)
  arguments.expect(label, "string", "a label")
  local asked = arguments.options(options, BUNDLE_OPTIONS).languages
  local book = self.loader:book(find_listing(self, origin))
  return arguments.merge(previews.tables_for(book, label, asked).tables), name.options(book.flags)
end

--- What a label would bring with it under a TLD, after its policy.
---@param origin string
---@param label string
---@param options? idnbundle.PreviewOptions
---@return idnbundle.Preview
function Catalog:bundle(origin, label, options)
  arguments.expect(label, "string", "a label")
  options = arguments.options(options, previews.OPTIONS)
  return previews.make(self.loader:book(find_listing(self, origin)), label, options)
end

--- As `bundle`, but the name itself must be admitted. The asker, the time and the policy may be others.
---@param origin string
---@param label string
---@param options? idnbundle.TryOptions
---@return idnbundle.Bundle
function Catalog:try(origin, label, options)
  arguments.expect(label, "string", "a label")
  options = arguments.options(options, previews.TRY_OPTIONS)
  return previews.try(self.loader:book(find_listing(self, origin)), label, options)
end

--- Why a label, or one of its variants, has its status under a TLD.
---@param origin string
---@param label string
---@param options? { variant?: string, languages?: string[] }
---@return idnbundle.Explained
function Catalog:explain(origin, label, options)
  arguments.expect(label, "string", "a label")
  options = arguments.options(options, { variant = "string", languages = "strings" })
  return explain.under_book(self.loader:book(find_listing(self, origin)), label, options)
end

local LOOKALIKE_OPTIONS =
  arguments.merge(lookalike.OPTIONS, { origins = "strings", as_registry = "boolean" })

---@alias idnbundle.LookalikeOptions { origins?: string[], level?: idnbundle.Level, as_registry?: boolean }

--- The rulebooks that a stranger would meet, and the labels that could be taken for the name.
---@param self idnbundle.Catalog
---@param text string A label, or a whole name, whose TLD is then the default.
---@param options idnbundle.LookalikeOptions?
---@return idnbundle.Rulebook[]
---@return idnbundle.Alike
local function read_brand(self, text, options)
  options = arguments.options(options, LOOKALIKE_OPTIONS)
  local label, typed_origin = read_typed(self, text)
  local origins, books = options.origins or { typed_origin }, {}
  if not (options.origins or typed_origin) then
    origins = Catalog.list(self)
  end
  for index, origin in ipairs(origins) do
    if options.as_registry then
      books[index] = self.loader:book(find_listing(self, origin))
    else
      books[index] = self.loader:registry_book(find_listing(self, origin))
    end
  end
  return books, Alike.new(label, options.level, everywhere(self):tables().tables)
end

--- For each TLD, the look-alikes of a name that a stranger could register beside it, and those that its rules would refuse.
---@param text string
---@param options? idnbundle.LookalikeOptions
---@return idnbundle.Lookalikes[]
function Catalog:lookalikes(text, options)
  local books, alike = read_brand(self, text, options)
  local results = { books[1] and lookalikes.divide(books[1], alike) }
  for index = 2, #books do
    results[index] = lookalikes.divide_if_possible(books[index], alike)
  end
  return results
end

--- The most deceptive of the open ones, under all those TLDs together.
---@param text string
---@param count integer
---@param options? idnbundle.LookalikeOptions
---@return idnbundle.TopLookalikes
function Catalog:top_lookalikes(text, count, options)
  arguments.expect(count, "count", "the number of names")
  local books, alike = read_brand(self, text, options)
  return top_lookalikes(books, alike, count)
end

--- `idn.watchlist` with the variants of all its tables, and with its TLDs as the endings of names.
---@param brands idnbundle.Set|(string|{ label: string })[]
---@param options? { level?: idnbundle.Level }
---@return idnbundle.Watchlist
function Catalog:watchlist(brands, options)
  options = arguments.merge(arguments.options(options, lookalike.OPTIONS))
  options.tables, options.origins = everywhere(self):tables().tables, Catalog.list(self)
  return (failure.check(watchlists.new(brands, options)))
end

--- Every origin, in order.
---@return string[]
function Catalog:list()
  return arguments.sorted_keys(self.listings)
end

--- What is wrong with the catalog's files: all of it, or what may concern one origin.
---@param origin? string
---@return idnbundle.Problem[]
function Catalog:problems(origin)
  local problems = {}
  local function add(list)
    for _, problem in ipairs(list) do
      problems[#problems + 1] = arguments.merge(problem)
    end
  end
  if not origin then
    local listings = examine_all(self)
    add(self.found_problems.all)
    for _, listing in ipairs(listings) do
      add({ listing.last_failure })
    end
    return problems
  end
  add(self.found_problems.general)
  local listing = self.listings[normalise(self, origin)]
  if listing then
    self.loader:examine(listing)
    add(listing.problems)
    add({ listing.last_failure })
  end
  return problems
end

--- The files that were passed over as leftovers of editors, patches and downloads, in order.
---@return string[]
function Catalog:leftovers()
  examine_all(self)
  local paths = arguments.merge(self.found_problems.leftovers)
  table.sort(paths)
  return paths
end

--- What a newer catalog has that differs from this one.
---@param newer idnbundle.Catalog
---@return idnbundle.CatalogChange[]
function Catalog:diff(newer)
  if type(newer) ~= "table" or not newer.listings then
    failure.misuse("a catalog can only be compared with another")
  end
  return changes.between(
    changes.contents_of(examine_all(self)),
    changes.contents_of(examine_all(newer))
  )
end

local AUDIT_OPTIONS = arguments.merge(names.LAYOUT_OPTIONS, {
  against = "table",
  origin = "string",
  date_order = { dmy = true, mdy = true },
  progress = "function",
})

--- What is wrong with the names of an export. It is a job, and no request.
---@param input string|file*
---@param options? idnbundle.AuditOptions|{ against?: idnbundle.Catalog }
---@return idnbundle.Audit
function Catalog:audit(input, options)
  options = arguments.options(options, AUDIT_OPTIONS)
  if options.against and not options.against.listings then
    failure.misuse("option 'against' must be a catalog")
  end
  local function books_of(catalog)
    return function(origin)
      local listing = catalog.listings[normalise(catalog, origin)]
      return listing and Catalog.rulebook(catalog, listing.origin) and listing.book
    end
  end
  return audit(input, books_of(self), options.against and books_of(options.against), options)
end

--- How long the files may have differed before `current` notices.
local STALE_SECONDS = 1

--- The catalog as its files now are: itself, or a newer one. If that cannot be opened, it fails until it can.
---@return idnbundle.Catalog
function Catalog:current()
  local place, now = self.place, core.monotonic_time()
  if not (place.checked and now < place.checked + STALE_SECONDS) then
    local stamp = stamp_of(place.path)
    if stamp ~= place.stamp then
      place.latest = failure.check(catalogs.open(place.path, { lazy = true }))
      place.latest.place, place.stamp = place, stamp
    end
    place.checked = now
  end
  return place.latest or self
end

--- Compiles everything now, so that no later call reads a file. For a server, before it forks.
---@return idnbundle.Catalog
function Catalog:load()
  local isolation = Isolation.new()
  for _, listing in ipairs(examine_all(self)) do
    local book = self.loader:unchecked_book(listing)
    book:offered()
    isolation:run(listing, Catalog.index, self, listing.origin)
    isolation:run(listing, book.load, book)
  end
  everywhere(self):tables()
  return self
end

--- Each call is one request, but for these jobs.
local methods = {}
for method, body in pairs(Catalog) do
  methods[method] = meter.public(body)
end
methods.load, methods.audit = failure.returning(Catalog.load), failure.returning(Catalog.audit)
methods.watchlist = failure.returning(Catalog.watchlist)
methods.quick_search = meter.public(Catalog.quick_search, QUICK_STEPS)

---@param self idnbundle.Catalog
local function expect_no_problem(self)
  for _, problem in ipairs(Catalog.problems(self)) do
    if not problem.warning then
      failure.throw(problem)
    end
  end
end

---@param place idnbundle.CatalogPlace
---@param listings table<string, idnbundle.Listing>
---@param loader idnbundle.Loader
---@param problems idnbundle.Problems
---@return idnbundle.Catalog
local function new_catalog(place, listings, loader, problems)
  return setmetatable(
    { place = place, listings = listings, loader = loader, found_problems = problems, indexes = {} },
    { __index = methods }
  )
end

--- A warning for each TLD whose policy raises on every trial label, as when it reads a list that is not there.
---@param loaded idnbundle.Catalog
---@return idnbundle.Problem[]
function catalogs.try_policies(loaded)
  local warnings, caller = {}, Caller.new("operator", date.format(os.time()), {})
  for _, listing in ipairs(examine_all(loaded)) do
    if listing.rules and listing.rules.policies[1] then
      local book = loaded.loader:unchecked_book(listing)
      local faults = failure.catch(meter.aside, try_policy, book, caller, book:policy())
      if faults and faults[1] then
        local message = ("under %s, %s"):format(listing.origin, faults[1])
        warnings[#warnings + 1] = failure.new("script_fault", message, { warning = true })
      end
    end
  end
  return warnings
end

--- Plain data from which another Lua state of this process can make the same catalog.
---@param loaded idnbundle.Catalog
---@return table
function catalogs.snapshot(loaded)
  local snapshot = snapshots.take(examine_all(loaded), loaded.loader, loaded.found_problems)
  snapshot.place = { path = loaded.place.path }
  if not loaded.place.latest then
    snapshot.place.stamp = loaded.place.stamp
  end
  return snapshot
end

--- Reads no file, and compiles no table. Raises a failure.
---@param snapshot table Is used up.
---@return idnbundle.Catalog
function catalogs.from_snapshot(snapshot)
  return new_catalog(snapshot.place, snapshots.restore(snapshot))
end

local OPTIONS = { lazy = "boolean", cache = "any", strict = "boolean" }

--- With `lazy`, an origin's files are read only when it is asked about, and there is no cache.
--- Otherwise `cache` is the cache's path, or false for none. With `strict`, any problem is a failure.
---@type fun(path: string, options?: { lazy?: boolean, cache?: string|false, strict?: boolean }): idnbundle.Catalog?, string?, idnbundle.Detail?
catalogs.open = failure.returning(function(path, options)
  arguments.expect(path, "string", "a folder")
  options = arguments.options(options, OPTIONS)
  arguments.expect(options.cache or "", "string", "option 'cache'")
  local place = { path = path }
  if not path:find("^/") then -- a server may change its directory
    place.path = (core.absolute_path(".") or ".") .. "/" .. path
  end
  if not options.lazy then
    place.stamp = stamp_of(place.path)
  end
  path = core.absolute_path(path) or path
  local listings, problems = read_listings(path)
  local cache_path = nil
  if not options.lazy and options.cache ~= false then
    cache_path = options.cache or cache.default_path(path)
  end
  local loader = Loader.new(problems, path .. "/" .. folder.MANIFEST, cache_path)
  local self = new_catalog(place, listings, loader, problems)
  if not options.lazy then
    examine_all(self)
    self.loader.table_files:save()
  end
  if options.strict then
    expect_no_problem(self)
  end
  return self
end)

return catalogs
