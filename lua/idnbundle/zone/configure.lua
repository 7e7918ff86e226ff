--- Changes to a zone's tables, default languages and policy. Each runs in a session that is alone
--- in the zone, and raises its failures.
local Settings = require "idnbundle.zone.settings"
local core = require "idnbundle.core"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"

local configure = {}

--- The columns of idn_zones that hold a policy.
---@param policy idnbundle.Policy
---@return table
function configure.policy_columns(policy)
  return {
    policy_name = fields.party(policy.name:sub(-200):gsub("^[\128-\191]+", ""), "policy name"),
    policy_source = policy.source,
    policy_digest = core.sha256(policy.source),
  }
end

---@param session idnbundle.Session
---@param policy idnbundle.Policy
function configure.set_policy(session, policy)
  local columns = configure.policy_columns(policy)
  session:reconfigure(columns, "set_policy", columns.policy_name .. " " .. columns.policy_digest)
  return true
end

---@param session idnbundle.Session
---@param languages string[]
function configure.set_default_languages(session, languages)
  local chosen = languages[1] and session.settings:choose(languages) or {}
  for index, revision in ipairs(chosen) do
    chosen[index] = revision.language
  end
  local text = table.concat(chosen, " ")
  session:reconfigure({ default_languages = text }, "set_default_languages", text)
  return true
end

--- The key map for a zone in which `candidate` is the latest table of `language`. It covers the
--- other languages' latest tables, and every revision that a package still names.
---@param session idnbundle.Session
---@param language string
---@param candidate idnbundle.Table
---@return userdata
function configure.keymap_with(session, language, candidate)
  local settings, used = session.settings, {}
  for _, row in ipairs(session.store:tables_in_use()) do
    for _, revision in ipairs(settings:revisions_of(row.tables)) do
      used[revision] = true
    end
  end
  local compiled = { candidate.compiled }
  for _, revision in ipairs(settings.revisions) do
    local own = revision.language:lower()
    if used[revision] or settings.latest[own] == revision and own ~= language:lower() then
      compiled[#compiled + 1] = settings:table(revision).compiled
    end
  end
  return (failure.check(core.keymap(compiled)))
end

--- Adding the table that a language already has changes nothing.
---@param session idnbundle.Session
---@param language string
---@param added idnbundle.Table
---@param progress? fun(done: integer, total: integer)
---@return idnbundle.Revision
function configure.add_table(session, language, added, progress)
  local previous, info = session.settings.latest[fields.language(language):lower()], added:info()
  local row = {
    language = previous and previous.language or language,
    revision = previous and previous.revision + 1 or 1,
    version = info.version,
    digest = info.digest,
    format = info.format,
    encoding = added.options.encoding,
    is_strict = added.options.strict and 1 or 0,
    is_closed = added.options.closure and 1 or 0,
    added = session.now,
  }
  if previous and previous.fingerprint == Settings.fingerprint(row) then
    return previous
  end
  local keymap = configure.keymap_with(session, language, added)
  local encoded = failure.check(keymap:encode())
  if encoded ~= session.settings.row.keymap then
    session:rekey(keymap, progress)
  end
  session.store:insert_table(row, added.source)
  session:reconfigure(
    { keymap = encoded },
    "add_table",
    ("%s:%d %s"):format(row.language, row.revision, row.digest)
  )
  return row
end

return configure
