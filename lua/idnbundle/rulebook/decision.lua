--- A *decision* is what a zone would do about a request, for a registry that keeps its names in a database of its own.
--- A refusal is an answer; other failures are raised.
local Caller = require "idnbundle.rulebook.caller"
local Draft = require "idnbundle.rulebook.draft"
local RowKeeper = require "idnbundle.rulebook.row_keeper"
local arguments = require "idnbundle.base.arguments"
local ask = require "idnbundle.rulebook.ask"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local lifecycle = require "idnbundle.rulebook.lifecycle"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"
local packages_of = require "idnbundle.rulebook.row_packages"
local policy = require "idnbundle.policy"
local refusals = require "idnbundle.rulebook.refusals"
local relation = require "idnbundle.rulebook.relation"
local rows = require "idnbundle.rulebook.rows"
local transfer = require "idnbundle.rulebook.transfer"

---@class idnbundle.DecideOptions
---@field action? "register"|"activate"|"deactivate"|"transfer"|"delete"
---@field holder? string|integer
---@field registrar? string|integer
---@field languages? string[]
---@field data? table
---@field override? boolean
---@field time? string
---@field digest? string That the caller's keys were made with.
---@field to_holder? string|integer
---@field to_registrar? string|integer
---@field related? boolean
---@field alone? boolean

---@class idnbundle.Decision
---@field allowed boolean
---@field refusal? idnbundle.Failure
---@field label string
---@field alabel? string
---@field origin string
---@field languages string[]
---@field key? string
---@field keys string[]
---@field digest string
---@field primary? string
---@field publish string[]
---@field unpublish string[]
---@field put idnbundle.WholeRow[]
---@field remove { label: string, origin: string }[]
---@field related { label: string, origin: string, same_entity: boolean }[]
---@field notes table

--- The one action that takes each of these options. A transfer that lacked its `action` would register the name.
local ACTION_OF =
  { to_holder = "transfer", to_registrar = "transfer", related = "transfer", alone = "delete" }

--- The name as it would be in an empty zone. The policy may have refused it before it shaped its labels, so then those
--- of the tables say which rows are related.
---@param outcome idnbundle.Outcome
---@return idnbundle.Package
local function package_alone(outcome)
  local draft = outcome.attempt.draft
  if outcome.refusal and outcome.refusal.reason == "not_admitted" then
    local caller = Caller.new("import", outcome.now, { policy = policy.default() })
    draft = Draft.new(outcome.book, draft.case, draft.choice, caller)
  end
  return draft:package()
end

--- A package's members are rows too, and go with it.
---@param request idnbundle.Package
---@param keeper idnbundle.RowKeeper
---@return { label: string, origin: string, same_entity: boolean }[]
local function related_rows(request, keeper)
  local related, is_related, chosen = {}, {}, request.book:policy()
  for _, package in ipairs(relation.related(request, keeper.packages)) do
    is_related[package.id] = true
  end
  for _, row in ipairs(keeper.rows) do
    if is_related[row.package_id] then
      table.insert(related, {
        label = row.label,
        origin = row.book.origin,
        same_entity = relation.same_entity(chosen, request, row),
      })
    end
  end
  return related
end

--- Each saves its change with the keeper, or raises its refusal.
---@type table<string, fun(keeper: idnbundle.RowKeeper, label: string, options: idnbundle.DecideOptions, decision: idnbundle.Decision)>
local ACTIONS = {
  activate = lifecycle.saving(lifecycle.activate),
  deactivate = lifecycle.saving(lifecycle.deactivate),
  delete = lifecycle.saving(lifecycle.delete),
}

function ACTIONS.transfer(keeper, label, options)
  local holder = rows.party(options.to_holder, "holder")
  local registrar = rows.party(options.to_registrar, "registrar")
  if not (holder or registrar) then
    failure.raise("malformed_request", "a transfer needs to_holder or to_registrar")
  end
  local first = keeper:edit(label)
  local moving, goes_alone = transfer.find_moving(keeper, first, options.related)
  transfer.hand_over(keeper, moving, goes_alone, holder or first.holder, registrar)
