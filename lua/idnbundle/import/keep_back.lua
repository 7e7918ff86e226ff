--- No name of an import's input comes free. One that is not registered at the end is *kept back*: it goes on a list of
--- withheld names of its own, which a new `withhold --file` does not replace. It leaves that list when a later import
--- brings it in. An entry's `glue` has the addresses of name servers under it. Everything here raises its failures.
local List = require "idnbundle.rulebook.list"
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local core = require "idnbundle.core"
local lists = require "idnbundle.zone.settings.lists"
local name = require "idnbundle.label.name"
local owner_of = require("idnbundle.store.server_uses").owner_of

--- Whoever is refused sees this.
local REASON = "it is in the registry's earlier records"

---@alias idnbundle.KeptBack { line: integer, label: string, origin: string, because: string }

---@class idnbundle.KeepBack
---@field names idnbundle.KeptBack[]
---@field guessed_from? integer Packages from this id on have active variants that no file has asked for.
---@field private session idnbundle.Session
---@field private entries table<idnbundle.Settings, table<string, idnbundle.ListEntry>> By label.
---@field private is_reported table<idnbundle.ListEntry, true>
local KeepBack = {}
KeepBack.__index = KeepBack

--- Call it once the names are in.
---@param session idnbundle.Session
---@return idnbundle.KeepBack
---@return table<string, string[]> glue That was under names which are registered now.
function KeepBack.open(session)
  local self, glue =
    setmetatable({ session = session, names = {}, entries = {}, is_reported = {} }, KeepBack), {}
  for _, settings in ipairs(session.family.zones) do
    local in_zone = session:in_zone(settings)
    self.entries[settings] = {}
    for _, entry in ipairs(lists.kept_back(in_zone)) do
      local package = in_zone:search(entry.label)
      if package and package:is_registered_as(entry.label) then
        glue = arguments.merge(glue, codecs.split_lines(entry.glue or ""))
      else
        self.entries[settings][entry.label] = entry
      end
    end
  end
  return self, glue
end

--- The label of the family that a whole name is, or lies under, and the package that holds that.
---@param whole_name string
---@return { settings: idnbundle.Settings, ulabel: string, package?: idnbundle.Package, status?: idnbundle.Status }?
function KeepBack:find_owner(whole_name)
  local family = self.session.family
  local owner, origin = owner_of(name.spell_existing(whole_name), family.by_origin)
  local ulabel = owner and name.prepare_existing(owner:match("^[^.]*"))
  if not ulabel then
    return nil
  end
  local settings = family.by_origin[origin]
  local neighbours = self.session:packages_with((family:key_of(ulabel)))
  local package, status = neighbours:holder_of(settings.book, ulabel)
  return { settings = settings, ulabel = ulabel, package = package, status = status }
end

--- Keeps back the label that a whole name is, or lies under, unless that is in use or can never be registered.
---@param whole_name string
---@param line integer
---@param because string
---@return idnbundle.ListEntry?
function KeepBack:add(whole_name, line, because)
  local owner = self:find_owner(whole_name)
  if not owner or not core.prepare(owner.ulabel) then
    return nil
  end
  local package, ulabel = owner.package, owner.ulabel
  if package and owner.status == "active" then
    if package:is_registered_as(ulabel) or package.id < (self.guessed_from or math.huge) then
      return nil
    end
    local copy = package:copy()
    copy:unpublish(ulabel, self.session:caller("import"))
    self.session:save(copy, { action = "deactivate", detail = ulabel, label = ulabel })
  end
  local entries = self.entries[owner.settings]
  entries[ulabel] = entries[ulabel] or { label = ulabel, reason = REASON }
  if not self.is_reported[entries[ulabel]] then
    self.is_reported[entries[ulabel]] = true
    table.insert(
      self.names,
      { line = line, label = ulabel, origin = owner.settings.origin, because = because }
    )
  end
  return entries[ulabel]
end

--- Writes the lists that have changed.
function KeepBack:save()
  for _, settings in ipairs(self.session.family.zones) do
    local in_zone, entries = self.session:in_zone(settings), {}
    for index, label in ipairs(arguments.sorted_keys(self.entries[settings])) do
      entries[index] = self.entries[settings][label]
    end
    lists.keep(in_zone, lists.KEPT_BACK, List.of(entries, nil, 0))
  end
  table.sort(self.names, function(a, b)
    return a.line < b.line or a.line == b.line and a.label < b.label
  end)
end

return KeepBack
