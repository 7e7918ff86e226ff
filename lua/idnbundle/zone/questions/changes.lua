--- What has happened in a zone: the history of one name, and the *feed* of all changes in the order in which they
--- were committed. A registrar is told only what is its own. Everything here raises its failures.
local Session = require "idnbundle.zone.session"
local codecs = require "idnbundle.store.codecs"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local memoize = require "idnbundle.base.memoize"

local changes = {}

local DEFAULT_PAGE, MAX_PAGE = 100, 10000

---@alias idnbundle.Event { package?: string, at: string, actor?: string, action: string, detail: string, api_key?: string }

---@class idnbundle.FeedChange
---@field cursor string
---@field at string
---@field actor? string
---@field by? idnbundle.Role
---@field api_key? string
---@field action string
---@field detail string
---@field public package string
---@field label string
---@field origin string
---@field version integer
---@field holder? string
---@field registrar? string
---@field from_holder? string
---@field from_registrar? string
---@field published string[]
---@field unpublished string[]

--- Takes out of a transfer between two registrars what only the other may know.
---@param event idnbundle.StoredEvent
---@param registrar string?
---@return boolean is_arrival The package was not this registrar's before.
local function keep_private(event, registrar)
  if not registrar or event.action ~= "transfer" or event.from_registrar == event.registrar then
    return false
  end
  local is_arrival = event.registrar == registrar
  event.detail = "to " .. (event.registrar or "")
  if is_arrival then
    event.from_holder, event.api_key = nil, nil
  else
    event.holder = nil
  end
  return is_arrival
end

--- Adds the events of a package from its start to its `deletion`.
---@param events idnbundle.StoredEvent[] Of all packages that had its name.
---@param deletion integer An id.
---@param add fun(event: idnbundle.StoredEvent)
local function add_life(events, deletion, add)
  for index = #events, 1, -1 do
    local event = events[index]
    if event.id < deletion and event.action == "delete" then
      return
    elseif event.id <= deletion then
      add(event)
    end
  end
end

--- The events of the packages that were named for a label. One whose primary went alone had another name
--- before, and its `promote` has the place right after that name's `delete`.
---@param session idnbundle.Session
---@param label string
---@param is_told table<integer, true> By id: the events to leave out. Is added to.
---@return idnbundle.StoredEvent[]
local function events_of(session, label, is_told)
  local store, zone, found, has_heir = session.store, session.settings.id, {}, {}
  local named = memoize(function(name)
    return store:events(zone, name)
  end)
  local function add(event)
    if not is_told[event.id] then
      found[#found + 1], is_told[event.id] = event, true
    end
  end
  for _, event in ipairs(named(label)) do
    add(event)
  end
  for _, event in ipairs(found) do
    local deletion = event.action == "promote" and store:event_at(zone, event.place - 1)
    if deletion then
      has_heir[deletion.id] = true
      add_life(named(deletion.package), deletion.id, add)
    end
  end
  for _, event in ipairs(found) do
    event.has_heir = has_heir[event.id]
  end
  table.sort(found, function(a, b)
    return a.id < b.id
  end)
  return found
end

---@param stored idnbundle.StoredEvent[]
---@param events idnbundle.Event[] Is added to.
---@param registrar string? Earlier events than its own name other holders.
---@return idnbundle.Event[]
local function add_events(stored, events, registrar)
  for _, event in ipairs(stored) do
    if keep_private(event, registrar) then
      events = {}
    end
    if registrar and event.action == "delete" and not event.has_heir then
      events = {}
    elseif event.action ~= "existing" then
      events[#events + 1] = {
        package = event.package:match(".+"),
        at = event.at,
        actor = event.actor,
        action = event.action,
        detail = event.detail,
        api_key = event.api_key,
      }
    end
  end
  return events
end

---@param session idnbundle.Session
---@param label? string
---@return idnbundle.Event[]
function changes.history(session, label)
  local store, zone, registrar = session.store, session.settings.id, session.who.registrar
  if registrar then
    local package = label and session:find(label)
    if not package or package.registrar ~= registrar then
      failure.raise("not_sponsor", "only the sponsoring registrar can see a package's history")
    end
    ---@cast package -nil
    return add_events(events_of(session, package.label, {}), {}, registrar)
  elseif label == nil then
    return add_events(store:events(zone, ""), {})
  end
  -- Packages that were once named for a label came before the one that has it as a variant.
  local package, _, ulabel = session:search(label)
  local is_told = {}
  local events = add_events(events_of(session, ulabel, is_told), {})
  if package and package.label ~= ulabel then
    add_events(events_of(session, package.label, is_told), events)
  end
  return events
end

--- The version in it shows whether the place still has the same event, which it may not after a restore.
---@param event idnbundle.StoredEvent?
---@return string
local function cursor_of(event)
  if not event then
    return "0"
  end
  return ("%.0f-%.0f"):format(event.place, event.version)
end

---@param session idnbundle.Session
---@param cursor string
---@return idnbundle.StoredEvent? event Nil for the start.
local function find_cursor(session, cursor)
  if cursor == "" or cursor == "0" then
    return nil
  elseif cursor == "latest" then
    return session.store:last_event(session.settings.id)
  end
  local place = #cursor <= 32 and tonumber(cursor:match("^(%d+)%-%d+$") or "")
  local event = place and place < 2 ^ 53 and session.store:event_at(session.settings.id, place)
  if not event or cursor_of(event) ~= cursor then
    local message =
      "the cursor %s is not of this zone's feed, or is later than the backup that was restored"
    failure.raise("bad_cursor", message:format(fields.quote(cursor)))
  end
  return event --[[@as idnbundle.StoredEvent]]
end

---@param session idnbundle.Session
---@param options { after?: string, limit?: integer, registrar?: string }
---@return { list: idnbundle.FeedChange[], cursor: string }
local function read_page(session, options)
  local last, list = find_cursor(session, options.after or ""), {}
  local limit = math.min(options.limit or DEFAULT_PAGE, MAX_PAGE)
  local place = 0
  if last then
    place = last.place --[[@as integer]]
  end
  local events = session.store:events_after(session.settings.id, place, limit, options.registrar)
  for index, event in ipairs(events) do
    keep_private(event, options.registrar)
    last, list[index] =
      event, {
        cursor = cursor_of(event),
        at = event.at,
        actor = event.actor,
        by = event.role,
        api_key = event.api_key,
        action = event.action,
        detail = event.detail,
        package = event.package,
        label = event.label or event.package,
        origin = session.settings.origin,
        version = event.version,
        holder = event.holder,
        registrar = event.registrar,
        from_holder = event.from_holder,
        from_registrar = event.from_registrar,
        published = codecs.split_words(event.published or ""),
        unpublished = codecs.split_words(event.unpublished or ""),
      }
  end
  return { list = list, cursor = cursor_of(last) }
end

---@param zone idnbundle.Zone
---@param options { after?: string, limit?: integer, registrar?: string }
---@return idnbundle.FeedChange[]
---@return string cursor
function changes.feed(zone, options)
  local page = Session.run(zone, "read", options, read_page, options)
  return page.list, page.cursor
end

return changes
