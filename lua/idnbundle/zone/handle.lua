--- The metatable of zone handles. Each method checks its arguments, runs one transaction, and returns its
--- failures; the work is in the modules beside this one.
local Session = require "idnbundle.zone.session"
local Source = require "idnbundle.registry.source"
local access = require "idnbundle.zone.access"
local actions = require "idnbundle.zone.actions"
local arguments = require "idnbundle.base.arguments"
local configure = require "idnbundle.zone.configure"
local conflicts = require "idnbundle.zone.conflicts"
local consent = require "idnbundle.zone.consent"
local copy = require "idnbundle.zone.copy"
local core = require "idnbundle.core"
local export = require "idnbundle.zone.export"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local files = require "idnbundle.base.files"
local impact = require "idnbundle.zone.impact"
local import = require "idnbundle.zone.import"
local lifecycle = require "idnbundle.zone.lifecycle"
local master_file = require "idnbundle.zone.master_file"
local policy = require "idnbundle.policy"
local queries = require "idnbundle.zone.queries"
local recompute = require "idnbundle.zone.recompute"
local record = require "idnbundle.zone.record"
local refresh = require "idnbundle.zone.refresh"
local registry = require "idnbundle.registry"
local registry_rows = require "idnbundle.registry.rows"
local register = require "idnbundle.zone.register"
local rehearse = require "idnbundle.zone.rehearse"
local search = require "idnbundle.zone.search"
local serial = require "idnbundle.zone.serial"
local tables = require "idnbundle.table"
local transfer = require "idnbundle.zone.transfer"
local verify = require "idnbundle.zone.verify"
local withheld = require "idnbundle.zone.withheld"

local expect, merge, options_of = arguments.expect, arguments.merge, arguments.options

---@class idnbundle.Zone
---@field origin string In ASCII, without the root's dot; "." for the root itself.
---@field store? idnbundle.Store Nil once closed.
---@field id integer
---@field shared { family?: idnbundle.Family, handles: table<string, idnbundle.Zone>, api_key?: string } With its siblings.
---@field is_sibling? boolean Another handle owns the connection.
---@field clock fun(): integer
---@field actor? string
local Zone = {}

local ACTOR = { actor = "string", data = "data" }
local WHO = merge(ACTOR, { registrar = "string" })
local JOB = { progress = "function" }
local REQUEST = { languages = "strings", holder = "string", registrar = "string", data = "data" }
local OVERRIDE = { override = "boolean" }
local REGISTER = merge(REQUEST, WHO, OVERRIDE, { ns = "strings", glue = "lists", ds = "strings" })
local DRY_JOB = merge(JOB, ACTOR, { dry_run = "boolean" })

--- Runs a change to a package, and words a failure as "cannot VERB LABEL: ...".
---@param self idnbundle.Zone
---@param verb string
---@param operation fun(session: idnbundle.Session, label: string, ...): idnbundle.Record
---@param who table
---@param label string
---@return idnbundle.Package
local function change(self, verb, operation, who, label, first, second)
  expect(label, "string", "a label")
  local package, message, detail = failure.catch(Session.run, self, "write", who, function(session)
    return record.to_package(operation(session, label, first, second))
  end)
  if not package and not detail.outcome then
    message = ("cannot %s %s: %s"):format(verb, core.prepare(label) or fields.quote(label), message)
  end
  return failure.check(package, message, detail)
end

--- Where the policy compares registrars alone, the registrar stands for a holder that is not given.
---@param session idnbundle.Session
---@param label string
---@param options idnbundle.RegisterOptions
local function register_with_holder(session, label, options)
  if not options.holder and session.settings:policy().entity == "registrar" then
    options = merge(options, { holder = options.registrar })
  end
  expect(options.holder, "string", "option 'holder'")
  return register.run(session, label, options)
end

--- Returns the new package, or the one of which the label has become a member.
---@param label string
---@param options idnbundle.Who|idnbundle.RegisterOptions
---@return idnbundle.Package
function Zone:register(label, options)
  options = options_of(options, REGISTER)
  return change(self, "register", register_with_holder, options, label, options)
end

---@alias idnbundle.Who { actor?: string, registrar?: string, data?: table }

---@param label string
---@param options? idnbundle.Who|{ glue?: table<string, string[]>, override?: boolean }
function Zone:activate(label, options)
  options = options_of(options, merge(WHO, OVERRIDE, { glue = "lists" }))
  return change(self, "activate", lifecycle.activate, options, label, options)
