--- The whole answer for a caller who keeps no zone. It takes a zone's three steps, with the same draft and
--- the same judge; only the gathering is its own. A refusal is an answer; other failures are raised.
local Act = require "idnbundle.rulebook.act"
local Neighbours = require "idnbundle.rulebook.neighbours"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local date = require "idnbundle.text.date"
local drafts = require "idnbundle.rulebook.draft"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local gather = require "idnbundle.rulebook.gather"
local judge = require "idnbundle.rulebook.judge"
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
---@field refusal? idnbundle.Detail|{ message: string }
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

-- These limits are verdicts on the name. Any other means that there is no verdict.
local REFUSING_LIMITS = { input_too_long = true, too_many_active = true }

---@param answer idnbundle.Decision
---@param name string
---@param message string
---@param detail idnbundle.Detail
local function refuse(answer, name, message, detail)
  if not failure.is_refusal(detail) and not REFUSING_LIMITS[detail.reason] then
    failure.check(nil, message, detail)
  end
  answer.refusal = arguments.merge(detail, { message = refusals.cannot("register", name, message) })
end

--- What the tables alone make of a request that was refused before it had a draft. That still says which
--- rows are related to it.
---@param book idnbundle.Rulebook
---@param ulabel string
---@param request idnbundle.Request
---@param now string
---@return idnbundle.Draft?
local function draft_without_policy(book, ulabel, request, now)
  local act = Act.new("import", now, {})
  act.policy = policy.default()
  return (failure.catch(drafts.make, book, ulabel, request, act))
end

---@param answer idnbundle.Decision
---@param judgement idnbundle.Judgement
local function allow(answer, judgement)
  local package = judgement.package
  answer.allowed = true
  if package.id then
    answer.primary, answer.publish[1] = package.label, answer.label
  else
    for ulabel in package.active:labels() do
      table.insert(answer.publish, ulabel)
    end
  end
end

--- A package's members are rows too, and go with it.
---@param answer idnbundle.Decision
---@param request idnbundle.Package
---@param read idnbundle.GatheredRow[]
---@param neighbours idnbundle.Neighbours
---@param now string
local function list_related(answer, request, read, neighbours, now)
  local is_related, chosen = {}, request.book:policy()
  for _, package in ipairs(relation.related(request, neighbours, Act.new("import", now, {}))) do
    is_related[package.id] = true
  end
  for _, row in ipairs(read) do
    if is_related[row.package_id] then
      table.insert(answer.related, {
        label = row.label,
        origin = row.book.origin,
        same_entity = relation.same_entity(chosen, request, row),
      })
    end
  end
end

---@param book idnbundle.Rulebook
---@param answer idnbundle.Decision With a valid label.
---@param options idnbundle.DecideOptions
---@param read idnbundle.Row[]
local function judge_among(book, answer, options, read)
  local ulabel, now = answer.label, fields.time(options.time, "time") or date.format(os.time())
  local request = {
    holder = rows.party(options.holder, "holder"),
    registrar = rows.party(options.registrar, "registrar"),
    languages = options.languages,
  }
  request.holder = book:holder_of(request) or drafts.STRANGER
  local act, neighbours = Act.new(Act.role_of(request.registrar), now, options), NOBODY
  if read[1] then
    neighbours = gather(read, answer.key, now)
  end

  local judgement = nil
  local draft, message, detail = failure.catch(drafts.make, book, ulabel, request, act)
  if draft then
    judgement, message, detail =
      failure.catch(judge, drafts.expect_one_key(draft, act), neighbours, act)
  end
  if judgement then
    allow(answer, judgement)
  else
    refuse(answer, ulabel, message, detail)
    draft = draft or draft_without_policy(book, ulabel, request, now)
  end
  answer.notes = act.notes or answer.notes
  if draft then
    answer.languages = draft.package:languages()
    if neighbours[1] then
      list_related(answer, draft.package, read, neighbours, now)
    end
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
  local read = NO_ROWS
  if given_rows then
    read = rows.read(given_rows, book)
  end
  local ulabel, alabel, detail = core.prepare(label, book.flags)
  local answer = {
    allowed = false,
    label = ulabel or core.map(label) or label,
    origin = book.origin,
    digest = digest,
    languages = {},
    publish = {},
    related = {},
    notes = {},
  }
  if ulabel then
    answer.alabel, answer.key = alabel, book:key(ulabel)
    judge_among(book, answer, options, read)
  else
    refuse(answer, fields.quote(label), alabel, detail)
  end
  return answer
end
