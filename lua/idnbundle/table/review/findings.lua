--- What a table has that its reference does not, and the other way round. Findings of one kind and script are one, so that
--- a Chinese table gives a few and not thousands. Raises its failures.
local core = require "idnbundle.core"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"
local variants = require "idnbundle.table.review.variants"

---@alias idnbundle.ReviewKind "extra_codepoint"|"missing_context"|"missing_rule"|"missing_variant"|"weaker_disposition"|"extra_variant"

---@class idnbundle.ReviewFinding
---@field kind idnbundle.ReviewKind
---@field message string
---@field codepoints string[] Such as "U+00DF".
---@field mappings? { from: string, to: string }[] The same, with spaces in a sequence.
---@field rule? string The reference's name for it.
---@field example? string
---@field variant? string Of the example.

local ORDER = {
  extra_codepoint = 1,
  missing_context = 2,
  missing_rule = 3,
  missing_variant = 4,
  weaker_disposition = 5,
  extra_variant = 6,
}

local SENTENCES = {
  extra_codepoint = "The table allows %s, which the reference does not.",
  missing_variant = "The table leaves out %s, although both sides can be registered.",
  weaker_disposition = "The table lets a holder have %s, where the reference is stricter.",
  extra_variant = "The table has %s, which the reference does not.",
}

local NAMED_IN_SENTENCE, MAX_EXAMPLE_TRIES = 3, 20

---@alias idnbundle.Example { example: string, variant?: string }

---@class idnbundle.Reviewing
---@field subject idnbundle.Table
---@field reference idnbundle.Table
---@field in_frames idnbundle.InFrames
---@field groups table<string, { kind: idnbundle.ReviewKind, script: string, items: table[], shown?: idnbundle.Example }>
---@field is_noted table<string, true>

---@param text string
---@return string
local function hex(text)
  return entries.hex(text, "U+", " ")
end

--- Adds a code point or a mapping to its group, once.
---@param self idnbundle.Reviewing
---@param kind idnbundle.ReviewKind
---@param item { from: string, to?: string }
---@param find_example fun(before: string, after: string): idnbundle.Example?
local function note(self, kind, item, find_example)
  local key = table.concat({ kind, item.from, item.to }, " ")
  if self.is_noted[key] then
    return
  end
  local _, script = core.classify(core.codepoints(item.from)[1])
  local group = self.groups[kind .. script] or { kind = kind, script = script, items = {} }
  self.groups[kind .. script], self.is_noted[key] = group, true
  table.insert(group.items, item)
  if not group.shown and #group.items <= MAX_EXAMPLE_TRIES then
    group.shown = self.in_frames(find_example)
  end
end

---@param language_table idnbundle.Table
---@param text string
---@return boolean
local function has_all(language_table, text)
  for _, codepoint in ipairs(core.codepoints(text)) do
    if not language_table:has(codepoint) or core.classify(codepoint) ~= "valid" then
      return false
    end
  end
  return true
end

--- Whether the reference maps one text to another, by itself or by its parts, in some context.
---@param self idnbundle.Reviewing
---@param theirs idnbundle.Entry?
---@param from string
---@param to string
---@return boolean
local function is_in_reference(self, theirs, from, to)
  for _, variant in ipairs((theirs or {}).variants or {}) do
    if variant.text == to then
      return true
    end
  end
  return (failure.catch(self.reference.status_of, self.reference, from, to, true)) ~= nil
end

---@param self idnbundle.Reviewing
---@param ours idnbundle.Entry
---@param theirs idnbundle.Entry?
local function note_extra_variants(self, ours, theirs)
  local from = ours.text
  if not (ours.variants[1] and has_all(self.subject, from) and has_all(self.reference, from)) then
    return
  end
  for _, mapping in ipairs(ours.variants) do
    local to = mapping.text
    if to ~= from and not is_in_reference(self, theirs, from, to) then
      note(self, "extra_variant", { from = from, to = to }, function(before, after)
        local label, variant = before .. from .. after, before .. to .. after
        local status, their_status = variants.statuses(self.subject, self.reference, label, variant)
        if status and not their_status then
          return { example = label, variant = variant }
        end
      end)
    end
  end
end

---@param self idnbundle.Reviewing
---@param entry idnbundle.Entry
local function note_extra_codepoints(self, entry)
  for _, codepoint in ipairs(core.codepoints(entry.text)) do
    if not self.reference:has(codepoint) and has_all(self.subject, core.character(codepoint)) then
      note(self, "extra_codepoint", { from = core.character(codepoint) }, function(before, after)
        local label = before .. entry.text .. after
        if
          core.prepare(label) == label
          and self.subject:allows(label)
          and not self.reference:allows(label)
        then
          return { example = label }
        end
      end)
    end
  end
