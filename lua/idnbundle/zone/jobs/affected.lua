--- Which of a family's packages a new version of a table can affect: those that have a character of a changed entry
--- in any of their labels. Raises its failures.
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local diff = require "idnbundle.table.tools.diff"

--- The characters of the changed entries and of their variants. Nil if the change can reach labels without them.
---@param old idnbundle.Table
---@param new idnbundle.Table
---@return string?
local function changed_characters(old, new)
  local changes = diff.of_entries(old, new)
  if old.facts.format ~= new.facts.format or changes.rules.added[1] or changes.rules.removed[1] then
    return nil
  end
  local is_changed, texts = {}, {}
  for _, text in ipairs(arguments.joined(changes.added, changes.removed)) do
    is_changed[text] = true
  end
  for _, change in ipairs(changes.changed) do
    is_changed[change.text] = true
  end
  for _, version in ipairs({ old, new }) do
    for entry in version:entries() do
      if is_changed[entry.text] then
        for _, mapping in ipairs(arguments.joined({ entry }, entry.variants)) do
          if mapping.text == "" then
            return nil
          end
          texts[#texts + 1] = mapping.text
        end
      end
    end
  end
  return table.concat(texts)
end

--- A refresh can change any package that has an older table.
---@param session idnbundle.Session
---@return boolean
local function has_older_tables(session)
  local book = session.settings.book
  for _, row in ipairs(session.store:tables_in_use(session.settings.id)) do
    for _, revision in ipairs(book:revisions_of(row.tables)) do
      if book.latest[revision.language:lower()] ~= revision then
        return true
      end
    end
  end
  return false
end

---@param row table Of a package.
---@param is_changed table<integer, true> By code point.
---@return boolean
local function has_any(row, is_changed)
  for _, encoded in ipairs({ row.active, row.reserved, row.blocked, row.ceded }) do
    local characters = Session.check_stored(row.label, core.decode_set(encoded)):characters()
    for _, codepoint in ipairs(core.codepoints(characters)) do
      if is_changed[codepoint] then
        return true
      end
    end
  end
  return false
end

---@param session idnbundle.Session
---@param language string
---@param candidate idnbundle.Table
---@return integer[]? ids Nil if it may be any.
return function(session, language, candidate)
  local current = session.settings:latest(language)
  if not current or current.problem or has_older_tables(session) then
    return nil
  end
  local characters = changed_characters(session.family:table(current), candidate)
  if not characters then
    return nil
  end
  local is_changed, ids = {}, {}
  for _, codepoint in ipairs(core.codepoints(characters)) do
    is_changed[codepoint] = true
  end
  for _, settings in ipairs(session.family.zones) do
    for row in session.store:each_claim(settings.id) do
      if row.members > 0 or has_any(row, is_changed) then
        ids[#ids + 1] = row.id
      end
    end
  end
  return ids
end
