--- Every method of a zone, each declared once: its arguments, its options, its kind of transaction, and
--- the function that does its work. The handle and its twin in resty/ are both made from this list.
--- Each method also returns its failure, as `nil, message, detail`. docs/lua/ describes them.
local actions = require "idnbundle.zone.questions.actions"
local add_tables = require "idnbundle.zone.jobs.add_tables"
local api_keys = require "idnbundle.zone.access.api_keys"
local availability = require "idnbundle.zone.questions.availability"
local changes = require "idnbundle.zone.questions.changes"
local conflicts = require "idnbundle.zone.jobs.conflicts"
local consent = require "idnbundle.zone.changes.consent"
local copy = require "idnbundle.zone.files.copy"
local declare = require "idnbundle.zone.declare"
local export = require "idnbundle.zone.files.export"
local files = require "idnbundle.base.files"
local handle = require "idnbundle.zone.handle"
local hosts = require "idnbundle.zone.questions.hosts"
local impact = require "idnbundle.zone.jobs.impact"
local import = require "idnbundle.import"
local lifecycle = require "idnbundle.rulebook.lifecycle"
local link = require "idnbundle.zone.jobs.link"
local lists = require "idnbundle.zone.settings.lists"
local master_file = require "idnbundle.zone.files.master_file"
local merge = require("idnbundle.base.arguments").merge
local move = require "idnbundle.zone.changes.move"
local once = require "idnbundle.zone.access.once"
local overview = require "idnbundle.zone.questions.overview"
local packages = require "idnbundle.zone.questions.packages"
local policy = require "idnbundle.policy"
local previewers = require "idnbundle.zone.settings.previewer"
local refresh = require "idnbundle.zone.jobs.refresh"
local register = require "idnbundle.zone.changes.register"
local try_policy = require "idnbundle.rulebook.trial"
local search = require "idnbundle.zone.questions.search"
local set_languages = require "idnbundle.zone.changes.languages"
local settings = require "idnbundle.zone.settings"
local tables = require "idnbundle.table"
local transfer = require "idnbundle.zone.changes.transfer"
local verify = require "idnbundle.zone.jobs.verify"

local change, method, saving = declare.change, declare.method, lifecycle.saving

-- Arguments

local LABEL = { "a label", "string" }
local HOLDER = { "a holder", "string" }
local LANGUAGE = { "a language", "string" }
local LANGUAGES = { "languages", "strings" }
local KEY = { "a key", "string" }
local BODY = { "the body", "function" }
local ORIGIN = { "an origin", "string" }
local TABLE = { "a table", "any", read = tables.expect }
local POLICY = { "a policy", "any", read = policy.compile }
local LIST_NAME = { "a list's name", "string" }
local OUTPUT = { "the output", "any", read = files.writer }

-- Options

local ACTOR = { actor = "string", data = "data" }
local WHO = merge(ACTOR, { registrar = "string" })
local CONSENT = merge(WHO, { if_version = "version" })
local REQUEST = { languages = "strings", holder = "string", registrar = "string", data = "data" }

--- A *job* goes through many packages, and may take minutes.
---@class idnbundle.JobOptions
---@field progress? fun(done: integer, total: integer)
---@field dry_run? boolean
---@field actor? string
---@field data? table

local JOB = { progress = "function" }
local DRY_JOB = merge(JOB, ACTOR, { dry_run = "boolean" })

---@class idnbundle.Zone
local Zone = { close = handle.close }

-- Changes to one package

--- Returns the new package, or the one of which the label has become a member.
---@type fun(self, label: string, options: idnbundle.RegisterOptions): idnbundle.PublicPackage?
Zone.register = change {
  LABEL,
  options = merge(
    REQUEST,
    WHO,
    { override = "boolean", ns = "strings", glue = "lists", ds = "strings" }
  ),
  verb = "register",
  may_be_new = true,
  run = register,
}

---@type fun(self, label: string, options?: idnbundle.Who|{ glue?: table<string, string[]> }): idnbundle.PublicPackage?
Zone.activate = change {
  LABEL,
  options = merge(WHO, { override = "boolean", glue = "lists" }),
  verb = "activate",
  run = saving(lifecycle.activate),
}

