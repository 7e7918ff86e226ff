--- Reviews a table against a reference, as ICANN does before a registry may use it.
local choose_reference = require "idnbundle.table.review.choose"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local find_findings = require "idnbundle.table.review.findings"
local frames_of = require "idnbundle.table.review.frames"
local prove = require "idnbundle.table.review.proof"
local tables = require "idnbundle.table"
local variants = require "idnbundle.table.review.variants"

---@alias idnbundle.Reviewed { file?: string, language?: string, version?: string, digest: string, chosen_by?: "language"|"script" }

---@class idnbundle.Review
---@field within? boolean Nil if it is not decided.
---@field keeps_variants? boolean It relates what the reference does, and as strictly. Nil if it is not decided.
---@field undecided? string Why a proof was not finished.
---@field example? string
---@field reason? string Why the reference refuses that.
---@field findings idnbundle.ReviewFinding[]
---@field passes boolean It is within the reference, and keeps its variants.
---@field table idnbundle.Reviewed
---@field reference idnbundle.Reviewed

---@param language_table idnbundle.Table
---@param chosen_by string?
---@return idnbundle.Reviewed
local function describe(language_table, chosen_by)
  return {
    file = language_table.file,
    language = language_table.language,
    version = language_table.facts.version,
    digest = language_table:digest(),
    chosen_by = chosen_by,
  }
end

--- The reference may be a path, of a table or of a folder to choose from.
---@type fun(subject: idnbundle.Table, reference: idnbundle.Table|string): idnbundle.Review?, string?, idnbundle.Detail?
return failure.returning(function(subject, reference)
  tables.expect(subject)
  local chosen_by = nil
  if type(reference) == "string" and core.file_facts(reference) == "folder" then
    reference, chosen_by = choose_reference(subject, reference)
  elseif type(reference) == "string" then
    reference = failure.check(tables.load(reference))
  end
  reference = tables.expect(reference)
  local proof = prove(subject, reference, true)
  local shortest, in_frames = proof.examples[1] or {}, frames_of(subject)
  local of_variants = variants.prove(subject, reference, in_frames)
  return {
    within = proof.within,
    keeps_variants = of_variants.holds,
    undecided = proof.undecided or of_variants.undecided,
    example = shortest.label,
    reason = shortest.message,
    findings = find_findings(subject, reference, proof, of_variants.shortfalls, in_frames),
    passes = proof.within == true and of_variants.holds == true,
    table = describe(subject),
    reference = describe(reference, chosen_by),
  }
end)
