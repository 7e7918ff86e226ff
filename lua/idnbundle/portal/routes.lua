--- The portal's API. Handlers run on a thread with a plain zone, and raise their failures.
--- static/openapi.json describes these routes, and a spec holds the two together.
local answer = require "idnbundle.portal.answer"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local json = require "idnbundle.text.json"
local result_json = require "idnbundle.text.result_json"
local name = require "idnbundle.label.name"
local names = require "idnbundle.text.names"
local preview = require "idnbundle.portal.preview"
local rdap = require "idnbundle.portal.rdap"
local search = require "idnbundle.portal.search"

local check = failure.check

---@class idnbundle.Route
---@field method string
---@field path string
---@field handle fun(zone: idnbundle.Zone, http: idnbundle.HttpRequest, registrar: string?, body: table): string
---@field needs_key? boolean Writes always do.
---@field body? table<string, string|table> The fields of a write, by their kinds.
---@field required? string[]
---@field status? integer
---@field takes_whole_name? boolean It finds the zone of its `label` for itself.
---@field takes_preference? boolean Its answer depends on the customer's languages.
---@field is_check? boolean With no languages, it is answered by the batched `zone:check`.
---@field preview? fun(previewer: idnbundle.Previewer, http: idnbundle.HttpRequest): string

--- Only the sponsoring registrar sees the holder.
---@param package idnbundle.Package
---@param registrar string?
---@param page? idnbundle.PageOptions
---@return table
local function present(package, registrar, page)
  local plain = result_json.bundle(package, page or answer.page({}))
  if not registrar or package.registrar ~= registrar then
    plain.holder = nil
  end
  return plain
end

---@param act fun(zone: idnbundle.Zone, label: string, body: table, who: idnbundle.Who): idnbundle.Package?, string?, idnbundle.Detail?
local function write(method, path, body, required, act)
  local route = {
    method = method,
    path = "/v1/packages" .. path,
    body = arguments.merge(body, { data = "data" }),
    required = required,
    handle = function(zone, http, registrar, given)
      local package =
        check(act(zone, http.label, given, { registrar = registrar, data = given.data }))
      return json.encode(present(package, registrar))
    end,
  }
  if path == "" then
    route.status = 201 -- Created
  end
  return route
end

local function previewing(path, render)
  return {
    method = "GET",
    path = "/v1/labels/{label}" .. path,
    preview = render,
    handle = function(zone, http)
      return render(check(zone:previewer()), http)
    end,
  }
end

local function zone_summary(zone)
  local previewer = check(zone:previewer())
  return json.encode({
    origin = zone.origin,
    unicode_origin = name.to_unicode(zone.origin) or zone.origin,
    languages = previewer.languages,
    default_languages = previewer.default_languages,
    family = previewer.family,
  })
end

local function describe_site(zone, http, registrar)
  local previewer = check(zone:previewer())
  local origins = {}
  for index, origin in ipairs(previewer.family) do
    origins[index] = search.describe_origin(origin)
  end
  return json.encode({
    kind = "zone",
    origin = zone.origin,
    origins = origins,
    registrar = registrar,
    read_only = registrar and check(zone:key_info(http.key)).read_only,
    needs_holder = check(previewer:needs_holder()),
  })
end

--- Without a key, anyone could find a name's holder by guessing.
local function search_zone(zone, http, registrar)
  local holder = http.query.holder
  if holder and not registrar then
    failure.raise("missing_key", "only a registrar can search for a holder; send its API key")
  end
  local options = {
    holder = holder,
    registrar = registrar,
    languages = answer.languages(http.query),
    prefer = http.prefer,
  }
  local found = check(zone:search(answer.required(http.query, "q"), options))
  return search.encode(found, found.status and check(zone:index_key(found.label)))
end

local function list_packages(zone, http, registrar)
  local page = answer.page(http.query)
  local packages, cursor = check(zone:list({
    registrar = registrar,
    holder = http.query.holder,
    after = page.after,
    limit = page.limit,
  }))
  for _, package in ipairs(packages) do
    package.active, package.reserved, package.blocked = nil, nil, nil
  end
  return json.encode({ packages = packages, next = cursor })
