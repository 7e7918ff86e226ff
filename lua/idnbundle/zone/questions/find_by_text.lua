--- Finds a family's packages by a part of a name or of a holder, as a person types it. SQL can neither look into a stored set nor
--- ignore the case of all letters, so every row is read. Raises its failures.
local Session = require "idnbundle.zone.session"
local core = require "idnbundle.core"
local fields = require "idnbundle.text.fields"
local memoize = require "idnbundle.base.memoize"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"
local typed = require "idnbundle.search.typed"

--- So a request reads about a million rows at most.
local STEPS_FOR_A_ROW = 15

--- Without capitals, and with accents in one form.
---@type fun(text: string): string
local fold = memoize(function(text)
  return core.map(text) or text:lower()
end)

---@param text string?
---@param what string
---@return string?
local function read_text(text, what)
  text = typed.trim(text or "")
  if text == "" then
    return nil
  end
  return fields.party(text, what)
end

--- Part of a name may also be a whole name, an A-label, or only an ending such as ".example".
---@param session idnbundle.Session
---@param text string?
---@return string part
---@return string? origin
local function read_part(session, text)
  if not text then
    return ""
  end
  local label, origin = typed.read(text, session.family.by_origin)
  return name.prepare_existing(label) or fold(label), origin
end

--- Members are active labels too.
---@param row table
---@param part string
---@return boolean
local function has_part(row, part)
  if row.label:find(part, 1, true) then
    return true
  end
  local active = Session.check_stored(row.label, core.decode_set(row.active))
  if active:count() == 1 and active:contains(row.label) then
    return false
  end
  for label in active:labels() do
    if label:find(part, 1, true) then
      return true
    end
  end
  return false
end

---@param session idnbundle.Session
---@param filter idnbundle.NameFilter
---@param name_text string?
---@param holder_text string?
---@return { id: integer, label: string, zone: integer }[]? found In order of label. Nil if both texts are blank.
return function(session, filter, name_text, holder_text)
  name_text = read_text(name_text, "part of a name")
  holder_text = read_text(holder_text, "part of a holder")
  if not (name_text or holder_text) then
    return nil
  end
  local part, origin = read_part(session, name_text)
  local holder, found = holder_text and fold(holder_text), {}
  for _, settings in ipairs(session.family.zones) do
    if settings.origin == (origin or settings.origin) then
      for row in session.store:each_matching(settings.id, filter) do
        meter.spend(STEPS_FOR_A_ROW)
        if (not holder or fold(row.holder):find(holder, 1, true)) and has_part(row, part) then
          found[#found + 1] = { id = row.id, label = row.label, zone = settings.id }
        end
      end
    end
  end
  table.sort(found, function(a, b)
    return a.label < b.label or a.label == b.label and a.zone < b.zone
  end)
  return found
end
