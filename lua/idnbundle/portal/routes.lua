--- The portal's API. Handlers run on a thread with a plain zone, and raise their failures.
--- static/openapi.json describes these routes, and a spec holds the two together.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local json = require "idnbundle.text.json"
local name = require "idnbundle.label.name"
local names = require "idnbundle.text.names"
local parameters = require "idnbundle.portal.parameters"
local preview = require "idnbundle.portal.preview"
local rdap = require "idnbundle.portal.rdap"
local result_json = require "idnbundle.text.result_json"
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
---@field is_preview? boolean It needs no package, and can be costly.
---@field quick? fun(previewer: idnbundle.Previewer, label: string, query: table): string? Answers in the event loop, if it can.

--- For a page, which cannot decode them: its hosts that have an A-label, in Unicode.
---@param package idnbundle.PublicPackage
---@return table<string, string>?
local function unicode_hosts_of(package)
  local found = {}
  local function add(host)
    found[host] = host:find("xn--", 1, true) and name.to_unicode(host)
  end
  for _, registration in ipairs(arguments.joined({ package }, package.members)) do
    for _, host in ipairs(registration.ns) do
      add(host)
    end
    for host in pairs(registration.glue) do
      add(host)
    end
  end
  return next(found) and found
end

--- Only the sponsoring registrar sees the holder.
---@param package idnbundle.PublicPackage
---@param http idnbundle.HttpRequest
---@param registrar string?
---@param query table<string, string>
---@return string
local function present(package, http, registrar, query)
  local plain = result_json.bundle(package, parameters.page(query))
  if not registrar or package.registrar ~= registrar then
    plain.holder = nil
  end
  if plain.standing then
    plain.unicode_hosts = unicode_hosts_of(package)
  end
  plain.variant, http.version = preview.variant(package, query), package.version
  return json.encode(plain)
end

--- The version that a write insists on. A weak or malformed entity tag matches none (RFC 9110 13.1.1).
---@param zone idnbundle.Zone
---@param http idnbundle.HttpRequest
---@return string|integer|nil
local function expected_version(zone, http)
  if not http.if_match then
    return nil
  end
  local package = zone:lookup(http.label)
  for tag in http.if_match:gmatch("[^%s,]+") do
    if package and (tag == "*" or tag:match('^"?(%d+)"?$') == ("%.0f"):format(package.version)) then
      return package.version
    end
  end
  return "none"
end

--- The options that every write passes on.
---@param zone idnbundle.Zone
---@param http idnbundle.HttpRequest
---@param registrar string?
---@param body table
---@return idnbundle.Who
local function caller_options(zone, http, registrar, body)
  local version = expected_version(zone, http)
  if version and body.if_version then
    parameters.refuse("give If-Match or the field 'if_version', not both")
  end
  return { registrar = registrar, data = body.data, if_version = version or body.if_version }
end

---@param act fun(zone: idnbundle.Zone, label: string, body: table, who: idnbundle.Who, query: table): idnbundle.PublicPackage?, string?, idnbundle.Detail?
local function write(method, path, body, required, act)
  local route = {
    method = method,
    path = "/v1/packages" .. path,
    body = arguments.merge(body, { data = "data", if_version = "version" }),
    required = required,
    handle = function(zone, http, registrar, given)
      local who = caller_options(zone, http, registrar, given)
      return present(check(act(zone, http.label, given, who, http.query)), http, registrar, {})
    end,
  }
  if path == "" then
    route.status = 201 -- Created
  end
  return route
end

--- A write that takes nothing but its label.
---@param method_name string Of a zone.
---@return idnbundle.Route
local function plain_write(method_name)
  return write("POST", "/{label}/" .. method_name, {}, {}, function(zone, label, _, who)
    return zone[method_name](zone, label, who)
  end)
end

