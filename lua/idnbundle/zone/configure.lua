--- Changes to a zone's tables, default languages, policy and family. Everything here raises its
--- failures.
local Family = require "idnbundle.zone.family"
local Session = require "idnbundle.zone.session"
local Settings = require "idnbundle.zone.settings"
local arguments = require "idnbundle.base.arguments"
local conflicts = require "idnbundle.zone.conflicts"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local folder = require "idnbundle.table.folder"
local record = require "idnbundle.zone.record"
local rekey = require "idnbundle.zone.rekey"
local tables = require "idnbundle.table"

local configure = {}

-- By the column is_guard: what a table is to the zone, and the history's word for adding it.
local KINDS = { [0] = "language", [1] = "guard" }
local ADDITIONS = { [0] = "add_table", [1] = "add_guard" }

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

---@param session idnbundle.Session Alone in the family.
---@param policy idnbundle.Policy
function configure.set_policy(session, policy)
  local columns = configure.policy_columns(policy)
  session:reconfigure(columns, "set_policy", columns.policy_name .. " " .. columns.policy_digest)
  return true
end

---@param session idnbundle.Session Alone in the family.
---@param languages string[]
function configure.set_default_languages(session, languages)
  local chosen = session.settings:choose(languages)
  for index, revision in ipairs(chosen) do
    chosen[index] = revision.language
  end
  local text = table.concat(chosen, " ")
  session:reconfigure({ default_languages = text }, "set_default_languages", text)
  return true
end

---@param session idnbundle.Session Alone in the family.
---@param is_needed boolean
function configure.set_transfer_consent(session, is_needed)
  local detail = "off"
  if is_needed then
    detail = "on"
  end
  session:reconfigure({ needs_consent = record.flag(is_needed) }, "set_transfer_consent", detail)
  return true
end

--- The row that a table would get as the next revision of a language, or of a guard.
---@param session idnbundle.Session
---@param addition idnbundle.Addition With no `is_guard`, it is what the earlier revisions are.
---@return idnbundle.Revision
---@return idnbundle.Revision? previous
function configure.next_revision(session, addition)
  local language, added, is_guard = addition.language, addition.table, addition.is_guard
  local previous, info = session.settings.latest[fields.language(language):lower()], added:info()
  local row = {
    zone = session.settings.id,
    language = language,
    revision = 1,
    version = info.version,
    digest = info.digest,
    format = info.format,
    encoding = added.options.encoding,
    is_strict = record.flag(added.options.strict),
    is_closed = record.flag(added.options.closure),
    -- The first reading that gives this result, so that a table added again is seen to be the same.
    reading = added.facts.reading or 1,
    is_guard = record.flag(is_guard),
    added = session.now,
  }
  if info.columns_from == "option" then
    row.stated_columns = info.columns
  end
  if previous then
    if is_guard ~= nil and row.is_guard ~= previous.is_guard then
      local kind = KINDS[previous.is_guard]
      failure.raise(
        "wrong_kind",
        ("%s is a %s of the zone; choose another name"):format(language, kind)
      )
    end
    row.language, row.revision = previous.language, previous.revision + 1
    row.is_guard = previous.is_guard
  end
  row.fingerprint = Settings.fingerprint(row)
  return row, previous
end

---@alias idnbundle.Addition { language: string, table: idnbundle.Table, is_guard?: boolean }

--- The tables of a folder that are for this origin, or for none in particular. If a file cannot be
--- read, none is added.
---@param path string
---@param origin string
---@return table<string, idnbundle.Table>
local function load_folder(path, origin)
  local files, problems = folder.read(path, false)
  if problems[1] then
    failure.check(nil, problems[1].message, problems[1])
  end
  local by_language = {}
  for _, file in ipairs(files) do
    if file.origin == origin or not file.origin and not by_language[file.tag] then
      by_language[file.tag] = failure.check(tables.load(file.path))
    end
  end
  if not next(by_language) then
    local message = "%s has no table for %s; name them TAG.EXT, or ORIGIN_TAG_VERSION.EXT"
    failure.raise("no_file", message:format(path, origin), { file = path })
  end
  return by_language
end