---@type fun(self, label: string, options?: idnbundle.Who): idnbundle.PublicPackage?
Zone.deactivate =
  change { LABEL, options = WHO, verb = "deactivate", run = saving(lifecycle.deactivate) }

---@type fun(self, label: string, options?: idnbundle.Who): idnbundle.PublicPackage?
Zone.hold = change { LABEL, options = WHO, verb = "hold", run = saving(lifecycle.hold) }

---@type fun(self, label: string, options?: idnbundle.Who): idnbundle.PublicPackage?
Zone.release = change { LABEL, options = WHO, verb = "release", run = saving(lifecycle.release) }

---@type fun(self, label: string, options?: idnbundle.Who): idnbundle.PublicPackage?
Zone.lock = change { LABEL, options = WHO, verb = "lock", run = saving(lifecycle.lock) }

---@type fun(self, label: string, options?: idnbundle.Who): idnbundle.PublicPackage?
Zone.unlock = change { LABEL, options = WHO, verb = "unlock", run = saving(lifecycle.unlock) }

--- Returns the package as it was, or if only a member or the primary has gone, as it now is.
---@type fun(self, label: string, options?: idnbundle.Who|{ alone?: boolean }): idnbundle.PublicPackage?
Zone.delete = change {
  LABEL,
  options = merge(WHO, { alone = "boolean" }),
  verb = "delete",
  run = saving(lifecycle.delete),
}

---@type fun(self, label: string, ns: string[], options?: idnbundle.Who|{ glue?: table<string, string[]> }): idnbundle.PublicPackage?
Zone.set_ns = change {
  LABEL,
  { "name servers", "strings" },
  options = merge(WHO, { glue = "lists" }),
  verb = "set the name servers of",
  run = saving(lifecycle.set_ns),
}

---@type fun(self, label: string, ds: string[], options?: idnbundle.Who): idnbundle.PublicPackage?
Zone.set_ds = change {
  LABEL,
  { "DS records", "strings" },
  options = WHO,
  verb = "set the DS records of",
  run = saving(lifecycle.set_ds),
}

---@type fun(self, label: string, languages: string[], options?: idnbundle.Who): idnbundle.PublicPackage?
Zone.set_languages =
  change { LABEL, LANGUAGES, options = WHO, verb = "change the languages of", run = set_languages }

---@type fun(self, label: string, holder: string, options?: idnbundle.Who|{ to_registrar?: string, related?: boolean, if_related?: string[] }): idnbundle.PublicPackage?
Zone.transfer = change {
  LABEL,
  HOLDER,
  options = merge(WHO, { to_registrar = "string", related = "boolean", if_related = "strings" }),
  verb = "transfer",
  run = transfer.run,
}

--- Returns the package that has gained the label.
---@type fun(self, label: string, destination: string, options?: idnbundle.Who|{ status?: "reserved"|"blocked" }): idnbundle.PublicPackage?
Zone.move = change {
  LABEL,
  { "a destination", "string" },
  options = merge(WHO, { status = { reserved = true, blocked = true } }),
  verb = "move",
  run = move,
}

--- Has a registrar agree to take a package over for this holder.
---@type fun(self, label: string, holder: string, options: idnbundle.Who): idnbundle.Consent?
Zone.consent = method { LABEL, HOLDER, options = CONSENT, mode = "write", run = consent.give }

---@type fun(self, label: string, options: idnbundle.Who): idnbundle.Consent?
Zone.withdraw_consent = method { LABEL, options = CONSENT, mode = "write", run = consent.withdraw }

-- Questions

---@type fun(self, label: string, options?: idnbundle.TryOptions): idnbundle.Availability?
Zone.check = method { LABEL, options = REQUEST, threads = false, run = availability.check }

--- The package that `register` would make, under the zone's policy or another.
---@type fun(self, label: string, options?: idnbundle.TryOptions): idnbundle.TriedPackage?
Zone.try = method {
  LABEL,
  options = merge(REQUEST, { override = "boolean", policy = "any", time = "string" }),
  mode = "read",
  run = availability.try,
}

