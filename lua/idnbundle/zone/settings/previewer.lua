--- A previewer is a zone's tables and policy as they were at one moment, without its names. It says
--- what a label would bring with it, and asks the database only for tables that it has not met yet.
local StoredFamily = require "idnbundle.zone.session.family"
local Alike = require "idnbundle.lookalike.alike"
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local lookalike = require "idnbundle.lookalike"
local lookalikes = require "idnbundle.rulebook.lookalikes"
local meter = require "idnbundle.base.meter"
local previews = require "idnbundle.rulebook.preview"
local rulebooks = require "idnbundle.rulebook.public"

local previewers = {}

---@class idnbundle.Previewer
---@field origin string
---@field family string[] The origins of the family's zones, oldest first.
---@field languages string[]
---@field default_languages string[]
---@field package settings idnbundle.Settings
local Previewer = {}
Previewer.__index = Previewer

local OPTIONS = { languages = "strings" }

--- There is one for each zone, for as long as nothing in its family is configured anew.
---@param settings idnbundle.Settings
---@return idnbundle.Previewer
function previewers.of(settings)
  if not settings.previewer then
    settings.previewer = setmetatable({
      origin = settings.origin,
      family = settings.family.rules:origins(),
      languages = settings.book:language_tags(),
      default_languages = arguments.merge(settings.default_languages),
      settings = settings,
    }, Previewer)
  end
  return settings.previewer
end

---@param session idnbundle.Session
---@return idnbundle.Previewer
function previewers.of_session(session)
  return previewers.of(session.settings)
end

--- Compiles every table of the family, and reads every list. After that the zone may be closed.
---@type fun(self): idnbundle.Previewer?, string?, idnbundle.Detail?
Previewer.load = failure.returning(function(self)
  self.settings.family:load()
  return self
end)

--- The previewer of another zone of the family.
---@type fun(self, origin: string): idnbundle.Previewer?, string?, idnbundle.Detail?
Previewer.sibling = failure.returning(function(self, origin)
  return previewers.of(self.settings.family:zone(fields.origin(origin)))
end)

--- The zone of the family that a whole name is directly under, and its label there. Anything else is
--- taken for a label of this zone.
---@param text string
---@return idnbundle.Previewer
---@return string label
function Previewer:locate(text)
  arguments.expect(text, "string", "a name")
  local settings, label = self.settings.family:locate(text, self.settings)
  return previewers.of(settings), label
end

--- The bundle that the label would get in an empty zone.
---@type fun(self, label: string, options?: idnbundle.PreviewOptions): idnbundle.Preview?, string?, idnbundle.Detail?
Previewer.bundle = meter.public(function(self, label, options)
  arguments.expect(label, "string", "a label")
  return previews.make(self.settings.book, label, arguments.options(options, previews.OPTIONS))
end)

--- The label's look-alikes, as a stranger would find them if it were the zone's only name.
---@type fun(self, label: string, options?: { level?: idnbundle.Level }): idnbundle.Lookalikes?, string?, idnbundle.Detail?
Previewer.lookalikes = meter.public(function(self, label, options)
  arguments.expect(label, "string", "a label")
  local book, level = self.settings.book, arguments.options(options, lookalike.OPTIONS).level
  return lookalikes.divide(book, Alike.new(label, level, book:current_tables()))
end)

--- The tables that a registration of the label would use. They need not allow it.
---@type fun(self, label: string, options?: { languages?: string[] }): idnbundle.Table[]?, string?, idnbundle.Detail?
Previewer.tables = meter.public(function(self, label, options)
  arguments.expect(label, "string", "a label")
  local languages = arguments.options(options, OPTIONS).languages
  return arguments.merge(previews.tables_for(self.settings.book, label, languages).tables)
end)

--- Whether a registration must name a holder. It need not where the policy compares registrars alone.
---@type fun(self): boolean?, string?, idnbundle.Detail?
Previewer.needs_holder = failure.returning(function(self)
  return self.settings.book:policy().entity ~= "registrar"
end)

--- Whether `bundle` may call a hook of the zone's policy, which can take any time up to its limit.
---@type fun(self): boolean?, string?, idnbundle.Detail?
Previewer.runs_hooks = failure.returning(function(self)
  local hooks = self.settings.book:policy().hooks
  local has_say_in_language = hooks.admit[1] ~= nil and self.languages[2] ~= nil
  return has_say_in_language or #hooks.filter + #hooks.combine + #hooks.activate > 0
end)

--- The same rules, to decide with. They need the database no more. Raises a failure.
---@param previewer idnbundle.Previewer
---@return idnbundle.PublicRulebook
function previewers.rulebook(previewer)
  previewer.settings.family:load()
  return rulebooks.of(previewer.settings.book)
end

--- Plain data from which another Lua state of this process can make the same previewer. Raises a
--- failure.
---@param previewer idnbundle.Previewer
---@return table
function previewers.snapshot(previewer)
  return { origin = previewer.origin, zones = previewer.settings.family:snapshot() }
end

--- Compiles nothing. Raises a failure.
---@param snapshot table
---@param previous? idnbundle.Previewer
---@return idnbundle.Previewer
function previewers.from_snapshot(snapshot, previous)
  local family = StoredFamily.from_snapshot(snapshot.zones, previous and previous.settings.family)
  return previewers.of(family.by_origin[snapshot.origin])
end

--- Two previewers of one zone are alike if they have the same generation; see session/family.lua.
---@param previewer idnbundle.Previewer
---@return integer
function previewers.generation(previewer)
  return previewer.settings.family.generation
end

return previewers