---@param source string|table<string, idnbundle.Table> A folder, or tables by language.
---@param origin string
---@param guards string[]
---@return idnbundle.Addition[]
function configure.list_additions(source, origin, guards)
  if type(source) == "string" then
    source = load_folder(source, origin)
  end
  arguments.expect(source, "table", "the tables")
  local additions, by_name = {}, {}
  for index, language in ipairs(arguments.sorted_keys(source)) do
    arguments.expect(language, "string", "a language")
    if by_name[language:lower()] then
      failure.raise("bad_field", ("there are two tables for the language %s"):format(language))
    end
    additions[index] = { language = language, table = tables.expect(source[language]) }
    by_name[language:lower()] = additions[index]
  end
  for _, guard in ipairs(guards) do
    if not by_name[guard:lower()] then
      failure.raise(
        "bad_field",
        ("the guard %s is not among the tables"):format(fields.quote(guard))
      )
    end
    by_name[guard:lower()].is_guard = true
  end
  return additions
end

--- Adding the table that a language already has changes nothing.
---@param zone idnbundle.Zone
---@param additions idnbundle.Addition[]
---@param options idnbundle.Who|{ progress?: function }
---@return idnbundle.Revision[]
function configure.add_tables(zone, additions, options)
  local revisions, is_new = {}, {}
  local change = { additions = additions }
  function change.is_needed(session)
    local has_news = false
    for index, addition in ipairs(additions) do
      local row, previous = configure.next_revision(session, addition)
      is_new[index] = not previous or previous.fingerprint ~= row.fingerprint
      revisions[index] = previous
      has_news = has_news or is_new[index]
    end
    return has_news
  end
  function change.finish(session)
    for index, addition in ipairs(additions) do
      if is_new[index] then
        local row = configure.next_revision(session, addition)
        session.store:insert_table(session.settings.id, row, addition.table.source)
        local detail = ("%s:%d %s"):format(row.language, row.revision, row.digest)
        session:log(nil, ADDITIONS[row.is_guard], detail)
        revisions[index] = row
      end
    end
  end
  rekey.run(zone, options, change)
  return revisions
end

--- A *supposed* session sees a family which does not exist yet: these zones, and perhaps one more table.
--- Its packages must be found with `conflicts.groups_under`, since they have no keys in it.
---@param session idnbundle.Session
---@param zones idnbundle.Settings[]
---@param revision? idnbundle.Revision
---@param added? idnbundle.Table
---@return idnbundle.Session
function configure.suppose(session, zones, revision, added)
  local supposed = {}
  for index, settings in ipairs(zones) do
    supposed[index] = { row = settings.row, revisions = arguments.merge(settings.revisions) }
    if revision and revision.zone == settings.id then
      table.insert(supposed[index].revisions, revision)
    end
  end
  local family = Family.new(supposed, session.store, session.family)
  if revision then
    family.loaded[revision.fingerprint] = added
  end
  return session:in_zone(family.by_id[session.settings.id])
end

--- Joins this zone's family with another's. Each zone keeps its tables, policy and packages.
---@param zone idnbundle.Zone
---@param origin string
---@param options idnbundle.Who|{ dry_run?: boolean, progress?: function }
---@return { conflicts: idnbundle.Party[][] }
function configure.link(zone, origin, options)
  if origin == zone.origin then
    failure.raise("same_zone", "a zone cannot be linked with itself")
  elseif options.dry_run then
    return Session.run(zone, "read", options, function(session)
      local zones = rekey.zones_of(rekey.families(session, origin))
      local supposed = configure.suppose(session, zones)
      local keymap = rekey.keymap(supposed, supposed.family.zones, {})
      local groups = conflicts.groups_under(supposed, keymap, options.progress)
      return { conflicts = conflicts.find(supposed, groups) }
    end)
  end
  local change = { other_zone = origin }
  function change.is_needed(session)
    return not session.family.by_origin[origin]
  end
  function change.finish(session)
    local other = rekey.families(session, origin)[2].by_origin[origin]
    session:log(nil, "link", origin)
    session:in_zone(other):log(nil, "link", zone.origin)
  end
  rekey.run(zone, options, change)
  return { conflicts = Session.run(zone, "read", options, conflicts.find) }
end

return configure
