--- An *attempt* takes a label through the steps of a registration under one choice of languages: draft, gather and
--- judge. It saves nothing. ask.lua makes them. Everything here raises its failures, but for the verdict.
local Caller = require "idnbundle.rulebook.caller"
local Draft = require "idnbundle.rulebook.draft"
local Neighbours = require "idnbundle.rulebook.neighbours"
local bundles = require "idnbundle.label.bundle"
local checks = require "idnbundle.rulebook.checks"
local failure = require "idnbundle.base.failure"
local hooks = require "idnbundle.policy.hooks"
local judge = require "idnbundle.rulebook.judge"
local meter = require "idnbundle.base.meter"

---@class idnbundle.Attempt
---@field draft idnbundle.Draft
---@field caller idnbundle.Caller It has the policy's notes.
---@field refusal? idnbundle.Failure
---@field neighbours idnbundle.Neighbours
---@field private outcome idnbundle.Outcome
---@field private judged? idnbundle.Judgement
local Attempt = { neighbours = Neighbours.new({}) }
Attempt.__index = Attempt

--- Until the label has met a neighbour, all the work is on that label alone, which must never fail for its cost.
---@private
---@param step function
---@return any
function Attempt:take(step, ...)
  if self.outcome.has_neighbours then
    return step(...)
  end
  return meter.overdraw(step, ...)
end

---@private
function Attempt:gather()
  local gather = self.outcome.question.gather
  self.draft:package()
  if gather then
    self.neighbours = gather(self.draft, self.caller)
  end
  if self.neighbours[1] then
    self.outcome.has_neighbours = true
  end
end

--- What registering the label would do.
---@return idnbundle.Judgement
function Attempt:judgement()
  if not self.judged then
    self:take(self.gather, self)
    self.judged = self:take(judge, self.draft, self.neighbours, self.caller)
  end
  return self.judged
end

--- The labels that the asker would get. A member brings only itself.
---@return { active: idnbundle.Set, reserved: idnbundle.Set, blocked: idnbundle.Set, capped?: boolean }
function Attempt:labels()
  local package, case = self:judgement().package, self.draft.case
  if package.id then
    return bundles.of_one(case.label, case.alabel, case.flags)
  end
  return package
end

--- Raises why the asker cannot have the label.
---@private
function Attempt:decide()
  local draft, question = self.draft, self.outcome.question
  local policy = self.caller:policy_of(draft.book)
  if policy.hooks.admit[1] and not (draft.refusal or question.is_admitted) then
    self:take(draft.admit, draft)
  end
  -- The labels bear on the verdict only through neighbours and hooks. Otherwise they wait until someone wants them.
  if question.gather or hooks.are_asked_for_labels(policy, draft.choice) then
    self:judgement()
  end
  if not question.is_admitted then
    checks.expect_not_withheld(draft.book, draft.label, self.caller)
  end
end

---@param outcome idnbundle.Outcome Of a valid label.
---@param choice idnbundle.TableChoice
---@return idnbundle.Attempt
function Attempt.new(outcome, choice)
  local question = outcome.question
  local role = question.role or Caller.role_of(question.registrar)
  local caller = Caller.new(role, outcome.now, question)
  caller.trace = question.wants_trace and {}
  local draft = Draft.new(outcome.book, outcome --[[@as table]], choice, caller)
  draft.case.budget = question.budget
  local self = setmetatable({ outcome = outcome, draft = draft, caller = caller }, Attempt)
  if draft.refusal and not question.gather then -- there is no package that it could be a member of
    self.refusal = draft.refusal
  else
    self.refusal = failure.objection(self.decide, self)
  end
  return self
end

return Attempt
