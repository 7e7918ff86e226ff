--- What a table has that its reference does not, and the other way round. Findings of one kind and script are one, so that
--- a Chinese table gives a few and not thousands. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local contexts = require "idnbundle.table.tools.contexts"
local core = require "idnbundle.core"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"
local frames = require "idnbundle.table.tools.frames"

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

local STRICTNESS = { active = 1, reserved = 2, blocked = 3 }

local NAMED_IN_SENTENCE, MAX_BASES, MAX_EXAMPLE_TRIES = 3, 40, 20

---@class idnbundle.Reviewing
---@field subject idnbundle.Table
---@field reference idnbundle.Table
---@field our_context fun(mapping: idnbundle.Mapping): string
---@field their_context fun(mapping: idnbundle.Mapping): string
---@field groups table<string, { kind: idnbundle.ReviewKind, script: string, items: table[], example?: string, variant?: string }>
---@field bases? string[]

---@param text string
---@return string
local function hex(text)
  return entries.hex(text, "U+", " ")
end

--- The ways to put a text into a label: alone, and beside letters that the table accepts. `use` gets what stands before
--- and after it, and ends the search with a result.
---@param self idnbundle.Reviewing
---@param use fun(before: string, after: string): string?, string?
---@return string?, string?
local function in_frames(self, use)
  local first, second = use("", "")
  if not (first or self.bases) then
    local letters, bases = {}, {}
    for entry in self.subject:entries() do
      if not entry.text:find("^%d") and self.subject:allows(entry.text) then
        letters[#letters + 1] = entry.text
      end
    end
    for index = 1, #letters, math.ceil((#letters + 1) / MAX_BASES) do
      bases[#bases + 1] = letters[index]
    end
    self.bases = bases
  end
  for _, base in ipairs(self.bases or {}) do
    for _, frame in ipairs({ { base, "" }, { base, base }, { "", base } }) do
      if not first then
        first, second = use(frame[1], frame[2])
      end
    end
  end
  return first, second
end

---@param self idnbundle.Reviewing
---@param kind idnbundle.ReviewKind
---@param item { from: string, to?: string }
---@param find_example fun(before: string, after: string): string?, string?
local function note(self, kind, item, find_example)
  local _, script = core.classify(core.codepoints(item.from)[1])
  local group = self.groups[kind .. script] or { kind = kind, script = script, items = {} }
  self.groups[kind .. script] = group
  table.insert(group.items, item)
  if not group.example and #group.items <= MAX_EXAMPLE_TRIES then
    group.example, group.variant = in_frames(self, find_example)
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

--- What each table makes of a mapping in a label that both accept.
---@param self idnbundle.Reviewing
---@param from string
---@param to string
---@param is_telling fun(ours: idnbundle.Status?, theirs: idnbundle.Status?): any
---@return fun(before: string, after: string): string?, string?
local function comparing(self, from, to, is_telling)
  return function(before, after)
    local label, variant = before .. from .. after, before .. to .. after
    local is_comparable = core.prepare(label) == label
      and core.prepare(variant) == variant
      and self.subject:allows(label)
      and self.reference:allows(label)
    if
      is_comparable
      and is_telling(
        self.subject:status_of(label, variant),
        self.reference:status_of(label, variant)
      )
    then
      return label, variant
    end
  end
end

--- Whether a table maps one text to another by their parts, as it may a sequence.
---@param language_table idnbundle.Table
---@param from string
---@param to string
---@return boolean
local function maps_by_parts(language_table, from, to)
  return (failure.catch(language_table.status_of, language_table, from, to, true)) ~= nil
end

local function is_missing(ours, theirs)
  return theirs and not ours
end

local function is_extra(ours, theirs)
  return ours and not theirs
end

local function is_weaker(ours, theirs)
  return ours and theirs and STRICTNESS[ours] < STRICTNESS[theirs]
end

--- An entry's variants, each with the type that it has in each of its contexts.
---@param entry idnbundle.Entry?
---@param context_of fun(mapping: idnbundle.Mapping): string
---@return table<string, { types: table<string, string>, has_context?: boolean }>
local function targets_of(entry, context_of)
  local targets = {}
  for _, variant in ipairs((entry or {}).variants or {}) do
    local target, context = targets[variant.text] or { types = {} }, context_of(variant)
    target.types[context] = variant.type or ""
    target.has_context = target.has_context or contexts.varies(context)
    targets[variant.text] = target
  end
  return targets
end

--- For a mapping that the table has: the kind of finding, if some label shows it to be narrower or weaker than the reference's.
---@param self idnbundle.Reviewing
---@param from string
---@param to string
---@param has_context boolean? In either table. Without one, a label of its own is enough to show what it does.
---@return idnbundle.ReviewKind?
---@return (fun(before: string, after: string): string?, string?)? find_example
local function find_shortfall(self, from, to, has_context)
  local missing, weaker =
    comparing(self, from, to, is_missing), comparing(self, from, to, is_weaker)
  local function unprotected(before, after)
    local label, variant = missing(before, after)
    if variant and self.subject:allows(variant) then
      return label, variant
    end
  end
  local needs_frames = has_context
    or not (frames.is_valid(self.subject, from) and self.reference:allows(from))
  local function shows(test)
    return test("", "") or needs_frames and in_frames(self, test)
  end
  if shows(unprotected) then
    return "missing_variant", unprotected
  elseif shows(weaker) then
    return "weaker_disposition", weaker
  end
  return nil
end

---@param self idnbundle.Reviewing
---@param from string
---@param ours idnbundle.Entry?
---@param theirs idnbundle.Entry?
---@param types_agree boolean The two tables have the same actions, so a type means the same in both.
local function compare_mappings(self, from, ours, theirs, types_agree)
  local our_targets, their_targets =
    targets_of(ours, self.our_context), targets_of(theirs, self.their_context)
  for _, to in ipairs(arguments.sorted_keys(arguments.merge(our_targets, their_targets))) do
    local own, other, item = our_targets[to], their_targets[to], { from = from, to = to }
    local is_alike = own and other and types_agree and arguments.are_equal(own, other)
    if
      to ~= from
      and not is_alike
      and has_all(self.subject, from)
      and has_all(self.reference, from)
    then
      local kind, find_example = nil, nil
      if not own and not maps_by_parts(self.subject, from, to) and has_all(self.subject, to) then
        kind, find_example = "missing_variant", comparing(self, from, to, is_missing)
      elseif not other and not maps_by_parts(self.reference, from, to) then
        kind, find_example = "extra_variant", comparing(self, from, to, is_extra)
      elseif own then
        kind, find_example =
          find_shortfall(self, from, to, own.has_context or (other or own).has_context)
      end
      if kind and find_example then
        note(self, kind, item, find_example)
      end
    end
  end
end

---@param self idnbundle.Reviewing
---@param entry idnbundle.Entry
---@param is_noted table<integer, true>
local function note_extra_codepoints(self, entry, is_noted)
  for _, codepoint in ipairs(core.codepoints(entry.text)) do
    if
      not (self.reference:has(codepoint) or is_noted[codepoint])
      and has_all(self.subject, core.character(codepoint))
    then
      is_noted[codepoint] = true
      note(self, "extra_codepoint", { from = core.character(codepoint) }, function(before, after)
        local label = before .. entry.text .. after
        if
          core.prepare(label) == label
          and self.subject:allows(label)
          and not self.reference:allows(label)
        then
          return label
        end
      end)
    end
  end
end

---@param language_table idnbundle.Table
---@param context_of fun(mapping: table): string
---@return string[]
local function actions_of(language_table, context_of)
  local actions = { language_table.facts.format }
  for _, action in ipairs(language_table.facts.actions) do
    if action.trigger or action.disposition ~= "invalid" then
      actions[#actions + 1] = ("%s %s %s"):format(
        action.disposition,
        action.trigger or "",
        context_of({ when = action.match, not_when = action.not_match })
      )
    end
  end
  return actions
end

--- Entries come in order, so the two lists are read side by side.
---@param self idnbundle.Reviewing
local function compare_entries(self)
  local types_agree = self.subject.facts.format == "rfc7940"
    and arguments.are_equal(
      actions_of(self.subject, self.our_context),
      actions_of(self.reference, self.their_context)
    )
  local next_ours, next_theirs, is_noted = self.subject:entries(), self.reference:entries(), {}
  local ours, theirs = next_ours(), next_theirs()
  while ours or theirs do
    local own, other = ours, theirs
    if ours and theirs and ours.text < theirs.text then
      other = nil
    elseif ours and theirs and theirs.text < ours.text then
      own = nil
    end
    local entry = own or other --[[@as idnbundle.Entry]]
    if own then
      note_extra_codepoints(self, own, is_noted)
      ours = next_ours()
    end
    if other then
      theirs = next_theirs()
    end
    if own and own.variants[1] or other and other.variants[1] then
      compare_mappings(self, entry.text, own, other, types_agree)
    end
  end
end

---@param group table
---@return idnbundle.ReviewFinding
local function finding_of(group)
  local finding =
    { kind = group.kind, codepoints = {}, example = group.example, variant = group.variant }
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
---@return idnbundle.ReviewFinding[]
return function(subject, reference, proof)
  local self = {
    subject = subject,
    reference = reference,
    our_context = contexts.reader(subject),
    their_context = contexts.reader(reference),
    groups = {},
  }
  local findings, is_reported = {}, {}
  compare_entries(self)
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
