--- A loaded language table: the type that `idn.load`, a catalog and a zone all give.
local arguments = require "idnbundle.base.arguments"
local bundle = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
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

--- What a table is made of. Many tables can share one compiled form, each under its own tag and file.
---@class idnbundle.TableParts
---@field compiled any The core's form of it. Only table/ uses this.
---@field options idnbundle.LoadOptions
---@field language? string
---@field file? string
---@field line_shift? integer See sharing.lua: how far its lines are from those of `compiled`.
---@field read_source fun(self): string
---@field read_facts fun(self): table

--- Thousands are held at once, so `source` and `facts` are read only when they are asked for.
---@class idnbundle.Table: idnbundle.TableParts
---@field source string The bytes that it was read from.
---@field facts table What the core and the header say of it.
---@field title string How messages name it.
---@field entry_count integer
---@field view? idnbundle.TableView What scripts see of it.
local Table = {}

local METATABLE = {}

function METATABLE.__index(self, field)
  if field == "source" then
    return self:read_source()
  elseif field == "facts" then
    self.facts = self:read_facts()
    return self.facts
  end
  return Table[field]
end

---@param language? string
---@param file? string
---@return string
local function title_of(language, file)
  if language then
    return ("the %s table"):format(language)
  elseif file then
    return ("the %s table"):format(file:match("[^/]*$"))
  end
  return "the table"
end

---@param parts idnbundle.TableParts Becomes the result.
---@return idnbundle.Table
local function new(parts)
  local self = setmetatable(parts, METATABLE) --[[@as idnbundle.Table]]
  self.title, self.entry_count = title_of(parts.language, parts.file), parts.compiled:size()
  self.check = Table.check -- the one method that is worth sparing a look-up
  return self
end

--- The same table under another language's tag. Nothing is compiled again.
---@param tag string
---@return idnbundle.Table
function Table:with_language(tag)
  if self.language == tag then
    return self
  end
  local parts = arguments.merge(self, { language = tag })
  parts.options, parts.view = arguments.merge(self.options, { language = tag }), nil
  return new(parts)
end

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
---@param self idnbundle.Table
---@param detail idnbundle.Detail
---@return idnbundle.Detail
local function attribute(self, detail)
  if detail.code == "not_in_table" or detail.code == "rule" then
    detail.language = self.language
    if detail.line then
      detail.file = self.file
      shift_lines(self, { detail })
    end
  end
  return detail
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
  return nil, message, attribute(self, detail)
end

--- Why it does not allow a valid label, or nil if it does. Raises any other failure.
---@param ulabel string
---@param flags integer
---@return idnbundle.Failure?
function Table:refusal_of(ulabel, flags)
  local is_allowed, message, detail = self.compiled:check(ulabel, self.title, flags)
  if is_allowed and self.options.strict then -- only its bundle shows whether a variant has two routes
    return failure.objection(self.compute_bundle, self, ulabel, "", flags)
  elseif is_allowed then
    return nil
  end
  local refusal = failure.of(message, attribute(self, detail))
  if not failure.is_verdict(refusal) then
    failure.throw(refusal)
  end
  return refusal
end

--- Under which a request keeps some sets of a label.
---@param kind string
---@param flags integer
---@param ulabel string
---@return string
local function key_for(kind, flags, ulabel)
  return kind .. string.char(flags) .. ulabel
end

---@param self idnbundle.Table
---@param ulabel string
---@param flags integer
---@param budget integer?
---@return idnbundle.Set[]
local function build_sets(self, ulabel, flags, budget)
  local results = { self.compiled:bundle(ulabel, self.title, flags, budget) }
  if not results[1] then
    failure.check(nil, results[2], attribute(self, results[3]))
  end
  return results
end

--- The bundle under this table alone, with no policy. A request builds it once for all the tables that
--- share a compiled form. Raises a failure.
---@param ulabel string
---@param alabel string
---@param flags integer
---@param budget? integer With more steps of the builder than this, it fails with that `limit`.
---@return idnbundle.Bundle
function Table:compute_bundle(ulabel, alabel, flags, budget)
  local sets
  if budget then -- whether that is enough must not depend on what was asked before
    sets = build_sets(self, ulabel, flags, budget)
  else
    local key = key_for("bundle", flags, ulabel)
    sets = meter.once(self.compiled, key, build_sets, self, ulabel, flags)
  end
  return bundle.new({
    label = ulabel,
    alabel = alabel,
    active = sets[1],
    reserved = sets[2],
    blocked = sets[3],
  })
end

--- One set of an allowed label's bundle, which is far cheaper than the whole if the others are large. With a budget, it
--- has only the labels that so many steps of the builder reach in code point order. Raises a failure.
---@param ulabel string
---@param flags integer
---@param status idnbundle.Status
---@param budget? integer
---@param is_near? boolean Just the labels that differ from it in one place.
---@return idnbundle.Set
---@return number? bound If the steps did not reach the end: how many labels there are at most.
function Table:compute_part(ulabel, flags, status, budget, is_near)
  return failure.check(self.compiled:part(ulabel, self.title, flags, budget, status, is_near))
end

--- The labels of a set that it accepts.
---@param labels idnbundle.Set
---@return idnbundle.Set?, string?, idnbundle.Detail?
function Table:compute_accepted(labels)
  return core.accepted_by(labels, self.compiled)
end

--- The active set of an allowed label's bundle, built once in a request. Raises a failure.
---@param ulabel string
---@param flags integer
---@return idnbundle.Set
function Table:compute_active(ulabel, flags)
  local key = key_for("active", flags, ulabel)
  return meter.once(self.compiled, key, Table.compute_part, self, ulabel, flags, "active")
end

--- As `meter.once`, for all the tables that share its compiled form.
---@generic T
---@param key string
---@param compute fun(...): T
---@return T
function Table:compute_once(key, compute, ...)
  return meter.once(self.compiled, key, compute, ...)
end

---@param compiled userdata
---@return idnbundle.Set
local function build_lookalikes(compiled, ...)
  return (failure.check(core.lookalikes(compiled, ...)))
end

--- The labels that it accepts and that have a label's skeleton. Raises a failure.
---@param ulabel string
---@param level idnbundle.Level?
---@param flags integer
---@return idnbundle.Set
function Table:compute_lookalikes(ulabel, level, flags)
  local key = key_for(level or "loose", flags, ulabel)
  return meter.once(self.compiled, key, build_lookalikes, self.compiled, ulabel, level, flags)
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
  if not allowed and not failure.is_verdict(detail) then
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
  if not allowing and not failure.is_verdict(detail) then
    failure.check(nil, message, detail)
  end
  return allowing ~= nil and allowing[1] ~= nil
end

--- Its characters that this build's version of Unicode lacks, in order. Raises a failure.
---@return string
function Table:unassigned()
  return (failure.check(self.compiled:unassigned()))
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

return {
  new = new,
  METHODS = Table,

  ---@param value any
  ---@return boolean
  is = function(value)
    return getmetatable(value) == METATABLE
  end,
}
