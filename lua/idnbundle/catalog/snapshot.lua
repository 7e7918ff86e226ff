--- A loaded catalog as plain data, for nginx's threads. They must answer as the event loop does, so they cannot read
--- the folder again: it may have changed. What many TLDs share goes once, and they refer to it by its place in a list.
--- Raises its failures.
local List = require "idnbundle.rulebook.list"
local Loader = require "idnbundle.catalog.loader"
local Problems = require "idnbundle.catalog.problems"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local policy = require "idnbundle.policy"
local set = require "idnbundle.label.set"
local sharing = require "idnbundle.table.sharing"

local snapshots = {}

--- What a listing has made from its other fields, and makes again when it is next needed.
local DERIVED = { "book", "registry_book", "index", "public_book", "rows" }

--- A function that adds an object's plain form to a list, unless it is there, and gives its place.
---@param list table[]
---@param to_plain fun(object: table): table
---@return fun(object: table): integer
local function placing_in(list, to_plain)
  local places = {}
  return function(object)
    if not places[object] then
      list[#list + 1] = to_plain(object)
      places[object] = #list
    end
    return places[object]
  end
end

---@generic T, U
---@param items T[]
---@param convert fun(item: T): U
---@return U[]
local function map(items, convert)
  local converted = {}
  for index, item in ipairs(items) do
    converted[index] = convert(item)
  end
  return converted
end

---@param listings idnbundle.Listing[] Examined, and with their tables compiled.
---@param loader idnbundle.Loader
---@param problems idnbundle.Problems
---@return table
function snapshots.take(listings, loader, problems)
  local snapshot = { bodies = {}, policies = {}, lists = {}, manifest_path = loader.manifest_path }
  snapshot.problems = { all = problems.all, general = problems.general }
  snapshot.leftovers = problems.leftovers
  local place_body = placing_in(snapshot.bodies, function(body)
    return { digest = body.digest, ready = sharing.snapshot(body.ready) }
  end)
  local place_policy = placing_in(snapshot.policies, function(part)
    return { source = part.source, name = part.name }
  end)
  local place_list = placing_in(snapshot.lists, function(list)
    return { labels = failure.check(list.labels:encode()), columns = list.columns }
  end)
  local function plain_file(file)
    return arguments.merge(file, { body = file.body and place_body(file.body) })
  end
  local function plain_rules(rules)
    return {
      policies = map(rules.policies, place_policy),
      lists = map(rules.lists, function(named)
        return arguments.merge(named, { list = place_list(named.list) })
      end),
      own = rules.own and plain_rules(rules.own),
    }
  end

  snapshot.listings = map(listings, function(listing)
    local plain = arguments.merge(listing)
    for _, field in ipairs(DERIVED) do
      plain[field] = nil
    end
    plain.files, plain.guards = map(listing.files, plain_file), map(listing.guards, plain_file)
    plain.family = map(listing.family, function(member)
      return member.origin
    end)
    plain.rules = listing.rules and plain_rules(listing.rules)
    return plain
  end)
  return snapshot
end

---@param snapshot table
---@param loader idnbundle.Loader
local function restore_shared(snapshot, loader)
  snapshot.bodies = map(snapshot.bodies, function(plain)
    local body = loader.table_files:add_body(plain.digest)
    body.ready = sharing.from_snapshot(plain.ready)
    return body
  end)
  snapshot.policies = map(snapshot.policies, function(plain)
    return policy.from_source(plain.source, plain.name)
  end)
  snapshot.lists = map(snapshot.lists, function(plain)
    return List.new(failure.check(set.decode(plain.labels)), plain.columns)
  end)
end

---@param listing table Is made into a listing again, all but its family.
---@param snapshot table
local function restore_listing(listing, snapshot)
  for _, files in ipairs({ listing.files, listing.guards }) do
    for _, file in ipairs(files) do
      if file.body then
        file.body = snapshot.bodies[file.body]
        table.insert(file.body.files, file)
      end
    end
  end
  for _, rules in ipairs({ listing.rules, listing.rules and listing.rules.own }) do
    rules.policies = map(rules.policies, function(place)
      return snapshot.policies[place]
    end)
    for _, named in ipairs(rules.lists) do
      named.list = snapshot.lists[named.list]
    end
  end
end

---@param snapshot table Is used up.
---@return table<string, idnbundle.Listing> By origin.
---@return idnbundle.Loader
---@return idnbundle.Problems
function snapshots.restore(snapshot)
  local problems = Problems.new(snapshot.problems.all, snapshot.leftovers)
  problems.general = snapshot.problems.general
  local loader, listings = Loader.new(problems, snapshot.manifest_path, nil), {}
  restore_shared(snapshot, loader)
  for _, listing in ipairs(snapshot.listings) do
    restore_listing(listing, snapshot)
    listings[listing.origin] = listing
  end
  for _, listing in ipairs(snapshot.listings) do
    listing.family = map(listing.family, function(origin)
      return listings[origin]
    end)
  end
  return listings, loader, problems
end

return snapshots