end

---@param label string
---@param options? idnbundle.Who
function Zone:hold(label, options)
  return change(self, "hold", lifecycle.hold, options_of(options, WHO), label)
end

---@param label string
---@param options? idnbundle.Who
function Zone:release(label, options)
  return change(self, "release", lifecycle.release, options_of(options, WHO), label)
end

---@param label string
---@param options? idnbundle.Who
function Zone:deactivate(label, options)
  return change(self, "deactivate", lifecycle.deactivate, options_of(options, WHO), label)
end

---@param label string
---@param holder string
---@param options? idnbundle.Who|{ to_registrar?: string, related?: boolean }
function Zone:transfer(label, holder, options)
  expect(holder, "string", "a holder")
  options = options_of(options, merge(WHO, { to_registrar = "string", related = "boolean" }))
  return change(self, "transfer", transfer.run, options, label, holder, options)
end

--- Returns the package as it was, or if the label was a member, as it now is.
---@param label string
---@param options? idnbundle.Who
function Zone:delete(label, options)
  return change(self, "delete", lifecycle.delete, options_of(options, WHO), label)
end

---@param label string
---@param ns string[]
---@param options? idnbundle.Who|{ glue?: table<string, string[]> }
function Zone:set_ns(label, ns, options)
  expect(ns, "strings", "name servers")
  options = options_of(options, merge(WHO, { glue = "lists" }))
  return change(self, "set the name servers of", lifecycle.set_ns, options, label, ns, options)
end

---@param label string
---@param ds string[]
---@param options? idnbundle.Who
function Zone:set_ds(label, ds, options)
  expect(ds, "strings", "DS records")
  return change(
    self,
    "set the DS records of",
    lifecycle.set_ds,
    options_of(options, WHO),
    label,
    ds
  )
end

---@param label string
---@param languages string[]
---@param options? idnbundle.Who
function Zone:set_languages(label, languages, options)
  expect(languages, "strings", "languages")
  return change(
    self,
    "change the languages of",
    recompute.set_languages,
    options_of(options, WHO),
    label,
    languages
  )
end

--- Returns the package that has gained the label.
---@param label string
---@param destination string
---@param options? idnbundle.Who|{ status?: "reserved"|"blocked" }
function Zone:move(label, destination, options)
  expect(destination, "string", "a destination")
  options = options_of(options, merge(WHO, { status = { reserved = true, blocked = true } }))
  return change(self, "move", transfer.move, options, label, destination, options)
end

--- Runs `operation(session, ...)` in a transaction.
---@param self idnbundle.Zone
---@param mode idnbundle.Mode
---@param who idnbundle.Who?
---@param operation function
local function run(self, mode, who, operation, first, second, third)
  return Session.run(self, mode, who, function(session)
    return operation(session, first, second, third)
  end)
end

--- Has a registrar agree to take a package over for this holder.
---@param label string
---@param holder string
---@param options idnbundle.Who|{ registrar: string }
---@return idnbundle.Consent
function Zone:consent(label, holder, options)
  expect(holder, "string", "a holder")
  expect(options_of(options, WHO).registrar, "string", "option 'registrar'")
  return run(self, "write", options, consent.give, label, holder, self.clock())
end

---@param label string
---@param options idnbundle.Who|{ registrar: string }
---@return idnbundle.Consent
function Zone:withdraw_consent(label, options)
  expect(options_of(options, WHO).registrar, "string", "option 'registrar'")
  return run(self, "write", options, consent.withdraw, label)
end

--- With `languages`, a free label must also be valid in them. With `holder`, it must pass all that
--- `register` would ask.
---@param label string
---@param options? { languages?: string[], holder?: string, registrar?: string }
---@return idnbundle.Availability
function Zone:check(label, options)
  local result = queries.status(self, label)
  if options ~= nil then
    options = options_of(options, REQUEST)
    if result.status == "available" and (options.languages or options.holder) then
      run(
        self,
        "read",
        { data = options.data },
        options.holder and queries.try or queries.validate,
        label,
        options
      )
    end
  end
  return result
end

