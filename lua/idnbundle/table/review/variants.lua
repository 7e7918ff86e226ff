--- Whether a table relates all that its reference does among its own labels, and gives no variant a weaker disposition.
--- The proof of src/review/variants.h leaves *doubts*. Each is tried here on real labels. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"

local variants = {}

--- A label whose variant the table lacks or treats too generously, and the mappings that lead there.
---@alias idnbundle.Shortfall { kind: idnbundle.ReviewKind, example: string, variant: string, steps: idnbundle.DoubtedStep[] }

---@alias idnbundle.DoubtedStep { before: string, from: string, to: string, after: string }
---@alias idnbundle.Doubt { matching: string, steps: idnbundle.DoubtedStep[] }

---@class idnbundle.VariantProof
---@field holds? boolean Nil if it is neither shown nor refuted.
---@field undecided? string
---@field shortfalls idnbundle.Shortfall[]

local STRICTNESS = { active = 1, reserved = 2, blocked = 3 }

--- After so many doubts have come to nothing, the rest are tried only as they stand.
local MAX_IDLE_DOUBTS = 200

--- What each table makes of a variant, if both accept the label.
---@param subject idnbundle.Table
---@param reference idnbundle.Table
---@param label string
---@param variant string
---@return idnbundle.Status? ours
---@return idnbundle.Status? theirs
function variants.statuses(subject, reference, label, variant)
  local are_valid = core.prepare(label) == label and core.prepare(variant) == variant
  if not (are_valid and subject:allows(label) and reference:allows(label)) then
    return nil, nil
  end
  return subject:status_of(label, variant), reference:status_of(label, variant)
end

---@param line string
---@return idnbundle.Doubt
local function read_doubt(line)
  local matching, rest = line:match("^(%Z*)%z(.*)$")
  local steps = {}
  for before, from, to, after in rest:gmatch(("(%Z*)%z"):rep(4)) do
    steps[#steps + 1] = { before = before, from = from, to = to, after = after }
  end
  return { matching = matching, steps = steps }
end

--- Pairs of a label and a variant that have a doubt's steps, with each step first in turn.
---@param doubt idnbundle.Doubt
---@return string[][]
local function spell(doubt)
  local spellings, steps, matching = {}, doubt.steps, doubt.matching
  for first = 1, #steps do
    local label, variant = "", ""
    for place = first, first + #steps - 1 do
      local step = steps[(place - 1) % #steps + 1]
      label = label .. step.before .. step.from .. step.after
      variant = variant .. step.before .. step.to .. step.after
    end
    spellings[#spellings + 1] = { label, variant }
    if matching ~= "" then
      spellings[#spellings + 1] = { matching .. label, matching .. variant }
      spellings[#spellings + 1] = { label .. matching, variant .. matching }
    end
  end
  return spellings
end

--- A test of a doubt in one frame.
---@param subject idnbundle.Table
---@param reference idnbundle.Table
---@param doubt idnbundle.Doubt
---@return fun(before: string, after: string): idnbundle.Shortfall?
local function trial_of(subject, reference, doubt)
  local spellings = spell(doubt)
  return function(before, after)
    for _, spelling in ipairs(spellings) do
      local label, variant = before .. spelling[1] .. after, before .. spelling[2] .. after
      local ours, theirs = variants.statuses(subject, reference, label, variant)
      local shortfall = { example = label, variant = variant, steps = doubt.steps }
      if theirs and not ours and subject:allows(variant) then
        shortfall.kind = "missing_variant"
        return shortfall
      elseif theirs and ours and STRICTNESS[ours] < STRICTNESS[theirs] then
        shortfall.kind = "weaker_disposition"
        return shortfall
      end
    end
    return nil
  end
end

---@param doubt idnbundle.Doubt
---@return string
local function describe_idle(doubt)
  local named = {}
  for index, step in ipairs(doubt.steps) do
    named[index] = entries.show(step.from)
    if step.to ~= step.from then
      named[index] = ("%s as %s"):format(named[index], entries.show(step.to))
    end
  end
  local message = "the tables may differ on a variant with %s, but no label was found to show it"
  return message:format(table.concat(named, " and "))
end

---@param subject idnbundle.Table
---@param reference idnbundle.Table
---@return boolean
local function is_same_text_table(subject, reference)
  local function reading_of(language_table)
    return { language_table:digest(), language_table.facts.columns, language_table.options.closure }
  end
  return subject.facts.format ~= "rfc7940"
    and arguments.are_equal(reading_of(subject), reading_of(reference))
end

---@param subject idnbundle.Table
---@param reference idnbundle.Table
---@param in_frames idnbundle.InFrames
---@return idnbundle.VariantProof
function variants.prove(subject, reference, in_frames)
  if is_same_text_table(subject, reference) then -- the proof cannot follow every text table
    return { holds = true, shortfalls = {} }
  end
  local doubts, _, stopped, detail = core.variant_doubts(subject.compiled, reference.compiled)
  if detail and detail.code ~= "limit" then
    failure.check(nil, stopped, detail)
  end
  local shortfalls, idle = {}, {}
  for line in doubts:gmatch("([^\n]*)\n") do
    local doubt = read_doubt(line)
    local try = trial_of(subject, reference, doubt)
    local found
    if #idle < MAX_IDLE_DOUBTS then
      found = in_frames(try)
    else
      found = try("", "")
    end
    if found then
      shortfalls[#shortfalls + 1] = found
    else
      idle[#idle + 1] = doubt
    end
  end
  if shortfalls[1] then
    return { holds = false, undecided = stopped, shortfalls = shortfalls }
  elseif stopped or idle[1] then
    return { undecided = stopped or describe_idle(idle[1]), shortfalls = shortfalls }
  end
  return { holds = true, shortfalls = shortfalls }
end

return variants
