--- A *preview* is what a label would bring with it in an empty zone, shown to someone who has not asked to register it.
--- So the name itself need not be admitted, and where the whole would take long to build, its first labels may do.
--- Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local ask = require "idnbundle.rulebook.ask"
local bundles = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local hooks = require "idnbundle.policy.hooks"
local meter = require "idnbundle.base.meter"
local policy = require "idnbundle.policy"
local set = require "idnbundle.label.set"

local previews = {}

---@class idnbundle.PreviewOptions
---@field languages? string[]
---@field budget? integer The builder's steps for each table. With more it fails, unless there is a `part`.
---@field part? "first"|"nearest"

previews.OPTIONS =
  { languages = "strings", budget = "count", part = { first = true, nearest = true } }

---@class idnbundle.Preview: idnbundle.Bundle
---@field bounds? table<idnbundle.Status, number> For each set that is only a part: how many labels it has at most.

--- Each set of a part gets this share of the budget.
local SHARE = 1 / 6

--- The policy's `admit` is asked only where it has a say in the language.
---@param book idnbundle.Rulebook
---@param label string
---@param languages string[]?
---@param budget integer?
---@return idnbundle.Outcome
local function ask_for_preview(book, label, languages, budget)
  local ulabel, is_stated = book:prepare(label), languages and languages[1]
  if not is_stated and book:policy().hooks.admit[1] and book:offered():allowing(ulabel)[2] then
    local attempt = ask(book, ulabel, { budget = budget }).attempt
    languages = attempt and attempt.draft.choice.tags
  end
  return ask(book, ulabel, { languages = languages, is_admitted = true, budget = budget })
end

--- The tables that a stranger's registration of the label would use. They need not accept it.
---@param book idnbundle.Rulebook
---@param label string
---@param languages string[]?
---@return idnbundle.TableChoice
function previews.tables_for(book, label, languages)
  local ulabel = book:prepare(label)
  if languages and languages[1] then
    return book:tables_of(languages, ulabel)
  end
  local attempt = ask_for_preview(book, ulabel).attempt
  if not attempt then
    return book:tables_for_unaccepted(ulabel)
  end
  return attempt.draft.choice
end

--- Raises its refusal, if it has one.
---@param outcome idnbundle.Outcome
---@return idnbundle.Preview
local function bundle_of(outcome)
  if outcome.refusal then
    failure.throw(outcome.refusal)
  end
  local labels = outcome.attempt:labels()
  return bundles.new({
    label = outcome.label,
    alabel = outcome.alabel,
    active = labels.active,
    reserved = labels.reserved,
    blocked = labels.blocked,
    capped = labels.capped,
    notes = outcome.attempt.caller.notes,
  }) --[[@as idnbundle.Preview]]
end

---@param book idnbundle.Rulebook
---@param label string
---@param languages string[]?
---@param budget integer?
---@return idnbundle.Preview
local function whole(book, label, languages, budget)
  return bundle_of(ask_for_preview(book, label, languages, budget))
end

previews.TRY_OPTIONS = {
  holder = "string",
  registrar = "string",
  languages = "strings",
  data = "data",
  override = "boolean",
  policy = "any",
  time = "string",
}

--- The question of a registration that is only tried.
---@param options idnbundle.TryOptions
---@return idnbundle.Question
function previews.question_to_try(options)
  local question = arguments.merge(options, { now = fields.time(options.time, "time") })
  question.policy = options.policy and policy.compile(options.policy)
  return question
end

--- What a registration would get in an empty zone.
---@param book idnbundle.Rulebook
---@param label string
---@param options idnbundle.TryOptions
---@return idnbundle.Preview
function previews.try(book, label, options)
  return bundle_of(ask(book, label, previews.question_to_try(options)))
end

--- Whether the cap, the withheld names and the origin surely leave active all that the table activates.
---@param book idnbundle.Rulebook
---@param active idnbundle.Set All of those.
---@return boolean
local function stays_active(book, active)
  local most = hooks.cap_in_zone(book:policy())
  if book.withholds or not book.origin_fits_all then
    most = 1
  end
  return failure.check(core.count_within(active, 0)) <= most
end

--- Makes the active and the reserved set into parts that have no label, since it is not known which has which.
---@param sets table<idnbundle.Status, idnbundle.Set>
---@param bounds table<idnbundle.Status, number>
local function leave_open(sets, bounds)
  for _, open in ipairs({ "active", "reserved" }) do
    bounds[open] = bounds[open] or failure.check(core.count_within(sets[open], 0))
    sets[open] = set.EMPTY
  end
  bounds.reserved = 2 * math.max(bounds.active, bounds.reserved) -- their sum might be rounded down
end

---@param book idnbundle.Rulebook
---@param label string
---@param choice idnbundle.TableChoice Of one table.
---@param options idnbundle.PreviewOptions
---@return idnbundle.Preview
local function in_part(book, label, choice, options)
  local ulabel, alabel = book:prepare(label)
  local language_table, budget = choice.tables[1], math.ceil(options.budget * SHARE)
  local preview = { label = ulabel, alabel = alabel, bounds = {} }
  for _, each in ipairs(bundles.STATUSES) do
    preview[each], preview.bounds[each] = language_table:compute_part(ulabel, 0, each, budget)
    if preview.bounds[each] and options.part == "nearest" then
      preview[each] = language_table:compute_part(ulabel, 0, each, budget, true)
    end
  end
  local is_settled = not preview.bounds.active and stays_active(book, preview.active)
  if not is_settled then
    leave_open(preview, preview.bounds)
  end
  function preview.status(_, text)
    local variant = core.prepare(text)
    local status = variant and language_table:status_of(ulabel, variant)
    if status == "active" and not is_settled then
      return meter.run(whole, book, ulabel, choice.tags):status(variant)
    end
    return status
  end
  return bundles.new(preview) --[[@as idnbundle.Preview]]
end

---@param book idnbundle.Rulebook
---@param label string
---@param options idnbundle.PreviewOptions
---@return idnbundle.Preview
function previews.make(book, label, options)
  if not (options.budget and options.part) then
    return whole(book, label, options.languages, options.budget)
  end
  local preview, caught = failure.catch(whole, book, label, options.languages, options.budget)
  if not caught then
    return preview
  elseif caught.limit ~= options.budget then
    failure.throw(caught)
  end
  -- A part comes straight from one table, so it will do only where nothing else shapes the bundle.
  local choice = previews.tables_for(book, label, options.languages)
  if choice.tables[2] or book.flags ~= 0 or hooks.are_asked_for_labels(book:policy(), choice) then
    return whole(book, label, choice.tags)
  end
  return in_part(book, label, choice, options)
end

return previews
