--- The portal's API on a catalog. Handlers run on a thread unless their route has no queue, and raise their failures.
--- static/openapi.json describes these routes, and a spec holds the two together.
local decide_json = require "idnbundle.catalog.decide_json"
local failure = require "idnbundle.base.failure"
local json = require "idnbundle.text.json"
local name = require "idnbundle.label.name"
local parameters = require "idnbundle.portal.parameters"
local preview = require "idnbundle.portal.preview"
local search = require "idnbundle.portal.search"
local typed = require "idnbundle.search.typed"

---@class idnbundle.CatalogRoute
---@field method string
---@field path string
---@field handle fun(catalog: idnbundle.Catalog, http: idnbundle.HttpRequest): string
---@field queue? idnbundle.Queue
---@field quick? fun(catalog: idnbundle.Catalog, http: idnbundle.HttpRequest): string? Answers in the event loop, if it can.
---@field takes_preference? boolean
---@field body? table<string, idnbundle.Kind>
---@field required? string[]

--- A failure of a TLD's files is the server's, whatever it says of them.
---@generic T
---@param result T?
---@return T, ...
local function check(result, ...)
  local message, detail = ...
  if result == nil and detail.file and not failure.is_verdict(detail) then
    detail = { code = detail.code, reason = detail.reason, is_servers = true }
    failure.check(nil, message, detail)
  end
  return failure.check(result, ...)
end

--- Of the labels that an offer lists in each status.
local OFFER_BUDGET = parameters.budget_for(10)

--- The TLDs that one request may name. Each that is unknown costs a search for suggestions.
local MAX_UNKNOWN_ORIGINS = 20

---@type table<idnbundle.Catalog, table<string, true>>
local listed = setmetatable({}, { __mode = "k" })

---@param catalog idnbundle.Catalog
---@return table<string, true> By origin.
local function origins_of(catalog)
  if not listed[catalog] then
    listed[catalog] = {}
    for _, origin in ipairs(catalog:list()) do
      listed[catalog][origin] = true
    end
  end
  return listed[catalog]
end

--- With `languages`, the one offer in the language that the customer has chosen.
---@param catalog idnbundle.Catalog
---@param http idnbundle.HttpRequest
---@return idnbundle.Offer[]
local function find_offers(catalog, http)
  local text, languages = parameters.required(http.query, "q"), parameters.languages(http.query)
  local options = {
    origin = http.query.origin,
    prefer = http.prefer,
    budget = OFFER_BUDGET,
    brief = parameters.flag(http.query, "brief"),
  }
  if languages and (languages[2] or http.query.origins) then
    parameters.refuse("an offer is in one language, and that is chosen for one TLD")
  elseif languages then
    options.language = languages[1]
    return { check(catalog:offer(text, options)) }
  end
  options.origins = parameters.list(http.query.origins)
  if parameters.flag(http.query, "others") == false then
    options.origins = options.origins or {}
  end
  local unknown = 0
  for _, origin in ipairs(options.origins or {}) do
    if not origins_of(catalog)[name.to_ascii((origin:gsub("^%.", "")))] then
      unknown = unknown + 1
    end
  end
  if unknown > MAX_UNKNOWN_ORIGINS then
    failure.raise_limit(MAX_UNKNOWN_ORIGINS, "origins that are not in the catalog")
  end
  return (check(catalog:offers(text, options)))
end

--- With its index key, if the name is valid under a TLD of the catalog.
---@param catalog idnbundle.Catalog
---@param found idnbundle.Answer|{ key?: string }
---@return string
local function present_answer(catalog, found)
  local is_offered = not found.refusal or found.refusal.reason ~= "unknown_origin"
  if found.alabel and found.origin and is_offered then
    found.key = check(check(catalog:index(found.origin)):key(found.label))
  end
  return json.encode(search.for_public(found))
end

---@param method "search"|"quick_search"
---@return fun(catalog: idnbundle.Catalog, http: idnbundle.HttpRequest): any
local function searching(method)
  return function(catalog, http)
    local text, origin = parameters.required(http.query, "q"), http.query.origin
    local found = check(catalog[method](catalog, text, origin and { origin = origin }))
    return found and present_answer(catalog, found)
  end
end

local function describe_site(catalog, http)
  local origins = catalog:list()
  for index, origin in ipairs(origins) do
    origins[index] = search.describe_origin(origin)
  end
  return json.encode({ kind = "catalog", origin = http.default_origin, origins = origins })
end

local function list_origins(catalog, http)
  local label = typed.read(parameters.required(http.query, "q"), origins_of(catalog))
  local found = search.for_public(check(catalog:match(label)))
  found.origins = {}
  if not found.refusal then
    local origins, is_unsure = check(catalog:origins(label))
    found.origins, found.is_unsure = origins, found.is_unsure or is_unsure
  end
  for _, place in ipairs(found.origins) do
    place.unicode_origin = search.describe_origin(place.origin).unicode_origin
  end
  return json.encode(found)
end

local function list_offers(catalog, http)
  local offers = find_offers(catalog, http)
  for _, offer in ipairs(offers) do
    search.for_public(offer)
  end
  return json.encode({ offers = offers })
end

local function are_related(catalog, http)
  local a, b = parameters.required(http.query, "a"), parameters.required(http.query, "b")
  local index = check(catalog:index(parameters.required(http.query, "origin")))
  return json.encode({ related = check(index:related(a, b)) })
end

local function preview_bundle(catalog, http)
  local origin = parameters.required(http.query, "origin")
  local bundle = check(catalog:bundle(origin, http.label, preview.options(http.label, http.query)))
  return preview.of_bundle(bundle, http.query)
end

local function preview_characters(catalog, http)
  local origin = parameters.required(http.query, "origin")
  local options = { languages = parameters.languages(http.query) }
  return preview.of_characters(http.label, check(catalog:tables_for(origin, http.label, options)))
end

local function preview_lookalikes(catalog, http)
  local options = {
    origins = { parameters.required(http.query, "origin") },
    level = parameters.level(http.query),
  }
  return preview.of_lookalikes(check(catalog:lookalikes(http.label, options))[1], http.query)
end

local function decide(catalog, http)
  return (
    check(failure.call_public(decide_json.answer, catalog, http.body or "", http.query.origin))
  )
end

---@type idnbundle.CatalogRoute[]
return {
  { method = "GET", path = "/v1/site", handle = describe_site },
  {
    method = "GET",
    path = "/health",
    handle = function()
      return json.encode({ status = "ok" })
    end,
  },
  {
    method = "GET",
    path = "/v1/search",
    queue = "readers",
    quick = searching("quick_search"),
    handle = searching("search"),
  },
  { method = "GET", path = "/v1/related", queue = "readers", handle = are_related },
  { method = "GET", path = "/v1/origins", queue = "previews", handle = list_origins },
  {
    method = "GET",
    path = "/v1/offers",
    queue = "previews",
    takes_preference = true,
    handle = list_offers,
  },
  {
    method = "GET",
    path = "/v1/labels/{label}/bundle",
    queue = "previews",
    handle = preview_bundle,
  },
  {
    method = "GET",
    path = "/v1/labels/{label}/characters",
    queue = "previews",
    handle = preview_characters,
  },
  {
    method = "GET",
    path = "/v1/labels/{label}/lookalikes",
    queue = "previews",
    handle = preview_lookalikes,
  },
  {
    method = "POST",
    path = "/v1/decide",
    queue = "writers",
    body = decide_json.FIELDS,
    required = { "name" },
    handle = decide,
  },
}