--- What a customer needs to know of a name, as they typed it.
---@type fun(self, text: string, options?: idnbundle.SearchOptions): idnbundle.ZoneAnswer?
Zone.search = method {
  { "the text", "string" },
  options = merge(REQUEST, { prefer = "strings", choices = "boolean" }),
  mode = "read",
  run = search,
}

---@type fun(self, label: string, options?: { standing?: boolean }): idnbundle.PublicPackage?
Zone.lookup =
  method { LABEL, options = { standing = "boolean" }, mode = "read", run = packages.lookup }

--- Which of some name servers would need glue, and which look wrong.
---@type fun(self, label: string, ns: string[], options?: { languages?: string[] }): idnbundle.HostReport[]?
Zone.check_ns = method {
  LABEL,
  { "the name servers", "strings" },
  options = { languages = "strings" },
  mode = "read",
  run = hosts,
}

--- A page of the whole family's names, filtered and counted.
---@type fun(self, options?: idnbundle.OverviewOptions): idnbundle.Overview?
Zone.overview = method {
  options = {
    registrar = "string",
    holder = "string",
    containing = "string",
    holder_containing = "string",
    offset = "count",
    limit = "count",
  },
  mode = "read",
  run = overview,
}

--- The other packages of the family that are related to the one that holds this label, oldest first.
---@type fun(self, label: string): idnbundle.RelatedPackage[]?
Zone.related = method { LABEL, mode = "read", run = packages.related }

--- In order of label, 1,000 at a time unless `limit` says otherwise; and a cursor, if there are more.
---@type fun(self, options?: idnbundle.ListOptions): idnbundle.PublicPackage[]?, string?
Zone.list = method {
  options = { holder = "string", registrar = "string", after = "string", limit = "count" },
  threads = "readers",
  run = packages.list,
}

--- Of the package that holds the label or once had it as its name; with no label, of the zone.
---@type fun(self, label?: string, options?: { registrar?: string }): idnbundle.Event[]?
Zone.history = method {
  { "a label", "string", is_optional = true },
  options = { registrar = "string" },
  mode = "read",
  run = changes.history,
}

--- The zone's changes in the order in which they were committed, and always a cursor to go on from.
---@type fun(self, options?: { after?: string, limit?: integer, registrar?: string }): idnbundle.FeedChange[]?, string
Zone.changes = method {
  options = { after = "string", limit = "count", registrar = "string" },
  threads = "readers",
  run = changes.feed,
}

--- Which changes to a held label would go through, by name, and what each would do.
---@type fun(self, label: string, options?: idnbundle.Who|idnbundle.ActionOptions): idnbundle.Actions?
Zone.actions = method {
  LABEL,
  options = merge(
    WHO,
    { explain = "boolean", related = "boolean", ns = "strings", glue = "lists" }
  ),
  mode = "read",
  run = actions,
}

--- The related packages that a transfer of this one would take along.
---@type fun(self, label: string, options?: { related?: boolean }): idnbundle.PublicPackage[]?
Zone.moving_with =
  method { LABEL, options = { related = "boolean" }, mode = "read", run = transfer.preview }

--- As `Index:key`, under the family's tables.
---@type fun(self, label: string): string?
Zone.index_key = method { LABEL, mode = "read", run = packages.index_key }

--- As `Index:related`, under the family's tables and guards.
---@type fun(self, a: string, b: string): boolean?
Zone.are_related = method { LABEL, LABEL, mode = "read", run = packages.are_related }

-- Settings

---@type fun(self): idnbundle.ZoneInfo?
Zone.info = method { mode = "read", run = settings.info }

--- A table of the zone: the latest of its language, or an earlier revision.
---@type fun(self, language: string, revision?: integer): idnbundle.Table?
Zone.table = method {
  LANGUAGE,
  { "a revision", "count", is_optional = true },
  mode = "read",
  run = settings.table,
}

--- The zone's tables and policy as they now are. Unlike `info`, it counts nothing.
---@type fun(self): idnbundle.Previewer?
Zone.previewer = method { mode = "read", threads = false, run = previewers.of_session }

