--- Why a label, or one of its variants, has its status: under each table alone, and then under a policy. Everything here
--- raises its failures.
local ask = require "idnbundle.rulebook.ask"
local bundles = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local policy = require "idnbundle.policy"
local runner = require "idnbundle.policy.runner"

local explain = {}

--- What gave the variant a status. `hook` may also be "table", "max_active", "withheld" or "origin".
---@alias idnbundle.PolicyStep { hook: string, status: string, preset?: string, file?: string, line?: integer }

---@class idnbundle.Explained
---@field label string
---@field variant string
---@field tables idnbundle.Explanation[]
---@field policy? { status: string, reason?: string, steps: idnbundle.PolicyStep[] }

---@param label string
---@param variant string?
---@param list idnbundle.Table[]
---@param flags integer
---@return idnbundle.Explained
function explain.under_tables(label, variant, list, flags)
  local result = { label = failure.check(core.prepare(label, flags)), tables = {} }
  result.variant = failure.check(core.prepare(variant or label, flags))
  for index, language_table in ipairs(list) do
    result.tables[index] = language_table:explain(result.label, result.variant, flags)
  end
  return result
end

--- The variant's status after one thing that the policy has done, if that concerns it.
---@param done idnbundle.TraceStep
---@param variant string
---@return string?
local function status_after(done, variant)
  if done.bundle then
    return done.bundle:status(variant) or "unrelated"
  elseif done.hook == "admit" then
    return "refused"
  elseif done.refused == variant then
    return "reserved"
  end
  return nil
end

--- Adds the steps that changed the variant's status.
---@param result idnbundle.Explained
---@param trace idnbundle.TraceStep[]
---@param refusal idnbundle.Failure?
function explain.add_policy(result, trace, refusal)
  local steps, latest = {}, nil
  for _, done in ipairs(trace) do
    local status = status_after(done, result.variant)
    if status and status ~= latest then
      local step = { hook = done.hook, status = status, preset = policy.preset_of[done.body] }
      if done.body and not step.preset then
        step.file, step.line = runner.place_of(done.body)
      end
      steps[#steps + 1], latest = step, status
    end
  end
  result.policy = {
    status = latest --[[@as string]],
    steps = steps,
  }
  if refusal then
    result.policy.status, result.policy.reason = "refused", refusal.message
  end
end

--- The same for a stranger's registration under a TLD, where its lists and its origin have the last word.
---@param book idnbundle.Rulebook
---@param label string
---@param options { variant?: string, languages?: string[] }
---@return idnbundle.Explained
function explain.under_book(book, label, options)
  local outcome = ask(book, label, { languages = options.languages, wants_trace = true })
  local attempt = (outcome.attempt or failure.throw(outcome.refusal)) --[[@as idnbundle.Attempt]]
  local result =
    explain.under_tables(label, options.variant, attempt.draft.choice.tables, book.flags)
  explain.add_policy(result, attempt.caller.trace, outcome.refusal)
  local status = not outcome.refusal and bundles.status(attempt:labels(), result.variant)
  if status and status ~= result.policy.status then
    local step = { hook = "withheld", status = status }
    if book:origin_refusal(result.variant) then
      step.hook = "origin"
    end
    result.policy.status = status
    table.insert(result.policy.steps, step)
  end
  return result
end

return explain
