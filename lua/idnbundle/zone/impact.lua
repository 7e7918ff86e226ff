--- What a table would mean for the names that a zone has already. Changes nothing.
local bundle = require "idnbundle.bundle"
local configure = require "idnbundle.zone.configure"
local failure = require "idnbundle.failure"
local record = require "idnbundle.zone.record"
local register = require "idnbundle.zone.register"

---@class idnbundle.Impact
---@field packages integer
---@field refused { label: string, holder: string, reason: string }[] Of the packages in this language.
---@field related { labels: string[], holders: string[], example?: string }[] Pairs that the table newly relates.

--- What each package claims now, and what its label would claim under the candidate.
---@param rows table[]
---@param candidate idnbundle.Table
local function claims_of(rows, candidate)
  local claims = {}
  for index, row in ipairs(rows) do
    local it = record.from_row(row)
    local fresh = failure.catch(bundle.compute, candidate, it.label, it.alabel, 0)
    local now = it:all() + it.ceded
    claims[index] = { row = row, now = now, later = fresh and now + fresh:all() or now }
  end
  return claims
end

local function find_related(rows, candidate, seen, related)
  local claims = claims_of(rows, candidate)
  for index, a in ipairs(claims) do
    for other = index + 1, #claims do
      local b = claims[other]
      local shared, pair = a.later * b.later, a.row.label .. " " .. b.row.label
      if not seen[pair] and register.has_any(shared) and not register.has_any(a.now * b.now) then
        seen[pair] = true
        related[#related + 1] = {
          labels = { a.row.label, b.row.label },
          holders = { a.row.holder, b.row.holder },
          example = (shared:page({ limit = 1 }) or {})[1],
        }
      end
    end
  end
end

--- For a language that the zone does not have yet, every package is tried against the table.
---@param session idnbundle.Session
---@param language string
---@param candidate idnbundle.Table
---@param progress? fun(done: integer, total: integer)
---@return idnbundle.Impact
return function(session, language, candidate, progress)
  local store, current = session.store, session.settings.latest[language:lower()]
  local keymap = configure.keymap_with(session, language, candidate)
  local impact = { refused = {}, related = {} }
  local ids_of, shared_keys = {}, {} -- most keys have one package, which is kept as a bare id
  impact.packages = session:each_package(progress, function(row)
    if not current or (" " .. row.tables):find(" " .. current.language .. ":", 1, true) then
      local allowed, reason = candidate:check(row.label)
      impact.refused[#impact.refused + 1] = not allowed
          and { label = row.label, holder = row.holder, reason = reason }
        or nil
    end
    for _, key in ipairs(record.keys(record.from_row(row), keymap)) do
      if type(ids_of[key]) == "number" then
        ids_of[key], shared_keys[#shared_keys + 1] = { ids_of[key] }, key
      end
      if ids_of[key] then
        table.insert(ids_of[key], row.id)
      else
        ids_of[key] = row.id
      end
    end
  end)
  local seen = {}
  for _, key in ipairs(shared_keys) do
    local rows = {}
    if #ids_of[key] > session.MAX_PACKAGES_PER_KEY then
      session.refuse_crowded(key)
    end
    for index, id in ipairs(ids_of[key]) do
      rows[index] = store:package(id)
    end
    find_related(rows, candidate, seen, impact.related)
  end
  return impact
end
