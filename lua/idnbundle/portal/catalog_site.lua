--- The portal on a catalog. A search that only tables decide is answered in the event loop. Whatever builds a bundle or
--- runs a policy goes to a thread, where this module's `answer` is called.
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local meter = require "idnbundle.base.meter"
local parameters = require "idnbundle.portal.parameters"
local resty = require "idnbundle.resty"
local routes = require "idnbundle.portal.catalog_routes"

---@class idnbundle.CatalogSite: idnbundle.Site
local site = { routes = routes }

-- Each thread has its own copy of all but the compiled tables, so there are few. Decisions, which are the "writers",
-- and searches do not wait behind previews and offers.
local THREADS = { readers = 1, writers = 1, previews = 1 }

-- The catalog, and the origin of requests that name none.
local catalog, default_origin

---@param options idnbundle.PortalOptions
function site.init(options)
  resty.configure(THREADS)
  resty.configure({ timeout = options.deadline })
  catalog = assert(resty.preload_catalog(options.catalog, { strict = options.is_strict }))
  default_origin = options.origin and fields.origin(options.origin)
end

--- On a thread.
---@param threads_catalog idnbundle.Catalog
---@param index integer Of the route.
---@param http idnbundle.HttpRequest
---@return string?, string?, idnbundle.Detail?
function site.answer(threads_catalog, index, http)
  return failure.call_public(meter.run, routes[index].handle, threads_catalog, http)
end

function site.handle(index, http)
  local route = routes[index]
  http.query.origin, http.default_origin = http.query.origin or default_origin, default_origin
  if not route.queue then
    return route.handle(catalog, http)
  end
  local quick_answer = route.quick and route.quick(catalog, http)
  if quick_answer then
    return quick_answer
  elseif route.body then
    http.body = parameters.read_body()
  elseif route.takes_preference then
    http.prefer = parameters.prefer(http.query)
  end
  local module = "idnbundle.portal.catalog_site"
  return (failure.check(resty.run_on_catalog(route.queue, module, "answer", index, http)))
end

return site
