--- Reads and changes a zone's named lists: those of withheld names, and those that only its policy
--- reads. Everything here raises its failures.
local List = require "idnbundle.rulebook.list"
local failure = require "idnbundle.base.failure"
local set = require "idnbundle.label.set"

local lists = {}

--- The name of the withheld list on which an import keeps names back.
lists.KEPT_BACK = "not-imported"

--- The withheld list of the labels that the zone's own servers lie under. Their holder could take over the zone.
lists.OWN_SERVERS = "own-servers"

--- The name of the withheld list of a call that names none.
local DEFAULT = "withheld"

---@alias idnbundle.ListTotals { names: integer, added: integer, removed: integer }

--- An empty one if the zone has none of that name and kind.
---@param session idnbundle.Session
---@param name string
---@param is_withheld boolean
---@return idnbundle.List
local function find(session, name, is_withheld)
  for _, named in ipairs(session.settings.lists) do
    if named.name == name and (named.is_withheld == true) == is_withheld then
      return session.settings:load_list(named)
    end
  end
  return List.new(set.EMPTY, "")
end

---@param session idnbundle.Session
---@param name string
---@param is_withheld boolean
---@param list idnbundle.List
---@return idnbundle.ListTotals
local function replace(session, name, is_withheld, list)
  local before, labels = find(session, List.check_name(name), is_withheld).labels, list.labels
  local totals = {
    names = failure.check(labels:count()),
    added = failure.check((labels - before):count()),
    removed = failure.check((before - labels):count()),
  }
  local row = { name = name, is_withheld = is_withheld, names = totals.names }
  session.store:delete_list(session.settings.id, row)
  if totals.names > 0 or not is_withheld then -- a script counts on its list being there
    local content = { labels = failure.check(labels:encode()), entry_columns = list.columns }
    session.store:insert_list(session.settings.id, row, content)
  end
  local action = "set_withheld"
  local detail = ("%d names: %d added, %d removed"):format(
    totals.names,
    totals.added,
    totals.removed
  )
  if not is_withheld then
    action, detail = "set_list", name .. ": " .. detail
  elseif name ~= DEFAULT then
    detail = name .. ": " .. detail
  end
  session:reconfigure({}, action, detail)
  return totals
end

---@param entries (string|idnbundle.ListEntry)[]
---@param zone idnbundle.Zone
---@return idnbundle.List
function lists.read(entries, zone)
  return List.of(entries, zone.origin, 0)
end

---@param entries (string|idnbundle.ListEntry)[]
---@param zone idnbundle.Zone
---@return idnbundle.List
function lists.read_withheld(entries, zone)
  return List.of(entries, zone.origin, 0, "withhold")
end

---@param session idnbundle.Session
---@param options { list?: string }
---@return idnbundle.Set
function lists.withheld(session, options)
  return find(session, options.list or DEFAULT, true).labels
end

--- Names that are registered already stay so.
---@param session idnbundle.Session
---@param list idnbundle.List
---@param options { list?: string }
---@return idnbundle.ListTotals
function lists.set_withheld(session, list, options)
  return replace(session, options.list or DEFAULT, true, list)
end

--- Adds to the default list. If that has them all already, nothing is written.
---@param session idnbundle.Session
---@param labels idnbundle.Set
function lists.withhold(session, labels)
  local before = find(session, DEFAULT, true)
  if set.has_any(labels - before.labels) then
    replace(session, DEFAULT, true, List.new(before.labels + labels, before.columns))
  end
end

--- Replaces a withheld list that the zone keeps by itself. If that is so already, nothing is written.
---@param session idnbundle.Session
---@param name string
---@param list idnbundle.List
function lists.keep(session, name, list)
  local before = find(session, name, true)
  if before.columns ~= list.columns or set.differ(before.labels, list.labels) then
    replace(session, name, true, list)
  end
end

---@param session idnbundle.Session
---@param name string
---@param list idnbundle.List
---@return idnbundle.ListTotals
function lists.set_list(session, name, list)
  return replace(session, name, false, list)
end

---@param list idnbundle.List
---@param entries idnbundle.ListEntry[] Is added to.
---@return idnbundle.ListEntry[]
local function add_all(list, entries)
  for ulabel in list.labels:labels() do
    list:add_entries(ulabel, entries)
  end
  return entries
end

---@param session idnbundle.Session
---@return idnbundle.ListEntry[]
function lists.kept_back(session)
  return add_all(find(session, lists.KEPT_BACK, true), {})
end

--- All that the zone has withheld by itself, and that nobody has registered.
---@param session idnbundle.Session
---@return idnbundle.ListEntry[]
function lists.withheld_by_zone(session)
  local entries, kept_back = lists.kept_back(session), find(session, lists.KEPT_BACK, true).labels
  for _, entry in ipairs(add_all(find(session, lists.OWN_SERVERS, true), {})) do
    if not kept_back:contains(entry.label) and not session:search(entry.label) then
      entries[#entries + 1] = entry
    end
  end
  return entries
end

--- Of the lists with that name, of either kind.
---@param session idnbundle.Session
---@param name string
---@return idnbundle.ListEntry[]
function lists.entries(session, name)
  return add_all(find(session, name, false), add_all(find(session, name, true), {}))
end

return lists
