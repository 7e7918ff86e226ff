--- The preloaded catalog, as a handle for requests. A call that builds a bundle or runs a policy goes to a thread, where this
--- module's `call` or `decide` does it. The others answer in the event loop.
local handles = {}

--- Searches and decisions do not wait behind the slower calls, if those have a queue of their own.
local QUEUE_OF = {
  search = "readers",
  match = "readers",
  epp = "readers",
  origins = "previews",
  offer = "previews",
  offers = "previews",
  bundle = "previews",
  try = "previews",
  explain = "previews",
  lookalikes = "previews",
  top_lookalikes = "previews",
  audit = "writers",
}

local IN_EVENT_LOOP = {
  "quick_search",
  "list",
  "tables",
  "tables_for",
  "index",
  "problems",
  "leftovers",
  "watchlist",
}

local MODULE = "idnbundle.resty.catalog"

--- On a thread.
---@param catalog idnbundle.Catalog
---@param method string
function handles.call(catalog, method, ...)
  return catalog[method](catalog, ...)
end

--- On a thread.
---@param catalog idnbundle.Catalog
---@param origin string
function handles.decide(catalog, origin, ...)
  local book, message, detail = catalog:rulebook(origin)
  if not book then
    return nil, message, detail
  end
  return book:decide(...)
end

---@param preloaded fun(): idnbundle.Catalog
---@param run_on_catalog fun(kind: idnbundle.Queue, module: string, name: string, ...): ...
---@return idnbundle.Catalog
function handles.new(preloaded, run_on_catalog)
  local handle = {}
  for method, queue in pairs(QUEUE_OF) do
    handle[method] = function(_, ...)
      return run_on_catalog(queue, MODULE, "call", method, ...)
    end
  end
  for _, method in ipairs(IN_EVENT_LOOP) do
    handle[method] = function(_, ...)
      return handles.call(preloaded(), method, ...)
    end
  end

  local search_on_thread = handle.search
  function handle:search(...)
    local answer, message, detail = self:quick_search(...)
    if answer == false then
      return search_on_thread(self, ...)
    end
    return answer, message, detail
  end

  function handle.rulebook(_, origin)
    local book, message, detail = preloaded():rulebook(origin)
    if not book then
      return nil, message, detail
    end
    local function decide(_, ...)
      return run_on_catalog("readers", MODULE, "decide", origin, ...)
    end
    return setmetatable({ decide = decide }, { __index = book })
  end

  return handle
end

return handles