--- What a customer needs to know of a name, as they typed it.
---@param text string
---@param options? { holder?: string, registrar?: string, languages?: string[], data?: table }
---@return idnbundle.ZoneAnswer
function Zone:search(text, options)
  expect(text, "string", "the text")
  options = options_of(options, REQUEST)
  fields.party(options.holder, "holder")
  fields.party(options.registrar, "registrar")
  return run(self, "read", { data = options.data }, search, text, options)
end

--- Which changes to a held label would go through, by name.
---@param label string
---@param options? idnbundle.Who
---@return table<string, boolean>
function Zone:actions(label, options)
  return run(self, "read", options_of(options, WHO), actions, label)
end

--- As `Index:key`, under the family's tables.
---@param label string
---@return string
function Zone:index_key(label)
  return run(self, "read", nil, queries.index_key, label)
end

--- As `Index:related`, under the family's tables and guards.
---@param a string
---@param b string
---@return boolean
function Zone:are_related(a, b)
  return run(self, "read", nil, queries.are_related, a, b)
end

--- The package that `register` would make, under the zone's policy or another. Changes nothing.
---@param label string
---@param options? { languages?: string[], holder?: string, registrar?: string, data?: table, time?: string, policy?: idnbundle.PolicySpec }
---@return idnbundle.Package|{ member?: string, overlaps: { package: string, verdict: string, labels: idnbundle.Set }[] }
function Zone:try(label, options)
  options = options_of(options, merge(REQUEST, OVERRIDE, { policy = "any", time = "string" }))
  options = merge(options, { policy = options.policy and policy.compile(options.policy) })
  return run(self, "read", { data = options.data }, queries.try, label, options)
end

---@param label string
---@return idnbundle.Package
function Zone:lookup(label)
  return run(self, "read", nil, queries.lookup, label)
end

--- The other packages of the family that are related to the one that holds this label.
---@param label string
---@return (idnbundle.Package|{ same_entity: boolean })[]
function Zone:related(label)
  return run(self, "read", nil, queries.related, label)
end

--- The whole family's.
---@return idnbundle.Party[][]
function Zone:conflicts()
  return run(self, "read", nil, conflicts.find)
end

--- In order of label, 1,000 at a time unless `limit` says otherwise.
---@param options? { holder?: string, registrar?: string, after?: string, limit?: integer }
---@return idnbundle.Package[]
---@return string? cursor For `after`, if there are more.
function Zone:list(options)
  options = options_of(
    options,
    { holder = "string", registrar = "string", after = "string", limit = "count" }
  )
  local page = run(self, "read", nil, queries.list, options)
  return page.packages, page.cursor
end

--- Of the package that holds the label or once had it as its name; with no label, of the zone.
---@param label? string
---@return { package?: string, at: string, actor?: string, action: string, detail: string, api_key?: string }[]
function Zone:history(label)
  return run(self, "read", nil, queries.history, label)
end

---@return { origin: string, packages: integer, default_languages: string[], policy: table, tables: table[] }
function Zone:info()
  return run(self, "read", nil, queries.info)
end

--- A table of the zone: the latest of its language, or an earlier revision.
---@param language string
---@param revision? integer
---@return idnbundle.Table
function Zone:table(language, revision)
  expect(language, "string", "a language")
  expect(revision or 0, "count", "a revision")
  return run(self, "read", nil, queries.table, language, revision)
end

--- Adds a language or a guard, or a new revision of its table. Existing packages stay as they are.
---@param language string
---@param added idnbundle.Table
---@param options? { guard?: boolean, actor?: string, progress?: function }
---@return { language: string, revision: integer, version?: string, digest: string }
function Zone:add_table(language, added, options)
  expect(language, "string", "a language")
  options = options_of(options, merge(JOB, ACTOR, { guard = "boolean" }))
  local addition = { language = language, table = tables.expect(added), is_guard = options.guard }
  return queries.describe_table(configure.add_tables(self, { addition }, options)[1])
end

--- Adds many tables in one step: those of a folder, or tables by language.
---@param source string|table<string, idnbundle.Table>
---@param options? { guards?: string[], actor?: string, progress?: function } `guards` names those that are.
---@return { language: string, revision: integer, version?: string, digest: string }[]
function Zone:add_tables(source, options)
  options = options_of(options, merge(JOB, ACTOR, { guards = "strings" }))
  local additions = configure.list_additions(source, self.origin, options.guards or {})
  local revisions = configure.add_tables(self, additions, options)
  for index, revision in ipairs(revisions) do
    revisions[index] = queries.describe_table(revision)
  end
  return revisions
