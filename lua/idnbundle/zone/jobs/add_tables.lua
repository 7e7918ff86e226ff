--- Adds tables and guards to a zone, each as the next revision of its language. Everything here raises
--- its failures.
local Settings = require "idnbundle.zone.session.settings"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local folder = require "idnbundle.table.folder"
local public = require "idnbundle.zone.session.public"
local rekey = require "idnbundle.zone.jobs.rekey"
local tables = require "idnbundle.table"

local add_tables = {}

---@alias idnbundle.Addition { language: string, table: idnbundle.Table, is_guard?: boolean }

-- By whether it is a guard: what a table is to the zone, and the history's word for adding it.
local KINDS = { [false] = "language", [true] = "guard" }
local ADDITIONS = { [false] = "add_table", [true] = "add_guard" }

--- The row that a table would get as the next revision of a language, or of a guard.
---@param session idnbundle.Session
---@param addition idnbundle.Addition With no `is_guard`, it is what the earlier revisions are.
---@return idnbundle.StoredRevision
---@return idnbundle.StoredRevision? previous
local function next_revision(session, addition)
  local language, added, is_guard = addition.language, addition.table, addition.is_guard
  local previous, info = session.settings:latest(fields.language(language)), added:info()
  local row = {
    zone = session.settings.id,
    language = language,
    revision = 1,
    version = info.version,
    digest = info.digest,
    format = info.format,
    encoding = added.options.encoding,
    is_strict = added.options.strict,
    is_closed = added.options.closure,
    understood_digest = core.sha256(tables.as_understood(added)),
    is_guard = is_guard == true,
    added = session.now,
    unicode = core.unicode_versions(),
    unassigned = added:unassigned(),
  }
  if info.columns_from == "option" then
    row.stated_columns = info.columns
  end
  if previous then
    local was_guard = previous.is_guard == true
    if is_guard ~= nil and is_guard ~= was_guard then
      local kind = KINDS[was_guard]
      failure.raise(
        "wrong_kind",
        ("%s is a %s of the zone; choose another name"):format(language, kind)
      )
    end
    row.language, row.revision = previous.language, previous.revision + 1
    row.is_guard = was_guard
  end
  return Settings.identify(row), previous
end

--- The tables of a folder that are for this origin, or for none in particular. If a file cannot be
--- read, none is added.
---@param path string
---@param origin string
---@return table<string, idnbundle.Table>
local function load_folder(path, origin)
  local files, problems = folder.read(path)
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
local function list_additions(source, origin, guards)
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
---@param options idnbundle.JobOptions
---@return idnbundle.StoredRevision[]
function add_tables.run(zone, additions, options)
  local revisions, is_new = {}, {}
  local change = { additions = additions }
  function change.is_needed(session)
    local has_news = false
    for index, addition in ipairs(additions) do
      local row, previous = next_revision(session, addition)
      is_new[index] = not previous or previous.fingerprint ~= row.fingerprint
      revisions[index] = previous
      has_news = has_news or is_new[index]
    end
    return has_news
  end
  function change.finish(session)
    for index, addition in ipairs(additions) do
      if is_new[index] then
        local row = next_revision(session, addition)
        session.store:insert_table(
          session.settings.id,
          row,
          { source = addition.table.source, understood = tables.as_understood(addition.table) }
        )
        local detail = ("%s:%d %s"):format(row.language, row.revision, row.digest)
        session:log(ADDITIONS[row.is_guard], detail)
        revisions[index] = row
      end
    end
  end
  rekey.run(zone, options, change)
  rekey.renew_if_stale(zone)
  return revisions
end

---@param zone idnbundle.Zone
---@param language string
---@param added idnbundle.Table
---@param options idnbundle.JobOptions|{ guard?: boolean }
---@return idnbundle.PublicTable
function add_tables.one(zone, language, added, options)
  local addition = { language = language, table = added, is_guard = options.guard }
  return public.table(add_tables.run(zone, { addition }, options)[1])
end

---@param zone idnbundle.Zone
---@param source string|table<string, idnbundle.Table>
---@param options idnbundle.JobOptions|{ guards?: string[] }
---@return idnbundle.PublicTable[]
function add_tables.many(zone, source, options)
  local additions, added = list_additions(source, zone.origin, options.guards or {}), {}
  for index, revision in ipairs(add_tables.run(zone, additions, options)) do
    added[index] = public.table(revision)
  end
  return added
end

return add_tables
