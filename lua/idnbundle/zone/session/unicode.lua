--- Keeps a host from dropping or freeing a label because its Unicode differs from the one that a family's names were made
--- under. Versions differ, for us, only in which characters they have. So what counts is which of the tables' characters
--- each lacks. Everything here raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

local unicode = {}

local HOST = core.unicode_versions()

--- Why this host cannot give a family's answers.
---@class idnbundle.UnicodeGap
---@field older? idnbundle.Failure It lacks a character that stored labels may have. It can do nothing.
---@field newer? idnbundle.Failure It has a variant that the stored packages lack. It can still list them.

---@param text string
---@param others string
---@return table<integer, true> codepoints Those of the text that are not among the others.
local function without(text, others)
  local rest = {}
  for _, codepoint in ipairs(core.codepoints(text)) do
    rest[codepoint] = true
  end
  for _, codepoint in ipairs(core.codepoints(others)) do
    rest[codepoint] = nil
  end
  return rest
end

---@param language_table idnbundle.Table
---@param wanted table<integer, true>
---@return integer? codepoint One of those, that a mapping writes.
local function find_in_variants(language_table, wanted)
  for entry in language_table:entries() do
    for _, variant in ipairs(entry.variants) do
      for _, codepoint in ipairs(core.codepoints(variant.text)) do
        if wanted[codepoint] and variant.text ~= entry.text then
          return codepoint
        end
      end
    end
  end
  return nil
end

---@param revision idnbundle.StoredRevision
---@param codepoint integer
---@param problem string A format for the code point and the table.
---@return idnbundle.Failure
local function gap_failure(revision, codepoint, problem)
  local message = ("the zone needs Unicode %s, and this host has %s: "):format(
    revision.unicode,
    HOST
  )
  message = message .. problem:format(codepoint, revision.id)
  return failure.new(
    "other_unicode",
    message,
    { codepoint = codepoint, unicode = revision.unicode }
  )
end

---@param gap idnbundle.UnicodeGap Is added to.
---@param revision idnbundle.StoredRevision
---@param language_table idnbundle.Table
local function compare(gap, revision, language_table)
  local unassigned = language_table:unassigned()
  local lacking, gained =
    next(without(unassigned, revision.unassigned)), without(revision.unassigned, unassigned)
  if lacking then
    gap.older = gap_failure(
      revision,
      lacking,
      "it lacks U+%04X of the table %s; install a newer libunistring"
    )
  end
  local variant = next(gained) and find_in_variants(language_table, gained)
  if variant then
    local problem =
      "U+%04X of the table %s has become a valid variant; run refresh to give it to its packages"
    gap.newer = gap_failure(revision, variant, problem)
  end
end

--- Compiles no table unless the versions differ.
---@param family idnbundle.StoredFamily
---@return idnbundle.UnicodeGap
function unicode.gap_of(family)
  local gap = {}
  for _, settings in ipairs(family.zones) do
    for _, revision in ipairs(settings.revisions) do
      local may_differ = revision.unicode ~= HOST
        or HOST:find("later") and revision.unassigned ~= ""
      if may_differ and not revision.problem then
        compare(gap, revision, family:table(revision))
      end
    end
  end
  return gap
end

--- Records that a zone's packages have been made again on this host.
---@param session idnbundle.Session Alone in its family.
function unicode.note_refreshed(session)
  local has_changed = false
  for _, revision in ipairs(session.settings.revisions) do
    if revision.unicode ~= HOST or revision.unassigned ~= "" then
      local unassigned = session.family:table(revision):unassigned()
      has_changed = has_changed or revision.unicode ~= HOST or revision.unassigned ~= unassigned
      session.store:set_table_unicode(revision, HOST, unassigned)
    end
  end
  if has_changed then
    session:reconfigure({}, "set_unicode", HOST)
  end
end

return unicode