end

--- What `add_table` would mean for the names in the family.
---@param language string
---@param candidate idnbundle.Table
---@param options? { guard?: boolean, progress?: function }
---@return idnbundle.Impact
function Zone:impact(language, candidate, options)
  expect(language, "string", "a language")
  options = options_of(options, merge(JOB, { guard = "boolean" }))
  return run(self, "read", nil, impact, language, tables.expect(candidate), options)
end

--- Recomputes the zone's packages under its current tables and policy.
---@param options? { dry_run?: boolean, actor?: string, progress?: function }
---@return idnbundle.RefreshReport
function Zone:refresh(options)
  return refresh(self, options_of(options, DRY_JOB))
end

--- Joins the families of this zone and of another in the same database.
---@param origin string
---@param options? { dry_run?: boolean, actor?: string, progress?: function }
---@return { conflicts: idnbundle.Party[][] }
function Zone:link(origin, options)
  return configure.link(self, fields.origin(origin), options_of(options, DRY_JOB))
end

--- A handle on another zone of the family. It uses this handle's connection, and closes with it.
---@param origin string
---@return idnbundle.Zone
function Zone:sibling(origin)
  origin = fields.origin(origin)
  if origin == self.origin then
    return self
  end
  local handles = self.shared.handles
  if not (handles[origin] and handles[origin].store) then
    local settings = run(self, "read", nil, queries.sibling, origin)
    local sibling = merge(self, { id = settings.id, origin = origin, is_sibling = true })
    handles[origin] = setmetatable(sibling, getmetatable(self))
  end
  return handles[origin]
end

--- Replaces the zone's list of withheld names.
---@param labels string[] Labels, or whole names in the zone.
---@param options? { actor?: string }
---@return { names: integer, added: integer, removed: integer }
function Zone:set_withheld(labels, options)
  expect(labels, "strings", "labels")
  local names = withheld.read(labels, self.origin)
  return run(self, "alone", options_of(options, ACTOR), withheld.replace, names)
end

---@return idnbundle.Set
function Zone:withheld()
  return Session.run(self, "read", nil, function(session)
    return session.settings:withheld()
  end)
end

--- Tries a policy on a few labels of the zone's tables. Changes nothing.
---@param spec idnbundle.PolicySpec
---@return string[] warnings One for each kind of change at which the script only ever raised.
function Zone:rehearse(spec)
  return run(self, "read", nil, rehearse, policy.compile(spec))
end

---@param spec idnbundle.PolicySpec
---@param options? { actor?: string }
---@return true
function Zone:set_policy(spec, options)
  return run(self, "alone", options_of(options, ACTOR), configure.set_policy, policy.compile(spec))
end

---@param languages string[]
---@param options? { actor?: string }
---@return true
function Zone:set_default_languages(languages, options)
  expect(languages, "strings", "languages")
  return run(self, "alone", options_of(options, ACTOR), configure.set_default_languages, languages)
end

--- Whether a registrar needs another's consent to transfer a package to it.
---@param is_needed boolean
---@param options? { actor?: string }
---@return true
function Zone:set_transfer_consent(is_needed, options)
  expect(is_needed, "boolean", "the setting")
  return run(self, "alone", options_of(options, ACTOR), configure.set_transfer_consent, is_needed)
end

--- Damage is a `store` failure whose detail lists the `problems`.
---@param options? { progress?: function }
---@return { packages: integer, keys: integer }
function Zone:verify(options)
  return run(self, "read", nil, verify, options_of(options, JOB).progress)
end

local MASTER_FILE = {
  ns = "strings",
  glue = "lists",
  hostmaster = "string",
  serial = "count",
  ttl = "count",
  dname = "boolean",
}

---@param out file*|fun(text: string)
---@param options? idnbundle.MasterFileOptions
function Zone:write_master_file(out, options)
  local write, is_unrecorded = files.writer(out), nil
  options = merge(options_of(options, MASTER_FILE))
  if not options.serial then
    options.serial, is_unrecorded = serial.draw(self)
  elseif options.serial < 2 ^ 32 then -- or the file is refused
    serial.note(self, options.serial)
  end
  local totals = run(self, "read", nil, master_file, write, options)
  totals.unrecorded_serial = is_unrecorded
  return totals
end

