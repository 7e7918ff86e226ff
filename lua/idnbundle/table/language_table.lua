--- A loaded language table: the type that `idn.load` gives.
local arguments = require "idnbundle.base.arguments"
local bundle = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"

---@class idnbundle.Warning
---@field kind? string Of a table's.
---@field line integer
---@field message string

--- In a text table, the three flags say which columns hold this text.
---@class idnbundle.Mapping
---@field text string
---@field line integer
---@field type? string
---@field when? string
---@field not_when? string
---@field simplified? boolean
---@field traditional? boolean
---@field variant? boolean

---@class idnbundle.Entry: idnbundle.Mapping
---@field variants idnbundle.Mapping[]
---@field implied? boolean Added by closure, and no part of the repertoire.

--- One mapping: `source` at `position` of the label becomes `text`.
---@class idnbundle.Step: idnbundle.Mapping
---@field position integer
---@field source string

---@class idnbundle.Explanation
---@field language? string
---@field file? string
---@field choices idnbundle.Step[] Every mapping that applies somewhere in the label.
---@field status idnbundle.Status|"invalid"|"unrelated"|"refused"
---@field steps? idnbundle.Step[] The mappings that lead to the variant.
---@field action? { disposition: string, trigger?: string, match?: string, not_match?: string, comment?: string, line?: integer }
---@field reason? string

---@class idnbundle.Table
---@field compiled userdata The core's form of it. Only table/ uses this.
---@field source string The bytes that it was read from.
---@field options idnbundle.LoadOptions
---@field language? string
---@field title string How messages name it.
---@field file? string
---@field facts table What the core and the header say of it.
---@field entry_count integer
---@field line_shift? integer See sharing.lua: how far its lines are from those of `compiled`.
local Table = { is_language_table = true }
Table.__index = Table

---@return string digest SHA-256 of the file, in hexadecimal.
function Table:digest()
  self.facts.digest = self.facts.digest or core.sha256(self.source)
  return self.facts.digest
end

---@return integer entries
function Table:size()
  return self.entry_count
end

local mappings_digests = setmetatable({}, { __mode = "k" })

--- The same for any two tables that give labels the same index keys. Raises a failure.
---@return string
function Table:mappings_digest()
  local compiled = self.compiled
  if not mappings_digests[compiled] then
    local keymap = failure.check(core.keymap({ compiled }))
    mappings_digests[compiled] = core.sha256((failure.check(keymap:encode())))
  end
  return mappings_digests[compiled]
end

--- Makes the lines of mappings those of the table's own file.
---@param self idnbundle.Table
---@param mappings { line?: integer }[]
local function shift_lines(self, mappings)
  if (self.line_shift or 0) ~= 0 then
    for _, mapping in ipairs(mappings) do
      if mapping.line then
        mapping.line = mapping.line + self.line_shift
      end
    end
  end
end