end

--- Only a package's sponsor learns whose it is.
---@param package idnbundle.Package
---@param registrar string?
---@return idnbundle.Party
local function as_party(package, registrar)
  local party = { label = package.label, origin = package.origin, registrar = package.registrar }
  if registrar and package.registrar == registrar then
    party.holder = package.holder
  end
  return party
end

local function related_packages(zone, http, registrar)
  local related = check(zone:related(http.label))
  for index, package in ipairs(related) do
    related[index] = as_party(package, registrar)
  end
  return json.encode({ packages = related })
end

--- Goes through one page of the caller's packages, which bounds its work, and lists those that are in
--- a conflict. A page may therefore have none, and still have a `next`.
local function list_conflicts(zone, http, registrar)
  local page = answer.page(http.query)
  local packages, cursor =
    check(zone:list({ registrar = registrar, after = page.after, limit = page.limit }))
  local conflicts = {}
  for _, package in ipairs(packages) do
    local parties = { as_party(package, registrar) }
    for _, other in ipairs(check(zone:related(package.label))) do
      if not other.same_entity then
        parties[#parties + 1] = as_party(other, registrar)
      end
    end
    if parties[2] then
      conflicts[#conflicts + 1] = parties
    end
  end
  return json.encode({ conflicts = conflicts, next = cursor })
end

--- Whether an event may have brought the package from another registrar. Only with its own key does
--- a registrar name itself in a transfer of what it has already.
---@param event { action: string, detail: string, actor?: string, api_key?: string }
---@param registrar string
---@return boolean
local function is_arrival(event, registrar)
  local ending = " at " .. registrar
  return event.action == "transfer"
    and event.detail:sub(-#ending) == ending
    and not (event.api_key and event.actor == registrar)
end

--- The events since the package became this registrar's. Those before name other holders, whether
--- they are of this package or of an earlier one with its label.
local function package_history(zone, http, registrar)
  local package = check(zone:lookup(http.label))
  if package.registrar ~= registrar then
    failure.raise("not_sponsor", "only the sponsoring registrar can see a package's history")
  end
  local events = {}
  for _, event in ipairs(check(zone:history(package.label))) do
    if event.action == "delete" then
      events = {}
    elseif is_arrival(event, registrar) then
      event.detail, event.api_key = "to " .. registrar, nil
      events = { event }
    else
      events[#events + 1] = event
    end
    if #events > answer.MAX_PAGE then
      table.remove(events, 1)
    end
  end
  return json.encode({ events = events })
end

--- A package given to a misspelt registrar could never be changed again.
local function check_registrar(zone, registrar)
  for _, key in ipairs(check(zone:keys())) do
    if key.registrar == registrar and not (key.revoked or key.read_only or key.expired) then
      return
    end
  end
  failure.raise("no_registrar", "there is no such registrar")
end

local function list_actions(zone, http, registrar)
  local actions = check(zone:actions(http.label, { registrar = registrar }))
  if check(zone:key_info(http.key)).read_only then
    for action in pairs(actions) do
      actions[action] = false
    end
  end
  return json.encode(actions)
end

local REGISTRATION = {
  label = "string",
  holder = "string",
  languages = "strings",
  ns = "strings",
  glue = "lists",
  ds = "strings",
}

---@type idnbundle.Route[]
return {
  {
    method = "GET",
    path = "/v1/labels/{label}",
    is_check = true,
    handle = function(zone, http)
      return json.encode(
        check(zone:check(http.label, { languages = answer.languages(http.query) }))
      )
    end,
  },
  previewing("/bundle", preview.bundle),
  previewing("/characters", preview.characters),
  { method = "GET", path = "/v1/site", handle = describe_site },
  { method = "GET", path = "/v1/search", handle = search_zone, takes_preference = true },
  {
    method = "GET",
    path = "/v1/related",
    handle = function(zone, http)
      local a, b = answer.required(http.query, "a"), answer.required(http.query, "b")
      return json.encode({ related = check(zone:are_related(a, b)) })
    end,
  },
  {
    method = "GET",
    path = "/v1/packages/{label}/actions",
    needs_key = true,
    handle = list_actions,
  },
  { method = "GET", path = "/v1/zone", handle = zone_summary },
  { method = "GET", path = "/v1/packages", needs_key = true, handle = list_packages },
  {
    method = "GET",
    path = "/v1/packages/{label}",
    handle = function(zone, http, registrar)
      local package = check(zone:lookup(http.label))
      local plain = present(package, registrar, answer.page(http.query))
      plain.variant = preview.variant(package, http.query)
      return json.encode(plain)
    end,
  },
  {
    method = "GET",
    path = "/v1/packages/{label}/history",
    needs_key = true,
    handle = package_history,
  },
  {
    method = "GET",
    path = "/v1/packages/{label}/related",
    handle = related_packages,
  },
  { method = "GET", path = "/v1/conflicts", needs_key = true, handle = list_conflicts },
  write("POST", "", REGISTRATION, { "label" }, function(zone, label, body, who)
    if not body.holder and check(check(zone:previewer()):needs_holder()) then
      answer.bad_request("the field 'holder' is required")
    end
    local options = arguments.merge(body, who)
    options.label = nil
    return zone:register(label, options)
  end),
  write("DELETE", "/{label}", {}, {}, function(zone, label, _, who)
    return zone:delete(label, who)
  end),
  write("POST", "/{label}/activate", { glue = "lists" }, {}, function(zone, label, body, who)
    return zone:activate(label, arguments.merge(who, { glue = body.glue }))
  end),
  write("POST", "/{label}/hold", {}, {}, function(zone, label, _, who)
    return zone:hold(label, who)
  end),
  write("POST", "/{label}/release", {}, {}, function(zone, label, _, who)
    return zone:release(label, who)
  end),
  write("POST", "/{label}/deactivate", {}, {}, function(zone, label, _, who)
    return zone:deactivate(label, who)
  end),
  write(
    "POST",
    "/{label}/transfer",
    { holder = "string", registrar = "string", related = "boolean" },
    { "holder" },
    function(zone, label, body, who)
      if body.registrar then
        check_registrar(zone, body.registrar)
      end
      return zone:transfer(
        label,
        body.holder,
        arguments.merge(who, { to_registrar = body.registrar, related = body.related })
      )
    end
  ),
  {
    method = "PUT",
    path = "/v1/packages/{label}/consent",
    body = { holder = "string" },
    required = { "holder" },
    handle = function(zone, http, registrar, body)
      return json.encode(check(zone:consent(http.label, body.holder, { registrar = registrar })))
    end,
  },
  {
    method = "DELETE",
    path = "/v1/packages/{label}/consent",
    body = {},
    required = {},
    handle = function(zone, http, registrar)
      return json.encode(check(zone:withdraw_consent(http.label, { registrar = registrar })))
    end,
  },
  write("POST", "/{label}/move", { to = "string" }, { "to" }, function(zone, label, body, who)
    return zone:move(label, names.strip_origin(body.to, zone.origin), who)
  end),
  write(
    "PUT",
    "/{label}/ns",
    { ns = "strings", glue = "lists" },
    { "ns" },
    function(zone, label, body, who)
      return zone:set_ns(label, body.ns, arguments.merge(who, { glue = body.glue }))
    end
  ),
  write("PUT", "/{label}/ds", { ds = "strings" }, { "ds" }, function(zone, label, body, who)
    return zone:set_ds(label, body.ds, who)
  end),
  write(
    "PUT",
    "/{label}/languages",
    { languages = "strings" },
    { "languages" },
    function(zone, label, body, who)
      return zone:set_languages(label, body.languages, who)
    end
  ),
  { method = "GET", path = "/rdap/domain/{label}", takes_whole_name = true, handle = rdap.domain },
  { method = "GET", path = "/rdap/help", handle = rdap.help },
  {
    method = "GET",
    path = "/health",
    handle = function() -- it has taken a query to find the request's zone
      return '{"status":"ok"}'
    end,
  },
}
