--- The outcome of ask.lua as a decision, for a registry that keeps its names in a database of its own. A refusal is
--- an answer; other failures are raised.
local Caller = require "idnbundle.rulebook.caller"
local Draft = require "idnbundle.rulebook.draft"
local Neighbours = require "idnbundle.rulebook.neighbours"
local arguments = require "idnbundle.base.arguments"
local ask = require "idnbundle.rulebook.ask"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local neighbours_of_rows = require "idnbundle.rulebook.row_neighbours"
local policy = require "idnbundle.policy"
local refusals = require "idnbundle.rulebook.refusals"
local relation = require "idnbundle.rulebook.relation"
local rows = require "idnbundle.rulebook.rows"

---@class idnbundle.DecideOptions
---@field holder? string|integer
---@field registrar? string|integer
---@field languages? string[]
---@field data? table
---@field override? boolean
---@field time? string
---@field digest? string That the caller's keys were made with.

---@class idnbundle.Decision
---@field allowed boolean
---@field refusal? idnbundle.Failure
---@field label string
---@field alabel? string
---@field origin string
---@field languages string[]
---@field key? string
---@field digest string
---@field primary? string
---@field publish string[]
---@field related { label: string, origin: string, same_entity: boolean }[]
---@field notes table

local NOBODY = Neighbours.new({})
local NO_ROWS = {}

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
---@param read idnbundle.GatheredRow[]
---@param neighbours idnbundle.Neighbours
---@return { label: string, origin: string, same_entity: boolean }[]
local function related_rows(request, read, neighbours)
  local related, is_related, chosen = {}, {}, request.book:policy()
  for _, package in ipairs(relation.related(request, neighbours)) do
    is_related[package.id] = true
  end
  for _, row in ipairs(read) do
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

---@param decision idnbundle.Decision
---@param outcome idnbundle.Outcome
local function add_verdict(decision, outcome)
  local attempt = outcome.attempt
  if attempt then
    decision.notes = attempt.caller.notes or decision.notes
    if not attempt.draft.refusal then
      decision.languages = arguments.merge(attempt.draft.choice.tags)
    end
  end
  if outcome.refusal then
    return
  end
  ---@cast attempt -nil
  local package = attempt:judgement().package
  decision.allowed = true
  if package.id then
    decision.primary = package.label
  end
  for ulabel in attempt:labels().active:labels() do
    table.insert(decision.publish, ulabel)
  end
end

---@param book idnbundle.Rulebook
---@param label string
---@param options idnbundle.DecideOptions
---@param given_rows table[]?
---@return idnbundle.Decision
return function(book, label, options, given_rows)
  local digest = book.family.relations:digest()
  if options.digest and options.digest ~= digest then
    local message = "the keys were made under other tables; make every name's key again"
    failure.raise("stale_keys", message, { digest = digest })
  end
  local read, neighbours = NO_ROWS, NOBODY
  if given_rows then
    read = rows.read(given_rows, book)
  end
  local now = fields.time(options.time, "time") or date.format(os.time())
  local key = book:keymap():key(label, book.flags)
  if key and read[1] then
    neighbours = neighbours_of_rows(read, key, now)
  end

  local outcome = ask(book, label, {
    holder = rows.party(options.holder, "holder"),
    registrar = rows.party(options.registrar, "registrar"),
    languages = options.languages,
    data = options.data,
    override = options.override,
    now = now,
    gather = function(draft)
      draft:expect_one_key()
      return neighbours
    end,
  })
  local decision = {
    allowed = false,
    label = outcome.label,
    alabel = outcome.alabel,
    origin = book.origin,
    key = key,
    digest = digest,
    languages = {},
    publish = {},
    related = {},
    notes = {},
  }
  add_verdict(decision, outcome)
  if outcome.refusal then
    local name = outcome.label
    if not outcome.alabel then
      name = fields.quote(label)
    end
    local message = refusals.cannot("register", name, outcome.refusal.message)
    decision.refusal = failure.with(outcome.refusal, { message = message })
  end
  if outcome.attempt and neighbours[1] then
    decision.related = related_rows(package_alone(outcome), read, neighbours)
  end
  return decision
end