end

function ACTIONS.register(keeper, label, options, decision)
  local outcome = ask(keeper.book, label, {
    holder = keeper.asker.holder,
    registrar = keeper.asker.registrar,
    languages = options.languages,
    data = options.data,
    override = options.override,
    now = keeper.own_caller.now,
    gather = function(draft)
      draft:expect_one_key()
      return keeper.packages
    end,
  })
  local attempt = outcome.attempt
  decision.label, decision.alabel = outcome.label, outcome.alabel
  if attempt then
    keeper.own_caller = attempt.caller
    if not attempt.draft.refusal then
      decision.languages = arguments.merge(attempt.draft.choice.tags)
    end
    if keeper.packages[1] then
      decision.related = related_rows(package_alone(outcome), keeper)
    end
  end
  if outcome.refusal then
    failure.throw(outcome.refusal)
  end
  ---@cast attempt -nil
  local package = attempt:judgement().package
  decision.primary = package.id and package.label
  keeper:save(package)
end

--- Describes the package that a change is about.
---@param decision idnbundle.Decision
---@param keeper idnbundle.RowKeeper
local function describe_holding(decision, keeper)
  local package = keeper.packages:holder_of(keeper.book, decision.label)
  if package then
    decision.languages, decision.related = package:languages(), related_rows(package, keeper)
    if package.label ~= decision.label then
      decision.primary = package.label
    end
  end
end

---@param book idnbundle.Rulebook
---@param options idnbundle.DecideOptions
---@param action string
local function check_request(book, options, action)
  local digest = book.family.relations:digest()
  if options.digest and options.digest ~= digest then
    local message = "the keys were made under other tables; make every name's key again"
    failure.raise("stale_keys", message, { digest = digest })
  end
  for option, its_action in pairs(ACTION_OF) do
    if options[option] and action ~= its_action then
      failure.raise(
        "malformed_request",
        ("%s is only for the action %s"):format(option, its_action)
      )
    end
  end
end

---@param home idnbundle.Rulebook
---@param text string A label, or a whole name in the family.
---@param options idnbundle.DecideOptions
---@param given_rows table[]?
---@return idnbundle.Decision
return function(home, text, options, given_rows)
  local action, book, label = options.action or "register", home.family:locate(text)
  book = book or home
  check_request(book, options, action)
  local flags = book.flags
  if action ~= "register" then
    flags = flags + name.EXISTING
  end
  local key, ulabel = book:keymap():key(label, flags)
  local decision = {
    allowed = false,
    label = label,
    origin = book.origin,
    key = key,
    keys = {},
    digest = book.family.relations:digest(),
    languages = {},
    publish = {},
    unpublish = {},
    put = {},
    remove = {},
    related = {},
  }
  local read, around = rows.read(given_rows or {}, home), {}
  if key then
    decision.label, decision.alabel = core.prepare(ulabel, flags)
    around, decision.keys = rows.around(read, key)
  end

  local now = fields.time(options.time, "time") or date.format(os.time())
  local asker = {
    holder = rows.party(options.holder, "holder"),
    registrar = rows.party(options.registrar, "registrar"),
  }
  local role = Caller.role_of(asker.registrar)
  if options.override then
    role = "operator"
  end
  local keeper = RowKeeper.new({
    book = book,
    rows = around,
    packages = packages_of(around, now),
    asker = asker,
    own_caller = Caller.new(role, now, options --[[@as table]]),
  })
  if key and action ~= "register" then
    describe_holding(decision, keeper)
  end
  local refusal = failure.objection(ACTIONS[action], keeper, label, options, decision)
  decision.allowed, decision.notes = not refusal, keeper.own_caller.notes or {}
  if refusal then
    local shown = fields.quote(label)
    if decision.alabel then
      shown = decision.label
    end
    decision.refusal =
      failure.with(refusal, { message = refusals.cannot(action, shown, refusal.message) })
  else
    meter.overdraw(keeper.report, keeper, decision) -- it only lists the labels of what has been decided
  end
  return decision
end