--- The family's tables, policies and lists as they now are, without its names.
---@type fun(self): idnbundle.PublicRulebook?
Zone.rulebook = method {
  mode = "read",
  threads = false,
  run = function(session)
    return previewers.rulebook(previewers.of_session(session))
  end,
}

--- A handle on another zone of the family. It uses this handle's connection, and closes with it.
---@type fun(self, origin: string): idnbundle.Zone?
Zone.sibling = method { ORIGIN, threads = false, run = handle.sibling }

---@type fun(self, options?: { list?: string }): idnbundle.Set?
Zone.withheld =
  method { options = { list = "string" }, mode = "read", is_job = true, run = lists.withheld }

--- Replaces a list of withheld names, which may be labels or whole names.
---@type fun(self, entries: (string|idnbundle.ListEntry)[], options?: idnbundle.Who|{ list?: string }): idnbundle.ListTotals?
Zone.set_withheld = method {
  { "the names", "list", read = lists.read_withheld },
  options = merge(ACTOR, { list = "string" }),
  mode = "alone",
  is_job = true,
  run = lists.set_withheld,
}

--- Replaces a list that only the policy reads.
---@type fun(self, name: string, entries: (string|idnbundle.ListEntry)[], options?: idnbundle.Who): idnbundle.ListTotals?
Zone.set_list = method {
  LIST_NAME,
  { "the names", "list", read = lists.read },
  options = ACTOR,
  mode = "alone",
  is_job = true,
  run = lists.set_list,
}

---@type fun(self, name: string): idnbundle.ListEntry[]?
Zone.list_entries = method { LIST_NAME, mode = "read", is_job = true, run = lists.entries }

--- Tries a policy on a few labels, and warns of each kind of change at which it only ever raised.
---@type fun(self, spec: idnbundle.PolicySpec): string[]?
Zone.rehearse = method {
  POLICY,
  mode = "read",
  run = function(session, chosen)
    return try_policy(session.settings.book, session:caller(), chosen)
  end,
}

---@type fun(self, spec: idnbundle.PolicySpec, options?: idnbundle.Who): true?
Zone.set_policy = method { POLICY, options = ACTOR, mode = "alone", run = settings.set_policy }

---@type fun(self, languages: string[], options?: idnbundle.Who): true?
Zone.set_default_languages =
  method { LANGUAGES, options = ACTOR, mode = "alone", run = settings.set_default_languages }

--- Whether a registrar needs another's consent to transfer a package to it.
---@type fun(self, is_needed: boolean, options?: idnbundle.Who): true?
Zone.set_transfer_consent = method {
  { "the setting", "boolean" },
  options = ACTOR,
  mode = "alone",
  run = settings.set_transfer_consent,
}

-- Jobs

--- Adds a language or a guard, or a new revision of its table. Existing packages stay as they are.
---@type fun(self, language: string, added: idnbundle.Table, options?: idnbundle.JobOptions|{ guard?: boolean }): idnbundle.PublicTable?
Zone.add_table = method {
  LANGUAGE,
  TABLE,
  options = merge(JOB, ACTOR, { guard = "boolean" }),
  run = add_tables.one,
}

--- Adds many tables in one step: those of a folder, or tables by language. `guards` names those that are.
---@type fun(self, source: string|table<string, idnbundle.Table>, options?: idnbundle.JobOptions|{ guards?: string[] }): idnbundle.PublicTable[]?
Zone.add_tables = method {
  { "the tables", "any" },
  options = merge(JOB, ACTOR, { guards = "strings" }),
  run = add_tables.many,
}

--- What `add_table` would mean for the names in the family.
---@type fun(self, language: string, candidate: idnbundle.Table, options?: idnbundle.JobOptions|{ guard?: boolean }): idnbundle.Impact?
Zone.impact = method { LANGUAGE, TABLE, options = merge(JOB, { guard = "boolean" }), run = impact }

--- Recomputes the zone's packages under its current tables and policy.
---@type fun(self, options?: idnbundle.JobOptions): idnbundle.RefreshReport?
Zone.refresh = method { options = DRY_JOB, run = refresh.run }

