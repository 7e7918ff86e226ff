--- The source of a rulebook whose parts are all given at once, by a program or by a catalog's files.
local failure = require "idnbundle.base.failure"

---@class idnbundle.GivenParts
---@field origin string
---@field tables table<string, idnbundle.Table> By tag, which is also each one's `language`.
---@field guards idnbundle.Table[]
---@field policy? idnbundle.Policy
---@field lists idnbundle.GivenList[]
---@field default_languages? string[]
---@field flags integer
---@field takes_ascii boolean
---@field aliases? table<string, string> By tag: the registry's own id.
---@field prefer? string[]
---@field origins_below? table<string, string> This and the next are as in the source.
---@field cannot_order? table<string, true>
---@field fault? idnbundle.Problem Why it has no policy. Whoever asks for that gets this failure.

---@class idnbundle.GivenList: idnbundle.NamedList
---@field list idnbundle.List

---@class idnbundle.GivenRevision: idnbundle.Revision
---@field table idnbundle.Table

---@class idnbundle.GivenSource: idnbundle.RulebookSource
---@field private parts idnbundle.GivenParts
local Given = {}
Given.__index = Given

---@param parts idnbundle.GivenParts
---@return idnbundle.GivenSource
function Given.new(parts)
  local revisions, aliases = {}, parts.aliases or {}
  for tag, language_table in pairs(parts.tables) do
    revisions[#revisions + 1] = { language = tag, table = language_table, alias = aliases[tag] }
  end
  table.sort(revisions, function(a, b)
    return a.language < b.language
  end)
  for number, guard in ipairs(parts.guards) do
    revisions[#revisions + 1] = { language = "guard " .. number, table = guard, is_guard = true }
  end
  for number, revision in ipairs(revisions) do
    revision.id = tostring(number)
  end
  return setmetatable({
    origin = parts.origin,
    revisions = revisions,
    default_languages = parts.default_languages or {},
    lists = parts.lists,
    flags = parts.flags,
    takes_ascii = parts.takes_ascii,
    has_aliases = next(aliases) ~= nil,
    prefer = parts.prefer,
    origins_below = parts.origins_below,
    cannot_order = parts.cannot_order,
    parts = parts,
  }, Given)
end

---@param revision idnbundle.GivenRevision
---@return idnbundle.Table
function Given.load_table(_, revision)
  return revision.table
end

---@return idnbundle.Policy
function Given:load_policy()
  if not self.parts.policy then
    failure.throw(self.parts.fault)
  end
  return self.parts.policy
end

---@param named idnbundle.GivenList
---@return idnbundle.List
function Given.load_list(_, named)
  return named.list
end

return Given
