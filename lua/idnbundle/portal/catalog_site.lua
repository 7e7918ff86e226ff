--- The portal on a catalog. It has no database, so every request is answered in the event loop.
local answer = require "idnbundle.portal.answer"
local decide_json = require "idnbundle.catalog.decide_json"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local json = require "idnbundle.text.json"
local name = require "idnbundle.label.name"
local preview = require "idnbundle.portal.preview"
local resty = require "idnbundle.resty"
local search = require "idnbundle.portal.search"
local typed = require "idnbundle.search.typed"

---@type idnbundle.Site
local site = {}

-- The catalog, the origin of requests that name none, and the answer of /v1/site.
local catalog, default_origin, description

---@type table<string, true> By origin.
local is_listed = {}

---@param options idnbundle.PortalOptions
function site.init(options)
  catalog = assert(resty.preload_catalog(options.catalog, { strict = options.is_strict }))
  default_origin = options.origin and fields.origin(options.origin)
  local origins = catalog:list()
  for index, origin in ipairs(origins) do
    origins[index], is_listed[origin] = search.describe_origin(origin), true
  end
  description = json.encode({ kind = "catalog", origin = default_origin, origins = origins })
end

---@param query table<string, string>
---@return string
local function origin_of(query)
  return query.origin or default_origin or answer.required(query, "origin")
end

--- A failure of a TLD's files is the server's, whatever it says of them.
---@generic T
---@param result T?
---@return T, ...
local function check(result, ...)
  local message, detail = ...
  if result == nil and detail.file and not failure.is_refusal(detail) then
    detail = { code = detail.code, reason = detail.reason, is_servers = true }
    failure.check(nil, message, detail)
  end
  return failure.check(result, ...)
end

--- Of the labels that an offer lists in each status.
local OFFER_BUDGET = answer.budget_for(10)

--- The TLDs that one request may name. Each that is unknown costs a search for suggestions.
local MAX_UNKNOWN_ORIGINS = 20

--- With `languages`, the one offer in the language that the customer has chosen.
---@param http idnbundle.HttpRequest
---@return idnbundle.Offer[]
local function find_offers(http)
  local text, languages = answer.required(http.query, "q"), answer.languages(http.query)
  local options = {
    origin = http.query.origin or default_origin,
    prefer = answer.prefer(http.query),
    budget = OFFER_BUDGET,
  }
  if languages and (languages[2] or http.query.origins) then
    answer.bad_request("an offer is in one language, and that is chosen for one TLD")
  elseif languages then
    options.language = languages[1]
    return { check(catalog:offer(text, options)) }
  end
  options.origins = answer.list(http.query.origins)
  if answer.flag(http.query, "others") == false then
    options.origins = options.origins or {}
  end
  local unknown = 0
  for _, origin in ipairs(options.origins or {}) do
    if not is_listed[name.to_ascii((origin:gsub("^%.", "")))] then
      unknown = unknown + 1
    end
  end
  if unknown > MAX_UNKNOWN_ORIGINS then
    failure.raise_limit(MAX_UNKNOWN_ORIGINS, "origins that are not in the catalog")
  end
  return (check(catalog:offers(text, options)))
end

---@type table<string, fun(http: idnbundle.HttpRequest): string>
local HANDLERS = {
  ["/v1/site"] = function()
    return description
  end,

  ["/health"] = function()
    return '{"status":"ok"}'
  end,

  ["/v1/search"] = function(http)
    local text, origin = answer.required(http.query, "q"), http.query.origin or default_origin
    local found = check(catalog:search(text, origin and { origin = origin }))
    local is_offered = not found.refusal or found.refusal.reason ~= "unknown_origin"
    local key = nil
    if found.alabel and found.origin and is_offered then
      key = check(check(catalog:index(found.origin)):key(found.label))
    end
    return search.encode(found, key)
  end,

  ["/v1/origins"] = function(http)
    local label = typed.read(answer.required(http.query, "q"), is_listed)
    local found = check(catalog:match(label))
    local origins = {}
    if not found.refusal then
      origins = check(catalog:origins(label))
    end
    return search.encode(found):sub(1, -2) .. ',"origins":' .. search.encode_origins(origins) .. "}"
  end,

  ["/v1/offers"] = function(http)
    return '{"offers":' .. search.encode_offers(find_offers(http)) .. "}"
  end,

  ["/v1/related"] = function(http)
    local a, b = answer.required(http.query, "a"), answer.required(http.query, "b")
    return json.encode({
      related = check(check(catalog:index(origin_of(http.query))):related(a, b)),
    })
  end,

  ["/v1/labels/{label}/bundle"] = function(http)
    local options = { languages = answer.languages(http.query) }
    local bundle = check(catalog:bundle(origin_of(http.query), http.label, options))
    return preview.of_bundle(bundle, http.query)
  end,

  ["/v1/labels/{label}/characters"] = function(http)
    local options = { languages = answer.languages(http.query) }
    return preview.of_characters(
      http.label,
      check(catalog:tables_for(origin_of(http.query), http.label, options))
    )
  end,
}

site.routes = {}
for path, handle in pairs(HANDLERS) do
  table.insert(site.routes, { method = "GET", path = path, handle = handle })
end

table.insert(site.routes, {
  method = "POST",
  path = "/v1/decide",
  body = decide_json.FIELDS,
  required = { "name" },
  handle = function(http)
    local origin = http.query.origin or default_origin
    return (check(failure.catch(decide_json.answer, catalog, answer.read_body() or "", origin)))
  end,
})

function site.handle(index, http)
  return site.routes[index].handle(http)
end

return site