--- Joins the families of this zone and of another in the same database.
---@type fun(self, origin: string, options?: idnbundle.JobOptions): { conflicts: idnbundle.Party[][] }?
Zone.link = method { ORIGIN, options = DRY_JOB, run = link }

--- The whole family's.
---@type fun(self): idnbundle.Party[][]?
Zone.conflicts = method { mode = "read", is_job = true, threads = "writers", run = conflicts.find }

--- Damage is a `store` failure whose detail lists the `problems`.
---@type fun(self, options?: idnbundle.JobOptions): { packages: integer, keys: integer }?
Zone.verify =
  method { options = JOB, mode = "read", is_job = true, threads = "writers", run = verify }

-- Files

---@type fun(self, input: string|file*, options?: idnbundle.ImportOptions): idnbundle.ImportReport?
Zone.import = method {
  { "the input", "any" },
  options = merge(DRY_JOB, {
    skip_bad_rows = "boolean",
    whole_names = "boolean",
    keep_invalid = "boolean",
    compare = "any",
    force = "boolean",
    encoding = "string",
    column = "any",
    header = "boolean",
    date_order = { dmy = true, mdy = true },
    holder = "string",
    languages = "strings",
  }),
  run = import,
}

---@type fun(self, out: file*|fun(text: string), options?: idnbundle.JobOptions|{ family?: boolean }): { packages: integer }?
Zone.export = method {
  OUTPUT,
  options = merge(JOB, { family = "boolean" }),
  mode = "read",
  is_job = true,
  threads = false,
  run = export,
}

---@type fun(self, out: file*|fun(text: string), options?: idnbundle.MasterFileOptions): idnbundle.MasterFileTotals?
Zone.write_master_file = method {
  OUTPUT,
  options = {
    ns = "strings",
    glue = "lists",
    hostmaster = "string",
    serial = "count",
    ttl = "count",
    dname = "boolean",
  },
  threads = false,
  run = master_file,
}

--- Writes a snapshot of the live family as a new SQLite file, which `open_zone` and `restore_zone` read.
---@type fun(self, path: string, options?: idnbundle.JobOptions): { packages: integer }?
Zone.backup = method { { "a path", "string" }, options = JOB, run = copy.to_file }

-- Access

--- The key is returned this once; only its hash is stored.
---@type fun(self, registrar: string, options?: { expires?: string, read_only?: boolean, rate?: integer, actor?: string }): idnbundle.Key|{ key: string }|nil
Zone.create_key = method {
  { "a registrar", "string" },
  options = merge(ACTOR, { expires = "string", read_only = "boolean", rate = "count" }),
  mode = "aside",
  run = api_keys.create,
}

---@type fun(self, id: string, options?: idnbundle.Who): idnbundle.Key?
Zone.revoke_key =
  method { { "a key's id", "string" }, options = ACTOR, mode = "aside", run = api_keys.revoke }

---@type fun(self): idnbundle.Key[]?
Zone.keys = method { mode = "read", run = api_keys.list }

--- The registrar whose key it is.
---@type fun(self, key: string): string?
Zone.authenticate = method { KEY, threads = "readers", run = api_keys.registrar_of }

--- As `authenticate`, with all that is known of the key.
---@type fun(self, key: string): idnbundle.Key?
Zone.key_info = method { KEY, threads = "readers", run = api_keys.authenticate }

--- Runs `body`, which changes this family, in one transaction that commits only if the key may still
--- write. The history has the key's id. It returns the first two results of `body`.
---@type fun(self, key: string, body: fun(registrar: string): any, any, idnbundle.Detail?): any, any
Zone.with_key = method { KEY, BODY, threads = false, run = api_keys.with_key }

--- Runs `body`, which changes this zone and returns a string, at most once for `token`. If it fails,
--- nothing is changed or remembered. The second result says whether the answer is a repeated one.
---@type fun(self, token: string, content: string, body: fun(): string?, string?, idnbundle.Detail?): string?, boolean
Zone.once = method {
  { "a token", "string" },
  { "the content", "string" },
  BODY,
  threads = false,
  run = once,
}

return Zone