---@return { format: idnbundle.Format, entries: integer, mappings: integer, language?: string, languages?: string[], version?: string, date?: string, columns?: string, columns_from?: string, digest: string, warnings: idnbundle.Warning[] }
function Table:info()
  local facts = self.facts
  local warnings = {}
  for _, note in ipairs(facts.notes) do
    if note.is_warning then
      warnings[#warnings + 1] = { kind = note.kind, line = note.line, message = note.message }
    end
  end
  return {
    format = facts.format,
    entries = facts.entries,
    mappings = facts.mappings or 0,
    language = self.language,
    languages = facts.languages and arguments.merge(facts.languages),
    version = facts.version,
    date = facts.date,
    columns = facts.columns,
    columns_from = facts.columns_from,
    digest = self:digest(),
    warnings = warnings,
  }
end

--- Adds the table's language and file to a refusal that the core has made under it.
---@param message string
---@param detail idnbundle.Detail
---@return nil, string, idnbundle.Detail
function Table:refusal(message, detail)
  if detail.code == "not_in_table" or detail.code == "rule" then
    detail.language = self.language
    if detail.line then
      detail.file = self.file
      shift_lines(self, { detail })
    end
  end
  return nil, message, detail
end

---@param label string
---@param options? idnbundle.IdnaOptions
---@return string? ulabel
---@return string? message
---@return idnbundle.Detail? detail
function Table:check(label, options)
  local flags = 0
  if options ~= nil then
    flags = name.flags(arguments.options(options, name.OPTIONS))
  end
  local ulabel, message, detail = self.compiled:check(label, self.title, flags)
  if ulabel then
    return ulabel
  end
  return self:refusal(message, detail)
end

--- The bundle under this table alone, with no policy.
---@param ulabel string
---@param alabel string
---@param flags integer
---@param budget? integer With more steps of the builder than this, it fails with that `limit`.
---@return idnbundle.Bundle?, string?, idnbundle.Detail?
function Table:compute_bundle(ulabel, alabel, flags, budget)
  local active, reserved, blocked = self.compiled:bundle(ulabel, self.title, flags, budget)
  if not active then
    local message, detail = reserved, blocked
    return self:refusal(message, detail)
  end
  return bundle.new({
    label = ulabel,
    alabel = alabel,
    active = active,
    reserved = reserved,
    blocked = blocked,
  })
end

--- One set of an allowed label's bundle under IDNA2008, as far as some steps of the builder reach in code point
--- order. Raises a failure.
---@param ulabel string
---@param status idnbundle.Status
---@param budget integer
---@param is_near? boolean Just the labels that differ from it in one place.
---@return idnbundle.Set
---@return number? bound If the steps did not reach the end: how many labels there are at most.
function Table:compute_part(ulabel, status, budget, is_near)
  return failure.check(self.compiled:part(ulabel, self.title, 0, budget, status, is_near))
end

--- The labels that it accepts and that have a label's skeleton. Raises a failure.
---@param ulabel string
---@param level idnbundle.Level?
---@param flags integer
---@return idnbundle.Set
---@return integer steps Of the builder.
function Table:compute_lookalikes(ulabel, level, flags)
  return failure.check(core.lookalikes(self.compiled, ulabel, level, flags))
end

--- Those of `labels` that its mappings may connect with one of `others`; see src/lookalike/kin.h. Raises a failure.
---@param labels idnbundle.Set
---@param others idnbundle.Set
---@param from_others boolean
---@return idnbundle.Set unblocked
---@return idnbundle.Set blocked
function Table:compute_kin(labels, others, from_others)
  return failure.check(core.kin(self.compiled, labels, others, from_others))
end

--- The status that this table gives `variant` in the bundle of `label`, which is not built. A
--- guard takes any label; see src/bundle/lattice.h. Raises a failure.
---@param label string
---@param variant string
---@param is_guard? boolean
---@param flags? integer
---@return idnbundle.Status?
function Table:status_of(label, variant, is_guard, flags)
  if not is_guard and not self:allows(label, flags) then
    return nil
  elseif label == variant then
    return "active"
  end
  return failure.check(self.compiled:status(label, variant, is_guard, flags)) or nil
end

--- Every mapping that applies somewhere in a label, and every way to keep a part of it. The table
--- need not allow the label. Raises a failure.
---@param label string
---@param flags integer
---@return idnbundle.Step[]
function Table:choices(label, flags)
  local steps = failure.check(self.compiled:explain(label, self.title, flags))
  shift_lines(self, steps)
  return steps
end

--- How this table leads from a label to `variant`, which may be the label itself. Raises a failure.
---@param label string
---@param variant string
---@param flags integer
---@return idnbundle.Explanation
function Table:explain(label, variant, flags)
  local explanation = failure.check(self.compiled:explain(label, self.title, flags, variant))
  if not explanation then
    explanation = { status = "unrelated" }
  end
  shift_lines(self, explanation.steps or {})
  shift_lines(self, { explanation.action })
  local allowed, reason, detail = self.compiled:check(label, self.title, flags)
  if not allowed and not failure.is_refusal(detail) then
    failure.check(nil, reason, detail)
  elseif not allowed then
    explanation.status, explanation.reason = "refused", reason
  elseif variant == label then
    explanation.status = "active"
  end
  explanation.language, explanation.file = self.language, self.file
  explanation.choices = self:choices(label, flags)
  return explanation
end

--- `check` as a plain yes or no. Raises a failure that is not a refusal, such as a limit.
---@param label string
---@param flags? integer
---@return boolean
function Table:allows(label, flags)
  local allowing, message, detail = core.allowing({ self.compiled }, label, flags)
  if not allowing and not failure.is_refusal(detail) then
    failure.check(nil, message, detail)
  end
  return allowing ~= nil and allowing[1] ~= nil
end

--- Whether some entry that can be requested has this code point, alone or in a sequence.
---@param codepoint integer
---@return boolean
function Table:has(codepoint)
  return self.compiled:has(codepoint)
end

--- In code point order.
---@return fun(): idnbundle.Entry?
function Table:entries()
  local index = 0
  return function()
    index = index + 1
    local entry = self.compiled:entry(index)
    if entry and self.line_shift then
      shift_lines(self, { entry })
      shift_lines(self, entry.variants)
    end
    return entry
  end
end

return Table
