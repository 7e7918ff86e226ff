--- The portal on a catalog. It has no database, so every request is answered in the event loop.
local answer = require "idnbundle.portal.answer"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local idn = require "idnbundle"
local json = require "idnbundle.text.json"
local preview = require "idnbundle.portal.preview"
local resty = require "idnbundle.resty"
local search = require "idnbundle.portal.search"

local check = failure.check

---@type idnbundle.Site
local site = {}

-- The catalog, the origin of requests that name none, and the answer of /v1/site.
local catalog, default_origin, description

---@param options { catalog: string, origin?: string }
function site.init(options)
  catalog = assert(resty.preload_catalog(options.catalog))
  default_origin = options.origin and fields.origin(options.origin)
  local origins = catalog:list()
  for index, origin in ipairs(origins) do
    origins[index] = search.describe_origin(origin)
  end
  description = json.encode({ kind = "catalog", origin = default_origin, origins = origins })
end

---@param query table<string, string>
---@return string
local function origin_of(query)
  return query.origin or default_origin or answer.required(query, "origin")
end

--- The tables of the languages that were asked for, or else of the first that allows the label.
---@param http idnbundle.HttpRequest
---@return idnbundle.Table[]
local function tables_for(http)
  local origin = origin_of(http.query)
  local by_language, languages = check(catalog:tables(origin)), answer.languages(http.query)
  if not languages then
    local found = check(idn.match(http.label, by_language))
    languages = { found.languages[1] or found.refusal.language }
  end
  local tables = {}
  for index, language in ipairs(languages) do
    tables[index] = by_language[language]
    if not tables[index] then
      local message = ("%s has no table for the language %s"):format(origin, fields.quote(language))
      failure.raise("no_language", message, { language = language })
    end
  end
  return tables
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
    local label = check(catalog:search(answer.required(http.query, "q"))).label
    local found = check(catalog:match(label))
    local origins = {}
    if not found.refusal then
      origins = check(catalog:origins(label))
    end
    return search.encode(found):sub(1, -2) .. ',"origins":' .. search.encode_origins(origins) .. "}"
  end,

  ["/v1/related"] = function(http)
    local a, b = answer.required(http.query, "a"), answer.required(http.query, "b")
    return json.encode({
      related = check(check(catalog:index(origin_of(http.query))):related(a, b)),
    })
  end,

  ["/v1/labels/{label}/bundle"] = function(http)
    check(idn.prepare(http.label))
    local tables = tables_for(http)
    if not tables[1] then
      failure.raise("no_language", "the origin has no table", { language = "" })
    end
    return preview.of_bundle(check(idn.bundle(http.label, tables)), http.query)
  end,

  ["/v1/labels/{label}/characters"] = function(http)
    return preview.of_characters(http.label, tables_for(http))
  end,
}

site.routes = {}
for path, handle in pairs(HANDLERS) do
  table.insert(site.routes, { method = "GET", path = path, handle = handle })
end

function site.handle(index, http)
  return site.routes[index].handle(http)
end

return site
