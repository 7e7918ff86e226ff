--- The metatable of zone handles. Each method checks its arguments, runs one transaction, and returns its
--- failures; the work is in the modules beside this one.
local Session = require "idnbundle.zone.session"
local access = require "idnbundle.zone.access"
local arguments = require "idnbundle.arguments"
local configure = require "idnbundle.zone.configure"
local copy = require "idnbundle.zone.copy"
local core = require "idnbundle.core"
local export = require "idnbundle.zone.export"
local failure = require "idnbundle.failure"
local fields = require "idnbundle.zone.fields"
local files = require "idnbundle.files"
local impact = require "idnbundle.zone.impact"
local import = require "idnbundle.zone.import"
local lifecycle = require "idnbundle.zone.lifecycle"
local master_file = require "idnbundle.zone.master_file"
local policy = require "idnbundle.policy"
local queries = require "idnbundle.zone.queries"
local record = require "idnbundle.zone.record"
local tables = require "idnbundle.table"
local verify = require "idnbundle.zone.verify"

local expect, merge, options_of = arguments.expect, arguments.merge, arguments.options

---@class idnbundle.Zone
---@field origin string In ASCII, without the root's dot; "." for the root itself.
---@field store? idnbundle.Store Nil once closed.
---@field settings? idnbundle.Settings
---@field clock fun(): integer
---@field actor? string
local Zone = {}

local ACTOR = { actor = "string" }
local WHO = { actor = "string", registrar = "string" }
local JOB = { progress = "function" }
local REQUEST = { languages = "strings", holder = "string", registrar = "string" }
local REGISTER = merge(REQUEST, WHO, { ns = "strings", glue = "lists", ds = "strings" })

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
    return record.to_package(operation(session, label, first, second), session.settings)
  end)
  if not package and not detail.outcome then
    message = ("cannot %s %s: %s"):format(verb, core.prepare(label) or fields.quote(label), message)
  end
  return failure.check(package, message, detail)
end

---@param label string
---@param options { holder: string, languages?: string[], registrar?: string, ns?: string[], glue?: table<string, string[]>, ds?: string[], actor?: string }
---@return idnbundle.Package
function Zone:register(label, options)
  options = options_of(options, REGISTER)
  expect(options.holder, "string", "option 'holder'")
  return change(self, "register", lifecycle.register, options, label, options)
end

---@alias idnbundle.Who { actor?: string, registrar?: string }

---@param label string
---@param options? idnbundle.Who
function Zone:activate(label, options)
  return change(self, "activate", lifecycle.activate, options_of(options, WHO), label)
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
  return change(self, "transfer", lifecycle.transfer, options, label, holder, options)
end

--- Returns the package as it was.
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
    lifecycle.set_languages,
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
  return change(self, "move", lifecycle.move, options, label, destination, options)
end

--- Runs `operation(session, ...)` in a transaction.
---@param self idnbundle.Zone
---@param mode "read"|"write"|"alone"
---@param who idnbundle.Who?
---@param operation function
local function run(self, mode, who, operation, first, second, third)
  return Session.run(self, mode, who, function(session)
    return operation(session, first, second, third)
  end)
end

--- With `languages`, a free label must also be valid in them. With `holder`, it must pass all that
--- `register` would ask.
---@param label string
---@param options? { languages?: string[], holder?: string, registrar?: string }
---@return { status: "available"|idnbundle.Status, package?: string }
function Zone:check(label, options)
  local result = queries.status(self, label)
  if options ~= nil then
    options = options_of(options, REQUEST)
    if result.status == "available" and (options.languages or options.holder) then
      run(self, "read", nil, options.holder and queries.try or queries.validate, label, options)
    end
  end
  return result
end

--- The package that `register` would make, under the zone's policy or another. Changes nothing.
---@param label string
---@param options? { languages?: string[], holder?: string, registrar?: string, policy?: idnbundle.PolicySpec }
---@return idnbundle.Package|{ overlaps: { package: string, verdict: string, labels: idnbundle.Set }[] }
function Zone:try(label, options)
  options = options_of(options, merge(REQUEST, { policy = "any" }))
  options = merge(options, { policy = options.policy and policy.compile(options.policy) })
  return run(self, "read", nil, queries.try, label, options)
end

---@param label string
---@return idnbundle.Package
function Zone:lookup(label)
  return run(self, "read", nil, queries.lookup, label)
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
---@return { package?: string, at: string, actor?: string, action: string, detail: string }[]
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

--- Adds a language, or a new revision of its table. Existing packages stay as they are.
---@param language string
---@param added idnbundle.Table
---@param options? { actor?: string, progress?: function }
---@return { language: string, revision: integer, version?: string, digest: string }
function Zone:add_table(language, added, options)
  expect(language, "string", "a language")
  options = options_of(options, merge(JOB, ACTOR))
  return queries.describe_table(
    run(
      self,
      "alone",
      options,
      configure.add_table,
      language,
      tables.expect(added),
      options.progress
    )
  )
end

--- What `add_table` would mean for the names in the zone.
---@param language string
---@param candidate idnbundle.Table
---@param options? { progress?: function }
---@return idnbundle.Impact
function Zone:impact(language, candidate, options)
  expect(language, "string", "a language")
  return run(
    self,
    "read",
    nil,
    impact,
    language,
    tables.expect(candidate),
    options_of(options, JOB).progress
  )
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
  options = merge({ serial = self.clock() }, options_of(options, MASTER_FILE))
  return run(self, "read", nil, master_file, files.writer(out), options)
end

---@param out file*|fun(text: string)
---@param options? { progress?: function }
function Zone:export(out, options)
  return run(self, "read", nil, export, files.writer(out), options_of(options, JOB).progress)
end

local IMPORT = merge(JOB, {
  actor = "string",
  dry_run = "boolean",
  skip_bad_rows = "boolean",
  encoding = "string",
  date_order = { dmy = true, mdy = true },
  holder = "string",
  languages = "strings",
})

--- A dry run does all the work, and rolls it back.
---@param bytes string The contents of a CSV file.
---@param options? table
---@return idnbundle.ImportReport
function Zone:import(bytes, options)
  expect(bytes, "string", "the CSV text")
  options = options_of(options, IMPORT)
  local report, message, detail = failure.catch(
    Session.run,
    self,
    "alone",
    options,
    function(session)
      local result = import(session, bytes, options)
      return options.dry_run and failure.raise("dry_run", "", { report = result }) or result
    end
  )
  return failure.check(report or detail.code == "dry_run" and detail.report or nil, message, detail)
end

--- Writes a snapshot of the live zone as an SQLite file, which `open_zone` and `restore_zone` read.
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
---@param options? { actor?: string }
function Zone:create_key(registrar, options)
  expect(registrar, "string", "a registrar")
  return run(self, "write", options_of(options, ACTOR), access.create_key, registrar)
end

---@param id string
---@param options? { actor?: string }
function Zone:revoke_key(id, options)
  expect(id, "string", "a key's id")
  return run(self, "write", options_of(options, ACTOR), access.revoke_key, id)
end

function Zone:keys()
  return run(self, "read", nil, access.keys)
end

---@param key string
---@return string registrar
function Zone:authenticate(key)
  expect(key, "string", "a key")
  return access.authenticate(self.store or error("the zone is closed", 0), key)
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
  if self.store then
    self.store.db:close()
  end
  self.store, self.settings = nil, nil
  return true
end

local methods = {}
for method, body in pairs(Zone) do
  methods[method] = failure.returning(body)
end
return { __index = methods, __close = Zone.close }