end

--- Entries come in order, so the two lists are read side by side.
---@param self idnbundle.Reviewing
local function note_extras(self)
  local next_theirs = self.reference:entries()
  local theirs = next_theirs()
  for ours in self.subject:entries() do
    while theirs and theirs.text < ours.text do
      theirs = next_theirs()
    end
    note_extra_codepoints(self, ours)
    if theirs and theirs.text == ours.text then
      note_extra_variants(self, ours, theirs)
    else
      note_extra_variants(self, ours, nil)
    end
  end
end

---@param self idnbundle.Reviewing
---@param shortfall idnbundle.Shortfall
local function note_shortfall(self, shortfall)
  for _, step in ipairs(shortfall.steps) do
    if step.to ~= step.from then
      note(self, shortfall.kind, { from = step.from, to = step.to }, function()
        return shortfall
      end)
    end
  end
end

---@param group table
---@return idnbundle.ReviewFinding
local function finding_of(group)
  local shown = group.shown or {}
  local finding =
    { kind = group.kind, codepoints = {}, example = shown.example, variant = shown.variant }
  local named, seen = {}, {}
  for index, item in ipairs(group.items) do
    for codepoint in hex(item.from .. (item.to or "")):gmatch("%S+") do
      if not seen[codepoint] then
        finding.codepoints[#finding.codepoints + 1], seen[codepoint] = codepoint, true
      end
    end
    if item.to then
      finding.mappings = finding.mappings or {}
      finding.mappings[index] = { from = hex(item.from), to = hex(item.to) }
    end
    if index <= NAMED_IN_SENTENCE and item.to then
      named[index] = ("the variant %s of %s"):format(entries.show(item.to), entries.show(item.from))
    elseif index <= NAMED_IN_SENTENCE then
      named[index] = entries.show(item.from)
    end
  end
  local listed = table.concat(named, ", ")
  if #group.items > #named then
    listed = ("%s and %d more (%s)"):format(listed, #group.items - #named, group.script)
  end
  finding.message = SENTENCES[group.kind]:format(listed)
  return finding
end

---@param example idnbundle.RefusedLabel
---@param reference idnbundle.Table
---@return idnbundle.ReviewFinding? Nil for a code point that the reference lacks altogether.
local function finding_of_refusal(example, reference)
  local detail = example.detail
  for _, codepoint in ipairs(core.codepoints(example.label)) do
    if not reference:has(codepoint) then
      return nil
    end
  end
  local finding = {
    kind = "missing_context",
    rule = detail.rule,
    example = example.label,
    codepoints = { ("U+%04X"):format(detail.codepoint) },
  }
  local character = entries.show(core.character(detail.codepoint))
  if detail.code == "not_in_table" then
    finding.message = ("The reference allows %s only within certain sequences, and the table elsewhere too."):format(
      character
    )
  elseif detail.reason == "context_rule" then
    finding.message = ('The table allows %s where the context "%s" of the reference does not.'):format(
      character,
      detail.rule
    )
  else
    finding.kind, finding.message =
      "missing_rule",
      ('The table accepts labels that the reference refuses by "%s".'):format(detail.rule)
  end
  return finding
end

---@param subject idnbundle.Table
---@param reference idnbundle.Table
---@param proof idnbundle.Proof
---@param shortfalls idnbundle.Shortfall[]
---@param in_frames idnbundle.InFrames
---@return idnbundle.ReviewFinding[]
return function(subject, reference, proof, shortfalls, in_frames)
  local self =
    { subject = subject, reference = reference, in_frames = in_frames, groups = {}, is_noted = {} }
  local findings, is_reported = {}, {}
  note_extras(self)
  for _, shortfall in ipairs(shortfalls) do
    note_shortfall(self, shortfall)
  end
  for _, group in pairs(self.groups) do
    -- A code point that no label can have is no finding, and only the proof can tell.
    if group.kind ~= "extra_codepoint" or not proof.within then
      findings[#findings + 1] = finding_of(group)
    end
  end
  for _, example in ipairs(proof.examples) do
    local finding = finding_of_refusal(example, reference)
    if finding and not is_reported[finding.rule or finding.message] then
      findings[#findings + 1], is_reported[finding.rule or finding.message] = finding, true
    end
  end
  table.sort(findings, function(a, b)
    if a.kind ~= b.kind then
      return ORDER[a.kind] < ORDER[b.kind]
    end
    return a.message < b.message
  end)
  return findings
end