local function previewing(path, render, quick)
  return {
    method = "GET",
    path = "/v1/labels/{label}" .. path,
    is_preview = true,
    quick = quick,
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
    languages = parameters.languages(http.query),
    prefer = http.prefer,
    choices = parameters.flag(http.query, "choices"),
  }
  local found = check(zone:search(parameters.required(http.query, "q"), options))
  return json.encode(search.for_public(found))
end

local function list_packages(zone, http, registrar)
  local page = parameters.page(http.query)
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

local function list_names(zone, http, registrar)
  local offset = tonumber((http.query.offset or "0"):match("^%d%d?%d?%d?%d?%d?%d?%d?%d?$") or "")
  if not offset then
    parameters.refuse("offset must be a whole number below a billion")
  end
  return json.encode(check(zone:overview({
    registrar = registrar,
    holder = http.query.holder,
    containing = http.query.containing,
    holder_containing = http.query.holder_containing,
    offset = offset,
    limit = parameters.page(http.query).limit,
  })))
end

local function check_name_servers(zone, http)
  local ns = parameters.list(parameters.required(http.query, "ns")) or {}
  local options = { languages = parameters.languages(http.query) }
  return json.encode({ hosts = check(zone:check_ns(http.label, ns, options)) })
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

--- What a transfer would take along, by default or with `related` true or false; and the related packages that stay.
local function preview_transfer(zone, http, registrar)
  if check(zone:lookup(http.label)).registrar ~= registrar then
    failure.raise("not_sponsor", "only the sponsoring registrar can transfer a package")
  end
  local options = { related = parameters.flag(http.query, "related") }
  local moving, is_moving, staying = check(zone:moving_with(http.label, options)), {}, {}
  for index, package in ipairs(moving) do
    is_moving[package.label .. "." .. package.origin] = true
    moving[index] = as_party(package, registrar)
    moving[index].members = {}
    for place, member in ipairs(package.members) do
      moving[index].members[place] = member.label
    end
  end
  for _, package in ipairs(check(zone:related(http.label))) do
    if not is_moving[package.label .. "." .. package.origin] then
      staying[#staying + 1] = as_party(package, registrar)
    end
  end
  return json.encode({ packages = moving, staying = staying })
end

--- Goes through one page of the caller's packages, which bounds its work, and lists those that are in
--- a conflict. A page may therefore have none, and still have a `next`.
local function list_conflicts(zone, http, registrar)
  local page = parameters.page(http.query)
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

local function package_history(zone, http, registrar)
  local events, latest = check(zone:history(http.label, { registrar = registrar })), {}
  for index = math.max(1, #events - parameters.MAX_PAGE + 1), #events do
    latest[#latest + 1] = events[index]
  end
  return json.encode({ events = latest })
end

local function list_changes(zone, http, registrar)
  local page = parameters.page(http.query)
  local changes, cursor =
    check(zone:changes({ registrar = registrar, after = page.after, limit = page.limit }))
  return json.encode({ changes = changes, next = cursor })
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

--- As in "ns.a.example=192.0.2.1,ns.a.example=2001:db8::1".
---@param text string?
---@return table<string, string[]>?
local function read_glue(text)
  local glue = {}
  for _, item in ipairs(parameters.list(text) or {}) do
    local host, address = item:match("^(.+)=(.+)$")
    if not host then
      parameters.refuse("glue must be a list of HOST=ADDRESS")
    end
    glue[host] = glue[host] or {}
    table.insert(glue[host], address)
  end
  return next(glue) and glue
end

local function list_actions(zone, http, registrar)
  local query = http.query
  local actions = check(zone:actions(http.label, {
    registrar = registrar,
    explain = parameters.flag(query, "explain"),
    related = parameters.flag(query, "related"),
    ns = query.ns and (parameters.list(query.ns) or {}),
    glue = read_glue(query.glue),
  }))
  if check(zone:key_info(http.key)).read_only then
    actions.effects, actions.warnings, actions.refusals = nil, nil, nil
    for action in pairs(actions) do
      actions[action] = false
    end
  elseif not next(actions.effects) then
    actions.effects = nil -- which JSON would have as a list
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
        check(zone:check(http.label, { languages = parameters.languages(http.query) }))
      )
    end,
  },
  previewing("/bundle", preview.bundle, preview.quick_bundle),
  previewing("/characters", preview.characters),
  previewing("/lookalikes", preview.lookalikes),
  { method = "GET", path = "/v1/labels/{label}/ns", handle = check_name_servers },
  { method = "GET", path = "/v1/site", handle = describe_site },
  { method = "GET", path = "/v1/search", handle = search_zone, takes_preference = true },
  {
    method = "GET",
    path = "/v1/related",
    handle = function(zone, http)
      local a, b = parameters.required(http.query, "a"), parameters.required(http.query, "b")
      return json.encode({ related = check(zone:are_related(a, b)) })
    end,
  },
  {
    method = "GET",
    path = "/v1/packages/{label}/actions",
    needs_key = true,
    handle = list_actions,
  },
  { method = "GET", path = "/v1/names", needs_key = true, handle = list_names },
  { method = "GET", path = "/v1/zone", handle = zone_summary },
  { method = "GET", path = "/v1/packages", needs_key = true, handle = list_packages },
  {
    method = "GET",
    path = "/v1/packages/{label}",
    handle = function(zone, http, registrar)
      local options = { standing = parameters.flag(http.query, "standing") }
      return present(check(zone:lookup(http.label, options)), http, registrar, http.query)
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
  {
    method = "GET",
    path = "/v1/packages/{label}/transfer",
    needs_key = true,
    handle = preview_transfer,
  },
  { method = "GET", path = "/v1/conflicts", needs_key = true, handle = list_conflicts },
  { method = "GET", path = "/v1/changes", needs_key = true, handle = list_changes },
  write("POST", "", REGISTRATION, { "label" }, function(zone, label, body, who)
    if not body.holder and check(check(zone:previewer()):needs_holder()) then
      parameters.refuse("the field 'holder' is required")
    end
    local options = arguments.merge(body, who)
    options.label = nil
    return zone:register(label, options)
  end),
  write("DELETE", "/{label}", { alone = "boolean" }, {}, function(zone, label, body, who, query)
    who.alone = parameters.flag(query, "alone") or body.alone
    return zone:delete(label, who)
  end),
  write("POST", "/{label}/activate", { glue = "lists" }, {}, function(zone, label, body, who)
    return zone:activate(label, arguments.merge(who, { glue = body.glue }))
  end),
  plain_write("deactivate"),
  plain_write("hold"),
  plain_write("release"),
  plain_write("lock"),
  plain_write("unlock"),
  write(
    "POST",
    "/{label}/transfer",
    { holder = "string", registrar = "string", related = "boolean", if_related = "strings" },
    { "holder" },
    function(zone, label, body, who)
      if body.registrar then
        check_registrar(zone, body.registrar)
      end
      return zone:transfer(
        label,
        body.holder,
        arguments.merge(
          who,
          { to_registrar = body.registrar, related = body.related, if_related = body.if_related }
        )
      )
    end
  ),
  {
    method = "PUT",
    path = "/v1/packages/{label}/consent",
    body = { holder = "string" },
    required = { "holder" },
    handle = function(zone, http, registrar, body)
      return json.encode(
        check(zone:consent(http.label, body.holder, caller_options(zone, http, registrar, body)))
      )
    end,
  },
  {
    method = "DELETE",
    path = "/v1/packages/{label}/consent",
    body = {},
    required = {},
    handle = function(zone, http, registrar, body)
      return json.encode(
        check(zone:withdraw_consent(http.label, caller_options(zone, http, registrar, body)))
      )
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
    handle = function(zone)
      check(zone:previewer()) -- which asks the database
      return json.encode({ status = "ok" })
    end,
  },
}
