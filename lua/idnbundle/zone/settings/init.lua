--- Reads and changes what is in a zone's own row: its policy, default languages and rule on consent.
--- A change needs a session that is alone in the family. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local public = require "idnbundle.zone.session.public"

local settings = {}

---@class idnbundle.ZoneInfo
---@field origin string
---@field family string[]
---@field packages integer
---@field withheld integer
---@field lists { name: string, names: integer, withheld: boolean }[]
---@field transfer_consent boolean
---@field default_languages string[]
---@field policy { name: string, digest: string, source: string }
---@field tables idnbundle.PublicTable[]

---@param session idnbundle.Session
---@return idnbundle.ZoneInfo
function settings.info(session)
  local stored, tables = session.settings, {}
  for index, revision in ipairs(stored.revisions) do
    tables[index] = public.table(revision)
    tables[index].current = stored:latest(revision.language) == revision
  end
  local lists, withheld = {}, 0
  for index, named in ipairs(stored.lists) do
    lists[index] = { name = named.name, names = named.names, withheld = named.is_withheld == true }
    if named.is_withheld then
      withheld = withheld + named.names
    end
  end
  local row = stored.row
  return {
    origin = stored.origin,
    family = stored.book.family:origins(),
    packages = session:count_packages({ stored }),
    withheld = withheld,
    lists = lists,
    transfer_consent = row.needs_consent == true,
    default_languages = arguments.merge(row.default_languages),
    policy = { name = row.policy_name, digest = row.policy_digest, source = row.policy_source },
    tables = tables,
  }
end

---@param session idnbundle.Session
---@param language string
---@param number? integer
---@return idnbundle.Table
function settings.table(session, language, number)
  local book = session.settings.book
  local latest = session.settings:latest(language) or book:choose({ language })[1]
  ---@cast latest idnbundle.StoredRevision
  if number and (number < 1 or number > latest.revision) then
    local message = "the %s table has revisions 1 to %d"
    failure.raise("no_revision", message:format(latest.language, latest.revision))
  end
  local id = ("%s:%d"):format(latest.language, number or latest.revision)
  return book:tables(book:revisions_of(id))[1]
end

--- The columns of idn_zones that hold a policy.
---@param policy idnbundle.Policy
---@return table
function settings.policy_columns(policy)
  return {
    policy_name = fields.party(policy.name:sub(-200):gsub("^[\128-\191]+", ""), "policy name"),
    policy_source = policy.source,
    policy_digest = core.sha256(policy.source),
  }
end

---@param session idnbundle.Session
---@param policy idnbundle.Policy
---@return true
function settings.set_policy(session, policy)
  local columns = settings.policy_columns(policy)
  session:reconfigure(columns, "set_policy", columns.policy_name .. " " .. columns.policy_digest)
  return true
end

---@param session idnbundle.Session
---@param languages string[]
---@return true
function settings.set_default_languages(session, languages)
  local tags = {}
  for index, revision in ipairs(session.settings.book:choose(languages)) do
    tags[index] = revision.language
  end
  session:reconfigure(
    { default_languages = tags },
    "set_default_languages",
    table.concat(tags, " ")
  )
  return true
end

---@param session idnbundle.Session
---@param is_needed boolean
---@return true
function settings.set_transfer_consent(session, is_needed)
  local detail = "off"
  if is_needed then
    detail = "on"
  end
  session:reconfigure({ needs_consent = is_needed }, "set_transfer_consent", detail)
  return true
end

return settings