---@param out file*|fun(text: string)
---@param options? { family?: boolean, progress?: function }
function Zone:export(out, options)
  options = options_of(options, merge(JOB, { family = "boolean" }))
  return run(self, "read", nil, export, files.writer(out), options)
end

local IMPORT = merge(DRY_JOB, {
  skip_bad_rows = "boolean",
  whole_names = "boolean",
  encoding = "string",
  date_order = { dmy = true, mdy = true },
  holder = "string",
  languages = "strings",
})

--- A dry run does all the work, and rolls it back.
---@param input string|file* CSV, a zone file or an escrow deposit: its contents, or the open file.
---@param options? table
---@return idnbundle.ImportReport
function Zone:import(input, options)
  if io.type(input) ~= "file" then
    expect(input, "string", "the text to import, unless it is an open file,")
  end
  options = options_of(options, IMPORT)
  local mode = options.dry_run and "rehearsal" or "alone"
  local source = Source.open(input, options.encoding)
  if not source.kind then
    return run(self, mode, options, import, source:whole(), options)
  elseif source.kind == "zone_file" and not options.holder then
    failure.raise("missing_column", "a zone file names no holders; give one with the holder option")
  end
  -- The file is read before the transaction, so that a slow pipe keeps no other writer waiting.
  local origin = not options.whole_names and self.origin or nil
  return registry.with_stage(source, origin, function(stage)
    registry_rows.prepare(stage)
    return run(self, mode, options, import, stage, options)
  end)
end

--- Writes a snapshot of the live family as an SQLite file, which `open_zone` and `restore_zone` read.
---@param path string Must not exist yet.
---@param options? { progress?: function }
---@return { packages: integer }
function Zone:backup(path, options)
  expect(path, "string", "a path")
  return copy.to_file(self, path, options_of(options, JOB).progress)
end

--- For the portal, and no part of the public interface.
---@return idnbundle.Settings
function Zone:current_settings()
  return Session.run(self, "read", nil, function(session)
    return session.settings
  end)
end

--- The key is returned this once; only its hash is stored.
---@param registrar string
---@param options? { expires?: string, read_only?: boolean, rate?: integer, actor?: string }
---@return idnbundle.Key|{ key: string }
function Zone:create_key(registrar, options)
  expect(registrar, "string", "a registrar")
  options =
    options_of(options, merge(ACTOR, { expires = "string", read_only = "boolean", rate = "count" }))
  return run(self, "aside", options, access.create_key, registrar, options)
end

---@param id string
---@param options? { actor?: string }
function Zone:revoke_key(id, options)
  expect(id, "string", "a key's id")
  return run(self, "aside", options_of(options, ACTOR), access.revoke_key, id)
end

function Zone:keys()
  return run(self, "read", nil, access.keys)
end

---@param key string
---@return string registrar
function Zone:authenticate(key)
  expect(key, "string", "a key")
  return access.authenticate(self, key).registrar
end

--- As `authenticate`, with all that is known of the key.
---@param key string
---@return idnbundle.Key
function Zone:key_info(key)
  expect(key, "string", "a key")
  return access.authenticate(self, key)
end

--- Runs `body`, which changes this family, in one transaction that commits only if the key may still
--- write. The history has the key's id.
---@param key string
---@param body fun(registrar: string): any, any, idnbundle.Detail?
---@return any, any results The first two of `body`.
function Zone:with_key(key, body)
  expect(key, "string", "a key")
  expect(body, "function", "the body")
  return access.with_key(self, key, body)
end

--- Runs `body`, which changes this zone and returns a string, at most once for `token`. If it
--- fails, nothing is changed or remembered.
---@param token string
---@param content string
---@param body fun(): string?, string?, idnbundle.Detail?
---@return string answer
---@return boolean repeated
function Zone:once(token, content, body)
  expect(token, "string", "a token")
  expect(content, "string", "the content")
  expect(body, "function", "the body")
  local result = Session.run(self, "write", nil, function(session)
    return access.once(session, self.clock(), token, content, body)
  end)
  return result.answer, result.repeated
end

---@return true
function Zone:close()
  if self.store and not self.is_sibling then
    self.store:close()
    for _, sibling in pairs(self.shared.handles) do
      sibling.store = nil
    end
    self.shared.family = nil
  end
  self.store = nil
  return true
end

local methods = {}
for method, body in pairs(Zone) do
  methods[method] = failure.returning(body)
end
return { __index = methods, __close = Zone.close }
